//! The phrases of a text, in a trie of any backend and layout.
//!
//! The algorithms see only [`PhraseSet`], which is not generic, so each is compiled once. The backend
//! and the layout are behind [`PhraseTrie`], and cost a call for each walk.

mod log;
mod nodes;
mod paths;
mod sizing;
mod substring;

use std::ops::Range;

use self::log::RangeLog;
use self::nodes::{BuiltIn, Nodes};
use self::paths::{InlineLabels, Paths, TextLabels};
use self::sizing::Sizing;
use self::substring::Substring;
use super::{ByteTrie, Layout};
use crate::trie::Trie;

/// The usual depth of a walk is a moving average over about so many.
const DEPTH_MEMORY: usize = 16;

/// What an algorithm's phrases are like, and what it asks about them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PhraseKind {
    /// Each is one byte longer than an earlier phrase or a single byte.
    PrefixClosed,
    /// They are any strings, and only whole ones are named.
    Whole,
    /// They are any strings, and their beginnings are named too.
    Truncated,
}

/// A string that begins some phrase, and where it ends in the trie. It holds until the trie grows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TriePoint {
    /// The slot of a path, or in the node layout the id of a node.
    handle: usize,
    /// The string's length in the low half, and its `offset` in the high. With only two fields, a point is passed in registers.
    len_and_offset: u64,
}

impl TriePoint {
    #[inline(always)]
    const fn new(handle: usize, len: usize, offset: usize) -> Self {
        let len_and_offset = (offset as u64) << u32::BITS | len as u64;
        Self {
            handle,
            len_and_offset,
        }
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.len_and_offset as u32 as usize
    }

    /// How many of the string's bytes lie in the path's label.
    #[inline(always)]
    fn offset(self) -> usize {
        (self.len_and_offset >> u32::BITS) as usize
    }

    /// The length of the string that leads to the node, before its label.
    #[inline(always)]
    fn depth(self) -> usize {
        self.len() - self.offset()
    }
}

/// What following the text down the trie finds. Either string may be empty.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Walk {
    /// The longest phrase.
    pub(super) whole: TriePoint,
    /// The longest beginning of a phrase.
    pub(super) beginning: TriePoint,
    /// How often the trie had grown.
    growths: u32,
}

/// Where the walk after this one will begin. Each waits for memory, so the sooner its loads start, the better.
#[derive(Clone, Copy, Debug)]
pub(super) enum NextWalk {
    /// The rule works that out, and may call [`PhraseSet::expect`].
    Unknown,
    /// After the longest phrase, or after one byte if there is none.
    AfterWhole,
    /// After the longest phrase and one more byte.
    AfterWholeAndByte,
}

impl NextWalk {
    /// How far from the start of a walk that found `whole`.
    #[inline(always)]
    fn distance(self, whole: TriePoint) -> Option<usize> {
        match self {
            Self::Unknown => None,
            Self::AfterWhole => Some(whole.len().max(1)),
            Self::AfterWholeAndByte => Some(whole.len() + 1),
        }
    }
}

/// A phrase whose number is wanted.
#[derive(Clone, Copy, Debug)]
enum NumberQuery {
    EndingAt(TriePoint),
    FirstThrough(TriePoint),
}

/// Stands for the number of a phrase until [`PhraseSet::take_answers`].
///
/// A number is a cache miss or two away, and no algorithm needs it to find its next factor. So
/// numbers are looked up a batch at a time, and those misses overlap.
#[derive(Clone, Copy, Debug)]
pub(super) struct PendingNumber(u32);

/// The numbers that a batch of pending numbers stand for.
#[derive(Debug, Default)]
pub(super) struct PhraseNumbers(Vec<u32>);

impl PhraseNumbers {
    #[inline(always)]
    pub(super) fn get(&self, pending: PendingNumber) -> usize {
        self.0[pending.0 as usize] as usize
    }
}

/// The size of a trie, and its work so far.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Usage {
    pub(super) nodes: usize,
    pub(super) bytes: usize,
    pub(super) probes: u64,
}

/// A trie has no room for a phrase, which takes up to this many nodes.
#[derive(Clone, Copy, Debug)]
struct NoRoomForPhrase {
    wanted_nodes: usize,
}

/// A trie of substrings of one text. It says when it is full.
trait PhraseTrie: Send {
    /// Starts loading what a walk of `string` reads in its first `depths` bytes.
    fn prefetch(&mut self, string: Substring, depths: usize);

    /// The longest phrase that begins `string`, and the longest beginning of one. It prefetches `depths` of
    /// `string`, unless that is done, and then of the `next` walk.
    fn walk(&mut self, string: Substring, depths: usize, next: NextWalk) -> [TriePoint; 2];

    /// Appends the lengths of all phrases that begin `string`, in ascending order.
    fn list_wholes(&mut self, string: Substring, lens: &mut Vec<usize>);

    /// Adds `string`, whose way passes the node of `from`. False if it is a phrase already.
    fn insert(
        &mut self,
        string: Substring,
        from: TriePoint,
        number: u32,
    ) -> Result<bool, NoRoomForPhrase>;

