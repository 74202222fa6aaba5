//! Learning a phrase table from the labels, and recoding the bundles with it.
//!
//! Both go on in small steps, one with each insertion, so that none of them takes long. A table is
//! learned again when the labels have grown severalfold, and when new labels do not fit it.

use super::{Node, Tree};
use crate::bits::{GOLDEN, scale};
use crate::dict::bundle::{Bundle, Coding, Entry};
use crate::dict::options::Settings;
use crate::phrase::{Plan, Trainer};
use crate::trie::Trie;

/// Shorter labels are mostly a byte or two, which no code can shorten.
const MIN_MEAN_LABEL_LEN: usize = 3;
/// The next table is due when this many times the label bytes that the last one saw have been added.
/// Each label is then recoded about once in its life.
const GROWTH_BETWEEN_TABLES: usize = 2;
/// Or it is due when new labels have exceeded their expected size by this share of all stored ones.
const TOLERATED_EXCESS: f64 = 0.25;
/// A table gets a phrase for this many bytes of labels. More would cost more than they save.
const LABEL_BYTES_PER_PHRASE: usize = 1200;
/// Beyond this, few codes would be left that take one byte.
const MAX_PHRASES: usize = 48_000;
/// A phrase's cell, and its share of the trie that finds it.
const BYTES_PER_PHRASE: usize = 52;
/// What each stage of training reads for each phrase.
const SAMPLE_BYTES_PER_PHRASE: usize = 100;
/// The size of a trial table. It shows in about a millisecond whether labels can be shortened at all.
const TRIAL_PHRASES: usize = 512;
const TRIAL_SAMPLE_BYTES: usize = 12_000;
/// Coding costs time, so it must bring labels down to this share of their size.
const MAX_CODED_SHARE: f64 = 0.88;
/// Training reads one in this many labels of a bundle. Neighbours are alike in ways that others are not.
const SAMPLE_STRIDE: usize = 4;
/// Training gives up after so many visits: the labels are then nearly all in the top, or removed.
const MAX_VISITS_PER_ID: u64 = 32;
/// The ids of the top that one step visits.
const IDS_PER_STEP: usize = 4;

#[derive(Clone, Debug, Default)]
enum Task {
    #[default]
    Waiting,
    Training {
        trainer: Box<Trainer>,
        is_trial: bool,
    },
    Recoding {
        next_id: usize,
    },
}

#[derive(Clone, Debug, Default)]
pub(super) struct Learning {
    task: Task,
    /// Counts the ids that training has visited.
    visits: u64,
    /// The label bytes that have been added since the last training began, and that make the next due.
    added_bytes: usize,
    due_bytes: usize,
    /// What the table should make of a byte of label.
    expected_share: f64,
    /// By how much the labels that were added have exceeded that, and may exceed it.
    excess: f64,
    tolerated_excess: f64,
}

impl Learning {
    pub(super) fn new(settings: Settings) -> Self {
        Self {
            due_bytes: settings
                .first_training_bytes
                .map_or(usize::MAX, |bytes| bytes as usize),
            tolerated_excess: f64::INFINITY,
            ..Self::default()
        }
    }

    /// For when the nodes have been renumbered, and some may have moved to where recoding has been.
    pub(super) fn start_recoding_again(&mut self) {
        if let Task::Recoding { next_id } = &mut self.task {
            *next_id = 0;
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match &self.task {
            Task::Training { trainer, .. } => size_of::<Trainer>() + trainer.heap_bytes(),
            Task::Waiting | Task::Recoding { .. } => 0,
        }
    }
}

fn training(label_bytes: usize, is_trial: bool) -> Task {
    let phrases = (TRIAL_PHRASES + label_bytes / LABEL_BYTES_PER_PHRASE).min(MAX_PHRASES);
    let (max_phrases, stage_bytes) = match is_trial {
        true => (TRIAL_PHRASES, TRIAL_SAMPLE_BYTES),
        false => (phrases, phrases * SAMPLE_BYTES_PER_PHRASE),
    };
    let trainer = Box::new(Trainer::new(Plan {
        max_phrases,
        rounds: 1,
        stage_bytes: stage_bytes.min(label_bytes / 2),
        // The table will serve for labels that are yet to come, too.
        total_bytes: label_bytes as u64 * 3 / 2,
        phrase_overhead: if is_trial { 0 } else { BYTES_PER_PHRASE },
    }));
    Task::Training { trainer, is_trial }
}

impl<V, T: Trie> Tree<V, T> {
    /// Counts labels that were added to bundles, and takes a step of whatever is under way.
    #[inline(always)]
    pub(super) fn learn_from(&mut self, label_bytes: usize, stored_bytes: usize) {
        let Some(top) = &mut self.top else { return };
        let learning = &mut top.learning;
        learning.added_bytes = learning.added_bytes.saturating_add(label_bytes);
        learning.excess += stored_bytes as f64 - label_bytes as f64 * learning.expected_share;
        let is_due = learning.added_bytes > learning.due_bytes
            || learning.excess > learning.tolerated_excess;
        if !matches!(learning.task, Task::Waiting)
            || is_due && self.label_bytes >= MIN_MEAN_LABEL_LEN * self.len
        {
            self.take_learning_step();
        }
    }

