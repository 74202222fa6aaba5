//! What can be wrong with codes, or with a saved table.

use std::io;

/// Codes that the table cannot have written: one is cut short, or names no phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the code at byte {offset} is cut short, or names no phrase of this table")]
#[non_exhaustive]
pub struct InvalidCode {
    /// Where that code begins.
    pub offset: usize,
}

impl From<InvalidCode> for io::Error {
    fn from(error: InvalidCode) -> Self {
        Self::new(io::ErrorKind::InvalidData, error)
    }
}

/// Why a phrase table cannot be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// Reading failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The input does not begin with the magic bytes.
    #[error("not an lzpdt phrase table: unknown magic bytes at byte 0")]
    NotATable,
    /// The table was written in a newer version of the format.
    #[error("the format version at byte 4 is {version}; a newer lzpdt is needed")]
    #[non_exhaustive]
    NewerVersion {
        /// Its version.
        version: u8,
    },
    /// The input ends too early.
    #[error("the phrase table is cut short at byte {offset}")]
    #[non_exhaustive]
    Truncated {
        /// Where it ends.
        offset: u64,
    },
    /// The table breaks a rule of the format.
    #[error("damaged phrase table: {reason}")]
    #[non_exhaustive]
    Corrupt {
        /// The rule that it breaks.
        reason: &'static str,
    },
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
