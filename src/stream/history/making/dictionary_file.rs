//! The file of a trained dictionary: a header, the tables of its codes, and the bytes to copy from.

use lzpdt_codecs::linked::Preset;
use lzpdt_codecs::magic::DICTIONARY_MAGIC;

use super::{ReferenceError, checksum};

const VERSION: u8 = 1;
/// The magic bytes, the version, and the checksum of all that follows.
pub(super) const HEADER_LEN: usize = DICTIONARY_MAGIC.len() + 1 + 4;

pub(super) struct Header {
    pub(super) checksum: u32,
    pub(super) preset: Box<Preset>,
    pub(super) content_start: usize,
}

pub(super) fn write(tables: &[u8], content: &[u8]) -> Vec<u8> {
    let body = [tables, content].concat();
    [
        &DICTIONARY_MAGIC[..],
        &[VERSION],
        &checksum(&body).to_le_bytes(),
        &body,
    ]
    .concat()
}

/// `None` if `file` is no trained dictionary.
pub(super) fn read(file: &[u8]) -> Result<Option<Header>, ReferenceError> {
    let Some(rest) = file.strip_prefix(&DICTIONARY_MAGIC) else {
        return Ok(None);
    };
    let (stored, mut body) = match rest {
        &[version, ..] if version > VERSION => {
            return Err(ReferenceError::NewerVersion { version });
        }
        [VERSION, rest @ ..] => rest.split_first_chunk().ok_or(ReferenceError::Damaged)?,
        _ => return Err(ReferenceError::Damaged),
    };
    let checksum = checksum(body);
    let preset = Preset::read(&mut body).filter(|_| checksum == u32::from_le_bytes(*stored));
    Ok(Some(Header {
        checksum,
        preset: Box::new(preset.ok_or(ReferenceError::Damaged)?),
        content_start: file.len() - body.len(),
    }))
}
