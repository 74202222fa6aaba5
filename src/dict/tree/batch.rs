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
struct Lane {
    index: usize,
    at: Position,
    fork: Fork,
    probe: Probe,
}

impl<V, T: Trie, L: Labels<T>> Tree<V, T, L> {
    /// Searches for each of `keys`, at most `BATCH`, and leaves the outcome in `places`.
    #[inline(never)]
    pub(in crate::dict) fn search_many(&self, keys: &[&[u8]], places: &mut [Place; BATCH]) {
        let Some(node) = self.root() else {
            return places.fill(Place::EmptyTree);
        };
        let mut lanes = [Lane::default(); BATCH];
        for (index, key) in keys.iter().enumerate() {
            prefetch(key.as_ptr());
            prefetch(key.as_ptr().wrapping_add(key.len()));
            (lanes[index].index, lanes[index].at.node) = (index, node);
        }
        with_bit_instructions(
            #[inline(always)]
            || {
                let mut active = keys.len();
                while active > 0 {
                    active = self.compare_labels(keys, &mut lanes[..active], places);
                    active = self.cross_edges(keys, &mut lanes[..active], places);
                    // FK-hash learns the address of a label only from the slot.
                    for lane in lanes[..active].iter().filter(|_| T::STABLE_IDS) {
                        self.page(lane.at.node)
                            .store
                            .prefetch_label(lane.at.node.id as usize);
                    }
                }
            },
        );
    }

    /// Finds where each key leaves its label, and keeps the lanes that go on.
    #[inline(always)]
    fn compare_labels(
        &self,
        keys: &[&[u8]],
        lanes: &mut [Lane],
        places: &mut [Place; BATCH],
    ) -> usize {
        let mut kept = 0;
        for lane in 0..lanes.len() {
            let Lane { index, mut at, .. } = lanes[lane];
            let Some(fork) = self.compare(keys[index], &mut at) else {
                self.value_pointer(at.node)
                    .inspect(|value| prefetch(value.as_ptr()));
                places[index] = Place::At(at);
                continue;
            };
            let Some(probe) = self.aim(at.node, fork) else {
                places[index] = Place::Off(at, fork);
                continue;
            };
            lanes[kept] = Lane {
                index,
                at,
                fork,
                probe,
            };
            kept += 1;
        }
        kept
    }

    /// Moves each lane to its next node, and keeps those that have one.
    #[inline(always)]
    fn cross_edges(
        &self,
        keys: &[&[u8]],
        lanes: &mut [Lane],
        places: &mut [Place; BATCH],
    ) -> usize {
        let mut kept = 0;
        for lane in 0..lanes.len() {
            let Lane {
                index,
                at,
                fork,
                probe,
            } = lanes[lane];
            let page = self.page(at.node);
            match page.shape.trie().find(probe) {
                Ok(child) => {
                    if T::STABLE_IDS {
                        page.store.prefetch_address(child);
                    } else {
                        page.store.prefetch_label(child);
                    }
                    lanes[kept].index = index;
                    lanes[kept].at = Position {
                        node: at.node.with_id(child),
                        depth: depth_after(at, fork, keys[index]),
                    };
                    kept += 1;
                }
                Err(vacancy) => {
                    page.store.prefetch_insertion(vacancy.slot);
                    places[index] = Place::Off(at, fork);
                }
            }
        }
        kept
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
