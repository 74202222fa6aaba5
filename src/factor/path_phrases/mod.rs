//! Phrases in a path-decomposed trie.
//!
//! A label is a position and a length in the text. A phrase that runs past the end of a path
//! lengthens that path, so no edge ever leaves a label at its end. The root has no label, and its
//! edges take two bytes at once: the first as the offset, the second as the branch.

use std::marker::PhantomData;

use super::ends::{Ends, Marks};
use super::node_words::NodeWords;
use super::phrases::{Cursor, Match, Phrases, Usage};
use super::prefix_hash::PrefixHash;
use super::runs::Runs;
use crate::bits::common_prefix;
use crate::path::{Branch, EdgeAlphabet, Fork, PathTrie};
use crate::trie::raw::{Hint, NO_HINT, ROOT};
use crate::trie::{NodeId, Options, Trie};

const ALPHABET: EdgeAlphabet = EdgeAlphabet::new(255);

mod batch;

pub(crate) use batch::Prefixes;

const DEEPEST_HINT: usize = 64;
const PREFETCHED_DEPTHS: usize = 8;

const START: usize = 0;
const SHAPE: usize = 1;
const LINK: usize = 2;
/// The label's first bytes, which spare most visits a cache miss in the text.
const HEAD: usize = 3;
const HEAD_BYTES: usize = 4;

/// A node is `WORDS` words: four with a head, or three without one for the compact backends.
#[derive(Debug)]
pub(crate) struct PathPhrases<T, E, const WORDS: usize = 4, const HINTS: bool = true> {
    tree: PathTrie<T>,
    paths: NodeWords<[u32; WORDS]>,
    runs: Runs,
    ends: PhantomData<E>,
}

/// A node on the way down, and how much of its label the text matches.
#[derive(Clone, Copy)]
struct Visit {
    node: NodeId,
    depth: usize,
    matched: usize,
    label_len: usize,
    marks: Marks,
}

#[inline(always)]
fn head_at(text: &[u8], at: usize) -> u32 {
    if let Some(bytes) = text.get(at..at + HEAD_BYTES) {
        return u32::from_le_bytes(bytes.try_into().expect("four bytes"));
    }
    let rest = text[at..].iter().rev();
    rest.fold(0, |head, &byte| head << 8 | u32::from(byte))
}

#[inline(always)]
fn root_fork(text: &[u8], start: usize) -> Fork {
    Fork {
        offset: text[start].into(),
        branch: Branch::byte(text[start + 1]),
    }
}

impl<T: Trie, E: Ends, const WORDS: usize, const HINTS: bool> PathPhrases<T, E, WORDS, HINTS> {
    const HINTED: bool = HINTS && !T::COMPACT;

