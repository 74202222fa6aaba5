//! What can be wrong with compressed data.

use std::io;

/// Why compressed data cannot be decoded. An offset counts bytes from the start of that data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data begins with no known magic bytes.
    #[error("not in lzpdt or .Z format: unknown magic bytes at byte 0")]
    UnknownFormat,
    /// The data is in another compressor's format.
    #[error("this is {format} data, not lzpdt or .Z; try `{tool}`")]
    #[non_exhaustive]
    Foreign {
        /// The name of the format.
        format: &'static str,
        /// A command that reads it.
        tool: &'static str,
    },
    /// The frame was written in a newer version of the format.
    #[error("the frame at byte {offset} has format version {version}; a newer lzpdt is needed")]
    #[non_exhaustive]
    NewerVersion {
        /// Where the frame begins.
        offset: u64,
        /// Its version.
        version: u8,
    },
    /// A flag or a kind of block is not known to this version.
    #[error("unknown {field} {value:#04x} at byte {offset}: damaged, or from a newer lzpdt")]
    #[non_exhaustive]
    Unsupported {
        /// Where the field is.
        offset: u64,
        /// The name of the field.
        field: &'static str,
        /// What it holds.
        value: u8,
    },
    /// The data ends too early.
    #[error("the data is cut short at byte {offset}")]
    #[non_exhaustive]
    Truncated {
        /// Where it ends.
        offset: u64,
    },
    /// The data breaks a rule of the format.
    #[error("damaged data at byte {offset}: {reason}")]
    #[non_exhaustive]
    Corrupt {
        /// Where the faulty header, block or code begins.
        offset: u64,
        /// The rule that it breaks.
        reason: &'static str,
    },
    /// A block decodes to other bytes than were written, or is not in its place.
    #[error(
        "checksum mismatch in the block at byte {offset}: it is damaged or out of place \
         (stored {expected:08x}, computed {actual:08x})"
    )]
    #[non_exhaustive]
    Checksum {
        /// Where the block begins.
        offset: u64,
        /// The checksum in its header.
        expected: u32,
        /// The checksum of what it decodes to.
        actual: u32,
    },
    /// Something other than a frame follows a frame.
    #[error("trailing garbage at byte {offset}")]
    #[non_exhaustive]
    TrailingGarbage {
        /// Where it begins.
        offset: u64,
    },
    /// Decoding would take more memory than allowed.
    #[error("the data at byte {offset} needs {needed} bytes of memory, over the limit of {limit}")]
    #[non_exhaustive]
    MemoryLimit {
        /// Where the block begins.
        offset: u64,
        /// The bytes it needs.
        needed: u64,
        /// The bytes allowed.
        limit: u64,
    },
    /// The output would be longer than allowed.
    #[error("the output passes the limit of {limit} bytes with the data at byte {offset}")]
    #[non_exhaustive]
    OutputLimit {
        /// How far the input had been read.
        offset: u64,
        /// The bytes allowed.
        limit: u64,
    },
    /// The data was compressed against a reference, which is an old version or a dictionary, and none is given.
    #[error(
        "the data at byte {offset} needs the old version or the dictionary that it was compressed with \
         (checksum {expected:08x})"
    )]
    #[non_exhaustive]
    MissingReference {
        /// Where the block begins.
        offset: u64,
        /// The checksum of the reference that it needs.
        expected: u32,
    },
    /// The data was compressed against another reference than the one given.
    #[error(
        "the data at byte {offset} was compressed with another old version or dictionary \
         (checksum {expected:08x}, not {actual:08x})"
    )]
    #[non_exhaustive]
    WrongReference {
        /// Where the block begins.
        offset: u64,
        /// The checksum of the reference that it needs.
        expected: u32,
        /// The checksum of the one given.
        actual: u32,
    },
}

impl Error {
    /// Only for the crate `lzpdt`. It may change in any release.
    #[doc(hidden)]
    pub fn memory_limit(offset: u64, needed: u64, limit: u64) -> Self {
        Self::MemoryLimit {
            offset,
            needed,
            limit,
        }
    }

    /// Only for the crate `lzpdt`. It may change in any release.
    #[doc(hidden)]
    pub fn output_limit(offset: u64, limit: u64) -> Self {
        Self::OutputLimit { offset, limit }
    }

    /// Only for the crate `lzpdt`. It may change in any release.
    #[doc(hidden)]
    pub fn truncated(offset: u64) -> Self {
        Self::Truncated { offset }
    }

    /// Only for the crate `lzpdt`. It may change in any release.
    #[doc(hidden)]
    pub fn trailing_garbage(offset: u64) -> Self {
        Self::TrailingGarbage { offset }
    }

    /// Only for the crate `lzpdt`. It may change in any release.
    #[doc(hidden)]
    pub fn wrong_end_mark(offset: u64) -> Self {
        let reason = "the end mark does not match: blocks are lost, repeated or reordered";
        Self::Corrupt { offset, reason }
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Truncated { .. } => io::ErrorKind::UnexpectedEof,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

/// The rule that a block's payload breaks.
pub(crate) type Fault = &'static str;

pub(crate) const BAD_SECTION: Fault = "a section header is invalid";
pub(crate) const PAST_THE_END: Fault = "a token runs past the end of its block";
pub(crate) const TOO_MANY_PIECES: Fault = "a block has more pieces than its header says";
pub(crate) const ENDS_EARLY: Fault = "a block ends before its header says";
pub(crate) const INSIDE_A_PIECE: Fault = "a trail has stopped inside a piece";
pub(crate) const NO_SUCH_PIECE: Fault = "a token names a piece that does not exist";
