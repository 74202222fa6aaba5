//! One phrase table for all shards.
//!
//! A table for each shard would take more memory than it saves. So a shard learns none, and only recodes its labels when it is
//! given another table. Writers take turns at training the shared table, with no shard locked.

use std::cell::RefCell;

use super::directory::Directory;
use super::shard::{Patience, WriteGuard};
use crate::bits::{mix, scale};
use crate::dict::learning::{
    LabelBytes, LabelSource, LabelTotals, NewCoding, SharedTable, TableChooser,
};

/// A writer takes a turn when its shard has had so many writes.
pub const WRITES_PER_TURN: usize = if cfg!(test) { 2 } else { 256 };
/// A turn has a step for each write, as in a plain map, but no more than this.
const MOST_STEPS: usize = 16 * WRITES_PER_TURN;
/// Shards that are written to recode themselves. One step in so many goes to the others, so that their old table can be freed.
const STEPS_PER_RECODING_STEP: usize = if cfg!(test) { 1 } else { 4 };

/// The labels of all shards. A shard is sampled as often as its label bytes warrant.
struct ShardLabels<'a, V, X> {
    directory: &'a Directory<V, X>,
    /// For each shard, the label bytes in it and in all before it.
    running_bytes: Vec<usize>,
    keys: usize,
    /// Room for the labels of one sample, and for their lengths.
    copies: RefCell<(Vec<u8>, Vec<usize>)>,
}

impl<V, X> LabelSource for ShardLabels<'_, V, X> {
    fn places(&self) -> usize {
        /// A top has a node for so many keys where labels are very long, and fewer nodes elsewhere.
        const KEYS_PER_PLACE: usize = 4;
        self.keys / KEYS_PER_PLACE
    }

    fn sample(&self, visit: u64, read: &mut dyn FnMut(&[u8])) {
        let byte = scale(mix(visit), self.running_bytes.last().copied().unwrap_or(0));
        let place = self.running_bytes.partition_point(|&bytes| bytes <= byte);
        // Reading a label can end a stage of training, which takes long. So the labels are copied, and the lock is given up first.
        let (bytes, lens) = &mut *self.copies.borrow_mut();
        bytes.clear();
        let shard = self.directory.shards.get(place);
        if let Some(contents) = shard.and_then(|shard| shard.read(Patience::GiveUp)) {
            contents.map.tree.sample_labels(visit, &mut |label| {
                bytes.extend_from_slice(label);
                lens.push(label.len());
            });
        }
        let mut rest = &bytes[..];
        (lens.drain(..).filter_map(|len| rest.split_off(..len))).for_each(read);
    }
}

#[derive(Clone)]
pub struct SharedPhrases {
    chooser: TableChooser,
    table: Option<SharedTable>,
    /// The place of the next shard that may still have an older table. A shard that is missed, as places shift, catches up in
    /// its own next turn.
    unrecoded: Option<usize>,
}

impl SharedPhrases {
    /// For shards that have `labels`, coded with `table`.
    pub fn new(
        first_training_bytes: Option<u32>,
        table: Option<SharedTable>,
        labels: impl Iterator<Item = LabelBytes>,
        totals: LabelTotals,
    ) -> Self {
        let mut chooser = TableChooser::new(first_training_bytes);
        labels.for_each(|labels| chooser.count(labels));
        if table.is_some() {
            chooser.postpone(totals);
        }
        let unrecoded = None;
        Self {
            chooser,
            table,
            unrecoded,
        }
    }

    pub fn table(&self) -> Option<&SharedTable> {
        self.table.as_ref()
    }

    pub fn count(&mut self, labels: LabelBytes) {
        self.chooser.count(labels);
    }

    /// Does the work that is due for the writes of one shard. It unlocks that shard first.
    pub fn take_turn<V, X>(&mut self, mut shard: WriteGuard<V, X>, directory: &Directory<V, X>) {
        let steps = std::mem::take(&mut shard.writes).min(MOST_STEPS);
        self.count(shard.map.tree.take_label_count());
        shard.map.tree.follow_table(self.table(), 0);
        drop(shard);
        if self.unrecoded.is_some() {
            return self.recode(directory, steps / STEPS_PER_RECODING_STEP);
        }
        let mut label_bytes = 0;
        let running_bytes = directory.shards.iter().map(|shard| {
            label_bytes += shard.label_bytes();
            label_bytes
        });
        let labels = ShardLabels {
            directory,
            running_bytes: running_bytes.collect(),
            keys: directory.keys(),
            copies: RefCell::default(),
        };
        let totals = LabelTotals {
            keys: labels.keys,
            label_bytes,
            phrases: self.table().map_or(0, |table| table.phrase_count()),
        };
        for _ in 0..steps {
            if !self.chooser.has_work(totals) {
                return;
            }
            if let Some(NewCoding(table)) = self.chooser.step(&labels, totals) {
                (self.table, self.unrecoded) = (table, Some(0));
                return;
            }
        }
    }

    fn recode<V, X>(&mut self, directory: &Directory<V, X>, steps: usize) {
        for _ in 0..steps {
            self.unrecoded = (self.unrecoded).filter(|&place| place < directory.shards.len());
            let Some(place) = self.unrecoded else {
                return;
            };
            // The lock is taken for each step, so that a writer never waits for more than one.
            let Some(mut shard) = directory.shards[place].write(Patience::GiveUp) else {
                return;
            };
            let is_done = shard.map.tree.follow_table(self.table(), 1);
            self.unrecoded = Some(place + usize::from(is_done));
        }
    }

    /// Without the table.
    pub fn heap_bytes(&self) -> usize {
        self.chooser.heap_bytes()
    }
}
