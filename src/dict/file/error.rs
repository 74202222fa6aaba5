//! What can be wrong with a dictionary file.

use std::io;

/// Why a dictionary file cannot be loaded or searched. An offset counts bytes from the start of the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// Reading failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file does not begin with the magic bytes.
    #[error("not an lzpdt dictionary: unknown magic bytes at byte 0")]
    NotADictionary,
    /// The file was written in a newer version of the format.
    #[error("the format version at byte 4 is {version}; a newer lzpdt is needed")]
    #[non_exhaustive]
    NewerVersion {
        /// Its version.
        version: u8,
    },
    /// The file ends too early.
    #[error("the dictionary is cut short at byte {offset}")]
    #[non_exhaustive]
    Truncated {
        /// Where it ends.
        offset: u64,
    },
    /// The file breaks a rule of the format.
    #[error("damaged dictionary at byte {offset}: {reason}")]
    #[non_exhaustive]
    Corrupt {
        /// Where the fault was noticed.
        offset: u64,
        /// The rule that it breaks.
        reason: &'static str,
    },
    /// The file is sound, but holds something else than was asked for.
    #[error("the dictionary holds {actual}, not {expected}")]
    #[non_exhaustive]
    WrongType {
        /// What was asked for.
        expected: String,
        /// What it holds.
        actual: String,
    },
    /// A map or a set of text was asked for, and a key is not UTF-8.
    #[error("the key `{}` is not UTF-8", shown(.key))]
    #[non_exhaustive]
    NotText {
        /// One such key.
        key: Vec<u8>,
    },
    /// The file can be loaded but not viewed. This version of lzpdt never returns this error, because a view
    /// converts a file of format version 1.
    #[error(
        "a dictionary of format version {version} cannot be viewed; load it, and save it again"
    )]
    #[non_exhaustive]
    NotViewable {
        /// Its version.
        version: u8,
    },
}

/// Enough of a key to know it by.
const SHOWN_KEY_LEN: usize = 60;

fn shown(key: &[u8]) -> impl std::fmt::Display {
    key[..key.len().min(SHOWN_KEY_LEN)].escape_ascii()
}

/// A [`LoadError::Corrupt`] that is cheap to pass around.
#[derive(Clone, Copy, Debug)]
pub(in crate::dict) struct Fault {
    offset: usize,
    reason: &'static str,
}

impl Fault {
    #[inline(always)]
    pub(super) fn new(offset: usize, reason: &'static str) -> Self {
        Self { offset, reason }
    }
}

impl From<Fault> for LoadError {
    fn from(Fault { offset, reason }: Fault) -> Self {
        let offset = offset as u64;
        Self::Corrupt { offset, reason }
    }
}

impl From<LoadError> for io::Error {
    fn from(error: LoadError) -> Self {
        match error {
            LoadError::Io(error) => error,
            LoadError::Truncated { .. } => Self::new(io::ErrorKind::UnexpectedEof, error),
            _ => Self::new(io::ErrorKind::InvalidData, error),
        }
    }
}