    pub(crate) fn new(tune: impl FnOnce(Options) -> Options) -> Self {
        let tree = PathTrie::new(ALPHABET, |options| tune(options.hinted(Self::HINTED)));
        Self {
            paths: NodeWords::new(tree.trie()),
            tree,
            runs: Runs::new(),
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

    #[inline(always)]
    fn hint(hash: &mut PrefixHash, depth: usize) -> Hint {
        if Self::HINTED && (3..=DEEPEST_HINT).contains(&depth) {
            hash.advance_to(depth)
        } else {
            NO_HINT
        }
    }

    /// Starts loading the nodes that the text could reach at `depth` and a little deeper.
    #[inline(always)]
    fn prefetch_ahead(&self, hash: &mut PrefixHash, depth: usize) {
        let trie = self.tree.trie();
        let depths = depth
            ..=(depth + PREFETCHED_DEPTHS)
                .min(DEEPEST_HINT)
                .min(hash.max_depth());
        let mut again = *hash;
        for depth in depths.clone() {
            let probe = trie.locate_at(hash.advance_to(depth), ROOT, 0);
            trie.prefetch(probe);
            if !T::STABLE_IDS {
                self.paths.items.prefetch(trie.likely_node(probe));
            }
        }
        if T::STABLE_IDS {
            for depth in depths {
                let probe = trie.locate_at(again.advance_to(depth), ROOT, 0);
                self.paths.items.prefetch(trie.likely_node(probe));
            }
        }
    }

    /// Compares the label of `node` with the text after `depth` bytes from `start`.
    #[inline(always)]
    fn visit(&self, text: &[u8], start: usize, node: NodeId, depth: usize) -> Visit {
        let (path, marks) = (&self.paths.items[node], self.marks(node));
        let label_len = E::label_len(&self.runs, marks);
        let at = start + depth;
        let limit = label_len.min(text.len() - at);
        let (mut matched, known) = match path.get(HEAD) {
            Some(head) => (
                (head ^ head_at(text, at)).trailing_zeros() as usize / 8,
                HEAD_BYTES,
            ),
            None => (0, 0),
        };
        if matched == known && limit > known {
            // Reading on past the label keeps short comparisons to one word.
            let label = &text[path[START] as usize + known..];
            matched += common_prefix(&label[..label.len().min(limit + 8)], &text[at + known..]);
        }
        Visit {
            node,
            depth,
            matched: matched.min(limit),
            label_len,
            marks,
        }
    }

    /// Where the text leaves the visited label, unless one of the two has ended.
    #[inline(always)]
    fn fork(text: &[u8], start: usize, visit: Visit) -> Option<Fork> {
        let byte = *text.get(start + visit.depth + visit.matched)?;
        (visit.matched < visit.label_len).then(|| Fork {
            offset: visit.matched,
            branch: Branch::byte(byte),
        })
    }

    /// Follows the text down from `node`, and returns the last visit.
    #[inline(always)]
    fn descend(
        &self,
        text: &[u8],
        start: usize,
        (mut node, mut depth): (NodeId, usize),
        mut hint_at: impl FnMut(usize) -> Hint,
        mut each: impl FnMut(Visit),
    ) -> Visit {
        loop {
            let visit = self.visit(text, start, node, depth);
            each(visit);
            let Some(fork) = Self::fork(text, start, visit) else {
                return visit;
            };
            depth += visit.matched + 1;
            match self.child(node, fork, hint_at(depth)) {
                Some(child) => node = child,
                None => return visit,
            }
        }
    }

    #[inline(always)]
    fn set_path(&mut self, node: NodeId, text: &[u8], label_start: usize, marks: Marks) {
        let words = [
            label_start as u32,
            marks.shape,
            marks.link,
            head_at(text, label_start),
        ];
        self.paths
            .put::<T>(node, std::array::from_fn(|word| words[word]));
    }

    #[inline(always)]
    fn attach(
        &mut self,
        mut parent: NodeId,
        fork: Fork,
        text: &[u8],
        start: usize,
        label: usize,
        value: u32,
    ) {
        if !self.tree.has_room_for(fork) {
            parent = self.grow(parent, fork);
        }
        let hint = Self::hint(&mut PrefixHash::new(text, start), label - start);
        let node = self.tree.attach(parent, fork, hint);
        let marks = E::single(&mut self.runs, text.len() - label, value);
        self.set_path(node, text, label, marks);
    }

    #[cold]
    fn grow(&mut self, node: NodeId, fork: Fork) -> NodeId {
        let moves = self.tree.reserve(self.tree.nodes_to_attach(fork));
        (self.paths).follow(self.tree.trie(), moves, node, self.runs.heap_bytes())
    }
}

impl<T: Trie, E: Ends, const WORDS: usize, const HINTS: bool> Phrases
    for PathPhrases<T, E, WORDS, HINTS>
{
    #[inline(always)]
    fn longest(&self, text: &[u8], start: usize) -> (Match, Cursor) {
        let mut best = Match::default();
        let mut hash = PrefixHash::new(text, start);
        let mut ahead = hash;
        if Self::HINTED {
            self.prefetch_ahead(&mut ahead, 3);
        }
        let first = (start + 2 <= text.len()).then(|| root_fork(text, start));
        let Some(first) = first.and_then(|fork| self.child(ROOT, fork, NO_HINT)) else {
            return (best, Cursor::default());
        };
        let Visit { node, depth, .. } = self.descend(
            text,
            start,
            (first, 2),
            #[inline(always)]
            |depth| {
                if Self::HINTED && depth > ahead.depth() {
                    self.prefetch_ahead(&mut ahead, depth);
                }
                Self::hint(&mut hash, depth)
            },
            #[inline(always)]
            |visit| {
                if let Some(offset) = E::last_end(&self.runs, visit.marks, visit.matched) {
                    let (len, node) = (visit.depth + offset, visit.node);
                    best = Match { len, node, offset };
                }
            },
        );
        let epoch = self.paths.epoch;
        (best, Cursor { node, depth, epoch })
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
        let phrase = &text[..end];
        let mut from = (cursor.node, cursor.depth);
        if cursor.depth == 0 || start + cursor.depth > end || cursor.epoch != self.paths.epoch {
            let fork = root_fork(text, start);
            match self.child(ROOT, fork, NO_HINT) {
                Some(first) => from = (first, 2),
                None => return self.attach(ROOT, fork, phrase, start, start + 2, value),
            }
        }
        let mut hash = PrefixHash::new(text, start);
        let last = self.descend(
            phrase,
            start,
            from,
            |depth| Self::hint(&mut hash, depth),
            |_| {},
        );
        let (node, label) = (last.node, start + last.depth);
        if let Some(fork) = Self::fork(phrase, start, last) {
            return self.attach(node, fork, phrase, start, label + fork.offset + 1, value);
        }
        let offset = end - label;
        if offset <= last.label_len && E::last_end(&self.runs, last.marks, offset) == Some(offset) {
            let len = end - start;
            *self.value(Match { len, node, offset }) = value;
            return;
        }
        let marks = E::add(&mut self.runs, last.marks, offset, value);
        if offset > last.label_len {
            self.set_path(node, text, label, marks);
        } else {
            self.paths.items[node][SHAPE] = marks.shape;
            self.paths.items[node][LINK] = marks.link;
        }
    }

    fn usage(&self) -> Usage {
        self.paths.usage(self.tree.trie(), self.runs.heap_bytes())
    }
}
