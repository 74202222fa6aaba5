//! The outer layer of the file: magic bytes, a version, and a stream cut into checked chunks.

use std::io::{self, Read, Write};

use super::LoadError;
use crate::bits::varint;

const MAGIC: [u8; 4] = *b"\x8CDIC";
const VERSION: u8 = 1;
const MAX_CHUNK: usize = 1 << 16;

pub(super) struct ChunkWriter<W> {
    output: W,
    checksum: crc32fast::Hasher,
    /// The stream goes here, and leaves through `spill`.
    pub(super) buffer: Vec<u8>,
}

impl<W: Write> ChunkWriter<W> {
    pub(super) fn new(mut output: W) -> io::Result<Self> {
        output.write_all(&MAGIC)?;
        output.write_all(&[VERSION])?;
        let (checksum, buffer) = (crc32fast::Hasher::new(), Vec::new());
        Ok(Self {
            output,
            checksum,
            buffer,
        })
    }

    fn write_chunk(
        output: &mut W,
        checksum: &mut crc32fast::Hasher,
        bytes: &[u8],
    ) -> io::Result<()> {
        for part in [&(bytes.len() as u32).to_le_bytes(), bytes] {
            checksum.update(part);
            output.write_all(part)?;
        }
        output.write_all(&checksum.clone().finalize().to_le_bytes())
    }

    /// Writes the whole chunks of the buffer.
    #[inline]
    pub(super) fn spill(&mut self) -> io::Result<()> {
        if self.buffer.len() >= MAX_CHUNK {
            for chunk in self.buffer.chunks_exact(MAX_CHUNK) {
                Self::write_chunk(&mut self.output, &mut self.checksum, chunk)?;
            }
            self.buffer
                .drain(..self.buffer.len() / MAX_CHUNK * MAX_CHUNK);
        }
        Ok(())
    }

    /// The last chunk is the first that is not full, even if that leaves it empty.
    pub(super) fn finish(mut self) -> io::Result<()> {
        self.spill()?;
        Self::write_chunk(&mut self.output, &mut self.checksum, &self.buffer)?;
        self.output.flush()
    }
}

/// Hands out bytes of the stream only after their chunk has been checked.
pub(super) struct ChunkReader<'a> {
    input: &'a mut dyn Read,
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
        match start.split_first_chunk() {
            Some((&MAGIC, [VERSION])) => {}
            Some((&MAGIC, [0])) => {
                let reason = "there is no format version 0";
                return Err(LoadError::Corrupt { offset: 4, reason });
            }
            Some((&MAGIC, &[version])) => return Err(LoadError::NewerVersion { version }),
            _ if MAGIC.starts_with(&start) => {
                return Err(LoadError::Truncated { offset: file_len });
            }
            _ => return Err(LoadError::NotADictionary),
        }
        Ok(Self {
            input,
            checksum: crc32fast::Hasher::new(),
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
