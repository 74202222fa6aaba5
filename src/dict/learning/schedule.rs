//! When a new phrase table is due, how large it may be, and whether it is worth a recoding.

use crate::phrase::{PhraseTable, SMALL_TABLE_PHRASES, Trainer, TrainingPlan};

/// Coding starts where labels are this long on average. Shorter ones have too little to gain.
const MEAN_LABEL_LEN_TO_START: usize = 6;
/// Labels get shorter as keys of one kind fill a map. Coding stops again below this length.
const MEAN_LABEL_LEN_TO_STOP: usize = 3;
/// The next table is due when the labels have grown by this many times their size at the last training.
/// Each label is then recoded about once in its life.
const GROWTH_BETWEEN_TABLES: usize = 2;
/// The same, after a table that was no better than the one in use.
const GROWTH_AFTER_NO_GAIN: usize = 7;
/// A table is also due when new labels have exceeded their expected size by this share of the old.
const TOLERATED_EXCESS: f64 = 0.2;
/// Coding costs time, so it must bring labels down to this share of their size.
const MAX_CODED_SHARE: f64 = 0.88;
/// Recoding costs time too, and a larger table is slower. So a new table must beat the old table by this factor.
const MAX_SHARE_OVER_OLD: f64 = 0.95;

/// A table gets a phrase for this many bytes of labels. More would cost more than they save.
const LABEL_BYTES_PER_PHRASE: usize = 1100;
/// Beyond this, few codes would be left that take one byte.
const MAX_PHRASES: usize = 48_000;
/// A phrase's text and place, and its share of the trie that finds it.
const BYTES_PER_PHRASE: usize = 34;
/// What each stage of training reads for each phrase.
const SAMPLE_BYTES_PER_PHRASE: usize = 100;
/// A trial table is small. It shows in a few milliseconds whether labels can be shortened at all.
const TRIAL_STAGE_BYTES: usize = 16_000;

/// The labels of a tree.
#[derive(Clone, Copy, Debug)]
pub struct LabelTotals {
    pub keys: usize,
    pub label_bytes: usize,
    /// The size of the newest table; 0 if there is none.
    pub phrases: usize,
}

impl LabelTotals {
    #[inline(always)]
    pub fn is_coded(self) -> bool {
        self.phrases > 0
    }

    /// Whether so many keys have gone that the table takes more than it can save.
    #[inline(always)]
    fn has_oversized_table(self) -> bool {
        self.phrases.saturating_sub(SMALL_TABLE_PHRASES) * BYTES_PER_PHRASE > self.label_bytes / 2
    }

    /// Whether so many labels still pay for a table that was learned from more labels.
    pub fn can_afford(self, table: &PhraseTable) -> bool {
        self.label_bytes / table.phrase_count().max(1) >= LABEL_BYTES_PER_PHRASE / 4
    }

    pub(super) fn trial_plan(self) -> TrainingPlan {
        TrainingPlan {
            max_phrases: SMALL_TABLE_PHRASES,
            rounds: 2,
            stage_bytes: TRIAL_STAGE_BYTES.min(self.label_bytes / 2),
            total_bytes: self.label_bytes as u64,
            phrase_overhead: 0,
        }
    }

    pub(super) fn full_plan(self) -> TrainingPlan {
        let max_phrases =
            MAX_PHRASES.min(SMALL_TABLE_PHRASES + self.label_bytes / LABEL_BYTES_PER_PHRASE);
        TrainingPlan {
            max_phrases,
            rounds: 1,
            stage_bytes: (max_phrases * SAMPLE_BYTES_PER_PHRASE).min(self.label_bytes / 2),
            // The table will serve for labels that are yet to come, too.
            total_bytes: self.label_bytes as u64 * 3 / 2,
            phrase_overhead: BYTES_PER_PHRASE,
        }
    }
}

/// A table that has been trained, and the share of their size that it should bring labels down to.
#[derive(Clone, Debug)]
pub(super) struct TrainedTable {
    pub(super) table: PhraseTable,
    share: f64,
}

impl TrainedTable {
    pub(super) fn of(trainer: Trainer) -> Self {
        let (share, table) = (trainer.coded_share().min(1.0), trainer.finish());
        Self { table, share }
    }

    /// Its share, with half of the table's own size added. Labels that are yet to come pay for the other half.
    fn cost(&self, totals: LabelTotals) -> f64 {
        let learned = self
            .table
            .phrase_count()
            .saturating_sub(SMALL_TABLE_PHRASES);
        self.share + (learned * BYTES_PER_PHRASE) as f64 / (2 * totals.label_bytes) as f64
    }

