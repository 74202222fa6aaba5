//! Learning a phrase table from the labels, and recoding the bundles with it.
//!
//! Both go on in small steps, one with each insertion into a bundle and each removal. Only the step that
//! ends a stage of training takes long, as it goes through all candidates for the table.

mod schedule;

use schedule::{Due, LabelTotals, Schedule, TrainedTable};

use super::{Tree, TreeNode};
use crate::bits::{GOLDEN, scale};
use crate::dict::bundle::{Bundle, BundleEntry, LabelCoding};
use crate::dict::label_coder::{LabelCoder, MAX_CODED_LEN};
use crate::dict::options::Settings;
use crate::phrase::{PhraseTable, Trainer};
use crate::trie::Trie;

/// Training reads one in this many labels of a bundle. Neighbours are alike in ways that others are not.
const SAMPLE_STRIDE: usize = 4;
/// Training gives up after so many visits: the labels are then nearly all in the top, or removed.
const MAX_VISITS_PER_ID: u64 = 32;
/// The ids of the top that one step visits.
const IDS_PER_STEP: usize = 4;

#[derive(Clone, Debug)]
enum TableKind {
    /// Where labels are plain, a small table comes first.
    Trial,
    /// It has the trial's table, if there was one.
    Full(Option<Box<TrainedTable>>),
}

#[derive(Clone, Debug)]
struct TrainingRun {
    trainer: Trainer,
    table_kind: TableKind,
    /// The ids that it has visited.
    visits: u64,
}

impl TrainingRun {
    fn start(totals: LabelTotals, table_kind: TableKind) -> LearningTask {
        let trainer = Trainer::new(match table_kind {
            TableKind::Trial => totals.trial_plan(),
            TableKind::Full(_) => totals.full_plan(),
        });
        LearningTask::Training(Box::new(Self {
            trainer,
            table_kind,
            visits: 0,
        }))
    }
}

#[derive(Clone, Debug, Default)]
enum LearningTask {
    #[default]
    Waiting,
    Training(Box<TrainingRun>),
    Recoding(Sweep),
}

/// A pass over all ids of the top, which recodes their bundles.
#[derive(Clone, Copy, Debug, Default)]
struct Sweep {
    next_id: usize,
    /// Whether an outdated bundle may have moved to where this pass has been.
    needs_another: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Learning {
    task: LearningTask,
    schedule: Schedule,
}

impl Learning {
    pub(super) fn new(settings: Settings) -> Self {
        let (task, schedule) = (
            LearningTask::Waiting,
            Schedule::new(settings.first_training_bytes),
        );
        Self { task, schedule }
    }

    /// Counts a label that was added to a bundle, unless no table would ever code it.
    #[inline(always)]
    pub(super) fn count(&mut self, plain_bytes: usize, stored_bytes: usize) {
        if plain_bytes <= MAX_CODED_LEN {
            self.schedule.count(plain_bytes, stored_bytes);
        }
    }

    /// For when outdated bundles may have moved to other ids.
    pub(super) fn sweep_again(&mut self) {
        if let LearningTask::Recoding(sweep) = &mut self.task {
            sweep.needs_another |= sweep.next_id > 0;
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match &self.task {
            LearningTask::Training(training) => {
                size_of::<TrainingRun>() + training.trainer.heap_bytes()
            }
            LearningTask::Waiting | LearningTask::Recoding(_) => 0,
        }
    }
}

impl<V, T: Trie> Tree<V, T> {
    #[inline(always)]
    fn totals(&self) -> LabelTotals {
        LabelTotals {
            keys: self.len,
            label_bytes: self.label_bytes,
            phrases: self.phrase_count(),
        }
    }

    #[inline(always)]
    fn has_learning_to_do(&self) -> bool {
        self.top.as_ref().is_some_and(|top| {
            !matches!(top.learning.task, LearningTask::Waiting)
                || top.learning.schedule.due(self.totals()).is_some()
        })
    }

    /// Counts a label that was added to a bundle, and takes a step of whatever is to be done.
    #[inline(always)]
    pub(super) fn learn_from(&mut self, plain_bytes: usize, stored_bytes: usize) {
        if let Some(top) = &mut self.top {
            top.learning.count(plain_bytes, stored_bytes);
        }
        self.learn(1);
    }