    /// Makes room for `additional` nodes, in a trie that no [`TrieMaker`] has made. Its points may change.
    fn grow(&mut self, _additional: usize) {}

    /// Writes the number for each query.
    fn answer(&mut self, queries: &[NumberQuery], numbers: &mut [u32]);

    fn usage(&self) -> Usage;
}

/// Makes an empty trie with room for some nodes.
#[derive(Clone, Copy)]
pub(crate) struct TrieMaker {
    make: fn(PhraseKind, usize) -> Box<dyn PhraseTrie>,
    policy: sizing::GrowthPolicy,
}

impl TrieMaker {
    pub(crate) fn new<T: Trie>(layout: Layout) -> Self {
        let make: fn(_, _) -> Box<dyn PhraseTrie> = match layout {
            Layout::Node => |kind, nodes| Box::new(Nodes::<BuiltIn<T>>::built_in(kind, nodes)),
            Layout::Path => |kind, nodes| match kind {
                PhraseKind::PrefixClosed => Box::new(Paths::<T, InlineLabels>::new(nodes)),
                _ => Box::new(Paths::<T, TextLabels>::new(nodes)),
            },
        };
        let policy = if T::COMPACT {
            sizing::FOR_MEMORY
        } else {
            sizing::FOR_SPEED
        };
        Self { make, policy }
    }
}

/// Where the trie of a factorization comes from.
pub(crate) struct TrieSource(Source);

enum Source {
    Made(TrieMaker),
    /// The caller's trie, which grows in place.
    Given(Box<dyn FnOnce(PhraseKind) -> Box<dyn PhraseTrie>>),
}

impl TrieSource {
    pub(crate) fn made_by(maker: TrieMaker) -> Self {
        Self(Source::Made(maker))
    }

    pub(super) fn given(trie: impl ByteTrie) -> Self {
        Self(Source::Given(Box::new(|kind| {
            Box::new(Nodes::new(kind, trie))
        })))
    }
}

/// A growing set of substrings of a text. A phrase's number counts the insertions before its first.
pub(super) struct PhraseSet<'t> {
    pub(super) text: &'t [u8],
    trie: Box<dyn PhraseTrie>,
    /// `None` if the trie is the caller's.
    maker: Option<TrieMaker>,
    kind: PhraseKind,
    /// The insertions so far.
    count: u32,
    /// Empty if the trie is the caller's, which is never built anew.
    log: RangeLog,
    sizing: Sizing,
    growths: u32,
    queries: Vec<NumberQuery>,
    answers: PhraseNumbers,
    /// Sixteen times the moving average of the walks' lengths.
    recent_depth: usize,
    /// The probes of the tries before this one, less those that built this one.
    probe_correction: u64,
}

impl<'t> PhraseSet<'t> {
    pub(super) fn new(text: &'t [u8], kind: PhraseKind, source: TrieSource) -> Self {
        let (sizing, trie, maker) = match source.0 {
            Source::Made(maker) => {
                let sizing = Sizing::new(text.len(), maker.policy);
                let trie = (maker.make)(kind, sizing.first_capacity());
                (sizing, trie, Some(maker))
            }
            Source::Given(wrap) => (Sizing::new(text.len(), sizing::FOR_SPEED), wrap(kind), None),
        };
        Self {
            text,
            trie,
            maker,
            kind,
            count: 0,
            log: RangeLog::default(),
            sizing,
            growths: 0,
            queries: Vec::new(),
            answers: PhraseNumbers::default(),
            recent_depth: 0,
            probe_correction: 0,
        }
    }

    /// How far ahead to prefetch: somewhat beyond the usual walk.
    #[inline(always)]
    fn prefetched_depths(&self) -> usize {
        /// Walks differ, and a depth that is not loaded costs more than one that is not needed.
        const MARGIN: usize = 3;
        (self.recent_depth / DEPTH_MEMORY + MARGIN).min(paths::KEPT_DEPTHS)
    }

    /// Announces a walk from `start`, so that its cache misses overlap with the work until then.
    #[inline(always)]
    pub(super) fn expect(&mut self, start: usize) {
        let string = Substring::new(self.text, start..self.text.len());
        self.trie.prefetch(string, self.prefetched_depths());
    }

    /// Follows the text from `start` as far as the trie goes.
    #[inline(always)]
    pub(super) fn walk(&mut self, start: usize, next: NextWalk) -> Walk {
        let walk = self.follow(start..self.text.len(), next);
        self.recent_depth =
            self.recent_depth - self.recent_depth / DEPTH_MEMORY + walk.beginning.len();
        walk
    }

    /// Follows no more than `range` of the text, which a recent walk has passed.
    #[inline(always)]
    pub(super) fn walk_within(&mut self, range: Range<usize>) -> Walk {
        self.follow(range, NextWalk::Unknown)
    }

