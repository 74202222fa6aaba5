//! Reaching values without their keys.

use std::collections::HashMap;
use std::ptr::NonNull;

use crate::dict::dynpdt::Walk;
use crate::dict::tree::{Tree, TreeNode};
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Trie};

/// The nodes with a value that have this `id`: the node of the top, and the entries of its bundles.
pub fn values_at<V, T: Trie>(
    tree: &Tree<V, T>,
    id: NodeId,
) -> impl Iterator<Item = (TreeNode, &V)> {
    let own = (tree.value(TreeNode::of_top(id))).map(|value| (TreeNode::of_top(id), value));
    let packed = tree
        .bundles(id)
        .iter()
        .zip(0..)
        .flat_map(move |(bundle, number)| {
            let values = bundle.values().iter().enumerate();
            values.map(move |(index, value)| (TreeNode::packed(id, number, index), value))
        });
    own.into_iter().chain(packed)
}

/// The number of `values_at` an id.
pub fn keys_at<V, T: Trie>(tree: &Tree<V, T>, id: NodeId) -> usize {
    let packed = tree.bundles(id).iter().map(|bundle| bundle.values().len());
    usize::from(tree.has_value(TreeNode::of_top(id))) + packed.sum::<usize>()
}

/// All nodes that have a value, without following any edge.
pub fn all_values<V, T: Trie>(tree: &Tree<V, T>) -> impl Iterator<Item = (TreeNode, &V)> {
    (0..tree.id_bound()).flat_map(|id| values_at(tree, id))
}

/// All values in the order of a [`Scan`](super::Scan), as runs that lie side by side.
#[derive(Debug)]
pub struct ValueRuns {
    top: Walk,
    /// The present node of the top, and the numbers of its bundles that are still to come.
    id: usize,
    bundles: std::ops::Range<usize>,
}

impl ValueRuns {
    pub fn new<V, T: Trie>(tree: &Tree<V, T>) -> Self {
        Self {
            top: Walk::below(ROOT),
            id: ROOT,
            bundles: 0..usize::from(tree.try_top().is_none()),
        }
    }

    /// The first node of the next run: a node of the top, or the first entry of a bundle.
    #[inline]
    fn advance<V, T: Trie>(&mut self, tree: &Tree<V, T>) -> Option<TreeNode> {
        if let Some(number) = self.bundles.next() {
            return Some(TreeNode::packed(self.id, number, 0));
        }
        let top = tree.try_top()?;
        self.id = self.top.next(top.shape())?.id;
        self.bundles = 0..top.bundles().of(self.id).len();
        Some(TreeNode::of_top(self.id))
    }

    /// The next run, which may be empty.
    #[inline]
    pub fn next<'t, V, T: Trie>(&mut self, tree: &'t Tree<V, T>) -> Option<&'t [V]> {
        let node = self.advance(tree)?;
        Some(match node.is_in_top() {
            false => tree.bundle(node).values(),
            true => tree.value(node).map_or(&[], std::slice::from_ref),
        })
    }

    /// As `next`, but it borrows no value, so that the caller may lend the run to be changed.
    #[inline]
    pub fn next_pointer<V, T: Trie>(&mut self, tree: &Tree<V, T>) -> Option<NonNull<[V]>> {
        let node = self.advance(tree)?;
        if !node.is_in_top() {
            return Some(tree.bundle(node).raw_values());
        }
        let (first, len) = tree
            .value_pointer(node)
            .map_or((NonNull::dangling(), 0), |value| (value, 1));
        Some(NonNull::slice_from_raw_parts(first, len))
    }
}

/// Moves values out in any order, of a tree that is then only read and dropped.
///
/// A bundle gives up all its values when the first of them is wanted.
pub struct ValueRemover<V> {
    /// By the first entry of each bundle: its values, and how many of them have not been taken.
    opened: HashMap<TreeNode, (Vec<Option<V>>, usize)>,
}

impl<V> ValueRemover<V> {
    pub fn new() -> Self {
        let opened = HashMap::new();
        Self { opened }
    }

    /// `node` has a key, and is asked for once.
    pub fn take<T: Trie>(&mut self, tree: &mut Tree<V, T>, node: TreeNode) -> V {
        const HAS_VALUE: &str = "the node has a value";
        if node.is_in_top() {
            return tree.top_mut().take_value(node.id()).expect(HAS_VALUE);
        }
        let (values, left) = self.opened.entry(node.with_index(0)).or_insert_with(|| {
            let values = tree.take_values(node);
            let left = values.len();
            (values.into_iter().map(Some).collect(), left)
        });
        let value = values[node.index()].take().expect(HAS_VALUE);
        *left -= 1;
        if *left == 0 {
            self.opened.remove(&node.with_index(0));
        }
        value
    }
}
