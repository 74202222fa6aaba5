//! Writing Unix `compress` files.

use std::fmt::Debug;
use std::io::{self, Write};
use std::ops::RangeInclusive;

use lzpdt_codecs::z::{self, Packer};

use super::failure::{Failure, already_finished, write_rest};
use crate::bits::with_bit_instructions;
use crate::trie::raw::ROOT;
use crate::trie::{Backend, NodeId, Options, Trie, with_backend};

/// With a full table, the ratio is looked at after each this many bytes.
const CHECK_GAP: u64 = 10_000;
/// The bytes taken by one `write`, which bounds the output held.
const MAX_WRITE: usize = 128 << 10;

/// Compresses what is written to it in the format of Unix `compress` (.Z), which `uncompress` and
/// `gzip -d` read.
///
/// The format has no checksum and no end mark, so prefer [`Encoder`](super::Encoder) unless a reader
/// needs .Z. Call [`finish`](Self::finish) at the end, because `flush` cannot write the last codes.
///
/// If the writer returns `WouldBlock` or `TimedOut`, the call can be repeated. Use [`try_finish`](Self::try_finish)
/// with such a writer. After any other failure to write, every later call fails too.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = lzpdt::ZEncoder::new(Vec::new());
/// encoder.write_all(b"abababab")?;
/// assert_eq!(lzpdt::decompress(&encoder.finish()?)?, b"abababab");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct ZEncoder<W: Write> {
    output: W,
    lzw: Box<dyn ZParser>,
    packer: Packer,
    /// How many of the packer's bytes the writer has taken.
    written: usize,
    has_last_codes: bool,
    failure: Failure,
}

/// Settings for a [`ZEncoder`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct ZOptions {
    bits: u8,
    backend: Backend,
}

impl Default for ZOptions {
    fn default() -> Self {
        Self {
            bits: z::MAX_WIDTH,
            backend: Backend::default(),
        }
    }
}

impl ZOptions {
    /// The values that [`bits`](Self::bits) accepts. A limit of 9 bits is left out, because decoders disagree on
    /// how to read such a file.
    pub const BITS: RangeInclusive<u8> = 10..=z::MAX_WIDTH;

    /// Codes of up to 16 bits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the width of the widest code; clamped to [`BITS`](Self::BITS).
    pub fn bits(self, bits: u8) -> Self {
        let bits = bits.clamp(*Self::BITS.start(), *Self::BITS.end());
        Self { bits, ..self }
    }

    /// Chooses the trie that holds the phrases. The bytes written do not depend on it.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }
}

impl<W: Write> ZEncoder<W> {
    /// An encoder with the default options.
    pub fn new(output: W) -> Self {
        Self::with_options(output, ZOptions::default())
    }

    /// An encoder with the given options.
    pub fn with_options(output: W, options: ZOptions) -> Self {
        Self {
            output,
            lzw: with_backend!(options.backend, T => Box::new(BoundedLzw::<T>::new(options.bits))),
            packer: Packer::new(options.bits),
            written: 0,
            has_last_codes: false,
            failure: Failure::default(),
        }
    }

    /// The writer underneath.
    pub fn get_ref(&self) -> &W {
        &self.output
    }

    /// Writes the last codes, flushes the writer and returns it.
    ///
    /// # Errors
    /// Returns any error of the writer, and repeats an earlier fatal error.
    ///
    /// An error drops the encoder and the writer. Use [`try_finish`](Self::try_finish) to keep them.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.output)
    }

    /// As [`finish`](Self::finish), but keeps the encoder, so that the call can be repeated if the writer is not ready.
    /// After the first call, every `write` fails.
    ///
    /// # Errors
    /// Returns the same errors as [`finish`](Self::finish). After `WouldBlock` or `TimedOut`, the next call continues
    /// where this call stopped.
    pub fn try_finish(&mut self) -> io::Result<()> {
        if !std::mem::replace(&mut self.has_last_codes, true) {
            self.lzw.finish(&mut self.packer);
            self.packer.finish();
        }
        self.flush()
    }

    fn write_packed(&mut self) -> io::Result<()> {
        self.failure.check()?;
        (self.failure).record(write_rest(
            &mut self.output,
            self.packer.bytes(),
            &mut self.written,
        ))?;
        self.packer.discard_bytes();
        self.written = 0;
        Ok(())
    }
}

