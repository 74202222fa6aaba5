//! Finding the longest phrase at a position, in a path-decomposed trie.
//!
//! A path lies whole in the slot of its edge, so each step of a walk reads one cache line. That
//! leaves room for seven bytes of label, and a longer path goes on in a child. The root's edges take
//! two bytes at once; every single byte is a phrase anyway.
//!
//! ```text
//! byte  0 ........... 6 | 7                       | 8    | 9  10
//!       label           | length: 3, fork bits: 5 | ends | first number
//! ```

use std::hint::select_unpredictable;

use super::codebook::Codebook;
use crate::bits::{low_mask, word_from};
use crate::path::{Branch, EdgeAlphabet, Fork, PathTrie};
use crate::trie::lines::{LineProbe, Lines};
use crate::trie::raw::{Payload, ROOT, RawTrie, Vacancy};
use crate::trie::{NodeId, PlainBonsai, Symbol, Trie};

const MAX_LABEL_LEN: usize = 7;
/// The length takes so many bits of its byte, and the fork bits the rest.
const LEN_BITS: u32 = 3;
/// Its symbols fill 16 bits, as the two bytes on an edge from the root do.
const ALPHABET: EdgeAlphabet = EdgeAlphabet::new(255);
/// The fuller the table, the more searches go on into a second cache line.
const MAX_LOAD_PERCENT: u32 = 66;

#[derive(Clone, Copy, Debug, Default)]
struct PhrasePath {
    /// Its first byte lowest.
    label: u64,
    len: usize,
    /// The `fork_bit` of every child. Without it, each walk would end with a search for an edge
    /// that is not there, in a cache line that is seldom loaded.
    fork_bits: u8,
    /// Bit `n` is set if a phrase ends after `n` bytes of the label.
    ends: u8,
    /// Where the numbers of those phrases begin in `Matcher::numbers`.
    first_number: u16,
}

impl PhrasePath {
    #[inline(always)]
    fn unpack(payload: &Payload) -> Self {
        let [label @ .., ends, low, high] = *payload;
        Self {
            label: u64::from_le_bytes(label),
            len: usize::from(label[MAX_LABEL_LEN] % (1 << LEN_BITS)),
            fork_bits: label[MAX_LABEL_LEN] >> LEN_BITS,
            ends,
            first_number: u16::from_le_bytes([low, high]),
        }
    }

    fn pack(self) -> Payload {
        let [a, b, c, d, e, f, g, _] = self.label.to_le_bytes();
        let [low, high] = self.first_number.to_le_bytes();
        let shape = self.fork_bits * 8 + self.len as u8;
        [a, b, c, d, e, f, g, shape, self.ends, low, high]
    }

    /// How much of the label the `left` bytes that begin with `word` match.
    #[inline(always)]
    fn matched(self, word: u64, left: usize) -> usize {
        let same = (self.label ^ word).trailing_zeros() as usize / 8;
        same.min(self.len).min(left)
    }

    /// The ends within the first `matched` bytes of the label.
    #[inline(always)]
    fn ends_within(self, matched: usize) -> u32 {
        u32::from(self.ends) & ((2 << matched) - 1)
    }
}

/// One of five bits, by a hash of the fork.
#[inline(always)]
fn fork_bit(offset: usize, byte: u8) -> u8 {
    const BITS: [u8; 256] = {
        let (mut bits, mut index) = ([0; 256], 0);
        while index < bits.len() {
            bits[index] = 1 << (index % (u8::BITS - LEN_BITS) as usize);
            index += 1;
        }
        bits
    };
    BITS[usize::from(byte.wrapping_add(offset as u8))]
}

/// The symbol of the edge that leaves a label after `offset` bytes, with `byte`.
#[inline(always)]
fn symbol(offset: usize, byte: u8) -> Symbol {
    let branch = Branch::byte(byte);
    EdgeAlphabet::symbol(Fork { offset, branch })
}

/// The trie has no room for another path.
#[derive(Debug)]
pub(super) struct NoRoomForPath;

/// A set of phrases, which takes more until its first capacity is used up.
#[derive(Clone, Debug)]
pub(super) struct TableTrie(PathTrie<PlainBonsai>);

/// The longest phrase at a position.
#[derive(Clone, Copy, Debug)]
pub(super) struct LongestPhrase {
    /// Where it ends in the text.
    pub(super) end: usize,
    /// Its place in `Matcher::numbers`.
    pub(super) place: usize,
}

