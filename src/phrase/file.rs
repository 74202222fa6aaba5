//! A saved table. `docs/phrase-table.md` specifies it.

use std::io::{self, Read, Write};

use super::LoadError;
use super::codebook::{Codebook, MAX_PHRASE_LEN};
use crate::bits::u32_at;

const MAGIC: [u8; 4] = *b"\x8CPHR";
const VERSION: u8 = 1;

pub(super) fn save(codebook: &Codebook, output: &mut dyn Write) -> io::Result<()> {
    let mut file = [&MAGIC[..], &[VERSION]].concat();
    file.extend((codebook.short_codes() as u16).to_le_bytes());
    file.extend((codebook.len() as u32).to_le_bytes());
    file.extend(codebook.phrases().map(|phrase| phrase.len() as u8));
    file.extend(codebook.phrases().flatten());
    file.extend(crc32fast::hash(&file).to_le_bytes());
    output.write_all(&file)?;
    output.flush()
}

struct FieldReader<'a> {
    input: &'a mut dyn Read,
    /// Of all that has been read.
    checksum: crc32fast::Hasher,
    offset: u64,
}

impl FieldReader<'_> {
    /// It has room for a phrase more, as the texts of a codebook need. No field is over 2 MiB.
    fn field(&mut self, len: usize) -> Result<Vec<u8>, LoadError> {
        let mut field = Vec::with_capacity(len + MAX_PHRASE_LEN);
        self.offset += self.input.take(len as u64).read_to_end(&mut field)? as u64;
        self.checksum.update(&field);
        let offset = self.offset;
        (field.len() == len)
            .then_some(field)
            .ok_or(LoadError::Truncated { offset })
    }
}

fn check(holds: bool, reason: &'static str) -> Result<(), LoadError> {
    holds.then_some(()).ok_or(LoadError::Corrupt { reason })
}

pub(super) fn load(input: &mut dyn Read) -> Result<Codebook, LoadError> {
    let mut reader = FieldReader {
        input,
        checksum: crc32fast::Hasher::new(),
        offset: 0,
    };
    for expected in MAGIC {
        if reader.field(1)? != [expected] {
            return Err(LoadError::NotATable);
        }
    }
    match reader.field(1)?[0] {
        version @ 0..=VERSION => check(version > 0, "there is no format version 0")?,
        version => return Err(LoadError::NewerVersion { version }),
    }
    let counts = reader.field(6)?;
    let short_codes = usize::from(u16::from_le_bytes([counts[0], counts[1]]));
    let phrases = u32_at(&counts, 2) as usize;
    check(
        short_codes <= 256 && phrases <= Codebook::capacity(short_codes),
        "there are more phrases than codes",
    )?;
    let lens = reader.field(phrases)?;
    check(
        lens.iter()
            .all(|&len| (1..=MAX_PHRASE_LEN).contains(&len.into())),
        "a phrase is empty, or longer than 32 bytes",
    )?;
    let texts = reader.field(lens.iter().map(|&len| usize::from(len)).sum())?;
    let checksum = reader.checksum.clone().finalize();
    check(
        u32_at(&reader.field(4)?, 0) == checksum,
        "checksum mismatch",
    )?;

    let codebook = Codebook::from_texts(texts, lens.iter().map(|&len| len.into()), short_codes);
    let mut bytes: Vec<_> = codebook.phrases().filter(|text| text.len() == 1).collect();
    bytes.sort_unstable();
    check(
        bytes.concat().into_iter().eq(0..=u8::MAX),
        "a single byte is no phrase, or is two",
    )?;
    Ok(codebook)
}