    #[inline(always)]
    fn follow(&mut self, range: Range<usize>, next: NextWalk) -> Walk {
        let [whole, beginning] = self.trie.walk(
            Substring::new(self.text, range),
            self.prefetched_depths(),
            next,
        );
        Walk {
            whole,
            beginning,
            growths: self.growths,
        }
    }

    /// Appends the lengths of all phrases that begin `range` of the text, in ascending order.
    pub(super) fn list_wholes(&mut self, range: Range<usize>, lens: &mut Vec<usize>) {
        self.trie
            .list_wholes(Substring::new(self.text, range), lens);
    }

    #[inline(always)]
    fn ask(&mut self, walk: &Walk, query: NumberQuery) -> PendingNumber {
        debug_assert_eq!(walk.growths, self.growths);
        let pending = PendingNumber((self.answers.0.len() + self.queries.len()) as u32);
        self.queries.push(query);
        pending
    }

    /// The number of the whole phrase that `walk` found. No insertion may have followed it.
    #[inline(always)]
    pub(super) fn number_of_whole(&mut self, walk: &Walk) -> PendingNumber {
        self.ask(walk, NumberQuery::EndingAt(walk.whole))
    }

    /// As `number_of_whole`, for the first phrase that has the beginning.
    #[inline(always)]
    pub(super) fn number_of_beginning(&mut self, walk: &Walk) -> PendingNumber {
        debug_assert_eq!(self.kind, PhraseKind::Truncated);
        self.ask(walk, NumberQuery::FirstThrough(walk.beginning))
    }

    fn answer_queries(&mut self) {
        let (numbers, answered) = (&mut self.answers.0, self.queries.len());
        numbers.resize(numbers.len() + answered, 0);
        let first = numbers.len() - answered;
        self.trie.answer(&self.queries, &mut numbers[first..]);
        self.queries.clear();
    }

    /// Replaces `answers` by those for all pending numbers since the last call.
    pub(super) fn take_answers(&mut self, answers: &mut PhraseNumbers) {
        self.answer_queries();
        std::mem::swap(answers, &mut self.answers);
        self.answers.0.clear();
    }

    /// Adds `phrase`, given any earlier walk from its start. False if it was there already.
    #[inline(always)]
    pub(super) fn insert(&mut self, phrase: Range<usize>, walk: &Walk) -> bool {
        let from = match walk {
            _ if walk.growths != self.growths => TriePoint::default(),
            _ if walk.beginning.depth() <= phrase.len() => walk.beginning,
            _ if walk.whole.depth() <= phrase.len() => walk.whole,
            _ => TriePoint::default(),
        };
        let inserted =
            self.trie
                .insert(Substring::new(self.text, phrase.clone()), from, self.count);
        let is_new = inserted.unwrap_or_else(|full| self.grow_and_insert(&phrase, full));
        self.count += 1;
        if self.maker.is_some() {
            self.log.push(phrase);
        }
        is_new
    }

    /// Drops a built-in trie, and inserts all phrases again into a larger one. The caller's trie grows by itself.
    ///
    /// So two tables are never held at once, and a slot need not keep the hash of its string. As all
    /// the phrases are known, their cache misses overlap.
    #[cold]
    fn grow_and_insert(&mut self, phrase: &Range<usize>, full: NoRoomForPhrase) -> bool {
        /// Enough phrases to cover the wait for memory.
        const AHEAD: usize = paths::KEPT_STRINGS - 1;
        self.answer_queries();
        let usage = self.usage();
        let capacity = (self.sizing).next_capacity(usage.nodes + full.wanted_nodes, phrase.end);
        self.growths += 1;
        let Some(maker) = self.maker else {
            self.trie.grow(capacity - usage.nodes);
            let (string, root) = (
                Substring::new(self.text, phrase.clone()),
                TriePoint::default(),
            );
            let inserted = self.trie.insert(string, root, self.count);
            return inserted.expect("`ByteTrie::grow` must make the room that it is asked for");
        };
        // This frees the old table before the new one is made.
        self.trie = (maker.make)(self.kind, 1);
        self.trie = (maker.make)(self.kind, capacity);

        let phrases = self.log.iter().chain([phrase.clone()]);
        let (mut coming, mut is_new) = (self.log.iter().skip(AHEAD), false);
        for (phrase, number) in phrases.zip(0..) {
            if let Some(coming) = coming.next() {
                let depths = coming.len();
                self.trie
                    .prefetch(Substring::new(self.text, coming), depths);
            }
            let inserted = self.trie.insert(
                Substring::new(self.text, phrase),
                TriePoint::default(),
                number,
            );
            is_new = inserted.expect("the same phrases take the same nodes");
        }
        self.probe_correction = usage.probes.wrapping_sub(self.trie.usage().probes);
        is_new
    }

    /// The bytes never decrease, so they are also the peak. The probes leave out growing.
    pub(super) fn usage(&self) -> Usage {
        let usage = self.trie.usage();
        Usage {
            bytes: usage.bytes + self.log.heap_bytes(),
            probes: usage.probes.wrapping_add(self.probe_correction),
            ..usage
        }
    }
}
