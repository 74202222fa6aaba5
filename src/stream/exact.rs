//! Compressing a block by the exact factors of LZMW, LZD+, LZDR, FP78 or FPA78.
//!
//! Each part becomes a copy in the coding with free ends, so their sizes can be compared.

use lzpdt_codecs::frame::Coding;
use lzpdt_codecs::free_ends::{
    AdaptiveEncoder, MIN_NEW_LEN, Sequence, SequenceEncoder, TableEncoder, Texture,
};
use lzpdt_codecs::{Coded, Filters};

use super::Progress;
use super::compressor::{Compressed, Compressor};
use super::literals::code_as_literals;
use super::noise_detection::STRETCH;
use crate::factor::{Algorithm, Factor, FactorBounds, Factors, Spelling, TrieMaker, TrieSource};

/// About the most bytes that a factorizer and the coding take for a block of `len` bytes.
pub(super) fn memory(len: usize) -> u64 {
    /// Random bytes make the most phrases: one of some 35 bytes for every two or three.
    const TRIE_BYTES_PER_BYTE: u64 = 20;
    // The start of each factor is kept, and the adaptive coding keeps that of each piece.
    (TRIE_BYTES_PER_BYTE + 4) * len as u64
}

/// An algorithm, and the tries that it runs on.
#[derive(Clone, Copy)]
pub(super) struct BlockFactorizer {
    pub(super) algorithm: Algorithm,
    pub(super) tries: TrieMaker,
}

impl BlockFactorizer {
    pub(super) fn factorize(self, text: &[u8]) -> Factors<'_> {
        Factors::new(self.algorithm, TrieSource::made_by(self.tries), text)
            .expect("a block is shorter than the longest text")
    }
}

pub(super) struct ExactCompressor {
    pub(super) factorizer: BlockFactorizer,
    pub(super) coding: Coding,
}

impl ExactCompressor {
    fn code(&self, text: &[u8], mut encoder: impl SequenceEncoder, progress: &Progress) -> Coded {
        let mut factors = self.factorizer.factorize(text);
        let mut translation = Translation {
            bounds: FactorBounds::new(),
            sequences: Vec::new(),
            covered: 0,
        };
        while translation.covered < text.len() && !progress.is_abandoned() {
            let (start, mut end) = (translation.covered, translation.covered);
            while end < start + STRETCH
                && let Some(factor) = factors.next()
            {
                translation.add(factor);
                end = factor.range().end;
            }
            if end > translation.covered {
                translation.push(end, 0, 0);
            }
            encoder.extend(&translation.sequences, Texture::Structured);
            translation.sequences.clear();
            progress.add(end - start);
        }
        encoder.finish()
    }
}

impl Compressor for ExactCompressor {
    fn compress(&mut self, text: &mut [u8], mut out: Vec<u8>, progress: &Progress) -> Compressed {
        Filters::default().write(&mut out);
        let coded = match self.coding {
            Coding::Tables => self.code(text, TableEncoder::new(text, out), progress),
            Coding::Adaptive => self.code(text, AdaptiveEncoder::new(text, None, out), progress),
        };
        coded.into()
    }

    fn code_as_literals(&self, text: &[u8]) -> Coded {
        code_as_literals(text, Vec::new())
    }
}

/// Turns factors into sequences.
struct Translation {
    bounds: FactorBounds,
    sequences: Vec<Sequence>,
    /// Where the last sequence ends.
    covered: usize,
}

impl Translation {
    /// Takes literals up to `start`, and then a copy.
    fn push(&mut self, start: usize, len: usize, distance: usize) {
        let literals = (start - self.covered) as u32;
        self.sequences.push(Sequence {
            literals,
            len: len as u32,
            distance: distance as u32,
        });
        self.covered = start + len;
    }

    fn add(&mut self, factor: Factor) {
        let (first, second) = factor.parts();
        // The bytes and the distance of a part. A byte has no distance.
        let measure = |part, position: usize| match self.bounds.spell(part, position) {
            Ok(Spelling::Byte(_)) => (1, 0),
            Ok(Spelling::Copy { source, len }) => (len, position - source),
            Err(error) => unreachable!("a factorizer's own parts are sound: {error}"),
        };
        let mut position = factor.range().start;
        let first = measure(first, position);
        let second = second.map_or((0, 0), |part| measure(part, position + first.0));
        // The two factors of an LZMW phrase lie side by side, and so are one copy.
        let copies = if first.1 == second.1 {
            [(first.0 + second.0, first.1), (0, 0)]
        } else {
            [first, second]
        };
        for (len, distance) in copies {
            if len >= MIN_NEW_LEN {
                self.push(position, len, distance);
            }
            position += len;
        }
        self.bounds.push(position);
    }
}
