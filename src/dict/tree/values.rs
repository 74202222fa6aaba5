//! Reaching values without their keys.

use std::collections::HashMap;
use std::ptr::NonNull;

use super::{TopWalk, Tree, TreeNode};
use crate::trie::Trie;
use crate::trie::raw::ROOT;

/// All values in the order of a [`Scan`](super::Scan), as runs that lie side by side.
#[derive(Debug)]
pub(in crate::dict) struct ValueRuns {
    top: TopWalk,
    /// The present node of the top, and the numbers of its bundles that are still to come.
    id: usize,
    bundles: std::ops::Range<usize>,
}

impl ValueRuns {
    pub(in crate::dict) fn new<V, T: Trie>(tree: &Tree<V, T>) -> Self {
        Self {
            top: TopWalk::below(ROOT),
            id: ROOT,
            bundles: 0..usize::from(tree.top.is_none()),
        }
    }

    /// The first node of the next run: a node of the top, or the first entry of a bundle.
    #[inline]
    fn advance<V, T: Trie>(&mut self, tree: &Tree<V, T>) -> Option<TreeNode> {
        if let Some(number) = self.bundles.next() {
            return Some(TreeNode::packed(self.id, number, 0));
        }
        let top = tree.top.as_ref()?;
        self.id = self.top.next(top)?.id;
        self.bundles = 0..top.bundles(self.id).len();
        Some(TreeNode::of_top(self.id))
    }

    /// The next run, which may be empty.
    #[inline]
    pub(in crate::dict) fn next<'t, V, T: Trie>(
        &mut self,
        tree: &'t Tree<V, T>,
    ) -> Option<&'t [V]> {
        let node = self.advance(tree)?;
        Some(match node.entry() {
            Some(_) => tree.bundle(node).values(),
            None => tree.value(node).map_or(&[], std::slice::from_ref),
        })
    }

    /// As `next`, but it borrows no value, so that the caller may lend the run to be changed.
    #[inline]
    pub(in crate::dict) fn next_pointer<V, T: Trie>(
        &mut self,
        tree: &Tree<V, T>,
    ) -> Option<NonNull<[V]>> {
        let node = self.advance(tree)?;
        if node.entry().is_some() {
            return Some(tree.bundle(node).raw_values());
        }
        let (first, len) = tree
            .value_pointer(node)
            .map_or((NonNull::dangling(), 0), |value| (value, 1));
        Some(NonNull::slice_from_raw_parts(first, len))
    }
}

/// Moves values out in any order, of nodes that are then only read and dropped.
///
/// A bundle gives up its values all at once, when the first of them is wanted.
pub(in crate::dict) struct ValueRemover<V> {
    /// By node and bundle.
    opened: HashMap<(u32, u16), OpenedBundle<V>>,
}

struct OpenedBundle<V> {
    values: Vec<Option<V>>,
    /// How many of those have not been taken.
    left: usize,
}

impl<V> ValueRemover<V> {
    pub(in crate::dict) fn new() -> Self {
        let opened = HashMap::new();
        Self { opened }
    }

    /// `node` has a key, and is asked for once.
    pub(in crate::dict) fn take<T: Trie>(&mut self, tree: &mut Tree<V, T>, node: TreeNode) -> V {
        let value = match node.entry() {
            None => (tree.top.as_mut()).and_then(|top| top.labels.take_value(node.id as usize)),
            Some(entry) => {
                let bundle = (node.id, node.bundle);
                let OpenedBundle { values, left } =
                    self.opened.entry(bundle).or_insert_with(|| {
                        let values = tree.edit_bundle(node, |bundle, _| bundle.take_values());
                        OpenedBundle {
                            left: values.len(),
                            values: values.into_iter().map(Some).collect(),
                        }
                    });
                let value = values[entry].take();
                *left -= 1;
                if *left == 0 {
                    self.opened.remove(&bundle);
                }
                value
            }
        };
        value.expect("the node has a value")
    }
}
