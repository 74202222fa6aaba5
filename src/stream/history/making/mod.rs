//! Making a [`Reference`]. This needs a crate for the checksum, and so is behind a feature.

mod dictionary_file;
mod segments;
mod training;

use lzpdt_codecs::frame::MAX_HISTORY_LEN;

use super::{Reference, ReferenceError};

/// CRC-32 would not do. Many formats have a CRC-32 after each part, and changing such a part leaves the CRC-32 of the whole
/// as it was, and also that of any block that copies the part.
fn checksum(bytes: &[u8]) -> u32 {
    twox_hash::XxHash3_64::oneshot(bytes) as u32
}

impl Reference {
    /// A reference of any bytes, such as the old version of a file. They may be in a memory map.
    ///
    /// # Errors
    /// Returns [`ReferenceError::TooLong`] if `bytes` is longer than [`MAX_LEN`](Self::MAX_LEN).
    pub fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, ReferenceError> {
        Self::of(Box::new(bytes), |_| Ok(None))
    }

    /// Loads a trained dictionary from the bytes that [`as_bytes`](Self::as_bytes) returned. Bytes that lack the magic
    /// bytes of a trained dictionary become a plain reference, as with [`new`](Self::new).
    ///
    /// # Errors
    /// - [`ReferenceError::TooLong`] if `bytes` is longer than [`MAX_LEN`](Self::MAX_LEN).
    /// - [`ReferenceError::NewerVersion`] if the dictionary is in a newer version of the format.
    /// - [`ReferenceError::Damaged`] if the dictionary is damaged or cut short.
    pub fn from_dictionary(
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
    ) -> Result<Self, ReferenceError> {
        Self::of(Box::new(bytes), dictionary_file::read)
    }

    fn of(
        bytes: Box<dyn AsRef<[u8]> + Send + Sync>,
        read_header: fn(&[u8]) -> Result<Option<dictionary_file::Header>, ReferenceError>,
    ) -> Result<Self, ReferenceError> {
        let all = (*bytes).as_ref();
        if all.len() > MAX_HISTORY_LEN {
            return Err(ReferenceError::TooLong {
                len: all.len() as u64,
            });
        }
        let (content_start, checksum, preset) = match read_header(all)? {
            Some(header) => (header.content_start, header.checksum, Some(header.preset)),
            None => (0, checksum(all), None),
        };
        Ok(Self::of_parts(bytes, content_start, checksum, preset))
    }
}