    /// Takes up to so many `steps`.
    #[inline(always)]
    pub(super) fn learn(&mut self, steps: usize) {
        for _ in 0..steps {
            if !self.has_learning_to_do() {
                return;
            }
            self.take_learning_step();
        }
    }

    /// The coder for the same keys along other paths: with the newest table, unless most keys have gone since.
    pub(super) fn inherited_coder(&self) -> LabelCoder {
        let (table, mut coder) = (self.coder.table(self.coder.newest()), LabelCoder::default());
        if let Some(table) = table.filter(|table| self.totals().can_afford(table.phrase_count())) {
            coder.adopt(Some(table.clone()));
        }
        coder
    }

    /// Lets an empty tree that is about to get so many keys and labels start with `table`, if it would
    /// otherwise learn one.
    pub(in crate::dict) fn offer_table(
        &mut self,
        table: &PhraseTable,
        keys: usize,
        label_bytes: usize,
    ) {
        let totals = LabelTotals {
            keys,
            label_bytes,
            phrases: 0,
        };
        let mut schedule = Schedule::new(self.settings.first_training_bytes);
        schedule.count(label_bytes, label_bytes);
        if schedule.due(totals).is_some() && totals.can_afford(table.phrase_count()) {
            self.coder.adopt(Some(table.clone()));
        }
    }

    /// Brings a tree that was built at once to where it needs no learning for a while.
    pub(super) fn finish_learning(&mut self) {
        let totals = self.totals();
        if let Some(top) = self.top.as_mut().filter(|_| totals.is_coded()) {
            top.learning.schedule.postpone(totals);
        }
        self.learn(usize::MAX);
    }

    #[inline(never)]
    fn take_learning_step(&mut self) {
        let totals = self.totals();
        let Some(top) = &mut self.top else { return };
        let Learning { task, mut schedule } = std::mem::take(&mut top.learning);
        let task = match task {
            LearningTask::Waiting if schedule.due(totals) == Some(Due::Retirement) => {
                schedule.postpone(LabelTotals {
                    phrases: 0,
                    ..totals
                });
                self.coder.adopt(None);
                LearningTask::Recoding(Sweep::default())
            }
            LearningTask::Waiting if totals.is_coded() => {
                TrainingRun::start(totals, TableKind::Full(None))
            }
            LearningTask::Waiting => TrainingRun::start(totals, TableKind::Trial),
            LearningTask::Training(training) => self.train(training, &mut schedule),
            LearningTask::Recoding(sweep) => self.go_on_recoding(sweep),
        };
        if let Some(top) = &mut self.top {
            top.learning = Learning { task, schedule };
        }
    }

    fn train(&mut self, mut training: Box<TrainingRun>, schedule: &mut Schedule) -> LearningTask {
        for _ in 0..IDS_PER_STEP {
            training.visits += 1;
            self.feed(&mut training.trainer, training.visits);
        }
        let totals = self.totals();
        if !training.trainer.is_done() {
            if training.visits / MAX_VISITS_PER_ID <= self.id_bound() as u64 {
                return LearningTask::Training(training);
            }
            schedule.postpone(totals);
            return LearningTask::Waiting;
        }
        let candidate = match (TrainedTable::of(training.trainer), training.table_kind) {
            (trial, TableKind::Trial) if trial.is_promising() => {
                return TrainingRun::start(totals, TableKind::Full(Some(Box::new(trial))));
            }
            (trial, TableKind::Trial) => trial,
            (full, TableKind::Full(trial)) => full.or(trial.map(|trial| *trial), totals),
        };
        if !schedule.decide_on(totals, &candidate) {
            return LearningTask::Waiting;
        }
        self.coder.adopt(Some(candidate.table));
        LearningTask::Recoding(Sweep::default())
    }

