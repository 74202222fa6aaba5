//! Following many keys at once, a level at a time, so that their cache misses overlap.

use super::search::depth_after;
use super::{Place, Position, Tree};
use crate::bits::{prefetch, with_bit_instructions};
use crate::dict::labels::{Labels, Store};
use crate::path::Fork;
use crate::trie::Trie;
use crate::trie::raw::Probe;

/// The keys that are walked together.
pub(in crate::dict) const BATCH: usize = 64;

#[derive(Clone, Copy, Default)]
struct Lane<'k> {
    key: &'k [u8],
    at: Position,
    /// The edge that is being looked for.
    fork: Fork,
    probe: Probe,
}

/// A batch under way.
struct Walks<'a, 'k, V, T: Trie, L: Labels<T>> {
    tree: &'a Tree<V, T, L>,
    lanes: [Lane<'k>; BATCH],
    places: &'a mut [Place; BATCH],
    /// The numbers of the lanes that have not arrived.
    active: [u8; BATCH],
    active_len: usize,
}

impl<V, T: Trie, L: Labels<T>> Walks<'_, '_, V, T, L> {
    /// Takes a step in each lane, and keeps those that go on.
    #[inline(always)]
    fn each(&mut self, mut step: impl FnMut(&Tree<V, T, L>, &mut Lane) -> Option<Place>) {
        let mut kept = 0;
        for at in 0..self.active_len {
            let lane = usize::from(self.active[at]) % BATCH;
            match step(self.tree, &mut self.lanes[lane]) {
                Some(place) => self.places[lane] = place,
                None => (self.active[kept % BATCH], kept) = (lane as u8, kept + 1),
            }
        }
        self.active_len = kept;
    }
}

impl<V, T: Trie, L: Labels<T>> Tree<V, T, L> {
    /// Finds where the key leaves its label, and starts loading the edge there.
    #[inline(always)]
    fn leave_label(&self, lane: &mut Lane) -> Option<Place> {
        let Some(fork) = self.compare(lane.key, &mut lane.at) else {
            self.value_pointer(lane.at.node)
                .inspect(|value| prefetch(value.as_ptr()));
            return Some(Place::At(lane.at));
        };
        let Some(probe) = self.aim(lane.at.node, fork) else {
            return Some(Place::Off(lane.at, fork));
        };
        self.page(lane.at.node).shape.trie().prefetch_wide(probe);
        (lane.fork, lane.probe) = (fork, probe);
        None
    }

    /// Moves to the next node, and starts loading its label.
    #[inline(always)]
    fn cross_edge(&self, lane: &mut Lane, will_insert: bool) -> Option<Place> {
        let page = self.page(lane.at.node);
        let child = match page.shape.trie().find_wide(lane.probe) {
            Ok(child) => child,
            Err(vacancy) => {
                if will_insert {
                    page.store.prefetch_insertion(vacancy.slot);
                }
                return Some(Place::Off(lane.at, lane.fork));
            }
        };
        if T::STABLE_IDS {
            page.store.prefetch_address(child);
        } else {
            page.store.prefetch_label(child);
        }
        lane.at.depth = depth_after(lane.at, lane.fork, lane.key);
        lane.at.node.id = child as u32;
        None
    }

    /// Searches for each of `keys`, at most `BATCH`, and leaves the outcome in `places`.
    #[inline(never)]
    pub(in crate::dict) fn search_many(
        &self,
        keys: &[&[u8]],
        places: &mut [Place; BATCH],
        will_insert: bool,
    ) {
        let Some(root) = self.root() else {
            return places.fill(Place::EmptyTree);
        };
        let mut walks = Walks {
            tree: self,
            lanes: [Lane::default(); BATCH],
            places,
            active: std::array::from_fn(|lane| lane as u8),
            active_len: keys.len(),
        };
        for (lane, key) in walks.lanes.iter_mut().zip(keys) {
            prefetch(key.as_ptr());
            prefetch(key.as_ptr().wrapping_add(key.len()));
            (lane.key, lane.at.node) = (key, root);
        }
        with_bit_instructions(
            #[inline(always)]
            || {
                while walks.active_len > 0 {
                    walks.each(
                        #[inline(always)]
                        |tree, lane| tree.leave_label(lane),
                    );
                    walks.each(
                        #[inline(always)]
                        |tree, lane| tree.cross_edge(lane, will_insert),
                    );
                    // FK-hash learns where a label's address is only from the slot.
                    if T::STABLE_IDS {
                        walks.each(
                            #[inline(always)]
                            |tree, Lane { at, .. }| {
                                tree.page(at.node).store.prefetch_label(at.node.id as usize);
                                None
                            },
                        );
                    }
                }
            },
        );
    }

    /// What `search` would say now, given what it said at `epoch`, before some insertions.
    #[inline(never)]
    pub(in crate::dict) fn search_again(&self, key: &[u8], place: Place, epoch: u64) -> Place {
        match place {
            Place::At(_) if epoch == self.epoch => place,
            Place::Off(at, fork) if epoch == self.epoch => with_bit_instructions(
                #[inline(always)]
                || match self.page(at.node).shape.child(at.node.id as usize, fork) {
                    None => place,
                    Some(_) => self.search(key),
                },
            ),
            _ => self.search(key),
        }
    }
}
