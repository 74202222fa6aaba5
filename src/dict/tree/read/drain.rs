//! Taking a tree apart into its keys and values.

use super::Scan;
use crate::dict::bundle::Bundle;
use crate::dict::tree::{Tree, TreeNode};
use crate::trie::Trie;

/// It frees each bundle once it has passed it. Dropping it drops the values that are left.
pub struct Drain<V, T> {
    tree: Tree<V, T>,
    scan: Scan,
    left: usize,
    /// The first node of the present bundle, and its values that are still to come.
    bundle: Option<TreeNode>,
    values: std::vec::IntoIter<V>,
}

impl<V, T: Trie> Drain<V, T> {
    pub fn new(tree: Tree<V, T>) -> Self {
        Self {
            scan: Scan::new(&tree),
            left: tree.len(),
            tree,
            bundle: None,
            values: Default::default(),
        }
    }

    /// The number of values that are left.
    pub fn len(&self) -> usize {
        self.left
    }

    pub fn next_value(&mut self) -> Option<V> {
        let node = self.scan.next(&self.tree)?;
        self.left -= 1;
        if node.is_in_top() {
            return self.tree.top_mut().take_value(node.id());
        }
        if node.index() == 0 {
            if let Some(passed) = self.bundle.replace(node) {
                self.tree.swap_bundle(passed, Bundle::default());
            }
            self.values = self.tree.take_values(node).into_iter();
        }
        self.values.next()
    }

    /// The key of the value that was returned last.
    pub fn key(&self) -> &[u8] {
        self.scan.key()
    }
}
