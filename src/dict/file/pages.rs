//! A checksum for each page of the file, so that a reader checks only what it uses.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::atomic::Ordering;

use super::error::Fault;
use crate::bits::AtomicU64;
use crate::bits::{CACHE_LINE, prefetch};

/// A page of memory, which a system reads from a file whole in any case.
const PAGE_LEN: usize = 4096;
const CHECKSUM_LEN: usize = 4;
/// What a writer gathers before it writes.
const BUFFER_LEN: usize = 16 * PAGE_LEN;

/// The bytes of the checksums of a body of `body_len` bytes.
pub(super) fn checksums_len(body_len: usize) -> usize {
    body_len.div_ceil(PAGE_LEN) * CHECKSUM_LEN
}

/// Writes the body of a file, and then its checksums.
pub(super) struct PageWriter<'a> {
    output: &'a mut dyn Write,
    buffer: Vec<u8>,
    written: u64,
    checksums: Vec<u8>,
}

impl<'a> PageWriter<'a> {
    pub(super) fn new(output: &'a mut dyn Write) -> Self {
        Self {
            output,
            buffer: Vec::new(),
            written: 0,
            checksums: Vec::new(),
        }
    }

    /// Where the next byte goes in the file.
    pub(super) fn position(&self) -> u64 {
        self.written + self.buffer.len() as u64
    }

    fn spill(&mut self) -> io::Result<()> {
        let checksums = self.buffer.chunks(PAGE_LEN).map(crc32fast::hash);
        self.checksums.extend(checksums.flat_map(u32::to_le_bytes));
        self.output.write_all(&self.buffer)?;
        self.written = self.position();
        self.buffer.clear();
        Ok(())
    }

    pub(super) fn finish(mut self, trailer: &[u8]) -> io::Result<()> {
        self.spill()?;
        self.output.write_all(&self.checksums)?;
        self.output.write_all(trailer)?;
        self.output.flush()
    }
}

impl Write for PageWriter<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() == BUFFER_LEN {
            self.spill()?;
        }
        let len = bytes.len().min(BUFFER_LEN - self.buffer.len());
        self.buffer.extend_from_slice(&bytes[..len]);
        Ok(len)
    }

    /// Only whole pages can leave before `finish`.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Which pages have been found sound. Two threads may check one page, which does no harm.
#[derive(Debug)]
pub(super) struct Pages {
    body_len: usize,
    sound: Box<[AtomicU64]>,
}

impl Pages {
    pub(super) fn new(body_len: usize) -> Self {
        let words = 0..body_len.div_ceil(PAGE_LEN).div_ceil(64);
        let sound = words.map(|_| AtomicU64::new(0)).collect();
        Self { body_len, sound }
    }

    #[inline(always)]
    fn is_sound(&self, page: usize) -> bool {
        self.sound[page / 64].load(Ordering::Relaxed) >> (page % 64) & 1 == 1
    }

    #[cold]
    fn check(&self, file: &[u8], page: usize) -> Result<(), Fault> {
        let (start, checksum_at) = (page * PAGE_LEN, self.body_len + page * CHECKSUM_LEN);
        let bytes = file.get(start..self.body_len.min(start + PAGE_LEN));
        let expected = file.get(checksum_at..checksum_at + CHECKSUM_LEN);
        if bytes.is_none_or(|bytes| Some(&crc32fast::hash(bytes).to_le_bytes()[..]) != expected) {
            let reason = "checksum mismatch in the page that begins here";
            return Err(Fault::new(start, reason));
        }
        self.sound[page / 64].fetch_or(1 << (page % 64), Ordering::Relaxed);
        Ok(())
    }
}

/// The body of a file. It hands out bytes only after their pages have been checked.
#[derive(Clone, Copy)]
pub(super) struct Body<'a> {
    file: &'a [u8],
    pages: &'a Pages,
}

impl<'a> Body<'a> {
    pub(super) fn new(file: &'a [u8], pages: &'a Pages) -> Self {
        Self { file, pages }
    }

    #[inline(always)]
    pub(super) fn get(self, region: Range<usize>) -> Result<&'a [u8], Fault> {
        let bytes = (self.file.get(region.clone())).filter(|_| region.end <= self.pages.body_len);
        let bytes = bytes.ok_or(Fault::new(region.start, "a field lies outside the file"))?;
        for page in region.start / PAGE_LEN..region.end.div_ceil(PAGE_LEN) {
            if !self.pages.is_sound(page) {
                self.pages.check(self.file, page)?;
            }
        }
        Ok(bytes)
    }

    /// As `get`, and then all the rest of the file, unchecked. It lets vectors be loaded near the end of
    /// the region, and what they have from beyond it must not count.
    #[inline(always)]
    pub(super) fn get_with_margin(self, region: Range<usize>) -> Result<&'a [u8], Fault> {
        self.get(region.clone()).map(|_| &self.file[region.start..])
    }

    /// Starts loading `region`, which may be any at all.
    #[inline(always)]
    pub(super) fn prefetch(self, region: Range<usize>) {
        for at in region.step_by(CACHE_LINE) {
            prefetch(self.file.as_ptr().wrapping_add(at));
        }
    }

    pub(super) fn check_all(self) -> Result<(), Fault> {
        self.get(0..self.pages.body_len).map(drop)
    }
}
