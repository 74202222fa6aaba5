//! Taking a tree apart into its keys and values.

use super::{Scan, Tree, TreeNode};
use crate::trie::Trie;

/// It frees each bundle once it has passed it. Dropping it drops the values that are left.
pub(in crate::dict) struct Drain<V, T> {
    tree: Tree<V, T>,
    scan: Scan,
    /// The first node of the present bundle, and its values that are still to come.
    bundle: Option<TreeNode>,
    values: std::vec::IntoIter<V>,
}

impl<V, T: Trie> Drain<V, T> {
    pub(in crate::dict) fn new(tree: Tree<V, T>) -> Self {
        let (scan, bundle, values) = (Scan::new(&tree), None, Default::default());
        Self {
            tree,
            scan,
            bundle,
            values,
        }
    }

    /// The number of values that are left.
    pub(in crate::dict) fn len(&self) -> usize {
        self.tree.len
    }

    pub(in crate::dict) fn next_value(&mut self) -> Option<V> {
        let node = self.scan.next(&self.tree)?;
        self.tree.len -= 1;
        let Some(entry) = node.entry() else {
            return self.tree.top.as_mut()?.labels.take_value(node.id as usize);
        };
        if entry == 0 {
            if let Some(passed) = self.bundle.replace(node) {
                self.tree
                    .edit_bundle(passed, |bundle, _| std::mem::take(bundle));
            }
            self.values = (self
                .tree
                .edit_bundle(node, |bundle, _| bundle.take_values()))
            .into_iter();
        }
        self.values.next()
    }

    /// The key of the value that was returned last.
    pub(in crate::dict) fn key(&self) -> &[u8] {
        self.scan.key()
    }
}
