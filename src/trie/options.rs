//! How a trie is sized and seeded.

use super::cells::Extra;

/// Settings for [`Trie::with_options`](super::Trie::with_options).
///
/// ```
/// use lzpdt::trie::{Options, PlainFk, Trie};
///
/// let trie = PlainFk::with_options(Options::new(256).capacity(1000))?;
/// assert!(trie.capacity() >= 1000);
/// # Ok::<(), lzpdt::trie::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(super) alphabet: u64,
    pub(super) seed: Option<u64>,
    pub(super) capacity: usize,
    pub(super) extra: Extra,
    pub(super) max_load_percent: Option<usize>,
    pub(super) growth_percent: Option<usize>,
}

impl Options {
    /// The defaults for the symbols `0..alphabet`: a tiny table and a fixed hash function.
    pub fn new(alphabet: u64) -> Self {
        Self {
            alphabet,
            seed: None,
            capacity: 1,
            extra: Extra::Nothing,
            max_load_percent: None,
            growth_percent: None,
        }
    }

    /// Seeds the hash function. Use a random seed if an adversary chooses the edges.
    pub fn seed(self, seed: u64) -> Self {
        Self {
            seed: Some(seed),
            ..self
        }
    }

    /// Starts with room for `nodes` nodes.
    pub fn capacity(self, nodes: usize) -> Self {
        Self {
            capacity: nodes.max(1),
            ..self
        }
    }

    /// Gives each slot a [`Payload`](super::raw::Payload). Such a trie keeps its first capacity.
    pub(crate) fn with_payloads(self) -> Self {
        Self {
            extra: Extra::Payload,
            ..self
        }
    }

    /// The share of used slots at which the table grows, clamped to 10..=99.
    /// The default is 50 for the plain backends and 90 for the compact ones.
    pub fn max_load_percent(self, percent: u32) -> Self {
        Self {
            max_load_percent: Some(percent.clamp(10, 99) as usize),
            ..self
        }
    }

    /// The size of each table as a percentage of the one before, clamped to 105..=800.
    /// The default is 200 for the plain backends and 130 for the compact ones.
    pub fn growth_percent(self, percent: u32) -> Self {
        Self {
            growth_percent: Some(percent.clamp(105, 800) as usize),
            ..self
        }
    }
}
