//! Keeping the top in proportion as keys go, a few nodes with each removal.
//!
//! A node of the top whose key has gone takes over the key of the child that leaves its label last. It stays
//! without a key only while that child is in the top and has children itself. A node with few keys
//! left below it is *demoted* into a bundle of its parent, and small bundles are joined.

use super::split::make_room;
use crate::dict::bundle::{Bundle, EntryEdge};
use crate::dict::dynpdt::Walk;
use crate::dict::labels::stored_len;
use crate::dict::tree::top::Handle;
use crate::dict::tree::{NodeRef, Tree, TreeNode};
use crate::path::Fork;
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Trie};

/// Entries move out of a bundle that fills at most this fraction of its capacity, if that leaves the
/// same fraction free where they go. So keys that come and go do not move them back and forth.
const SMALL_SHARE: usize = 4;
/// Below this fraction a subtree is not worth a node of the top, and room is made for it in a bundle. It is half
/// of what a subtree needs to be promoted.
const TINY_SHARE: usize = 16;

pub struct Tidier<'a, V, T> {
    tree: &'a mut Tree<V, T>,
}

impl<'a, V, T: Trie> Tidier<'a, V, T> {
    pub fn new(tree: &'a mut Tree<V, T>) -> Self {
        Self { tree }
    }

    fn reset_if_empty(&mut self) -> bool {
        (self.tree.len() == 0).then(|| self.tree.reset()).is_some()
    }

    pub fn after_removal_of(mut self, node: TreeNode) {
        if self.reset_if_empty() || self.tree.try_top().is_none() {
            return;
        }
        // Looking at a bundle's neighbours takes cache misses, so it is done only when the bundle has halved.
        let has_halved = || self.tree.bundle(node).entries().len().count_ones() <= 1;
        if node.is_in_top() || has_halved() {
            self.join_bundles(node.id(), node.bundle());
            let mut next = Some(node.id());
            while let Some(id) = next {
                next = self.tidy(id);
            }
            self.tree.top_mut().compact();
        }
    }

    /// Tidies all nodes, children before their parents.
    pub fn everywhere(mut self) {
        if self.reset_if_empty() || self.tree.try_top().is_none() {
            return;
        }
        let (top, mut walk) = (self.tree.top_mut(), Walk::below(ROOT));
        let nodes = std::iter::from_fn(|| walk.next(top.shape()).map(|visit| top.hold(visit.id)));
        for node in Vec::from_iter(nodes).into_iter().rev() {
            let id = self.tree.top_mut().release(node);
            for number in (0..self.tree.bundles(id).len()).rev() {
                self.join_bundles(id, number);
            }
            self.tidy(id);
        }
        self.tree.top_mut().compact();
    }

    fn has_key(&self, id: NodeId) -> bool {
        self.tree.has_value(TreeNode::of_top(id))
    }

    /// Tidies one node of the top, and returns its parent if that may need tidying now. All other ids may change.
    pub fn tidy(&mut self, id: NodeId) -> Option<NodeId> {
        while !self.has_key(id) && self.take_over_from_child(id) {}
        let (has_key, top) = (self.has_key(id), self.tree.top_mut());
        if top.shape().children().has_any(id) {
            return None;
        }
        let (parent, fork) = top.shape().parent(id)?;
        if !has_key {
            top.cut_off(parent, fork, id);
            return Some(parent);
        }
        let (parent, node, is_leaf) = (top.hold(parent), top.hold(id), top.is_leaf(id));
        let is_demoted = self.demote(parent, fork, node).is_some();
        let parent = self.tree.top_mut().release(parent);
        (is_demoted || is_leaf && !self.has_key(parent)).then_some(parent)
    }

    /// Gives a node without a key the key of a child that leaves its label last. False if nothing has changed.
    fn take_over_from_child(&mut self, id: NodeId) -> bool {
        // The child's descendants become the node's first children, so the child's bundle must be the first.
        while matches!(self.tree.bundles(id), [first, _, ..] if first.is_empty()) {
            self.tree.top_mut().bundles_mut().remove(id, 0);
        }
        let top = self.tree.top();
        let node = NodeRef::new(self.tree, TreeNode::of_top(id));
        let label = top.nodes().label(id);
        let in_top = node.last_child_in_top(label);
        let leaves_last = |fork: Fork| in_top.is_none_or(|(other, _)| fork.offset >= other.offset);
        let packed = (node.last_packed_child(label)).filter(|child| leaves_last(child.0));
        let before = |fork: Fork| label[..fork.offset].to_vec();
        let joined = |fork, child| NodeRef::new(self.tree, child).label_after(before(fork), fork);
        let (label, fork, value) = match (packed, in_top) {
            (Some((fork, child)), _) => {
                let label = joined(fork, child);
                (label, fork, Some(self.tree.remove_entry(child)))
            }
            (None, Some((fork, child))) if top.is_leaf(child) => {
                let label = joined(fork, TreeNode::of_top(child));
                (label, fork, self.tree.top_mut().cut_off(id, fork, child))
            }
            // No key needs the label beyond the last child.
            (None, Some((fork, _))) if fork.offset < label.len() => (before(fork), fork, None),
            (None, _) => return false,
        };
        (self.tree.top_mut()).change_label_end(id, &label, fork.offset, value);
        if let Some((_, child)) = packed {
            self.join_bundles(id, child.bundle());
        }
        true
    }