impl<W: Write> Write for ZEncoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.failure.check()?;
        if self.has_last_codes {
            return Err(already_finished());
        }
        if self.packer.bytes().len() >= MAX_WRITE / 4 {
            self.write_packed()?;
        }
        let bytes = &bytes[..bytes.len().min(MAX_WRITE)];
        self.lzw.parse(bytes, &mut self.packer);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write_packed()?;
        self.output.flush()
    }
}

trait ZParser: Debug + Send + Sync {
    fn parse(&mut self, bytes: &[u8], packer: &mut Packer);
    fn finish(&mut self, packer: &mut Packer);
}

/// LZW with a limited number of codes, in a trie with a node for each byte: its phrases outlive
/// the input that they were made from, so labels could not point into it.
#[derive(Debug)]
struct BoundedLzw<T> {
    trie: T,
    /// By node.
    codes: Vec<u16>,
    /// The node of each single byte.
    singles: [NodeId; 256],
    code_count: usize,
    /// The phrase matched so far; the root before the first byte.
    node: NodeId,
    read: u64,
    next_check: u64,
    best_ratio: u64,
}

impl<T: Trie> BoundedLzw<T> {
    /// The table is small in any case. Every code ends with a search that fails, which is quick only in
    /// a table that is mostly free.
    const LOAD_PERCENT: u32 = if T::COMPACT { 50 } else { 25 };

    fn new(bits: u8) -> Self {
        let options = Options::new(256)
            .capacity(1 << bits)
            .max_load_percent(Self::LOAD_PERCENT);
        let trie = T::with_options(options).expect("2^16 nodes fit");
        let mut lzw = Self {
            codes: vec![0; trie.id_bound()],
            trie,
            singles: [ROOT; 256],
            code_count: 1 << bits,
            node: ROOT,
            read: 0,
            next_check: CHECK_GAP,
            best_ratio: 0,
        };
        lzw.add_singles();
        lzw
    }

    /// The root takes the place of the clear code, so the number of nodes is the next code.
    fn add_singles(&mut self) {
        for byte in 0..=u8::MAX {
            let node = self.trie.add_new(ROOT, byte.into());
            (self.singles[usize::from(byte)], self.codes[node]) = (node, byte.into());
        }
        debug_assert_eq!(self.trie.len(), z::FIRST_FREE);
    }

    /// Starts afresh when the ratio since the beginning has fallen, as `compress` does.
    #[cold]
    fn check_ratio(&mut self, read: u64, packer: &mut Packer) {
        self.next_check = read + CHECK_GAP;
        // `compress` rounds differently once the shift would overflow 31 bits.
        let ratio = match read {
            ..0x80_0000 => (read << 8) / packer.file_len(),
            _ => read / (packer.file_len() >> 8).max(1),
        };
        if ratio >= self.best_ratio {
            self.best_ratio = ratio;
        } else {
            self.best_ratio = 0;
            packer.clear();
            self.trie.clear();
            self.add_singles();
        }
    }

    #[inline(always)]
    fn parse_inlined(&mut self, bytes: &[u8], packer: &mut Packer) {
        let mut rest = bytes.iter();
        let mut node = match self.node {
            ROOT => rest
                .next()
                .map_or(ROOT, |&byte| self.singles[usize::from(byte)]),
            node => node,
        };
        self.read += bytes.len() as u64;
        while let Some(&byte) = rest.next() {
            match self.trie.find(self.trie.locate(node, byte.into())) {
                Ok(child) => node = child,
                Err(vacancy) => {
                    packer.push(self.codes[node]);
                    let (next_code, read) = (self.trie.len(), self.read - rest.len() as u64);
                    if next_code < self.code_count {
                        let child = self.trie.fill(vacancy);
                        self.codes[child] = next_code as u16;
                    }
                    if next_code + 1 >= self.code_count && read >= self.next_check {
                        self.check_ratio(read, packer);
                    }
                    node = self.singles[usize::from(byte)];
                }
            }
        }
        self.node = node;
    }
}

impl<T: Trie> ZParser for BoundedLzw<T> {
    fn parse(&mut self, bytes: &[u8], packer: &mut Packer) {
        with_bit_instructions(
            #[inline(always)]
            || self.parse_inlined(bytes, packer),
        );
    }

    fn finish(&mut self, packer: &mut Packer) {
        if self.node != ROOT {
            packer.push(self.codes[self.node]);
        }
    }
}
