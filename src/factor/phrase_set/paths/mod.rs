//! Phrases in a path-decomposed trie.
//!
//! What a walk needs of a path lies in the slot of its edge. A phrase that runs past the end of a
//! path lengthens that path, and so needs no node. The root has no label, and a path for each first byte.

mod ends;
mod inline_labels;
mod runs;
mod shortcuts;
mod text_labels;

use std::hint::select_unpredictable as select;

pub(super) use self::inline_labels::InlineLabels;
use self::shortcuts::Shortcuts;
pub(super) use self::text_labels::TextLabels;
use super::{NoRoomForPhrase, NumberQuery, PhraseTrie, TriePoint, Usage};
use crate::bits::{GOLDEN, prefetch, with_bit_instructions};
use crate::factor::prefix_hash::{self, PrefixHash};
use crate::path::{Branch, EdgeAlphabet, Fork, PathTrie};
use crate::trie::raw::{NO_HINT, Payload, Probe, ROOT};
use crate::trie::{NodeId, Trie};

/// More than this would fill the processor's queue with loads that no walk needs.
pub(super) const MAX_PREFETCHED_DEPTHS: usize = 16;
/// A walk that passes what was prefetched asks for this many more depths.
const FURTHER_DEPTHS: usize = 8;
/// The trie is made with room to spare, so it is this full only if the text's estimate was far too
/// low. A few long searches then cost less than growing.
const PLAIN_LOAD_PERCENT: u32 = 92;
/// The paths at depth one are found without a hash.
const FIRST_HASHED_DEPTH: usize = 2;
/// No edge is in the root's slot.
const NO_SLOT: usize = ROOT;

/// A path as its [`PathLabels`] see it.
#[derive(Clone, Copy)]
pub(super) struct StoredPath<'a> {
    node: NodeId,
    payload: &'a Payload,
}

/// The low bytes of `bits`. A payload that is put together in memory would be slow to read back.
#[inline(always)]
fn payload_from(bits: u128) -> Payload {
    *bits
        .to_le_bytes()
        .first_chunk()
        .expect("a payload is shorter")
}

/// One of four bits. The slot of a missing child is never in the cache, and by the classes of the
/// children that a path has, most walks end without waiting for it.
#[inline(always)]
fn class_of(fork: Fork) -> u32 {
    1 << ((fork.number() as u32).wrapping_mul(GOLDEN as u32) >> 30)
}

/// How a label compares with the text.
#[derive(Clone, Copy)]
pub(super) struct Agreement {
    matched: usize,
    /// Whether the text goes on, and only a child could have its next byte.
    forks: bool,
}

/// A way to keep the labels of paths, where phrases end along them, and their numbers.
///
/// An offset counts the label's bytes before a place, and `at` is where the label would begin in `text`.
pub(super) trait PathLabels: Send + 'static {
    const ALPHABET: EdgeAlphabet;
    /// Whether each place is the end of a phrase. A new path then has an empty label.
    const PREFIX_CLOSED: bool;

    fn new(id_bound: usize) -> Self;
    fn compare(&self, path: StoredPath, text: &[u8], at: usize) -> Agreement;
    /// One more than the last offset up to `offset` at which a phrase ends; 0 if there is none.
    fn past_end(&self, path: StoredPath, offset: usize) -> usize;
    /// Starts loading what `create` or `add_end` would touch.
    fn prefetch_for_change(&self, _: NodeId) {}
    /// A new path with one phrase, which ends where `text` does.
    fn create(&mut self, node: NodeId, text: &[u8], at: usize, number: u32) -> Payload;
    /// The path with one more phrase, which ends where `text` does. That may lengthen its label.
    fn add_end(&mut self, path: StoredPath, text: &[u8], at: usize, number: u32) -> Payload;
    /// The classes of the forks of the path's children.
    fn fork_classes(path: StoredPath) -> u32;
    fn add_fork_class(payload: &mut Payload, class: u32);
    /// Writes the number for each query.
    fn answer<'a>(
        &self,
        queries: &[NumberQuery],
        path_in: impl Fn(usize) -> StoredPath<'a>,
        numbers: &mut [u32],
    );
    fn heap_bytes(&self) -> usize;
}

pub(super) struct Paths<T, L> {
    tree: PathTrie<T>,
    labels: L,
    /// The slots of the root's children, which would otherwise cost every walk a probe.
    first_slots: [usize; 256],
    /// Only for prefix-closed phrases. Other walks must see every path, for the phrases that end there.
    shortcuts: Shortcuts,
}

/// A path that a walk has come to.
#[derive(Clone, Copy)]
struct PathVisit {
    slot: usize,
    /// Where its label would begin in the text.
    at: usize,
    agreement: Agreement,
}

impl PathVisit {
    #[inline(always)]
    fn fork(self, text: &[u8]) -> Fork {
        let offset = self.agreement.matched;
        Fork {
            offset,
            branch: Branch::byte(text[self.at + offset]),
        }
    }

