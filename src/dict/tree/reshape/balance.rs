//! Noticing a path that should go another way.
//!
//! A path follows the first key that took it. Keys in random order are likely to lead it into the
//! branch that will have the most keys, but sorted keys always lead it into the lowest, and `a`, `aa`,
//! `aaa` and so on make a tree as tall as it is large. So where insertions keep to one place or go
//! very deep, the keys along their way are counted, and an edge with far more keys than the path that
//! it leaves is [rotated](super::rotation) into that path. A tall subtree within a bundle is decomposed anew.
//!
//! No node stores a count. Each check may visit a limited number of nodes of the top, and the limits of
//! successive checks go as 1, 2, 1, 4, 1, 2, 1, 8. A subtree that keeps growing is then counted about each time
//! that it doubles.

use super::centroid::{Decomposer, Subtrie};
use super::rotation::rotate;
use crate::dict::bundle::EntryEdge;
use crate::dict::dynpdt::Walk;
use crate::dict::tree::{NodeRef, Passage, Tree, TreeNode, keys_at, way_of};
use crate::trie::{NodeId, Trie};

/// The nodes that the smallest check may visit.
const LEAST_BUDGET: usize = 4;
/// The nodes that the largest check may visit. It and its rotations then take a few milliseconds.
const MOST_BUDGET: usize = 1 << 14;
/// An insertion near the previous insertion adds one to a streak, and any other takes one off. From this
/// streak on, insertions count as keeping to one place.
const LOCAL_STREAK: u8 = 8;
/// A rotation must bring this fraction of a bundle's keys a step nearer to the root, to be worth
/// rewriting two bundles.
const LEAST_GAIN_SHARE: usize = 2;
/// Centroid paths keep a way within the logarithm of the nodes. A way that is longer by more than this is checked.
const DEPTH_SLACK: usize = 2;
/// Twice the height that centroid paths can have in a bundle.
const MOST_PACKED_HEIGHT: usize = 16;

/// What the latest insertions that changed the top were like.
#[derive(Clone, Copy, Debug, Default)]
pub struct RecentInsertions {
    /// The last two nodes of the top on the latest way.
    recent: [u32; 2],
    streak: u8,
    checks: u32,
}

impl RecentInsertions {
    /// The budget for a check of `way`, in a top of `nodes` nodes; `None` if it needs none.
    fn budget_for(&mut self, way: &[Passage], nodes: usize) -> Option<usize> {
        let latest = way.last_chunk()?.map(|passage| passage.node.id() as u32);
        let is_near = latest.iter().any(|id| self.recent.contains(id));
        self.recent = latest;
        self.streak = match is_near {
            true => (self.streak + 1).min(2 * LOCAL_STREAK),
            false => self.streak.saturating_sub(1),
        };
        let is_too_deep = way.len() > nodes.ilog2() as usize + DEPTH_SLACK;
        (self.streak >= LOCAL_STREAK || is_too_deep).then(|| {
            self.checks = self.checks.wrapping_add(1);
            let most_doublings = (MOST_BUDGET / LEAST_BUDGET).ilog2();
            LEAST_BUDGET << self.checks.trailing_zeros().min(most_doublings)
        })
    }
}

/// Counts keys, until it has visited too many nodes of the top.
struct KeyCounter<'a, V, T> {
    tree: &'a Tree<V, T>,
    budget: usize,
}