    /// Lets the trainer read some labels below one node of the top.
    fn feed(&self, trainer: &mut Trainer, visit: u64) {
        // Multiples of the golden ratio spread evenly, and come back to an id late.
        let id = scale(visit.wrapping_mul(GOLDEN), self.id_bound());
        let (first, mut label) = ((visit % SAMPLE_STRIDE as u64) as usize, Vec::new());
        for entries in self.bundles(id).iter().map(Bundle::entries) {
            let sample = entries.iter().skip(first).step_by(SAMPLE_STRIDE);
            for entry in sample.filter(|entry| !self.coder.stays_plain(entry.label)) {
                label.clear();
                (self.coder.read(entry.label, entries.coding())).append_to(&mut label);
                trainer.read(&label);
            }
        }
    }

    fn has_outdated_bundle(&self, id: usize) -> bool {
        let mut entries = self.bundles(id).iter().map(Bundle::entries);
        entries.any(|entries| entries.len() > 0 && self.coder.is_outdated(entries.coding()))
    }

    /// For when the bundles of node `id` of the top are about to move, as they are. The older table
    /// must outlive them wherever they go.
    pub(super) fn expect_move(&mut self, id: usize) {
        if self.has_outdated_bundle(id) {
            self.top_mut().learning.sweep_again();
        }
    }

    fn go_on_recoding(&mut self, sweep: Sweep) -> LearningTask {
        let next_id = self.id_bound().min(sweep.next_id + IDS_PER_STEP);
        for id in sweep.next_id..next_id {
            for number in 0..self.bundles(id).len() {
                self.bring_up_to_date(TreeNode::packed(id, number, 0));
            }
        }
        if next_id < self.id_bound() {
            return LearningTask::Recoding(Sweep { next_id, ..sweep });
        }
        if sweep.needs_another {
            return LearningTask::Recoding(Sweep::default());
        }
        debug_assert!(!(0..next_id).any(|id| self.has_outdated_bundle(id)));
        self.coder.drop_older_table();
        LearningTask::Waiting
    }

    /// Recodes the bundle of `node` if it is outdated, and returns the coding for labels in it.
    #[inline(always)]
    pub(super) fn bring_up_to_date(&mut self, node: TreeNode) -> LabelCoding {
        let entries = self.bundle(node).entries();
        match entries.len() {
            0 => self.coder.newest(),
            _ if self.coder.is_outdated(entries.coding()) => self.recode(node),
            _ => entries.coding(),
        }
    }

    #[inline(never)]
    fn recode(&mut self, node: TreeNode) -> LabelCoding {
        self.edit_bundle(node, |bundle, coder| {
            let values = bundle.take_values();
            let kept: Vec<_> = (bundle.entries().iter())
                .map(|entry| coder.stays_plain(entry.label))
                .collect();
            let labels = coder.store_again(bundle.entries());
            let entries = bundle.entries().iter().zip(kept).zip(labels.iter());
            let entries: Vec<_> = entries
                .map(|((old, is_kept), label)| {
                    if is_kept {
                        old
                    } else {
                        BundleEntry { label, ..old }
                    }
                })
                .collect();
            *bundle = Bundle::new(&entries, values.into_iter(), labels.coding);
            labels.coding
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dict::{Map, Options};

    #[test]
    fn no_bundle_escapes_recoding_by_a_rotation() {
        // Sorted keys lead each path into the branch with the fewest keys, and so make it rotate.
        let key = |number: u32| {
            let digits = (0..4)
                .rev()
                .map(|place| (number >> (3 * place) & 7).min(1) as u8);
            Vec::from_iter(digits.chain(number.to_be_bytes()).chain(*b"a tail to code"))
        };
        let mut keys: Vec<_> = (0..4096).map(key).collect();
        keys.sort();
        let table = PhraseTable::train(&keys);
        let mut map = Map::with_options(Options::new().seed(1).in_miniature(4, u32::MAX));
        for (index, key) in keys.iter().enumerate() {
            let tree = &mut map.tree;
            if index > 1000 && !tree.has_learning_to_do() {
                assert!(!(0..tree.id_bound()).any(|id| tree.has_outdated_bundle(id)));
                tree.coder.adopt(Some(table.clone()));
                tree.top_mut().learning.task = LearningTask::Recoding(Sweep::default());
            }
            map.insert(key, ());
        }
        assert!(map.iter_sorted().map(|pair| pair.0).eq(keys));
    }
}
