//! Phrases in a path-decomposed trie.
//!
//! A label is a position and a length in the text. A phrase that runs past the end of a path
//! lengthens that path, so no edge ever leaves a label at its end. The root has no label, and its
//! edges take two bytes at once: the first as the offset, the second as the branch.

mod insert;
mod lookahead;
mod search;

use std::marker::PhantomData;

use super::ends::{Ends, Marks};
use super::node_words::NodeWords;
use super::phrases::{Cursor, Match, Phrases, Usage};
use super::runs::Runs;
use crate::path::{Branch, EdgeAlphabet, Fork, PathTrie};
use crate::trie::raw::Hint;
use crate::trie::{NodeId, Options, Trie};

const ALPHABET: EdgeAlphabet = EdgeAlphabet::new(255);

const START: usize = 0;
const SHAPE: usize = 1;
const LINK: usize = 2;
/// The label's first bytes, which spare most visits a cache miss in the text.
const HEAD: usize = 3;
const HEAD_BYTES: usize = 4;

/// A node is `WORDS` words: four with a head, or three to save memory. With `HINTS`, nodes are
/// placed by the hash of their string and prefetched, which pays once the trie outgrows the cache.
#[derive(Debug)]
pub(crate) struct PathPhrases<T, E, const WORDS: usize, const HINTS: bool> {
    tree: PathTrie<T>,
    paths: NodeWords<[u32; WORDS]>,
    runs: Runs,
    /// Counts insertions, so that a cursor knows whether it is still exact.
    version: u32,
    ends: PhantomData<E>,
}

#[inline(always)]
fn head_at(text: &[u8], at: usize) -> u32 {
    #[cold]
    fn last_bytes(rest: &[u8]) -> u32 {
        (rest.iter().rev()).fold(0, |head, &byte| head << 8 | u32::from(byte))
    }
    match text.get(at..at + HEAD_BYTES) {
        Some(bytes) => u32::from_le_bytes(bytes.try_into().expect("four bytes")),
        None => last_bytes(&text[at..]),
    }
}

/// The edge from the root for the text at `start`, if two bytes are left.
#[inline(always)]
fn root_fork(text: &[u8], start: usize) -> Option<Fork> {
    let &[first, second] = text[start..].first_chunk()?;
    Some(Fork {
        offset: first.into(),
        branch: Branch::byte(second),
    })
}

impl<T: Trie, E: Ends, const WORDS: usize, const HINTS: bool> PathPhrases<T, E, WORDS, HINTS> {
    const HINTED: bool = HINTS && !T::COMPACT;

    pub(crate) fn new(tune: impl FnOnce(Options) -> Options) -> Self {
        let tree = PathTrie::new(ALPHABET, |options| tune(options.hinted(Self::HINTED)));
        Self {
            paths: NodeWords::new(tree.trie()),
            tree,
            runs: Runs::new(),
            version: 0,
            ends: PhantomData,
        }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.tree.trie().len()
    }

    /// The nodes that fit without growing.
    pub(crate) fn capacity(&self) -> usize {
        self.tree.trie().capacity()
    }

    /// Forgets all phrases and keeps the memory.
    pub(crate) fn clear(&mut self) {
        self.tree.clear();
        self.runs.clear();
        self.paths.epoch += 1;
        self.version = self.version.wrapping_add(1);
    }

    #[inline(always)]
    fn marks(&self, node: NodeId) -> Marks {
        let path = &self.paths.items[node];
        Marks {
            shape: path[SHAPE],
            link: path[LINK],
        }
    }

    #[inline(always)]
    fn child(&self, node: NodeId, fork: Fork, hint: Hint) -> Option<NodeId> {
        let probe = self.tree.locate(node, fork, hint)?;
        if !T::STABLE_IDS {
            self.paths.items.prefetch(probe.home);
        }
        self.tree.trie().find(probe).ok()
    }
}

impl<T: Trie, E: Ends, const WORDS: usize, const HINTS: bool> Phrases
    for PathPhrases<T, E, WORDS, HINTS>
{
    #[inline(always)]
    fn longest(&self, text: &[u8], start: usize) -> (Match, Cursor) {
        self.search(text, start)
    }

    #[inline(always)]
    fn value(&mut self, phrase: Match) -> &mut u32 {
        let marks = self.marks(phrase.node);
        match E::value_index(&self.runs, marks, phrase.offset) {
            Some(index) => self.runs.word_mut(marks.link, index),
            None => &mut self.paths.items[phrase.node][LINK],
        }
    }

    #[inline(always)]
    fn insert(&mut self, text: &[u8], start: usize, end: usize, cursor: Cursor, value: u32) {
        self.add(text, start..end, cursor, value);
        self.version = self.version.wrapping_add(1);
    }

    fn usage(&self) -> Usage {
        self.paths.usage(self.tree.trie(), self.runs.heap_bytes())
    }
}
