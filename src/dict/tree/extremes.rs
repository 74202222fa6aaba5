//! Finding the first or the last of a node's children, with a [crowd](super::top::Crowd) where they are many.

use super::top::Crowd;
use super::{Tree, TreeNode};
use crate::dict::bundle::EntryEdge;
use crate::dict::order::Direction;
use crate::path::{Branch, Comparison, Fork};
use crate::trie::{NodeId, Trie};

/// A search from an end makes a crowd for a node with at least this many children. Looking at fewer takes about as long as an insertion.
pub(super) const CROWDED: usize = 64;
/// A removal makes a crowd only from this many children on, as the next removal may well be at another node.
const VERY_CROWDED: usize = 1024;

impl<V, T: Trie> Tree<V, T> {
    /// The child that leaves `node`, which has `label`, at `fork`.
    pub(super) fn child_on(&self, node: TreeNode, label: &[u8], fork: Fork) -> Option<TreeNode> {
        let comparison = Comparison::new(fork.offset, label.get(fork.offset).copied());
        self.child(node, fork, comparison)
    }

    /// Sorts the children of node `id` of the top, for later searches.
    #[cold]
    pub(super) fn make_crowd(&self, id: NodeId, label: &[u8]) {
        let mut forks = Vec::new();
        self.children(TreeNode::of_top(id), label, |fork, _| forks.push(fork));
        self.top().crowds.keep(id, Crowd::of(forks, label));
    }

    /// Adds the fork of a new key to the crowd of node `id`, if that has a crowd. `rest` is the key from the place
    /// where the node's label starts.
    #[inline(always)]
    pub(super) fn note_new_key(&mut self, id: NodeId, rest: &[u8]) {
        if let Some(top) = &mut self.top
            && let Some(crowd) = top.crowds.get_mut(id)
        {
            let label = self.coder.long.bytes(top.labels.label(id));
            if let Some(fork) = Comparison::of(label, rest).fork(rest) {
                crowd.add(fork, label);
            }
        }
    }

    /// A child in the top that leaves the label of node `id` last, and if possible is a leaf. It may be
    /// `None` if a child in a bundle leaves as late.
    pub(super) fn last_child_in_top(&self, id: NodeId, label: &[u8]) -> Option<(Fork, NodeId)> {
        let top = self.top();
        if let Some(last) = top
            .crowds
            .with(id, |crowd| self.last_in_crowd(id, label, crowd))
        {
            let (fork, child) = last.filter(|last| last.1.entry().is_none())?;
            return Some((fork, child.id as usize));
        }
        let (index, mut last, mut seen) = (top.index(), None::<(Fork, NodeId)>, 0);
        for (fork, child) in index.iter(index.children_near(id, label.len())) {
            // With bundles, only a key that ends at its fork is sure to be a leaf.
            let is_leaf =
                || fork.branch == Branch::END || !self.settings.has_bundles() && top.is_leaf(child);
            let beats = |(other, _): (Fork, NodeId)| {
                fork.offset > other.offset
                    || fork.offset == other.offset && other.branch != Branch::END && is_leaf()
            };
            if last.is_none_or(beats) {
                last = Some((fork, child));
            }
            seen += 1;
        }
        if seen >= VERY_CROWDED {
            self.make_crowd(id, label);
        }
        last
    }

    /// The children that leave last are next to the node's own key.
    fn last_in_crowd(
        &self,
        id: NodeId,
        label: &[u8],
        crowd: &mut Crowd,
    ) -> Option<(Fork, TreeNode)> {
        let child_at = |fork| self.child_on(TreeNode::of_top(id), label, fork);
        let own_key = Fork::ending(label.len()).rank_on(label);
        let neighbours = [Direction::Ascending, Direction::Descending]
            .map(|direction| crowd.next(label, (own_key, direction), child_at));
        let last = neighbours
            .into_iter()
            .flatten()
            .max_by_key(|child| child.0.offset)?;
        let ending = Fork::ending(last.0.offset);
        let ends_there = (ending.offset < label.len()).then(|| child_at(ending));
        Some(ends_there.flatten().map_or(last, |child| (ending, child)))
    }

    /// As `refill`, for a label that differs from `offset` on, where the node's last children leave. The first
    /// entries of its first bundle may have become children beyond that.
    pub(super) fn change_label_end(
        &mut self,
        id: NodeId,
        label: &[u8],
        offset: usize,
        value: Option<V>,
    ) {
        let crowd = self.top_mut().crowds.take(id);
        self.refill(id, label, value);
        let Some(mut crowd) = crowd else { return };
        crowd.follow_label(label, offset);
        if let Some(bundle) = self.bundles(id).first() {
            for (_, edge) in bundle.entries().children(0, offset + 1) {
                crowd.add(edge.fork(EntryEdge::OWNER_START, label), label);
            }
        }
        self.top().crowds.keep(id, crowd);
    }
}

#[test]
fn a_crowd_is_made_by_the_first_pop_and_lasts_as_the_label_shrinks() {
    let keys = (0..300)
        .rev()
        .flat_map(|zeros| [1, 2].map(|byte| [vec![0; zeros], vec![byte]].concat()));
    let mut map = crate::Map::from_iter(keys.map(|key| (key, ())));
    let has_crowd = |map: &crate::Map<()>| map.tree.top().crowds.with(0, |_| ()).is_some();
    assert!(!has_crowd(&map));
    for zeros in (290..300).rev() {
        for byte in [1, 2] {
            assert_eq!(
                map.pop_first(),
                Some(([vec![0; zeros], vec![byte]].concat(), ()))
            );
            assert!(has_crowd(&map));
        }
    }
}
