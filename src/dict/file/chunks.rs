//! The start of every file: magic bytes, a version, and a stream cut into checked chunks. In version 1
//! that is the whole file, and from version 2 on only its header.
//!
//! ```text
//! | magic: 4 | version: 1 | length: 4 | bytes | CRC-32 of all lengths and bytes so far: 4 | length | ...
//! ```
//!
//! A chunk that is shorter than `MAX_CHUNK` is the last.

use std::io::{self, Read, Write};

use super::LoadError;
use crate::bits::varint;

const MAGIC: [u8; 4] = *b"\x8CDIC";
/// The version that is written.
pub(super) const VERSION: u8 = 3;
const MAX_CHUNK: usize = 1 << 16;

/// From version 3 on the checksum includes the version, as one flipped bit would otherwise make it 1 or 2.
fn first_checksum(version: u8) -> crc32fast::Hasher {
    let mut checksum = crc32fast::Hasher::new();
    if version >= 3 {
        checksum.update(&[version]);
    }
    checksum
}

/// Starts a file with a `header` that takes one chunk.
pub(super) fn write_start(header: &[u8], output: &mut dyn Write) -> io::Result<()> {
    if header.len() >= MAX_CHUNK {
        let message = "the name of the values' type is too long";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
    }
    let chunk = [&(header.len() as u32).to_le_bytes(), header].concat();
    let mut checksum = first_checksum(VERSION);
    checksum.update(&chunk);
    let checksum = checksum.finalize().to_le_bytes();
    output.write_all(&[&MAGIC[..], &[VERSION], &chunk, &checksum].concat())
}

/// Hands out bytes of the stream only after their chunk has been checked.
pub(super) struct ChunkReader<'a> {
    input: &'a mut dyn Read,
    pub(super) version: u8,
    checksum: crc32fast::Hasher,
    buffer: Vec<u8>,
    taken: usize,
    /// The bytes read of the file.
    pub(super) file_len: u64,
    /// The bytes of the stream before the buffer.
    discarded: u64,
    has_ended: bool,
}

impl<'a> ChunkReader<'a> {
    pub(super) fn new(input: &'a mut dyn Read) -> Result<Self, LoadError> {
        let mut start = Vec::new();
        input.take(MAGIC.len() as u64 + 1).read_to_end(&mut start)?;
        let file_len = start.len() as u64;
        let version = match start.split_first_chunk() {
            Some((&MAGIC, &[version @ 1..=VERSION])) => version,
            Some((&MAGIC, [0])) => {
                let reason = "there is no format version 0";
                return Err(LoadError::Corrupt { offset: 4, reason });
            }
            Some((&MAGIC, &[version])) => return Err(LoadError::NewerVersion { version }),
            _ if MAGIC.starts_with(&start) => {
                return Err(LoadError::Truncated { offset: file_len });
            }
            _ => return Err(LoadError::NotADictionary),
        };
        Ok(Self {
            input,
            version,
            checksum: first_checksum(version),
            buffer: Vec::new(),
            taken: 0,
            file_len,
            discarded: 0,
            has_ended: false,
        })
    }

    /// An error at the present place in the stream.
    #[cold]
    pub(super) fn corrupt(&self, reason: &'static str) -> LoadError {
        let passed = self.discarded + self.taken as u64;
        let offset = MAGIC.len() as u64 + 1 + 4 + passed + passed / MAX_CHUNK as u64 * 8;
        LoadError::Corrupt { offset, reason }
    }

    fn append(&mut self, len: usize) -> Result<(), LoadError> {
        let read = self.input.take(len as u64).read_to_end(&mut self.buffer)?;
        self.file_len += read as u64;
        let offset = self.file_len;
        (read == len)
            .then_some(())
            .ok_or(LoadError::Truncated { offset })
    }

    fn word(&mut self) -> Result<u32, LoadError> {
        self.append(4)?;
        let word = self.buffer.split_off(self.buffer.len() - 4);
        Ok(u32::from_le_bytes(word.try_into().expect("four bytes")))
    }

    fn read_chunk(&mut self) -> Result<(), LoadError> {
        let offset = self.file_len;
        let corrupt = |reason| LoadError::Corrupt { offset, reason };
        let len = self.word()?;
        if len as usize > MAX_CHUNK {
            return Err(corrupt("a chunk is too long"));
        }
        let start = self.buffer.len();
        self.append(len as usize)?;
        self.checksum.update(&len.to_le_bytes());
        self.checksum.update(&self.buffer[start..]);
        if self.word()? != self.checksum.clone().finalize() {
            return Err(corrupt("checksum mismatch in the chunk that begins here"));
        }
        self.has_ended = (len as usize) < MAX_CHUNK;
        Ok(())
    }

    /// Reads until `len` bytes wait, or the stream ends.
    #[cold]
    fn fill(&mut self, len: usize) -> Result<(), LoadError> {
        if !self.has_ended {
            self.buffer.drain(..self.taken);
            self.discarded += std::mem::take(&mut self.taken) as u64;
        }
        while self.buffer.len() - self.taken < len && !self.has_ended {
            self.read_chunk()?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn bytes(&mut self, len: usize) -> Result<&[u8], LoadError> {
        if self.buffer.len() - self.taken < len {
            self.fill(len)?;
            if self.buffer.len() - self.taken < len {
                return Err(self.corrupt("a field runs past the last chunk"));
            }
        }
        self.taken += len;
        Ok(&self.buffer[self.taken - len..self.taken])
    }

    #[inline(always)]
    pub(super) fn number(&mut self) -> Result<u64, LoadError> {
        if self.buffer.len() - self.taken < varint::MAX_LEN {
            self.fill(varint::MAX_LEN)?;
        }
        let parsed = varint::parse(&self.buffer[self.taken..]);
        let (number, len) = parsed.ok_or_else(|| self.corrupt("a number does not end"))?;
        self.taken += len;
        Ok(number)
    }

    /// Checks that both the stream and the file end here.
    pub(super) fn finish(&mut self) -> Result<(), LoadError> {
        self.fill(1)?;
        if self.taken < self.buffer.len() {
            return Err(self.corrupt("bytes follow the last node"));
        }
        if self.input.take(1).read_to_end(&mut self.buffer)? > 0 {
            let (offset, reason) = (self.file_len, "trailing garbage");
            return Err(LoadError::Corrupt { offset, reason });
        }
        Ok(())
    }
}
