//! Training phrase tables in small steps, and deciding when labels get another coding.

use std::sync::Arc;

use super::schedule::{Due, LabelBytes, LabelTotals, Schedule, TrainedTable};
use super::{IDS_PER_STEP, SharedTable};
use crate::phrase::Trainer;

/// Training gives up after so many visits: the labels are then nearly all in the top, or removed.
const MAX_VISITS_PER_ID: u64 = 32;

/// The labels that a table is trained on: those of one tree, or of several.
pub trait LabelSource {
    /// About how many different samples there are.
    fn places(&self) -> usize;

    /// Gives `read` a few labels. Each number of a `visit` picks others.
    fn sample(&self, visit: u64, read: &mut dyn FnMut(&[u8]));
}

/// The table that all labels are to be recoded with; `None` if they are to be plain again.
pub struct NewCoding(pub Option<SharedTable>);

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
    /// The number of samples that it has read.
    visits: u64,
}

#[derive(Clone, Debug)]
pub struct TableChooser {
    training: Option<Box<TrainingRun>>,
    schedule: Schedule,
}

impl TableChooser {
    /// With `None`, it only counts, and never chooses a table.
    pub fn new(first_training_bytes: Option<u32>) -> Self {
        let (training, schedule) = (None, Schedule::new(first_training_bytes));
        Self { training, schedule }
    }

    /// Counts labels that were added.
    #[inline(always)]
    pub fn count(&mut self, labels: LabelBytes) {
        self.schedule.count(labels);
    }

    /// Hands over what `count` has added up, for another chooser to count.
    #[cfg(feature = "concurrent")]
    pub fn take_count(&mut self) -> LabelBytes {
        self.schedule.take_added()
    }

    /// Waits as if a table had just been adopted.
    pub fn postpone(&mut self, totals: LabelTotals) {
        self.schedule.postpone(totals);
    }

    #[inline(always)]
    pub fn has_work(&self, totals: LabelTotals) -> bool {
        self.training.is_some() || self.schedule.due(totals).is_some()
    }

    pub fn step(&mut self, labels: &dyn LabelSource, totals: LabelTotals) -> Option<NewCoding> {
        if let Some(run) = self.training.take() {
            return self.train(run, labels, totals);
        }
        match self.schedule.due(totals)? {
            Due::Retirement => {
                let phrases = 0;
                self.postpone(LabelTotals { phrases, ..totals });
                return Some(NewCoding(None));
            }
            Due::Training if totals.is_coded() => self.start(totals, TableKind::Full(None)),
            Due::Training => self.start(totals, TableKind::Trial),
        }
        None
    }

    fn start(&mut self, totals: LabelTotals, table_kind: TableKind) {
        let trainer = Trainer::new(match table_kind {
            TableKind::Trial => totals.trial_plan(),
            TableKind::Full(_) => totals.full_plan(),
        });
        self.training = Some(Box::new(TrainingRun {
            trainer,
            table_kind,
            visits: 0,
        }));
    }

    fn train(
        &mut self,
        mut run: Box<TrainingRun>,
        labels: &dyn LabelSource,
        totals: LabelTotals,
    ) -> Option<NewCoding> {
        for _ in 0..IDS_PER_STEP {
            run.visits += 1;
            labels.sample(run.visits, &mut |label| run.trainer.read(label));
        }
        if !run.trainer.is_done() {
            match run.visits / MAX_VISITS_PER_ID <= labels.places() as u64 {
                true => self.training = Some(run),
                false => self.postpone(totals),
            }
            return None;
        }
        let candidate = match (TrainedTable::of(run.trainer), run.table_kind) {
            (trial, TableKind::Trial) if trial.is_promising() => {
                self.start(totals, TableKind::Full(Some(Box::new(trial))));
                return None;
            }
            (trial, TableKind::Trial) => trial,
            (full, TableKind::Full(trial)) => full.or(trial.map(|trial| *trial), totals),
        };
        (self.schedule.decide_on(totals, &candidate))
            .then(|| NewCoding(Some(Arc::new(candidate.table))))
    }

    pub fn heap_bytes(&self) -> usize {
        (self.training.as_ref())
            .map_or(0, |run| size_of::<TrainingRun>() + run.trainer.heap_bytes())
    }
}
