//! Compressing a block by LZD with free ends.

mod adaptive_if_it_pays;
mod attempts;
mod audit;
mod by_price;
mod candidates;
mod effort;
mod filtering;
mod finder;
mod greedy;
mod key;
mod landmarks;
mod linking;
mod nearby;
mod noise;
mod parser;
mod partial_parse;
mod path;
mod piece_trie;
mod rows;
#[cfg(test)]
mod tests;
mod walk;

use lzpdt_codecs::frame::Coding;
use lzpdt_codecs::repeats::{self, Repeat};
use lzpdt_codecs::{Coded, History};

use self::attempts::{Rest, RestCoder};
pub(super) use self::by_price::PriceEffort;
pub(super) use self::effort::{Effort, Strategy, Tolerance};
pub(super) use self::finder::{MakeFinder, finder_on};
pub(super) use self::greedy::GreedyEffort;
pub(super) use self::walk::WalkLimits;
use super::compressor::{Compressed, Compressor, List};
use super::literals::{code_as_literals, order_0_may_beat};
use super::repeats::{RepeatFinder, Sample};
use super::{Level, Progress};

/// A repeat that is cut out costs a few bytes more than a copy. If the list of them is over one part in this many of
/// the payload, that may matter, and the block is also coded whole.
const LIST_SHARE: usize = 16;

/// About the most bytes that the trie, the tables of repeats and the coding take for a block of `len` bytes.
pub(super) fn memory(level: Level, len: usize) -> u64 {
    let effort = level.effort_for(len);
    let trie = effort.trie_limits(len).most_bytes();
    let index = (effort.index_slots(len) * size_of::<u32>()) as u64;
    // The starts of pieces take two bits a byte, and noise is gathered apart before it is appended.
    let coding = len as u64 / 4 + len as u64;
    // An adaptive block is also coded under tables.
    let codings = 1 + u64::from(level.settings().coding == Coding::Adaptive);
    trie + index + RepeatFinder::memory(len) + codings * coding
}

pub(super) struct LzdCompressor {
    repeat_finder: RepeatFinder,
    rest_coder: RestCoder,
    level: Level,
}

impl LzdCompressor {
    pub(super) fn new(make_finder: MakeFinder, level: Level) -> Self {
        Self {
            repeat_finder: RepeatFinder::default(),
            rest_coder: RestCoder::new(make_finder),
            level,
        }
    }

    fn code_rest(&mut self, mut rest: Rest, mut out: Vec<u8>, progress: &Progress) -> Coded {
        progress.add(repeats::total_size(rest.repeats.iter().copied()));
        if rest.bytes.is_empty() {
            out.extend(rest.list);
            return code_as_literals(&[], out);
        }
        let coded = self.rest_coder.code(&mut rest, self.level, out, progress);
        // The caller tries this on the whole text only.
        if !rest.repeats.is_empty()
            && !progress.is_abandoned()
            && order_0_may_beat(rest.bytes, coded.payload.len())
        {
            let literals = code_as_literals(rest.bytes, rest.list.to_vec());
            return std::cmp::min_by_key(coded, literals, |coded| coded.payload.len());
        }
        coded
    }

    /// Codes `text` with `repeats` cut out, and leaves it as it was.
    fn code(
        &mut self,
        text: &mut [u8],
        (repeats, samples): (&[Repeat], &[Sample]),
        out: Vec<u8>,
        progress: &Progress,
    ) -> Compressed {
        let (list, listed) = match repeats {
            [] => (List::None, Vec::new()),
            _ => (List::Plain, repeats::listed(repeats)),
        };
        let rest = Rest {
            bytes: repeats::cut_out(repeats, text),
            repeats,
            list: &listed,
            samples: &Sample::outside(samples, repeats),
        };
        let coded = self.code_rest(rest, out, progress);
        repeats::put_back(repeats.iter().copied(), &History::NONE, text);
        Compressed { coded, list }
    }
}

impl Compressor for LzdCompressor {
    fn compress(&mut self, text: &mut [u8], out: Vec<u8>, progress: &Progress) -> Compressed {
        let reach = self.level.settings().effort.reach();
        let found = self.repeat_finder.find(text, reach);
        let cut = self.code(text, (&found.long, &found.samples), out, progress);
        if cut.list == List::None
            || progress.is_abandoned()
            || repeats::listed(&found.long).len() * LIST_SHARE <= cut.len()
        {
            return cut;
        }
        let whole = self.code(
            text,
            (&[], &found.samples),
            Vec::new(),
            &progress.uncounted(),
        );
        if whole.len() <= cut.len() { whole } else { cut }
    }

    fn compress_linked(
        &mut self,
        text: &mut [u8],
        links: &[Repeat],
        out: Vec<u8>,
        progress: &Progress,
    ) -> Compressed {
        self.code_with_best_links(text, links, out, progress)
    }

    fn code_as_literals(&self, text: &[u8]) -> Coded {
        code_as_literals(text, Vec::new())
    }
}