    /// The place at `offset` of the label, for a walk from `start`.
    #[inline(always)]
    fn place(self, start: usize, offset: usize) -> TriePoint {
        TriePoint {
            handle: self.slot,
            offset: offset as u32,
            len: (self.at + offset - start) as u32,
        }
    }
}

impl<T: Trie, L: PathLabels> Paths<T, L> {
    pub(super) fn new(nodes: usize) -> Self {
        let tree = PathTrie::<T>::new(L::ALPHABET, |options| {
            let options = options.with_payloads().capacity(nodes);
            if T::COMPACT {
                options
            } else {
                options.max_load_percent(PLAIN_LOAD_PERCENT)
            }
        });
        Self {
            labels: L::new(tree.trie().id_bound()),
            tree,
            first_slots: [NO_SLOT; 256],
            shortcuts: Shortcuts::new(),
        }
    }

    #[inline(always)]
    fn path_in(&self, slot: usize) -> StoredPath<'_> {
        let trie = self.tree.trie();
        StoredPath {
            node: trie.node_in(slot),
            payload: trie.payload(slot),
        }
    }

    /// Starts loading the slots of the paths that would begin at the depths `first..=last`.
    #[inline(always)]
    fn prefetch_depths(&self, hash: PrefixHash<impl Fn(usize) -> u64>, first: usize, last: usize) {
        // A compact table must compute the key from the slot, so it cannot place by a hint.
        if !T::COMPACT {
            let trie = self.tree.trie();
            hash.for_each(first, last, |hint| trie.prefetch_hinted(hint));
        }
    }

    /// The place before the label of the root's child for the text at `start`.
    #[inline(always)]
    fn first_place(&self, text: &[u8], start: usize) -> Option<TriePoint> {
        let slot = self.first_slots[usize::from(*text.get(start)?)];
        (slot != NO_SLOT).then_some(TriePoint {
            handle: slot,
            offset: 0,
            len: 1,
        })
    }

    /// Follows the text down from the path of `from`, and shows each path to `see`. It returns the
    /// last, and the search for its missing child, unless step nodes are missing too.
    #[inline(always)]
    fn descend(
        &self,
        (text, start): (&[u8], usize),
        from: TriePoint,
        mut prefetched_depths: usize,
        mut see: impl FnMut(PathVisit, StoredPath),
    ) -> (PathVisit, Option<Probe>) {
        let mut hash = prefix_hash::forwards(text, start);
        let (mut slot, mut at) = (from.handle, start + from.depth());
        loop {
            let path = self.path_in(slot);
            let agreement = self.labels.compare(path, text, at);
            let visit = PathVisit {
                slot,
                at,
                agreement,
            };
            see(visit, path);
            if !agreement.forks {
                return (visit, None);
            }
            at += agreement.matched + 1;
            let (depth, fork) = (at - start, visit.fork(text));
            let hint = if T::COMPACT { NO_HINT } else { hash.at(depth) };
            let Some(probe) = self.tree.locate(path.node, fork, hint) else {
                return (visit, None);
            };
            if L::fork_classes(path) & class_of(fork) == 0 {
                self.tree.trie().prefetch(probe);
                return (visit, Some(probe));
            }
            // Deep paths with long labels are too far apart for this to pay.
            if L::PREFIX_CLOSED && depth > prefetched_depths {
                prefetched_depths = (depth + FURTHER_DEPTHS).min(text.len() - start);
                self.prefetch_depths(hash, depth, prefetched_depths);
            }
            match self.tree.trie().find_slot(probe) {
                Ok(child) => slot = child,
                Err(_) => return (visit, Some(probe)),
            }
        }
    }

    /// Adds a path whose label is the text from `at` on, and returns its slot.
    #[inline(always)]
    fn attach(
        &mut self,
        probe: Probe,
        text: &[u8],
        at: usize,
        number: u32,
    ) -> Result<usize, NoRoomForPhrase> {
        let trie = self.tree.trie_mut();
        if trie.spare() == 0 {
            return Err(NoRoomForPhrase { wanted_nodes: 1 });
        }
        let vacancy = trie.find_slot(probe).expect_err("the edge is missing");
        let node = trie.fill(vacancy);
        *trie.payload_mut(vacancy.slot) = self.labels.create(node, text, at, number);
        Ok(vacancy.slot)
    }

    #[cold]
    fn attach_to_root(
        &mut self,
        text: &[u8],
        start: usize,
        number: u32,
    ) -> Result<bool, NoRoomForPhrase> {
        let fork = Fork {
            offset: 0,
            branch: Branch::byte(text[start]),
        };
        let probe = self.tree.trie().locate(ROOT, EdgeAlphabet::symbol(fork));
        // An LZW phrase of two bytes comes without its first, which then gets a place of its own.
        let end = if L::PREFIX_CLOSED {
            start + 1
        } else {
            text.len()
        };
        self.first_slots[usize::from(text[start])] =
            self.attach(probe, &text[..end], start + 1, number)?;
        Ok(end == text.len() || self.insert(text, start, TriePoint::default(), number)?)
    }

    #[cold]
    fn add_steps(&mut self, node: NodeId, fork: Fork) -> Result<(), NoRoomForPhrase> {
        if !self.tree.has_room_for(node, fork) {
            return Err(NoRoomForPhrase {
                wanted_nodes: self.tree.nodes_to_attach(fork),
            });
        }
        self.tree.add_steps(node, fork.offset, &mut |_| {});
        Ok(())
    }

    #[inline(always)]
    fn insert_below(
        &mut self,
        text: &[u8],
        start: usize,
        from: TriePoint,
        number: u32,
    ) -> Result<bool, NoRoomForPhrase> {
        loop {
            let (last, probe) = self.descend((text, start), from, usize::MAX, |_, _| {});
            let (path, offset) = (self.path_in(last.slot), last.agreement.matched);
            if let Some(probe) = probe {
                self.attach(probe, text, last.at + offset + 1, number)?;
                L::add_fork_class(
                    self.tree.trie_mut().payload_mut(last.slot),
                    class_of(last.fork(text)),
                );
                return Ok(true);
            }
            if last.agreement.forks {
                self.add_steps(path.node, last.fork(text))?;
                continue;
            }
            if last.at + offset == text.len() && self.labels.past_end(path, offset) == offset + 1 {
                return Ok(false);
            }
            let (node, payload) = (path.node, &{ *path.payload });
            *self.tree.trie_mut().payload_mut(last.slot) =
                (self.labels).add_end(StoredPath { node, payload }, text, last.at, number);
            return Ok(true);
        }
    }
}