    fn weight_of(&self, bundle: &Bundle<V>) -> usize {
        (self.tree.capacity()).weight(bundle.entries().len(), bundle.heap_bytes())
    }

    /// Whether entries of `weight` should move into `target`.
    fn should_join(&self, weight: usize, target: &Bundle<V>) -> bool {
        let most = self.tree.capacity().max_weight();
        let small = most / SMALL_SHARE;
        weight == 0 || weight <= small && weight + self.weight_of(target) <= most - small
    }

    /// Joins bundle `number` of node `id` with its neighbours, for as long as it is small.
    pub fn join_bundles(&mut self, id: NodeId, mut number: usize) {
        while let bundles @ [_, _, ..] = self.tree.bundles(id)
            && let Some(bundle) = bundles.get(number)
        {
            let (neighbour, index) = match number.checked_sub(1) {
                Some(before) => (&bundles[before], bundles[before].entries().len()),
                None => (&bundles[1], 0),
            };
            if !self.should_join(self.weight_of(bundle), neighbour) {
                return;
            }
            let leaving = self.tree.top_mut().bundles_mut().remove(id, number);
            number = number.saturating_sub(1);
            self.move_entries(leaving, TreeNode::packed(id, number, index), 0);
        }
    }

    /// Moves `node`, which has a key and no child in the top, into a bundle of its parent; `None` if it stays.
    fn demote(&mut self, parent: Handle, fork: Fork, node: Handle) -> Option<()> {
        let (top, capacity) = (self.tree.top(), self.tree.capacity());
        let [bundle] = self.tree.bundles(top.id(node)) else {
            return None;
        };
        let (label, entries) = (top.nodes().label(top.id(node)), bundle.entries());
        let parent_label = top.nodes().label(top.id(parent));
        let edge = EntryEdge::on(parent_label, EntryEdge::OWNER_START, fork);
        let starts = (0..entries.len()).map(|index| entries.edge(index).start);
        if edge.start + starts.max().unwrap_or(0) > EntryEdge::MAX_START {
            return None;
        }
        let bytes = bundle.heap_bytes() + stored_len(label) + size_of::<V>();
        let weight = capacity.weight(entries.len() + 1, bytes);
        let most = capacity.max_weight();
        let place = loop {
            let parent = self.tree.top().id(parent);
            let (number, target) = self.tree.top().bundles().open(parent, edge)?;
            let place = TreeNode::packed(parent, number, target.entries().place_for(edge));
            if self.should_join(weight, target) {
                break place;
            } else if weight > most / TINY_SHARE {
                return None;
            } else if weight + self.weight_of(target) <= most {
                break place;
            }
            make_room(self.tree, place, edge);
        };
        let id = self.tree.top().id(node);
        let label = self.tree.label(TreeNode::of_top(id)).to_vec();
        let below = (self.tree).swap_bundle(TreeNode::packed(id, 0, 0), Bundle::default());
        let value = self.tree.top_mut().cut_off(place.id(), fork, id)?;
        self.tree.put_entry(place, edge, &label, value);
        self.move_entries(below, place.with_index(place.index() + 1), edge.start);
        self.join_bundles(place.id(), place.bundle());
        Some(())
    }

    /// Puts the entries of `bundle` in another bundle from `first` on, with their starts `shift` bytes later.
    fn move_entries(&mut self, mut bundle: Bundle<V>, first: TreeNode, shift: usize) {
        let unpacked = bundle.unpack();
        let entries = unpacked.entries.into_iter().zip(unpacked.values);
        for ((mut entry, value), index) in entries.zip(first.index()..) {
            let label = self.tree.release_entry(entry, unpacked.coding);
            entry.edge.start += shift;
            (self.tree).put_entry(first.with_index(index), entry.edge, &label, value);
        }
    }
}
