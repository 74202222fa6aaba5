//! Learning a phrase table from the labels in bundles, and recoding the bundles with it.
//!
//! Both go on in small steps, one with each insertion or removal. Only the step that ends a stage of training
//! takes long, as it goes through all candidates for the table.

mod coder;
mod schedule;

pub use coder::{LabelCoder, StoredList};
pub use schedule::LabelTotals;
use schedule::{Due, Schedule, TrainedTable};

use super::bundle::Entries;
use crate::bits::{GOLDEN, scale};
use crate::phrase::{PhraseTable, Trainer};
use crate::trie::NodeId;

/// Training reads one in this many labels of a bundle. Neighbours are more alike than labels in general.
const SAMPLE_STRIDE: usize = 4;
/// Training gives up after so many visits: the labels are then nearly all in the top, or removed.
const MAX_VISITS_PER_ID: u64 = 32;
/// The ids of the top that one step visits.
const IDS_PER_STEP: usize = 4;

/// All that the learner sees of a tree: the labels of the bundles, by the id of their owner.
pub trait CodedBundles {
    fn id_bound(&self) -> usize;

    /// The entries of one bundle of `id`; `None` after the last bundle.
    fn entries(&self, id: NodeId, number: usize) -> Option<Entries<'_>>;

    /// Brings all bundles of `id` up to date.
    fn recode(&mut self, id: NodeId, coder: &mut LabelCoder);
}

fn entries_of(bundles: &dyn CodedBundles, id: NodeId) -> impl Iterator<Item = Entries<'_>> {
    (0..).map_while(move |number| bundles.entries(id, number))
}

fn has_outdated_bundle(bundles: &dyn CodedBundles, id: NodeId, coder: &LabelCoder) -> bool {
    entries_of(bundles, id).any(|entries| coder.is_outdated(entries))
}

#[derive(Clone, Debug)]
enum TableKind {
    /// Where labels are plain, a small table comes first.
    Trial,
    /// A table of full size, which must beat the trial's table if there was a trial.
    Full(Option<Box<TrainedTable>>),
}

#[derive(Clone, Debug)]
struct TrainingRun {
    trainer: Trainer,
    table_kind: TableKind,
    /// The number of ids that it has visited.
    visits: u64,
}

impl TrainingRun {
    fn start(totals: LabelTotals, table_kind: TableKind) -> Task {
        let trainer = Trainer::new(match table_kind {
            TableKind::Trial => totals.trial_plan(),
            TableKind::Full(_) => totals.full_plan(),
        });
        Task::Training(Box::new(Self {
            trainer,
            table_kind,
            visits: 0,
        }))
    }

    /// Lets the trainer read some labels below one more node of the top.
    fn visit(&mut self, bundles: &dyn CodedBundles, coder: &LabelCoder) {
        self.visits += 1;
        // Multiples of the golden ratio spread evenly, and come back to an id late.
        let id = scale(self.visits.wrapping_mul(GOLDEN), bundles.id_bound());
        let (first, mut label) = ((self.visits % SAMPLE_STRIDE as u64) as usize, Vec::new());
        for entries in entries_of(bundles, id) {
            let sample = entries.iter().skip(first).step_by(SAMPLE_STRIDE);
            for entry in sample.filter(|entry| !coder.stays_plain(entry.label)) {
                label.clear();
                (coder.read(entry.label, entries.coding())).append_to(&mut label);
                self.trainer.read(&label);
            }
        }
    }
}

/// A pass over all ids of the top, which recodes their bundles.
#[derive(Clone, Copy, Debug, Default)]
struct Sweep {
    next_id: usize,
    /// Whether an outdated bundle may have moved to an id that this sweep has passed.
    needs_another: bool,
}

#[derive(Clone, Debug, Default)]
enum Task {
    #[default]
    Waiting,
    Training(Box<TrainingRun>),
    Recoding(Sweep),
}

#[derive(Clone, Debug)]
pub struct Learner {
    task: Task,
    schedule: Schedule,
}

impl Learner {
    /// With `None`, it never learns.
    pub fn new(first_training_bytes: Option<u32>) -> Self {
        let (task, schedule) = (Task::Waiting, Schedule::new(first_training_bytes));
        Self { task, schedule }
    }

    /// Whether a tree that gets these labels all at once would learn a table, and can afford `table`.
    pub fn would_use(
        first_training_bytes: Option<u32>,
        totals: LabelTotals,
        table: &PhraseTable,
    ) -> bool {
        let mut schedule = Schedule::new(first_training_bytes);
        schedule.count(totals.label_bytes, totals.label_bytes);
        schedule.due(totals).is_some() && totals.can_afford(table)
    }

