//! A tree whose phrase tables are chosen elsewhere, for several trees at once.

use super::Tree;
use crate::bits::prefetch_all;
use crate::dict::learning::{LabelBytes, LabelSource, Learner, NewCoding, SharedTable, TreeLabels};
use crate::dict::options::Settings;
use crate::trie::Trie;

impl<V, T: Trie> Tree<V, T> {
    /// The labels that were added since the last call.
    pub fn take_label_count(&mut self) -> LabelBytes {
        (self.grown.as_mut())
            .map_or_else(Default::default, |grown| grown.learner.chooser.take_count())
    }

    /// Takes up to so many `steps` towards coding all labels with `table`, and returns whether they now are.
    pub fn follow_table(&mut self, table: Option<&SharedTable>, steps: usize) -> bool {
        let address = |table: Option<&SharedTable>| table.map(SharedTable::as_ptr);
        let is_newest = |tree: &Self| address(tree.coder.newest_table()) == address(table);
        let is_recoding =
            |tree: &Self| (tree.grown.as_ref()).is_some_and(|grown| grown.learner.is_recoding());
        if !is_recoding(self) && !is_newest(self) {
            let coding = NewCoding(table.cloned());
            match &mut self.grown {
                Some(grown) => grown.learner.adopt(coding, &mut self.coder),
                None => {
                    self.coder.adopt(coding.0);
                    self.coder.bring_up_to_date(&mut self.sole_bundle);
                    self.coder.drop_older_table();
                }
            }
        }
        self.change(steps, |_| ());
        !is_recoding(self) && is_newest(self)
    }

    /// Starts loading the counts that an insertion changes.
    #[inline(always)]
    pub fn prefetch_learner(&self) {
        if let Some(grown) = &self.grown {
            prefetch_all(&grown.learner);
        }
    }

    /// As [`LabelSource::sample`].
    pub fn sample_labels(&self, visit: u64, read: &mut dyn FnMut(&[u8])) {
        if let Some(top) = self.try_top() {
            TreeLabels(top.bundles(), &self.coder).sample(visit, read);
        }
    }

    /// Lets the tree choose its own tables from now on, as `settings` say. It must not be recoding.
    pub fn resume_learning(&mut self, settings: Settings) {
        let labels = self.take_label_count();
        self.settings = settings;
        if let Some(grown) = &mut self.grown {
            grown.learner = Learner::new(settings.first_training_bytes);
            grown.learner.chooser.count(labels);
        }
        self.finish_learning();
    }
}