    /// Completes whatever is under way.
    pub(super) fn finish_learning(&mut self) {
        while (self.top.as_ref()).is_some_and(|top| !matches!(top.learning.task, Task::Waiting)) {
            self.take_learning_step();
        }
    }

    #[inline(never)]
    fn take_learning_step(&mut self) {
        let Some(top) = &mut self.top else { return };
        let mut learning = std::mem::take(&mut top.learning);
        learning.task = match std::mem::take(&mut learning.task) {
            Task::Waiting => {
                (learning.added_bytes, learning.excess, learning.visits) = (0, 0.0, 0);
                learning.due_bytes = learning
                    .due_bytes
                    .max(GROWTH_BETWEEN_TABLES * self.label_bytes);
                training(self.label_bytes, !self.coder.newest().is_coded)
            }
            Task::Training {
                mut trainer,
                is_trial,
            } => {
                self.feed(&mut trainer, &mut learning.visits);
                if trainer.is_done() {
                    self.conclude(*trainer, is_trial, &mut learning)
                } else if learning.visits / MAX_VISITS_PER_ID > self.id_bound() as u64 {
                    Task::Waiting
                } else {
                    Task::Training { trainer, is_trial }
                }
            }
            Task::Recoding { next_id } => self.recode_from(next_id),
        };
        self.top
            .iter_mut()
            .for_each(|top| top.learning = std::mem::take(&mut learning));
    }

    /// Lets the trainer read some labels.
    fn feed(&self, trainer: &mut Trainer, visits: &mut u64) {
        let mut label = Vec::new();
        for _ in 0..IDS_PER_STEP {
            // Multiples of the golden ratio spread evenly, and come back to an id late.
            *visits += 1;
            let id = scale(visits.wrapping_mul(GOLDEN), self.id_bound());
            for entries in self.bundles(id).iter().map(Bundle::entries) {
                let first = (*visits % SAMPLE_STRIDE as u64) as usize;
                for entry in entries.iter().skip(first).step_by(SAMPLE_STRIDE) {
                    label.clear();
                    self.coder
                        .read(entry.label, entries.coding())
                        .append_to(&mut label);
                    trainer.read(&label);
                }
            }
        }
    }

    /// Adopts the table if it pays, and returns what is to be done next.
    fn conclude(&mut self, trainer: Trainer, is_trial: bool, learning: &mut Learning) -> Task {
        let (share, label_bytes) = (trainer.coded_share(), self.label_bytes as f64);
        let table = trainer.finish();
        if is_trial {
            return if share <= MAX_CODED_SHARE {
                training(self.label_bytes, false)
            } else {
                Task::Waiting
            };
        }
        let table_share = (table.phrase_count() * BYTES_PER_PHRASE) as f64 / label_bytes;
        // Where labels are coded already, recoding also frees those that do better plain.
        if share + table_share > MAX_CODED_SHARE && !self.coder.newest().is_coded {
            return Task::Waiting;
        }
        self.coder.adopt(table);
        (learning.expected_share, learning.excess) = (share.min(1.0), 0.0);
        learning.tolerated_excess = TOLERATED_EXCESS * learning.expected_share * label_bytes;
        Task::Recoding { next_id: 0 }
    }

    fn recode_from(&mut self, first_id: usize) -> Task {
        let next_id = self.id_bound().min(first_id + IDS_PER_STEP);
        for id in first_id..next_id {
            for number in 0..self.bundles(id).len() {
                self.bring_up_to_date(Node::packed(id, number, 0));
            }
        }
        if next_id < self.id_bound() {
            return Task::Recoding { next_id };
        }
        self.coder.drop_older_table();
        Task::Waiting
    }

    /// Recodes the bundle of `node` if it is outdated, and returns the coding for labels in it.
    #[inline(always)]
    pub(super) fn bring_up_to_date(&mut self, node: Node) -> Coding {
        let entries = self.bundle(node).entries();
        match entries.len() {
            0 => self.coder.newest(),
            _ if self.coder.is_outdated(entries.coding()) => self.recode(node),
            _ => entries.coding(),
        }
    }

    #[inline(never)]
    fn recode(&mut self, node: Node) -> Coding {
        self.edit_bundle(node, |bundle, coder| {
            let values = bundle.take_values();
            let labels = coder.store_again(bundle.entries());
            let entries = bundle.entries().iter().zip(labels.iter());
            let entries: Vec<_> = entries.map(|(old, label)| Entry { label, ..old }).collect();
            *bundle = Bundle::new(&entries, values.into_iter(), labels.coding);
            labels.coding
        })
    }
}