/// A search for the longest phrase at a position, and the edge that it takes next.
#[derive(Clone, Copy, Debug)]
pub(super) struct PhraseSearch {
    parent: NodeId,
    symbol: Symbol,
    /// Where the text goes on after that edge.
    pub(super) at: usize,
    pub(super) found: LongestPhrase,
}

impl PhraseSearch {
    /// `pair` has the two bytes at `start`, the first lowest.
    #[inline(always)]
    pub(super) fn new(start: usize, pair: u16) -> Self {
        let (end, place) = (start + 1, usize::from(pair as u8));
        Self {
            parent: ROOT,
            symbol: pair.into(),
            at: start + 2,
            found: LongestPhrase { end, place },
        }
    }

    /// This walk if it `goes_on`, and else `other`, without a branch.
    #[inline(always)]
    pub(super) fn or(self, goes_on: bool, other: Self) -> Self {
        Self {
            parent: select_unpredictable(goes_on, self.parent, other.parent),
            symbol: select_unpredictable(goes_on, self.symbol, other.symbol),
            at: select_unpredictable(goes_on, self.at, other.at),
            found: self.found.or(goes_on, other.found),
        }
    }
}

impl LongestPhrase {
    #[inline(always)]
    fn or(self, is_kept: bool, other: Self) -> Self {
        Self {
            end: select_unpredictable(is_kept, self.end, other.end),
            place: select_unpredictable(is_kept, self.place, other.place),
        }
    }
}

impl TableTrie {
    pub(super) fn with_capacity(paths: usize) -> Self {
        Self(PathTrie::new(ALPHABET, |options| {
            (options.with_payloads().capacity(paths + 1)).max_load_percent(MAX_LOAD_PERCENT)
        }))
    }

    #[inline(always)]
    fn path(&self, node: NodeId) -> PhrasePath {
        PhrasePath::unpack(self.0.trie().payload(node))
    }

    fn set_path(&mut self, node: NodeId, path: PhrasePath) {
        *self.0.trie_mut().payload_mut(node) = path.pack();
    }

    #[inline(always)]
    pub(super) fn reader(&self) -> TableTrieReader<'_> {
        TableTrieReader(self.0.trie().lines())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.0.trie().heap_bytes()
    }

    fn fill(&mut self, vacancy: Vacancy) -> Result<NodeId, NoRoomForPath> {
        let trie = self.0.trie_mut();
        (trie.spare() > 0)
            .then(|| trie.fill(vacancy))
            .ok_or(NoRoomForPath)
    }

    /// Adds a phrase of two bytes or more. Returns the node and the offset in its label where the
    /// phrase ends, or `None` if it was there already.
    pub(super) fn add(&mut self, phrase: &[u8]) -> Result<Option<(NodeId, usize)>, NoRoomForPath> {
        let first = self.0.trie().locate(ROOT, word_from(phrase, 0) % (1 << 16));
        let mut node = (self.0.trie().find_slot(first)).or_else(|vacancy| self.fill(vacancy))?;
        let mut at = 2;
        loop {
            let (mut path, word) = (self.path(node), word_from(phrase, at));
            let (left, matched) = (phrase.len() - at, path.matched(word, phrase.len() - at));
            if matched == left {
                let is_new = path.ends >> matched & 1 == 0;
                path.ends |= 1 << matched;
                self.set_path(node, path);
                return Ok(is_new.then_some((node, matched)));
            }
            let byte = phrase[at + matched];
            let probe = self.0.trie().locate(node, symbol(matched, byte));
            let child = match self.0.trie().find_slot(probe) {
                Ok(child) => child,
                // A phrase that runs past the end of a label lengthens it, and needs no node.
                Err(_) if matched == path.len && matched < MAX_LABEL_LEN => {
                    path.len = left.min(MAX_LABEL_LEN);
                    path.label = word & low_mask(8 * path.len as u32);
                    self.set_path(node, path);
                    continue;
                }
                Err(vacancy) => {
                    path.fork_bits |= fork_bit(matched, byte);
                    self.set_path(node, path);
                    self.fill(vacancy)?
                }
            };
            (node, at) = (child, at + matched + 1);
        }
    }
}

/// A trie that is being searched.
#[derive(Clone, Copy, Debug)]
pub(super) struct TableTrieReader<'a>(Lines<'a>);

