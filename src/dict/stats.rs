//! Measuring the shape of a tree.

use super::tree::{Decomposer, Decomposition, FollowedBranch, NodeRef, Tree};
use crate::trie::Trie;

/// The shape of a dictionary's tree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The number of keys.
    pub keys: usize,
    /// All nodes: those of keys, those of removed keys that still lead to others, and step nodes.
    pub nodes: usize,
    /// The nodes that stand for λ bytes of a label's offsets, in the paper's form of this tree. Those
    /// that would lead only into bundles take no memory.
    pub step_nodes: usize,
    /// The mean number of edges from the root to a key, step nodes apart.
    pub average_height: f64,
    /// The mean length of a label, step nodes apart.
    pub average_label_len: f64,
    /// The bytes allocated.
    pub heap_bytes: usize,
    /// The nodes that lie in [bundles](super::Options::bundles), and have no slot in the trie.
    pub bundled_nodes: usize,
    /// The size of the table that labels are [coded](super::Options::phrases) with; 0 if there is none.
    pub phrases: usize,
}

/// The range of [`Stats::average_height`] over all path decompositions of a set of keys.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct HeightBounds {
    /// When every path follows the branch with the most keys: the centroid decomposition.
    pub lower: f64,
    /// When every path follows the branch with the fewest keys.
    pub upper: f64,
}

fn mean(total: u64, count: usize) -> f64 {
    total as f64 / count.max(1) as f64
}

impl Stats {
    pub(super) fn of<V, T: Trie>(tree: &Tree<V, T>) -> Self {
        let lambda = tree.settings().alphabet().lambda();
        let (mut paths, mut step_nodes, mut heights, mut label_bytes) = (0, 0, 0, 0);
        // The walk builds an index, which is not counted.
        let (heap_bytes, mut bundled_nodes) = (tree.heap_bytes(), 0);
        let mut pending = Vec::from_iter(tree.root().map(|root| (root, 0)));
        let mut label = Vec::new();
        while let Some((node, depth)) = pending.pop() {
            label.clear();
            tree.label(node).append_to(&mut label);
            let mut last_offset = 0;
            NodeRef::new(tree, node).children(&label, |fork, child| {
                last_offset = last_offset.max(fork.offset);
                pending.push((child, depth + 1));
            });
            paths += 1;
            step_nodes += last_offset / lambda;
            label_bytes += label.len() as u64;
            bundled_nodes += usize::from(!node.is_in_top());
            heights += depth * u64::from(tree.has_value(node));
        }
        Self {
            keys: tree.len(),
            nodes: paths + step_nodes,
            step_nodes,
            average_height: mean(heights, tree.len()),
            average_label_len: mean(label_bytes, paths),
            heap_bytes,
            bundled_nodes,
            phrases: tree.totals().phrases,
        }
    }
}

impl HeightBounds {
    pub(super) fn of<V, T: Trie>(tree: &Tree<V, T>) -> Self {
        let [lower, upper] =
            [FollowedBranch::Most, FollowedBranch::Fewest].map(|followed_branch| {
                let mut paths = Decomposition::whole(tree);
                let mut decomposer = Decomposer::new(tree, followed_branch);
                let heights =
                    std::iter::from_fn(|| Some(paths.next(tree, &mut decomposer)?.depth as u64));
                mean(heights.sum(), tree.len())
            });
        Self { lower, upper }
    }
}
