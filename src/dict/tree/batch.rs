//! Following many keys at once, so that their cache misses overlap.
//!
//! All keys go through the top a level at a time. Then each is finished in turn, while the bundles
//! of the next few load.

use super::search::{TopExit, TopPosition};
use super::{SearchEnd, Top, Tree};
use crate::bits::{prefetch, with_bit_instructions};
use crate::dict::labels::LongLabels;
use crate::path::Fork;
use crate::trie::Trie;
use crate::trie::raw::Probe;

/// The keys that are walked together.
pub(in crate::dict) const BATCH_KEYS: usize = 64;
/// How many keys ahead a bundle starts loading.
pub(in crate::dict) const LOOKAHEAD: usize = 3;

/// Where each key of a batch leaves the top.
pub(in crate::dict) struct KeyBatch {
    exits: [TopExit; BATCH_KEYS],
    /// The tree's `epoch` and `changes` when the keys were walked.
    epoch: u64,
    changes: Changes,
}

/// How often the top has changed within an epoch.
#[derive(Clone, Copy, Default)]
struct Changes {
    /// After these, a key may go on from its exit.
    attachments: u64,
    /// After these, its exit may no longer be on its way.
    reshapes: u64,
}

/// The numbers of some keys of a batch.
#[derive(Clone, Copy)]
struct KeyList {
    numbers: [u8; BATCH_KEYS],
    len: usize,
}

impl KeyList {
    const EMPTY: Self = Self {
        numbers: [0; BATCH_KEYS],
        len: 0,
    };

    /// It takes no branch, as `condition` is hard to predict.
    #[inline(always)]
    fn push_if(&mut self, condition: bool, number: usize) {
        self.numbers[self.len % BATCH_KEYS] = number as u8;
        self.len += usize::from(condition);
    }

    #[inline(always)]
    fn push(&mut self, number: usize) {
        self.numbers[self.len % BATCH_KEYS] = number as u8;
        self.len += 1;
    }

    /// Empties the list, and yields what it held.
    #[inline(always)]
    fn take(&mut self) -> impl Iterator<Item = usize> + use<> {
        let len = std::mem::take(&mut self.len);
        (self.numbers.into_iter().take(len)).map(|number| usize::from(number) % BATCH_KEYS)
    }
}

impl<V, T: Trie> Top<V, T> {
    /// Finds the `edge` that `key` would take next, and starts loading it; `None` if there is none.
    #[inline(always)]
    fn aim_ahead(&self, key: &[u8], exit: TopExit, edge: &mut (Fork, Probe)) -> Option<()> {
        let fork = exit.fork(key)?;
        *edge = (fork, self.aim(exit.at.id, fork)?);
        self.shape.trie().prefetch_wide(edge.1);
        Some(())
    }

    #[inline(always)]
    fn descend_all(&self, keys: &[&[u8]], exits: &mut [TopExit; BATCH_KEYS], long: &LongLabels) {
        let mut edges = [(Fork::default(), Probe::default()); BATCH_KEYS];
        let [mut at_node, mut needing_label, mut at_edge] = [KeyList::EMPTY; 3];
        (0..keys.len()).for_each(|number| at_node.push(number));
        while at_node.len > 0 {
            for number in at_node.take() {
                let exit = &mut exits[number];
                if let Some(comparison) = self.compare_quickly(keys[number], exit.at) {
                    exit.comparison = comparison;
                    at_edge.push_if(
                        self.aim_ahead(keys[number], *exit, &mut edges[number])
                            .is_some(),
                        number,
                    );
                } else {
                    self.labels.prefetch_record(exit.at.id);
                    needing_label.push(number);
                }
            }
            for number in needing_label.take() {
                let exit = &mut exits[number];
                exit.comparison = self.compare(keys[number], exit.at, long);
                at_edge.push_if(
                    self.aim_ahead(keys[number], *exit, &mut edges[number])
                        .is_some(),
                    number,
                );
            }
            for number in at_edge.take() {
                let ((fork, probe), at) = (edges[number], &mut exits[number].at);
                if let Some(child) = self.find(probe) {
                    *at = at.child(child, fork, keys[number]);
                    self.prefetch_node(child);
                    at_node.push(number);
                }
            }
        }
        for exit in &exits[..keys.len()] {
            (self.bundles.get(exit.at.id)).inspect(|bundles| bundles.prefetch_directory());
        }
    }
}

impl<V, T: Trie> Tree<V, T> {
    #[inline(always)]
    fn changes(&self) -> Changes {
        self.top.as_ref().map_or(Changes::default(), |top| Changes {
            attachments: top.attachments,
            reshapes: top.reshapes,
        })
    }

    /// Takes `keys`, at most `BATCH_KEYS`, through the top.
    #[inline(never)]
    pub(in crate::dict) fn start_batch(&self, keys: &[&[u8]]) -> KeyBatch {
        let mut exits = [TopExit::default(); BATCH_KEYS];
        for key in keys {
            prefetch(key.as_ptr());
            prefetch(key.as_ptr().wrapping_add(key.len()));
        }
        if let Some(top) = &self.top {
            with_bit_instructions(
                #[inline(always)]
                || top.descend_all(keys, &mut exits, &self.coder.long),
            );
        }
        for (key, &exit) in keys.iter().zip(&exits).take(LOOKAHEAD) {
            let _ = self.open(key, exit);
        }
        let (epoch, changes) = (self.epoch, self.changes());
        KeyBatch {
            exits,
            epoch,
            changes,
        }
    }

    /// The place of the key with `number`, whatever has changed since the batch was started.
    /// `ahead` is the key `LOOKAHEAD` places later.
    #[inline(never)]
    pub(in crate::dict) fn finish_search(
        &self,
        batch: &KeyBatch,
        number: usize,
        key: &[u8],
        ahead: Option<&[u8]>,
    ) -> SearchEnd {
        let changes = self.changes();
        if batch.epoch != self.epoch || batch.changes.reshapes != changes.reshapes {
            return self.search_from(key, TopPosition::default());
        }
        with_bit_instructions(
            #[inline(always)]
            || {
                if let Some(key) = ahead {
                    let _ = self.open(key, batch.exits[number + LOOKAHEAD]);
                }
                let exit = batch.exits[number];
                if batch.changes.attachments != changes.attachments {
                    return self.search_from(key, exit.at);
                }
                match self.open(key, exit) {
                    Ok(opened) => self.search_bundle(key, opened),
                    Err(place) => place,
                }
            },
        )
    }
}