impl TableTrieReader<'_> {
    /// Prepares the search for the walk's next edge, and starts loading its slot.
    #[inline(always)]
    pub(super) fn aim(self, walk: &PhraseSearch) -> LineProbe {
        let probe = self.0.locate(walk.parent, walk.symbol);
        self.0.prefetch(probe);
        probe
    }

    /// Takes the edge of `probe` and goes along its path, in a string that ends at `end`. `word` has
    /// its bytes from `walk.at` on. False if the walk is over.
    #[inline(always)]
    pub(super) fn step(
        self,
        walk: &mut PhraseSearch,
        probe: LineProbe,
        word: u64,
        end: usize,
    ) -> bool {
        // An edge that is not there gives a path with no ends and no forks, which saves a branch.
        let (node, payload) = self.0.find(probe, &[0; _]);
        let (path, left) = (PhrasePath::unpack(payload), end.wrapping_sub(walk.at));
        let matched = path.matched(word, left);
        let ends = select_unpredictable(walk.at <= end, path.ends_within(matched), 0);
        let longer = LongestPhrase {
            end: walk.at + (ends | 1).ilog2() as usize,
            place: 255 + usize::from(path.first_number) + ends.count_ones() as usize,
        };
        let byte = (word >> (8 * matched)) as u8;
        *walk = PhraseSearch {
            parent: node,
            symbol: symbol(matched, byte),
            at: walk.at + matched + 1,
            found: longer.or(ends != 0, walk.found),
        };
        (path.fork_bits & fork_bit(matched, byte) != 0) & (walk.at <= end)
    }

    /// The longest phrase that `text` has at `start`, where at least a byte is left.
    #[inline(always)]
    pub(super) fn longest(self, text: &[u8], start: usize) -> LongestPhrase {
        let mut walk = PhraseSearch::new(start, word_from(text, start) as u16);
        loop {
            let probe = self.0.locate(walk.parent, walk.symbol);
            let word = word_from(text, walk.at);
            if !self.step(&mut walk, probe, word, text.len()) {
                return walk.found;
            }
        }
    }
}

/// A trie of the phrases of a codebook, which knows their numbers.
#[derive(Clone, Debug)]
pub(super) struct Matcher {
    trie: TableTrie,
    /// The numbers of the 256 bytes, and then those of each path's phrases from the shortest.
    numbers: Box<[u16]>,
}

impl Matcher {
    /// Phrases go in by number, which is the most used first, so those get the shortest walks.
    pub(super) fn of(codebook: &Codebook) -> Self {
        // A phrase that lengthens a path needs no node, and a long one may need several.
        let mut paths = codebook.len() * 3 / 4;
        loop {
            match Self::with_capacity(codebook, paths) {
                Ok(matcher) => return matcher,
                Err(added) => {
                    let expected = paths as u64 * codebook.len() as u64 / added as u64;
                    paths = (paths + paths / 16).max(expected as usize);
                }
            }
        }
    }

    /// The error is the number of the first phrase that did not fit.
    fn with_capacity(codebook: &Codebook, paths: usize) -> Result<Self, usize> {
        let mut trie = TableTrie::with_capacity(paths);
        let mut numbers = vec![0; 256];
        let mut ends = Vec::with_capacity(codebook.len());
        for (number, phrase) in codebook.phrases().enumerate() {
            if let [byte] = *phrase {
                numbers[usize::from(byte)] = number as u16;
            } else if let Some((node, offset)) = trie.add(phrase).map_err(|NoRoomForPath| number)? {
                ends.push((node as u32, offset as u8, number as u16));
            }
        }
        ends.sort_unstable();
        numbers.reserve_exact(ends.len());
        for on_one_path in ends.chunk_by(|a, b| a.0 == b.0) {
            let node = on_one_path[0].0 as NodeId;
            let first_number = (numbers.len() - 256) as u16;
            let path = trie.path(node);
            trie.set_path(
                node,
                PhrasePath {
                    first_number,
                    ..path
                },
            );
            numbers.extend(on_one_path.iter().map(|end| end.2));
        }
        let numbers = numbers.into();
        Ok(Self { trie, numbers })
    }

    /// The numbers of the phrases of `string`, each the longest that is there.
    #[inline(always)]
    pub(super) fn parse(&self, string: &[u8]) -> impl Iterator<Item = usize> {
        let (trie, mut at) = (self.trie.reader(), 0);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                if at == string.len() {
                    return None;
                }
                let found = trie.longest(string, at);
                at = found.end;
                Some(self.numbers[found.place].into())
            },
        )
    }

    #[inline(always)]
    pub(super) fn reader(&self) -> TableTrieReader<'_> {
        self.trie.reader()
    }

    /// The number of the phrase at each `place` that a search can find.
    pub(super) fn numbers(&self) -> &[u16] {
        &self.numbers
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.trie.heap_bytes() + size_of_val(&*self.numbers)
    }
}