    /// For a trial table: whether it is good enough to train a full one.
    pub(super) fn is_promising(&self) -> bool {
        self.share <= MAX_CODED_SHARE
    }

    /// The full table `self`, unless the quicker `trial` one is nearly as good.
    pub(super) fn or(self, trial: Option<Self>, totals: LabelTotals) -> Self {
        (trial.filter(|trial| self.cost(totals) > trial.share * MAX_SHARE_OVER_OLD)).unwrap_or(self)
    }
}

/// An amount of labels.
#[derive(Clone, Copy, Debug, Default)]
pub struct LabelBytes {
    plain_bytes: f64,
    stored_bytes: f64,
}

impl LabelBytes {
    #[inline(always)]
    pub fn new(plain_bytes: usize, stored_bytes: usize) -> Self {
        Self {
            plain_bytes: plain_bytes as f64,
            stored_bytes: stored_bytes as f64,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Due {
    Training,
    /// Going back to plain labels.
    Retirement,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Schedule {
    /// What there was when the latest training ended, and what has been added since.
    old: LabelBytes,
    added: LabelBytes,
    /// The share of their size that the old labels take.
    share: f64,
    /// The added bytes that make the next training due, which are never fewer than `least_due_bytes`.
    due_bytes: f64,
    least_due_bytes: f64,
}

impl Schedule {
    /// With `None`, nothing is ever due.
    pub(super) fn new(first_training_bytes: Option<u32>) -> Self {
        let due_bytes = first_training_bytes.map_or(f64::INFINITY, f64::from);
        Self {
            due_bytes,
            least_due_bytes: due_bytes,
            share: 1.0,
            ..Self::default()
        }
    }

    #[inline(always)]
    pub(super) fn count(&mut self, labels: LabelBytes) {
        self.added.plain_bytes += labels.plain_bytes;
        self.added.stored_bytes += labels.stored_bytes;
    }

    #[cfg(feature = "concurrent")]
    pub(super) fn take_added(&mut self) -> LabelBytes {
        std::mem::take(&mut self.added)
    }

    #[inline(always)]
    pub(super) fn due(&self, totals: LabelTotals) -> Option<Due> {
        if self.least_due_bytes.is_infinite() {
            return None;
        }
        let mean_is_at_least = |len: usize| totals.label_bytes / len >= totals.keys;
        let has_grown = self.added.plain_bytes > self.due_bytes;
        if !totals.is_coded() {
            let is_large = totals.label_bytes as f64 > self.least_due_bytes;
            return (has_grown && is_large && mean_is_at_least(MEAN_LABEL_LEN_TO_START))
                .then_some(Due::Training);
        }
        if !mean_is_at_least(MEAN_LABEL_LEN_TO_STOP) || totals.has_oversized_table() {
            return Some(Due::Retirement);
        }
        let excess = self.added.stored_bytes - self.added.plain_bytes * self.share;
        (has_grown || excess > TOLERATED_EXCESS * self.old.stored_bytes).then_some(Due::Training)
    }

    /// The share of their size that all labels take now.
    fn present_share(&self, totals: LabelTotals) -> f64 {
        if !totals.is_coded() {
            return 1.0;
        }
        let plain_bytes = self.old.plain_bytes + self.added.plain_bytes;
        (self.old.stored_bytes + self.added.stored_bytes) / plain_bytes.max(1.0)
    }

    /// Starts counting afresh, from labels that take `share` of their length.
    fn restart(&mut self, totals: LabelTotals, share: f64, growth: usize) {
        let plain_bytes = totals.label_bytes as f64;
        (self.old.plain_bytes, self.old.stored_bytes) = (plain_bytes, plain_bytes * share);
        (self.added, self.share) = (LabelBytes::default(), share);
        self.due_bytes = self.least_due_bytes.max(growth as f64 * plain_bytes);
    }

    /// Waits as if a table had just been adopted.
    pub(super) fn postpone(&mut self, totals: LabelTotals) {
        let share = self.present_share(totals);
        self.restart(totals, share, GROWTH_BETWEEN_TABLES);
    }

    /// Whether to adopt `candidate`.
    pub(super) fn decide_on(&mut self, totals: LabelTotals, candidate: &TrainedTable) -> bool {
        let present = self.present_share(totals);
        let pays = candidate.cost(totals) <= (present * MAX_SHARE_OVER_OLD).min(MAX_CODED_SHARE);
        match (pays, totals.is_coded()) {
            (true, _) => self.restart(totals, candidate.share, GROWTH_BETWEEN_TABLES),
            (false, true) => self.restart(totals, present, GROWTH_AFTER_NO_GAIN),
            (false, false) => self.postpone(totals),
        }
        pays
    }
}
