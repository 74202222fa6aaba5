//! Phrases in a path-decomposed trie.
//!
//! What a walk needs of a path lies in the slot of its edge. A phrase that runs past the end of a
//! path lengthens that path, and so needs no node. The root has no label, and a path for each first byte.

mod ends;
mod hints;
mod inline_labels;
mod labels;
mod runs;
mod shortcuts;
mod text_labels;
mod walker;

use self::hints::RecentHints;
pub(super) use self::hints::{KEPT_DEPTHS, KEPT_STRINGS};
pub(super) use self::inline_labels::InlineLabels;
use self::labels::{PathLabels, StoredPath};
use self::shortcuts::Shortcuts;
pub(super) use self::text_labels::TextLabels;
use self::walker::{NO_SLOT, Walker};
use super::{NextWalk, NoRoomForPhrase, NumberQuery, PhraseTrie, Substring, TriePoint, Usage};
use crate::bits::with_bit_instructions;
use crate::trie::hinted::Hinted;
use crate::trie::{Options, Trie};

/// The trie is made with room to spare, so it is this full only if the text's estimate was far too
/// low. A few long searches then cost less than growing.
const PLAIN_LOAD_PERCENT: u32 = 92;

/// All of the paths that is not in the slots of the trie.
struct PathData<L> {
    labels: L,
    /// The slots of the root's children, which would otherwise cost every walk a probe.
    first_slots: [usize; 256],
    /// The most nodes that the trie takes.
    capacity: usize,
    hints: RecentHints,
    /// Only for prefix-closed phrases. Other walks must see every path, for the phrases that end there.
    shortcuts: Shortcuts,
}

pub(super) struct Paths<T, L> {
    trie: T,
    data: PathData<L>,
}

impl<T: Trie, L: PathLabels> Paths<T, L> {
    pub(super) fn new(nodes: usize) -> Self {
        let mut options = Options::new(L::ALPHABET.size())
            .with_payloads()
            .capacity(nodes);
        if !T::COMPACT {
            options = options.max_load_percent(PLAIN_LOAD_PERCENT);
        }
        let trie = T::with_options(options).expect("a text's nodes fit");
        let data = PathData {
            labels: L::new(trie.id_bound()),
            first_slots: [NO_SLOT; 256],
            capacity: trie.len() + trie.spare(),
            hints: RecentHints::new(),
            shortcuts: Shortcuts::new(),
        };
        Self { trie, data }
    }
}

/// Evaluates `$work` with `$walker` as a [`Walker`] on the quickest view that the trie has. A trie always has the same.
macro_rules! with_walker {
    ($paths:expr, $walker:ident => $work:expr) => {
        // The closure borrows the arguments. A copy of them would wait for the prefetches that are under way.
        with_bit_instructions(
            #[inline(always)]
            || {
                let Paths { trie, data } = &mut *$paths;
                if let Some(edges) = trie.hinted_lines(L::ALPHABET.symbol_bits()) {
                    let mut $walker = Walker::<_, L, true> { edges, data };
                    $work
                } else if T::COMPACT {
                    let mut $walker = Walker::<_, L, false> {
                        edges: Hinted(trie),
                        data,
                    };
                    $work
                } else {
                    let mut $walker = Walker::<_, L, true> {
                        edges: Hinted(trie),
                        data,
                    };
                    $work
                }
            },
        )
    };
}

impl<T: Trie, L: PathLabels> PhraseTrie for Paths<T, L> {
    fn prefetch(&mut self, string: Substring, depths: usize) {
        with_walker!(self, walker => {
            walker.prefetch(string, depths);
        });
    }

    fn walk(&mut self, string: Substring, depths: usize, next: NextWalk) -> [TriePoint; 2] {
        with_walker!(self, walker => {
            let [whole, beginning] = walker.walk(string, depths);
            if let Some(len) = next.distance(whole) {
                walker.prefetch(string.from(string.end.min(string.start + len)), depths);
            }
            [whole, beginning]
        })
    }

    fn list_wholes(&mut self, string: Substring, lens: &mut Vec<usize>) {
        with_walker!(self, walker => walker.list_wholes(string, lens));
    }

    fn insert(
        &mut self,
        string: Substring,
        from: TriePoint,
        number: u32,
    ) -> Result<bool, NoRoomForPhrase> {
        with_walker!(self, walker => walker.insert(string, from, number))
    }

    fn answer(&mut self, queries: &[NumberQuery], numbers: &mut [u32]) {
        let path_in = |slot| StoredPath {
            node: self.trie.node_in(slot),
            payload: self.trie.payload(slot),
        };
        with_bit_instructions(
            #[inline(always)]
            || self.data.labels.answer(queries, path_in, numbers),
        );
    }

    fn usage(&self) -> Usage {
        Usage {
            nodes: self.trie.len(),
            bytes: self.trie.heap_bytes() + self.data.labels.heap_bytes(),
            probes: self.trie.probes(),
        }
    }
}
