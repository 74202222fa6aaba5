//! Removing keys.

use super::{Scan, Tree, TreeNode};
use crate::dict::bundle::EntryEdge;
use crate::trie::Trie;

impl<V, T: Trie> Tree<V, T> {
    /// Removes the key of `node`, if it has one.
    pub(in crate::dict) fn remove(&mut self, node: TreeNode) -> Option<V> {
        let value = self.take(node)?;
        self.tidy_around(node);
        Some(value)
    }

    pub(in crate::dict) fn retain(&mut self, mut keep: impl FnMut(&[u8], &mut V) -> bool) {
        let (len, mut scan) = (self.len, Scan::new(self));
        while let Some(node) = scan.next(self) {
            if (self.value_mut(node)).is_some_and(|value| !keep(scan.key(), value)) {
                self.take(node);
                scan.note_removal(node);
            }
        }
        if self.len < len {
            self.tidy_all();
            self.learn(len - self.len);
        }
    }

    /// Removes the key of `node`, and leaves the top as it is.
    fn take(&mut self, node: TreeNode) -> Option<V> {
        let value = match node.entry() {
            Some(index) => self.take_entry(node, index),
            None => self.top.as_mut()?.labels.take_value(node.id as usize)?,
        };
        self.len -= 1;
        Some(value)
    }

    /// If the entry has children, one that leaves its label last becomes its *replacement*: it takes over
    /// the label up to there, and with it the other children.
    fn take_entry(&mut self, node: TreeNode, index: usize) -> V {
        self.bring_up_to_date(node);
        let entries = self.bundle(node).entries();
        let edge = entries.edge(index);
        let Some((first_child, last_fork)) = entries.descendants(index + 1, edge.start).next()
        else {
            return self.remove_entry(node);
        };
        let (mut label, offset) = (self.label(node).to_vec(), last_fork.start - edge.start - 1);
        // A key that ends there is named by the label's next byte, so it cannot stay if that changes.
        let ending = (label.get(offset))
            .and_then(|&byte| entries.child(first_child, EntryEdge { byte, ..last_fork }));
        let replacement = node.with_entry(ending.unwrap_or(first_child));
        label.truncate(offset);
        if ending.is_none() {
            label.push(last_fork.byte);
            self.label(replacement).append_to(&mut label);
        }
        let (replacements_value, value) = (self.remove_entry(replacement), self.remove_entry(node));
        self.label_bytes += label.len();
        self.put_entry(node, edge, &label, replacements_value);
        value
    }

    /// Removes an entry alone, and leaves its descendants where they are.
    pub(super) fn remove_entry(&mut self, node: TreeNode) -> V {
        self.label_bytes -= self.label(node).len();
        self.edit_bundle(node, |bundle, coder| {
            coder
                .long
                .release(bundle.entries().entry(node.entry.into()).label);
            bundle.remove(node.entry.into())
        })
    }
}
