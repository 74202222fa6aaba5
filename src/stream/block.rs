//! Compressing one block.

use lzpdt_codecs::frame::{BlockHeader, Coding, Factorization, Parse, checksum};
use lzpdt_codecs::whole_pieces::Scheme;

use super::compressor::{Compressed, Compressor, List};
use super::exact::{self, BlockFactorizer, ExactCompressor};
use super::history::Links;
use super::literals::order_0_may_beat;
use super::lzd::{self, LzdCompressor, MakeFinder};
use super::pool::Worker;
use super::whole_pieces::WholePieceCompressor;
use super::{EncoderOptions, Progress};
use crate::bits::ByteVec;
use crate::factor::{Algorithm, Layout, TrieMaker};
use crate::trie::{Backend, with_backend};

/// A block on its way through the encoder. Its buffers are used again for a later one.
#[derive(Debug, Default)]
pub(super) struct EncodeJob {
    pub(super) index: u64,
    pub(super) progress: Progress,
    pub(super) text: ByteVec,
    pub(super) links: Links,
    /// Whether the next block goes on with this one.
    pub(super) is_open: bool,
    pub(super) payload: Vec<u8>,
    /// Set once the block is compressed.
    pub(super) header: Option<BlockHeader>,
}

impl EncodeJob {
    /// Sets the header, for the `compressed` block, the direct one or the stored one, whichever is the smallest.
    /// `parse` is what the compressor cuts a block into.
    pub(super) fn settle(&mut self, compressed: Option<(Compressed, Parse)>) {
        let mut header = BlockHeader {
            is_open: self.is_open,
            ..BlockHeader::stored(self.text.len(), checksum(self.index, &self.text))
        };
        let direct = std::mem::take(&mut self.links).direct;
        let beats = |payload: &Vec<u8>| {
            compressed
                .as_ref()
                .is_none_or(|other| payload.len() <= other.0.len())
        };
        if let Some(payload) = direct.filter(beats) {
            (header.coding, header.payload_len) =
                (Some((Parse::Direct, Coding::Tables)), payload.len());
            self.payload = payload;
        } else if let Some((Compressed { coded, list }, parse)) = compressed {
            let (parse, repeats) = match list {
                List::None => (parse, 0),
                List::Plain => (Parse::RepeatsFirst, 0),
                List::Linked(count) => (Parse::Linked, count),
            };
            (header.coding, header.repeats) = (Some((parse, coded.coding)), repeats);
            (header.payload_len, header.pieces) = (coded.payload.len(), coded.pieces);
            self.payload = coded.payload;
        }
        self.header = Some(header);
    }
}

/// A coded header can be this much longer than a stored one.
const HEADER_GROWTH: usize = 10;

struct BlockCompressor {
    compressor: Box<dyn Compressor>,
    parse: Parse,
    /// Whether a block may be coded as nothing but literals.
    tries_literals: bool,
}

/// What the blocks of an algorithm are cut into, unless exact factors are asked for.
pub(super) fn parse_of(algorithm: Algorithm) -> Parse {
    match algorithm {
        Algorithm::Lz78 => Parse::WholePieces(Scheme::Lz78),
        Algorithm::Lzw => Parse::WholePieces(Scheme::Lzw),
        Algorithm::Lzd => Parse::FreeEnds(Factorization::Lzd),
        Algorithm::Lzmw => Parse::FreeEnds(Factorization::Lzmw),
        Algorithm::LzdPlus => Parse::FreeEnds(Factorization::LzdPlus),
        Algorithm::Lzdr => Parse::FreeEnds(Factorization::Lzdr),
        Algorithm::Fp78 => Parse::FreeEnds(Factorization::Fp78),
        Algorithm::Fpa78 => Parse::FreeEnds(Factorization::Fpa78),
    }
}

/// Makes the tries of the compressors, on one backend.
#[derive(Clone, Copy)]
pub(super) struct BackendTries {
    for_factors: TrieMaker,
    for_free_ends: MakeFinder,
}

impl BackendTries {
    /// Inlined, so that a program that does not compress compiles none of them.
    #[cfg_attr(not(debug_assertions), inline)]
    pub(super) fn of(backend: Backend) -> Self {
        with_backend!(backend, T => Self {
            for_factors: TrieMaker::new::<T>(Layout::Path),
            for_free_ends: lzd::finder_on::<T>,
        })
    }
}

pub(super) fn compressor(
    options: EncoderOptions,
    tries: BackendTries,
) -> Box<dyn Worker<EncodeJob>> {
    let (parse, level) = (options.parse(), options.level);
    let coding = level.settings().coding;
    let factorizer = BlockFactorizer {
        algorithm: options.algorithm,
        tries: tries.for_factors,
    };
    let compressor: Box<dyn Compressor> = match parse {
        Parse::FreeEnds(Factorization::Lzd)
        | Parse::RepeatsFirst
        | Parse::Linked
        | Parse::Direct => Box::new(LzdCompressor::new(tries.for_free_ends, level)),
        Parse::FreeEnds(_) => Box::new(ExactCompressor { factorizer, coding }),
        Parse::WholePieces(scheme) => Box::new(WholePieceCompressor {
            factorizer,
            scheme,
            coding,
            skips_noise: !options.is_exact,
        }),
    };
    Box::new(BlockCompressor {
        compressor,
        parse,
        tries_literals: !options.is_exact,
    })
}

/// The most bytes of a job for a block of `len` bytes: its text and its payload.
pub(super) fn job_memory(len: usize) -> u64 {
    2 * len as u64
}

/// About the most bytes that a compressor takes beside its job.
pub(super) fn worker_memory(options: EncoderOptions, len: usize) -> u64 {
    /// The models, the trials and the buffers of a section.
    const FIXED: u64 = 8 << 20;
    let tables = if options.has_free_ends() {
        lzd::memory(options.level, len)
    } else {
        exact::memory(len)
    };
    // Up to two more payloads are held while other ways to code the block are tried.
    FIXED + tables + 2 * len as u64
}

impl BlockCompressor {
    /// The smallest code of the job's text; `None` if it is better stored.
    fn code(&mut self, job: &mut EncodeJob) -> Option<Compressed> {
        let (text, progress) = (&mut job.text[..], &job.progress);
        let Some(longest_payload) = text.len().checked_sub(HEADER_GROWTH) else {
            progress.add(text.len());
            return None;
        };
        let mut out = std::mem::take(&mut job.payload);
        out.clear();
        let mut coded = match &job.links.repeats[..] {
            [] => self.compressor.compress(text, out, progress),
            links => self.compressor.compress_linked(text, links, out, progress),
        };
        if progress.is_abandoned() {
            return None;
        }
        if self.tries_literals && order_0_may_beat(text, coded.len().min(longest_payload)) {
            let literals = self.compressor.code_as_literals(text);
            if literals.payload.len() <= coded.len() {
                coded = literals.into();
            }
        }
        (coded.len() <= longest_payload).then_some(coded)
    }
}

impl Worker<EncodeJob> for BlockCompressor {
    fn work(&mut self, job: &mut EncodeJob) {
        let compressed = self.code(job);
        job.settle(compressed.map(|compressed| (compressed, self.parse)));
    }
}