    /// Counts a label that was added to a bundle, unless no table would ever code it.
    #[inline(always)]
    pub fn count(&mut self, plain_bytes: usize, stored_bytes: usize) {
        if plain_bytes <= coder::MAX_CODED_LEN {
            self.schedule.count(plain_bytes, stored_bytes);
        }
    }

    /// Waits as if a table had just been adopted.
    pub fn postpone(&mut self, totals: LabelTotals) {
        self.schedule.postpone(totals);
    }

    #[inline(always)]
    pub fn has_work(&self, totals: LabelTotals) -> bool {
        !matches!(self.task, Task::Waiting) || self.schedule.due(totals).is_some()
    }

    /// Hears which nodes have got bundles from other nodes; `None` if any may have. The older table
    /// must be kept until no bundle uses it, wherever the bundles go.
    pub fn follow_moves(
        &mut self,
        bundles: &dyn CodedBundles,
        coder: &LabelCoder,
        receivers: Option<&[u32]>,
    ) {
        if let Task::Recoding(sweep @ Sweep { next_id: 1.., .. }) = &mut self.task {
            let has_escaped = |&id: &u32| has_outdated_bundle(bundles, id as NodeId, coder);
            sweep.needs_another |= receivers.is_none_or(|ids| ids.iter().any(has_escaped));
        }
    }

    /// Takes up to so many `steps`.
    pub fn work(
        &mut self,
        bundles: &mut dyn CodedBundles,
        coder: &mut LabelCoder,
        mut totals: LabelTotals,
        steps: usize,
    ) {
        for _ in 0..steps {
            totals.phrases = coder.phrase_count();
            match std::mem::take(&mut self.task) {
                Task::Waiting => match self.schedule.due(totals) {
                    None => return,
                    Some(Due::Retirement) => {
                        totals.phrases = 0;
                        self.schedule.postpone(totals);
                        self.adopt(None, coder);
                    }
                    Some(Due::Training) if totals.is_coded() => {
                        self.task = TrainingRun::start(totals, TableKind::Full(None));
                    }
                    Some(Due::Training) => self.task = TrainingRun::start(totals, TableKind::Trial),
                },
                Task::Training(run) => self.train(run, bundles, coder, totals),
                Task::Recoding(sweep) => self.task = recode(sweep, bundles, coder),
            }
        }
    }

    /// Starts recoding all bundles with `table`, or as plain.
    pub fn adopt(&mut self, table: Option<PhraseTable>, coder: &mut LabelCoder) {
        coder.adopt(table);
        self.task = Task::Recoding(Sweep::default());
    }

    fn train(
        &mut self,
        mut run: Box<TrainingRun>,
        bundles: &dyn CodedBundles,
        coder: &mut LabelCoder,
        totals: LabelTotals,
    ) {
        (0..IDS_PER_STEP).for_each(|_| run.visit(bundles, coder));
        if !run.trainer.is_done() {
            match run.visits / MAX_VISITS_PER_ID <= bundles.id_bound() as u64 {
                true => self.task = Task::Training(run),
                false => self.schedule.postpone(totals),
            }
            return;
        }
        let candidate = match (TrainedTable::of(run.trainer), run.table_kind) {
            (trial, TableKind::Trial) if trial.is_promising() => {
                self.task = TrainingRun::start(totals, TableKind::Full(Some(Box::new(trial))));
                return;
            }
            (trial, TableKind::Trial) => trial,
            (full, TableKind::Full(trial)) => full.or(trial.map(|trial| *trial), totals),
        };
        if self.schedule.decide_on(totals, &candidate) {
            self.adopt(Some(candidate.table), coder);
        }
    }

    pub fn heap_bytes(&self) -> usize {
        match &self.task {
            Task::Training(run) => size_of::<TrainingRun>() + run.trainer.heap_bytes(),
            Task::Waiting | Task::Recoding(_) => 0,
        }
    }
}

/// Takes one step of `sweep`, and returns what is to be done next.
fn recode(sweep: Sweep, bundles: &mut dyn CodedBundles, coder: &mut LabelCoder) -> Task {
    let next_id = bundles.id_bound().min(sweep.next_id + IDS_PER_STEP);
    (sweep.next_id..next_id).for_each(|id| bundles.recode(id, coder));
    if next_id < bundles.id_bound() {
        return Task::Recoding(Sweep { next_id, ..sweep });
    }
    if sweep.needs_another {
        return Task::Recoding(Sweep::default());
    }
    debug_assert!(!(0..next_id).any(|id| has_outdated_bundle(bundles, id, coder)));
    coder.drop_older_table();
    Task::Waiting
}
