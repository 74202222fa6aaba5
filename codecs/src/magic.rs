//! Telling formats by their first bytes: our two, and other compressors', to say what they are.

use crate::{Error, frame, z};

/// This many bytes tell all formats apart.
pub const LONGEST_MAGIC: usize = 6;

/// The first bytes of a trained dictionary.
pub const DICTIONARY_MAGIC: [u8; 4] = *b"\x8CREF";

/// The magic bytes, the name, and a command that reads it.
const FOREIGN_FORMATS: &[(&[u8], &str, &str)] = &[
    (b"\x1F\x8B", "gzip", "gzip -d"),
    (b"\x28\xB5\x2F\xFD", "zstd", "zstd -d"),
    (b"\xFD7zXZ\0", "xz", "xz -d"),
    (b"BZh", "bzip2", "bzip2 -d"),
    (b"PK\x03\x04", "zip", "unzip"),
    (b"PK\x05\x06", "zip", "unzip"),
    (b"PK\x07\x08", "zip", "unzip"),
    (b"\x04\x22\x4D\x18", "LZ4", "lz4 -d"),
    (b"LZIP", "lzip", "lzip -d"),
    (b"7z\xBC\xAF\x27\x1C", "7-Zip", "7z x"),
    (b"\x1F\x1E", "pack", "gzip -d"),
    (b"\x8CDIC", "lzpdt dictionary", "lzpdt dict list"),
    (&DICTIONARY_MAGIC, "compression dictionary", "lzpdt -D"),
];

/// Whether data that begins with `start` is a .Z file.
pub fn is_z(start: &[u8]) -> bool {
    start.starts_with(&z::MAGIC)
}

/// Fails unless data that begins with `start` is a frame.
pub fn expect_frame(start: &[u8]) -> Result<(), Error> {
    match start {
        _ if start.starts_with(&frame::MAGIC) => Ok(()),
        _ if frame::MAGIC.starts_with(start) => Err(Error::truncated(start.len() as u64)),
        _ => Err(identify(start)),
    }
}

/// The error for data that begins with `start` and is not ours.
pub(crate) fn identify(start: &[u8]) -> Error {
    let known = FOREIGN_FORMATS
        .iter()
        .find(|(magic, ..)| start.starts_with(magic));
    known.map_or(Error::UnknownFormat, |&(_, format, tool)| Error::Foreign {
        format,
        tool,
    })
}
