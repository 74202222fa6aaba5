//! Removing keys.

use super::reshape::tidy::Tidier;
use super::{NodeRef, Scan, Tree, TreeNode, filter};
use crate::trie::Trie;

/// Removes the key of `node`, if it has one.
pub fn remove<V, T: Trie>(tree: &mut Tree<V, T>, node: TreeNode) -> Option<V> {
    let value = tree.change(1, |tree| {
        take(tree, node).inspect(|_| Tidier::new(tree).after_removal_of(node))
    });
    filter::keep_up(tree, 1);
    value
}

pub fn retain<V, T: Trie>(tree: &mut Tree<V, T>, mut keep: impl FnMut(&[u8], &mut V) -> bool) {
    let (len, mut scan) = (tree.len(), Scan::new(tree));
    while let Some(node) = scan.next(tree) {
        if (tree.value_mut(node)).is_some_and(|value| !keep(scan.key(), value)) {
            take(tree, node);
            scan.note_removal(node);
        }
    }
    if tree.len() < len {
        tree.change(len - tree.len(), |tree| Tidier::new(tree).everywhere());
        filter::keep_up(tree, len);
    }
}

/// Removes the key of `node`, and moves no node of the top.
///
/// If an entry has children, the child that leaves its label last takes its place, and its other children too.
fn take<V, T: Trie>(tree: &mut Tree<V, T>, node: TreeNode) -> Option<V> {
    if node.is_in_top() {
        return tree.top_mut().take_value(node.id());
    }
    let entry = NodeRef::new(tree, node);
    if entry.is_packed_leaf() {
        return Some(tree.remove_entry(node));
    }
    let (label, edge) = (tree.label(node).to_vec(), entry.edge());
    let (fork, replacement) = entry.last_packed_child(&label)?;
    let label = NodeRef::new(tree, replacement).label_after(label, fork);
    let (moved_value, value) = (tree.remove_entry(replacement), tree.remove_entry(node));
    tree.put_entry(node, edge, &label, moved_value);
    Some(value)
}
