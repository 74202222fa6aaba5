//! What a factorizer needs from its dictionary.

use crate::trie::NodeId;

/// Where a walk down the trie stopped, so that an insertion need not start from the root.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    pub(super) node: NodeId,
    /// The bytes matched before the node's label. Zero stands for the root.
    pub(super) depth: usize,
    /// The bytes matched of the label.
    pub(super) matched: usize,
    /// The numbering of nodes that `node` belongs to, from 1.
    pub(super) epoch: u32,
    /// The number of insertions before the search.
    pub(super) version: u32,
}

/// A phrase that the text continues with.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Match {
    /// Zero if there is no such phrase.
    pub(crate) len: usize,
    pub(super) node: NodeId,
    /// Where in the node's label the phrase ends.
    pub(super) offset: usize,
}

/// A set of substrings of one text, each at least two bytes long and with a number attached.
pub(crate) trait Phrases {
    /// The longest phrase at `start`. The match holds until the next insertion.
    fn longest(&self, text: &[u8], start: usize) -> (Match, Cursor);

    /// The number attached to a match.
    fn value(&mut self, phrase: Match) -> &mut u32;

    /// Adds `text[start..end]`, or replaces its number. `cursor` is from any search at `start`.
    fn insert(&mut self, text: &[u8], start: usize, end: usize, cursor: Cursor, value: u32);

    fn usage(&self) -> Usage;
}

/// The size of a dictionary.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub(super) nodes: usize,
    pub(super) bytes: usize,
    pub(super) peak_bytes: usize,
    pub(super) probes: u64,
}
