//! Reaching the values of a range of keys without spelling the keys: for counts, and for the greatest values.

use std::collections::VecDeque;
use std::ops::Range;

use super::NodeRef;
use crate::dict::order::KeyInterval;
use crate::dict::tree::{Tree, TreeNode};
use crate::path::{Branch, Comparison, Fork};
use crate::trie::{NodeId, Trie};

/// Nodes wait in a queue, and their memory is asked for so many places before their turn.
const AHEAD: usize = 8;

/// A node that a bound may cut through. The bounds are what is left of them where its label begins.
struct CutNode<'k> {
    node: TreeNode,
    from: Option<&'k [u8]>,
    before: Option<&'k [u8]>,
}

/// The rank at which `bound` leaves `label`, and what is left of it for the child there, unless it ends.
fn departure<'k>(label: &[u8], bound: &'k [u8]) -> (u64, Option<&'k [u8]>) {
    let offset = Comparison::of(label, bound).shared;
    let branch = Branch::at(bound, offset);
    (
        Fork { offset, branch }.rank_on(label),
        bound.get(offset + 1..),
    )
}

/// An entry and all its descendants.
fn subtree_of<V, T: Trie>(tree: &Tree<V, T>, entry: TreeNode) -> Range<usize> {
    let (entries, first) = (tree.bundle(entry).entries(), entry.index());
    let next = entries.next_starting_by(first + 1, entries.edge(first).start);
    first..next.unwrap_or(entries.len())
}

/// Shows `visit` all keys at and below the nodes of `queue`. Going breadth first lets the cache misses of many overlap.
fn visit_subtrees<'t, V, T: Trie>(
    tree: &'t Tree<V, T>,
    mut queue: VecDeque<NodeId>,
    visit: &mut impl FnMut(TreeNode, &'t [V]),
) {
    while let Some(id) = queue.pop_front() {
        let top = tree.top();
        queue
            .get(2 * AHEAD)
            .inspect(|&&later| top.prefetch_node(later));
        for bundle in queue.get(AHEAD).map_or(&[][..], |&soon| tree.bundles(soon)) {
            bundle.prefetch(1);
        }
        queue.extend(top.shape().children().of_node(id).map(|(_, child)| child));
        let node = TreeNode::of_top(id);
        tree.value(node)
            .inspect(|&value| visit(node, std::slice::from_ref(value)));
        for (number, bundle) in tree.bundles(id).iter().enumerate() {
            visit(TreeNode::packed(id, number, 0), bundle.values());
        }
    }
}

/// Shows `visit` the values of all keys in `interval`, in no order. They come in runs, each with its first node.
pub fn visit_values<'t, V, T: Trie>(
    tree: &'t Tree<V, T>,
    interval: &KeyInterval,
    mut visit: impl FnMut(TreeNode, &'t [V]),
) {
    let (from, before) = (Some(&interval.from[..]), interval.before.as_deref());
    let root = tree.root().filter(|_| !interval.is_empty());
    let mut cut_nodes = Vec::from_iter(root.map(|node| CutNode { node, from, before }));
    let (mut whole_nodes, mut label) = (VecDeque::new(), Vec::new());
    while let Some(CutNode { node, from, before }) = cut_nodes.pop() {
        label.clear();
        tree.label(node).append_to(&mut label);
        let (first, from) = from.map_or((0, None), |bound| departure(&label, bound));
        let (last, before) = before.map_or((u64::MAX, None), |bound| departure(&label, bound));
        // A bound that ends at a rank has the key there after it.
        let ranks = first..last + u64::from(before.is_some());
        if ranks.contains(&Fork::ending(label.len()).number()) {
            tree.value(node)
                .inspect(|&value| visit(node, std::slice::from_ref(value)));
        }
        NodeRef::new(tree, node).children(&label, |fork, node| {
            let rank = fork.rank_on(&label);
            match (
                from.filter(|_| rank == first),
                before.filter(|_| rank == last),
            ) {
                _ if !ranks.contains(&rank) => {}
                (None, None) if node.is_in_top() => whole_nodes.push_back(node.id()),
                (None, None) => visit(node, &tree.bundle(node).values()[subtree_of(tree, node)]),
                (from, before) => cut_nodes.push(CutNode { node, from, before }),
            }
        });
    }
    visit_subtrees(tree, whole_nodes, &mut visit);
}
