//! Cutting a block into tokens, with the phrase trie of the factorizers.

mod boundaries;
mod dictionary;
mod doubling;
mod noise;
mod optimal;
mod single;

pub(super) use dictionary::Dictionary;
pub(super) use doubling::Doubling;
pub(super) use optimal::{Effort, Optimal};
pub(super) use single::Single;

use lzpdt_codecs::Token;

/// A parser that needs nothing from the entropy coder.
pub(super) trait Greedy {
    /// Appends the tokens of the next stretch of the block, and returns its length: 0 at the end.
    fn next_tokens(&mut self, tokens: &mut Vec<Token>) -> usize;
}

/// The bytes that a greedy parser takes at a time.
const STRETCH: usize = 16 << 10;