impl<V, T: Trie> KeyCounter<'_, V, T> {
    /// The keys at and below `id`.
    fn subtree(&mut self, id: NodeId) -> Option<usize> {
        let (mut walk, mut keys) = (Walk::below(id), 0);
        while let Some(visit) = walk.next(self.tree.top().shape()) {
            self.budget = self.budget.checked_sub(1)?;
            keys += keys_at(self.tree, visit.id);
        }
        Some(keys)
    }

    /// The keys that follow the label of `id` beyond `offset`.
    fn beyond(&mut self, id: NodeId, offset: usize) -> Option<usize> {
        let mut keys = 1;
        for bundle in self.tree.bundles(id) {
            let later = bundle.entries().descendants(0, offset + 1).count();
            keys += later;
            if later < bundle.entries().len() {
                break;
            }
        }
        for (_, child) in self.tree.top().shape().children().beyond(id, offset) {
            keys += self.subtree(child)?;
        }
        Some(keys)
    }

    /// The keys at and below `id`, without the keys of its child `known`.
    fn beside(&mut self, id: NodeId, known: NodeId) -> Option<usize> {
        let children = self.tree.top().shape().children().of_node(id);
        let mut others = children.filter(|child| child.1 != known);
        others.try_fold(keys_at(self.tree, id), |keys, (_, child)| {
            Some(keys + self.subtree(child)?)
        })
    }

    /// The edge of `way` whose rotation would gain the most, as the place of its upper node.
    fn heaviest_edge(&mut self, way: &[Passage]) -> Option<usize> {
        let id = |level: usize| way[level].node.id();
        let least_gain = usize::from(self.tree.settings().bundle_entries) / LEAST_GAIN_SHARE;
        let (mut below, mut best) = (self.subtree(id(way.len() - 1))?, None);
        for level in (0..way.len() - 1).rev() {
            let Some(onward) = self.beyond(id(level), way[level].comparison.shared) else {
                break;
            };
            // The margin keeps two branches that grow in turn from changing places often.
            if below >= onward + onward / 2 + least_gain.max(1) {
                best = best.max(Some((below - onward, level)));
            }
            let Some(beside) = self.beside(id(level), id(level + 1)) else {
                break;
            };
            below += beside;
        }
        best.map(|(_, level)| level)
    }
}

fn sort_by_edge(subtries: &mut [(EntryEdge, Subtrie)]) {
    subtries.sort_unstable_by_key(|subtrie| subtrie.0);
}

/// For when inserting `key` is about to change the top. True if nodes have moved.
#[inline(never)]
pub fn before_insertion<V, T: Trie>(tree: &mut Tree<V, T>, key: &[u8]) -> bool {
    /// More edges of one way are seldom due at once.
    const MOST_ROTATIONS: usize = 4;
    if tree.try_top().is_none() || !tree.settings().has_bundles() {
        return false;
    }
    let is_in_top = |passage: &Passage| passage.node.is_in_top();
    let mut way: Vec<_> = way_of(tree, key).collect();
    let in_top = way.partition_point(is_in_top);
    let is_tall = way.len() - in_top > MOST_PACKED_HEIGHT;
    if is_tall {
        straighten(tree, way[in_top].node);
    }
    way.truncate(in_top);
    let nodes = tree.top().shape().paths().trie().len();
    let budget = (tree.recent_insertions()).and_then(|recent| recent.budget_for(&way, nodes));
    let mut rotations = 0;
    while let Some(budget) = budget.filter(|_| rotations < MOST_ROTATIONS)
        && let Some(level) = (KeyCounter { tree, budget }).heaviest_edge(&way)
    {
        rotate(tree, key, way[level], way[level + 1].node.id());
        way = way_of(tree, key).take_while(is_in_top).collect();
        rotations += 1;
    }
    is_tall || rotations > 0
}

/// Decomposes the subtree of the entry `root` along centroid paths.
///
/// Without this, promoting the root of a chain would leave a bundle that is full again after one more key.
fn straighten<V, T: Trie>(tree: &mut Tree<V, T>, root: TreeNode) {
    let mut decomposer = Decomposer::within_bundles();
    let mut pending = vec![(
        NodeRef::new(tree, root).edge(),
        decomposer.subtrie(tree, root),
    )];
    let (mut paths, mut children) = (Vec::new(), Vec::new());
    while let Some((edge, subtrie)) = pending.pop() {
        let (mut label, first) = (Vec::new(), pending.len());
        let node = decomposer.path(tree, subtrie, &mut label, &mut children);
        let with_edge = |child: Subtrie| (EntryEdge::on(&label, edge.start, child.fork), child);
        pending.extend(children.drain(..).map(with_edge));
        sort_by_edge(&mut pending[first..]);
        paths.push((edge, label, node));
    }
    let mut values = Vec::from_iter(paths.iter().map(|_| Some(tree.remove_entry(root))));
    for ((edge, label, old), index) in paths.into_iter().zip(root.index()..) {
        let value = (values[old.index() - root.index()].take()).expect("a key has one path");
        tree.put_entry(root.with_index(index), edge, &label, value);
    }
}
