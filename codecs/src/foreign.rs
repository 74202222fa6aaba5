//! Recognising other compressors' files, to say what they are.

use crate::Error;

/// The longest magic below.
pub(crate) const LONGEST_MAGIC: usize = 6;

const FORMATS: &[(&[u8], &str, &str)] = &[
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
];

/// The error for data that begins with `start` and is not ours.
pub(crate) fn identify(start: &[u8]) -> Error {
    let known = FORMATS.iter().find(|(magic, ..)| start.starts_with(magic));
    known.map_or(Error::UnknownFormat, |&(_, format, tool)| Error::Foreign {
        format,
        tool,
    })
}
