//! Compressing a block by LZD with free ends.

mod by_price;
mod candidates;
mod filtering;
mod finder;
mod greedy;
mod key;
mod landmarks;
mod nearby;
mod noise;
mod parser;
mod partial_parse;
mod path;
mod phrases;
mod records;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use lzpdt_codecs::Coded;
use lzpdt_codecs::frame::Coding;

pub(super) use self::by_price::PriceEffort;
use self::filtering::FilterTrials;
pub(super) use self::finder::{MakeFinder, finder_on};
pub(super) use self::greedy::GreedyEffort;
use self::parser::Parser;
pub(super) use self::parser::{Effort, Strategy};
use super::compressor::Compressor;
use super::{Level, Progress, exact};

/// A block that shrinks this many times is so regular that its size hangs on a few early choices,
/// and a lower level may be luckier. Beyond the range, there are no bytes left to gain.
const VERY_REGULAR: RangeInclusive<usize> = 100..=250_000;

/// In a block up to this long, adaptive models may not have learned enough to beat stored tables.
const SHORT_BLOCK: usize = 1 << 20;

/// About the most bytes that the trie and the coding take for a block of `len` bytes.
pub(super) fn memory(level: Level, len: usize) -> u64 {
    /// A slot of the widest backend, in a table that is 70% full.
    const NODE_BYTES: u64 = 28;
    // The starts of pieces take two bits a byte, and noise is gathered apart before it is appended.
    level.settings().effort.nodes_for(len) as u64 * NODE_BYTES + len as u64 / 4 + len as u64
}

pub(super) struct LzdCompressor {
    parser: Parser,
    trials: FilterTrials,
    level: Level,
}

impl LzdCompressor {
    pub(super) fn new(make_finder: MakeFinder, level: Level) -> Self {
        Self {
            parser: Parser::new(make_finder),
            trials: FilterTrials::new(make_finder),
            level,
        }
    }

    fn code(
        &mut self,
        text: &mut [u8],
        how: (Effort, Coding),
        mut out: Vec<u8>,
        progress: &Progress,
    ) -> Coded {
        let (filters, stride) =
            self.trials
                .filter(text, how, &mut self.parser, &progress.uncounted());
        filters.write(&mut out);
        let coded = self.parser.code(text, how, stride, out, progress);
        filters.undo(text);
        coded
    }
}

impl Compressor for LzdCompressor {
    fn compress(&mut self, text: &mut [u8], out: Vec<u8>, progress: &Progress) -> Coded {
        let settings = self.level.settings();
        let mut best = self.code(text, (settings.effort, settings.coding), out, progress);
        if text.len() <= SHORT_BLOCK || VERY_REGULAR.contains(&(text.len() / best.payload.len())) {
            for lower in self
                .level
                .lower_levels()
                .map(Level::settings)
                .take_while(|_| !progress.is_abandoned())
            {
                let coded = self.code(
                    text,
                    (lower.effort, lower.coding),
                    Vec::new(),
                    &progress.uncounted(),
                );
                if coded.payload.len() < best.payload.len() {
                    best = coded;
                }
            }
        }
        best
    }

    fn code_as_literals(&self, text: &[u8]) -> Coded {
        exact::code_as_literals(text)
    }
}