impl<T: Trie, L: PathLabels> PhraseTrie for Paths<T, L> {
    fn prefetch(&self, text: &[u8], start: usize, depths: usize) {
        if let Some(first) = self.first_place(text, start) {
            prefetch(self.tree.trie().payload(first.handle));
        }
        self.prefetch_depths(
            prefix_hash::forwards(text, start),
            FIRST_HASHED_DEPTH,
            depths.min(text.len() - start),
        );
    }

    fn walk(&self, text: &[u8], start: usize, depths: usize) -> [TriePoint; 2] {
        with_bit_instructions(
            #[inline(always)]
            move || {
                let Some(first) = self.first_place(text, start) else {
                    return [TriePoint::default(); 2];
                };
                let shortcut = L::PREFIX_CLOSED
                    .then(|| self.shortcuts.find(text, start))
                    .flatten();
                let mut whole = TriePoint::default();
                let (last, probe) = self.descend(
                    (text, start),
                    shortcut.unwrap_or(first),
                    depths,
                    #[inline(always)]
                    |visit, path| {
                        if !L::PREFIX_CLOSED {
                            let past_end = self.labels.past_end(path, visit.agreement.matched);
                            let end = visit.place(start, past_end.saturating_sub(1));
                            whole = select(past_end > 0, end, whole);
                        }
                    },
                );
                if !T::STABLE_IDS {
                    self.labels
                        .prefetch_for_change(probe.map_or(last.slot, |probe| probe.home));
                }
                let beginning = last.place(start, last.agreement.matched);
                if L::PREFIX_CLOSED {
                    self.shortcuts.note(text, start, beginning);
                    whole = beginning;
                }
                [whole, beginning]
            },
        )
    }

    fn list_wholes(&self, text: &[u8], start: usize, lens: &mut Vec<usize>) {
        if L::PREFIX_CLOSED {
            let [whole, _] = self.walk(text, start, usize::MAX);
            return lens.extend(1..=whole.len());
        }
        let Some(first) = self.first_place(text, start) else {
            return;
        };
        self.descend((text, start), first, usize::MAX, |visit, path| {
            let (listed, mut past_offset) = (lens.len(), visit.agreement.matched + 1);
            while past_offset > 0
                && let Some(end) = self.labels.past_end(path, past_offset - 1).checked_sub(1)
            {
                lens.push(visit.place(start, end).len());
                past_offset = end;
            }
            lens[listed..].reverse();
        });
    }

    fn insert(
        &mut self,
        text: &[u8],
        start: usize,
        from: TriePoint,
        number: u32,
    ) -> Result<bool, NoRoomForPhrase> {
        let from = if from.len > 0 {
            Some(from)
        } else {
            self.first_place(text, start)
        };
        match from {
            Some(from) => with_bit_instructions(
                #[inline(always)]
                move || self.insert_below(text, start, from, number),
            ),
            None => self.attach_to_root(text, start, number),
        }
    }

    fn answer(&self, queries: &[NumberQuery], numbers: &mut [u32]) {
        self.labels
            .answer(queries, |slot| self.path_in(slot), numbers);
    }

    fn usage(&self) -> Usage {
        let trie = self.tree.trie();
        Usage {
            nodes: trie.len(),
            bytes: trie.heap_bytes() + self.labels.heap_bytes(),
            probes: trie.probes(),
        }
    }
}
