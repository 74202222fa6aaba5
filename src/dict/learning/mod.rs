//! Learning a phrase table from the labels in bundles, and recoding the bundles with it.
//!
//! Both go on in small steps, one with each insertion or removal. Only the step that ends a stage of training
//! takes long, as it goes through all candidates for the table.

mod chooser;
mod coder;
mod schedule;

use std::sync::Arc;

pub use chooser::{LabelSource, NewCoding, TableChooser};
pub use coder::{LabelCoder, StoredList};
use schedule::Schedule;
pub use schedule::{LabelBytes, LabelTotals};

use super::bundle::Entries;
use crate::bits::{GOLDEN, scale};
use crate::phrase::PhraseTable;
use crate::trie::NodeId;

/// Training reads one in this many labels of a bundle. Neighbours are more alike than labels in general.
const SAMPLE_STRIDE: usize = 4;
/// The ids of the top that one step visits.
const IDS_PER_STEP: usize = 4;

/// The shards of a concurrent map code their labels with the same table, and so do a map and its clones.
pub type SharedTable = Arc<PhraseTable>;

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

/// The labels of one tree.
pub struct TreeLabels<'a>(pub &'a dyn CodedBundles, pub &'a LabelCoder);

impl LabelSource for TreeLabels<'_> {
    fn places(&self) -> usize {
        self.0.id_bound()
    }

    /// Reads some labels below one node of the top.
    fn sample(&self, visit: u64, read: &mut dyn FnMut(&[u8])) {
        let Self(bundles, coder) = *self;
        // Multiples of the golden ratio spread evenly, and come back to an id late.
        let id = scale(visit.wrapping_mul(GOLDEN), bundles.id_bound());
        let (first, mut label) = ((visit % SAMPLE_STRIDE as u64) as usize, Vec::new());
        for entries in entries_of(bundles, id) {
            let sample = entries.iter().skip(first).step_by(SAMPLE_STRIDE);
            for entry in sample.filter(|entry| !coder.stays_plain(entry.label)) {
                label.clear();
                (coder.read(entry.label, entries.coding())).append_to(&mut label);
                read(&label);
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

/// Every insertion writes to it. On cache lines of its own, it does not take those that a search needs from other threads.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub struct Learner {
    pub chooser: TableChooser,
    /// The chooser waits while there is a sweep, as a tree has at most two tables.
    sweep: Option<Sweep>,
}

impl Learner {
    /// With `None`, it never chooses a table itself.
    pub fn new(first_training_bytes: Option<u32>) -> Self {
        let (chooser, sweep) = (TableChooser::new(first_training_bytes), None);
        Self { chooser, sweep }
    }

    /// Whether a tree that gets these labels all at once would learn a table, and can afford `table`.
    pub fn would_use(
        first_training_bytes: Option<u32>,
        totals: LabelTotals,
        table: &PhraseTable,
    ) -> bool {
        let mut schedule = Schedule::new(first_training_bytes);
        schedule.count(LabelBytes::new(totals.label_bytes, totals.label_bytes));
        schedule.due(totals).is_some() && totals.can_afford(table)
    }

    /// Counts a label that was added to a bundle, unless no table would ever code it.
    #[inline(always)]
    pub fn count(&mut self, plain_bytes: usize, stored_bytes: usize) {
        if plain_bytes <= coder::MAX_CODED_LEN {
            (self.chooser).count(LabelBytes::new(plain_bytes, stored_bytes));
        }
    }

    pub fn is_recoding(&self) -> bool {
        self.sweep.is_some()
    }

    #[inline(always)]
    pub fn has_work(&self, totals: LabelTotals) -> bool {
        self.is_recoding() || self.chooser.has_work(totals)
    }

    /// Hears which nodes have got bundles from other nodes; `None` if any may have. The older table
    /// must be kept until no bundle uses it, wherever the bundles go.
    pub fn follow_moves(
        &mut self,
        bundles: &dyn CodedBundles,
        coder: &LabelCoder,
        receivers: Option<&[u32]>,
    ) {
        if let Some(sweep @ Sweep { next_id: 1.., .. }) = &mut self.sweep {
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
            if let Some(sweep) = self.sweep {
                self.sweep = recode(sweep, bundles, coder);
            } else if !self.chooser.has_work(totals) {
                return;
            } else if let Some(coding) = self.chooser.step(&TreeLabels(bundles, coder), totals) {
                self.adopt(coding, coder);
            }
        }
    }

    /// Starts recoding all bundles.
    pub fn adopt(&mut self, NewCoding(table): NewCoding, coder: &mut LabelCoder) {
        coder.adopt(table);
        self.sweep = Some(Sweep::default());
    }
}

/// Takes one step of `sweep`, and returns what is left of it.
fn recode(sweep: Sweep, bundles: &mut dyn CodedBundles, coder: &mut LabelCoder) -> Option<Sweep> {
    let next_id = bundles.id_bound().min(sweep.next_id + IDS_PER_STEP);
    (sweep.next_id..next_id).for_each(|id| bundles.recode(id, coder));
    if next_id < bundles.id_bound() {
        return Some(Sweep { next_id, ..sweep });
    }
    if sweep.needs_another {
        return Some(Sweep::default());
    }
    debug_assert!(!(0..next_id).any(|id| has_outdated_bundle(bundles, id, coder)));
    coder.drop_older_table();
    None
}
