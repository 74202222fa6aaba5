//! Keeping the top in proportion as keys go, a few nodes with each removal.
//!
//! A node of the top whose key has gone takes over that of a child, as an entry does. It stays
//! without a key only while that child has descendants and is in the top itself. A node with few keys
//! left below it goes back into a bundle of its parent, and small bundles are joined.

use super::{Top, TopWalk, Tree, TreeNode};
use crate::dict::bundle::{Bundle, EntryEdge};
use crate::path::{Comparison, Fork};
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Trie};

/// Entries move out of a bundle that fills at most this fraction of its capacity, if that leaves the
/// same fraction free where they go. So keys that come and go do not move them back and forth.
const SMALL_SHARE: usize = 4;
/// Below this fraction a subtree is not worth a node of the top, and room is made for it. It is half
/// of what a subtree needs to be promoted.
const TINY_SHARE: usize = 16;

impl<V, T: Trie> Tree<V, T> {
    /// Tidies after the key of `node` has been taken.
    pub(super) fn tidy_around(&mut self, node: TreeNode) {
        if self.len == 0 {
            return drop(self.reset());
        }
        self.forget_receivers();
        // Looking at a bundle's neighbours takes cache misses, so it is done each time that it halves.
        let has_halved = |len: usize| len.count_ones() <= 1;
        if self.top.is_some()
            && (node.entry().is_none() || has_halved(self.bundle(node).entries().len()))
        {
            self.join_bundles(node.id as usize, node.bundle.into());
            let mut next = Some(node.id as usize);
            while let Some(id) = next {
                next = self.tidy(id);
            }
            self.compact_top();
        }
        self.learn(1);
    }

    /// Tidies after any keys have been taken.
    pub(super) fn tidy_all(&mut self) {
        if self.len == 0 {
            return drop(self.reset());
        }
        while let Some(top) = &self.top {
            let (mut walk, epoch) = (TopWalk::below(ROOT), self.epoch);
            let mut ids: Vec<_> = std::iter::from_fn(|| Some(walk.next(top)?.id as u32)).collect();
            while let Some(id) = ids.pop().filter(|_| self.epoch == epoch) {
                let id = id as usize;
                (0..self.bundles(id).len())
                    .rev()
                    .for_each(|number| self.join_bundles(id, number));
                self.tidy(id);
                self.forget_receivers();
            }
            if self.epoch == epoch {
                return self.compact_top();
            }
        }
    }

    pub(super) fn compact_top(&mut self) {
        let settings = self.settings;
        self.epoch += u64::from(self.top_mut().compact(settings));
    }

    /// Tidies one node of the top, and returns its parent if that may need it now.
    pub(super) fn tidy(&mut self, id: NodeId) -> Option<NodeId> {
        while !self.has_key(id) && self.take_over_from_child(id) {}
        if self.top().index().has_children(id) {
            return None;
        }
        let (parent, fork) = self.top().parent(id)?;
        if !self.has_key(id) {
            self.cut_off(parent, fork, id);
            return Some(parent);
        }
        let epoch = self.epoch;
        let has_gone = self.demote(parent, fork, id).is_some();
        (self.epoch == epoch && (has_gone || !self.has_key(parent) && self.top().is_leaf(id)))
            .then_some(parent)
    }

    pub(super) fn has_key(&self, id: NodeId) -> bool {
        self.has_value(TreeNode::of_top(id))
    }

    /// Takes the label and the value from node `id` of the top.
    pub(super) fn vacate(&mut self, id: NodeId) -> Option<V> {
        self.label_bytes -= self.label(TreeNode::of_top(id)).len();
        self.top.as_mut()?.vacate(id, &mut self.coder.long)
    }

    /// Gives node `id` of the top another label and value. The forks of its children stay valid.
    pub(super) fn refill(&mut self, id: NodeId, label: &[u8], value: Option<V>) {
        self.vacate(id);
        self.label_bytes += label.len();
        if let Some(top) = &mut self.top {
            top.fill(id, label, value, &mut self.coder.long);
            top.receivers.push(id as u32);
        }
    }

    /// Removes node `id` of the top, which has no children, and returns its value.
    pub(super) fn cut_off(&mut self, parent: NodeId, fork: Fork, id: NodeId) -> Option<V> {
        let value = self.vacate(id);
        self.top_mut().detach(parent, fork);
        value
    }

    /// Gives a node without a key that of a child which leaves its label last. False if none can.
    fn take_over_from_child(&mut self, id: NodeId) -> bool {
        // The replacement's descendants become the first children, so its bundle must be the first.
        while self.bundles(id).len() > 1 && self.bundles(id)[0].entries().len() == 0 {
            self.top_mut().bundles[id].remove(0);
        }
        let top = self.top();
        let label = top.label(id, &self.coder.long);
        let in_top = self.last_child_in_top(id, label);
        let packed = (self.bundles(id).first().map(Bundle::entries))
            .filter(|entries| entries.len() > 0)
            .map(|entries| entries.edge(0).fork(EntryEdge::OWNER_START, label))
            .filter(|fork| in_top.is_none_or(|(other, _)| fork.offset >= other.offset));
        let joined = |fork: Fork, replacement: TreeNode| {
            let mut joined = Vec::new();
            fork.spell(label, &mut joined);
            self.label(replacement).append_to(&mut joined);
            joined
        };
        match (packed, in_top) {
            (Some(fork), _) => {
                // A key that ends there is named by the label's next byte, so it cannot stay if that changes.
                let (ending, byte) = (Fork::ending(fork.offset), label.get(fork.offset).copied());
                let comparison = Comparison::new(fork.offset, byte);
                let (fork, replacement) = (byte
                    .and_then(|_| self.packed_child(TreeNode::of_top(id), ending, comparison)))
                .map_or((fork, TreeNode::first_entry_of(id)), |replacement| {
                    (ending, replacement)
                });
                let (label, value) = (joined(fork, replacement), self.remove_entry(replacement));
                self.change_label_end(id, &label, fork.offset, Some(value));
                self.join_bundles(id, replacement.bundle.into());
            }
            (None, Some((fork, replacement))) if top.is_leaf(replacement) => {
                let (label, value) = (
                    joined(fork, TreeNode::of_top(replacement)),
                    self.cut_off(id, fork, replacement),
                );
                self.change_label_end(id, &label, fork.offset, value);
            }
            (None, Some((fork, _))) if fork.offset < label.len() => {
                let label = label[..fork.offset].to_vec();
                self.change_label_end(id, &label, fork.offset, None);
                return false;
            }
            (None, _) => return false,
        }
        true
    }

    /// What a bundle counts for, with `more` entries that have `more_bytes`.
    fn weight_with(&self, bundle: &Bundle<V>, more: usize, more_bytes: usize) -> usize {
        (self.capacity()).weight(
            bundle.entries().len() + more,
            bundle.heap_bytes() + more_bytes,
        )
    }

    /// Whether entries of `weight` should move into `target`.
    fn should_join(&self, weight: usize, target: &Bundle<V>) -> bool {
        let most = self.capacity().max_weight();
        weight == 0
            || weight <= most / SMALL_SHARE
                && weight + self.weight_with(target, 0, 0) <= most - most / SMALL_SHARE
    }

    /// Joins bundle `number` of node `id` with its neighbours, for as long as it is small.
    pub(super) fn join_bundles(&mut self, id: NodeId, mut number: usize) {
        while let bundles @ [_, _, ..] = self.bundles(id)
            && let Some(bundle) = bundles.get(number)
        {
            let neighbour = &bundles[number.checked_sub(1).unwrap_or(1)];
            if !self.should_join(self.weight_with(bundle, 0, 0), neighbour) {
                return;
            }
            let index = if number > 0 {
                neighbour.entries().len()
            } else {
                0
            };
            let leaving = self.top_mut().bundles[id].remove(number);
            number = number.saturating_sub(1);
            self.move_entries(leaving, TreeNode::packed(id, number, index), 0);
        }
    }

    /// Moves node `id`, which has a key and no child in the top, into a bundle of its parent. `None`
    /// if it stays.
    fn demote(&mut self, parent: NodeId, fork: Fork, id: NodeId) -> Option<()> {
        let [bundle] = self.bundles(id) else {
            return None;
        };
        let (top, long, entries) = (self.top(), &self.coder.long, bundle.entries());
        let edge = EntryEdge::on(top.label(parent, long), EntryEdge::OWNER_START, fork);
        let deepest = (0..entries.len())
            .map(|index| entries.edge(index).start)
            .max();
        if edge.start + deepest.unwrap_or(0) > EntryEdge::MAX_START {
            return None;
        }
        let weight = self.weight_with(bundle, 1, top.labels.label(id).bytes.len() + size_of::<V>());
        let (most, epoch) = (self.capacity().max_weight(), self.epoch);
        let node = loop {
            let (number, target) = self.top().bundles[parent].open(edge);
            let node = TreeNode::packed(parent, number, target.entries().place_for(edge));
            if self.should_join(weight, target) {
                break node;
            } else if weight > most / TINY_SHARE {
                return None;
            } else if weight + self.weight_with(target, 0, 0) <= most {
                break node;
            }
            self.make_room(node, edge);
            if self.epoch != epoch {
                return None;
            }
        };
        let label = self.label(TreeNode::of_top(id)).to_vec();
        let below = self.top_mut().bundles[id].edit(0, std::mem::take);
        let value = self.cut_off(parent, fork, id)?;
        self.label_bytes += label.len();
        self.put_entry(node, edge, &label, value);
        self.move_entries(
            below,
            node.with_entry(usize::from(node.entry) + 1),
            edge.start,
        );
        self.top_mut().receivers.push(parent as u32);
        self.join_bundles(parent, node.bundle.into());
        Some(())
    }

    /// Puts the entries of `bundle` in another from `first` on, with their starts `shift` bytes later.
    fn move_entries(&mut self, mut bundle: Bundle<V>, first: TreeNode, shift: usize) {
        let (values, entries) = (bundle.take_values(), bundle.entries());
        for ((entry, value), index) in entries.iter().zip(values).zip(usize::from(first.entry)..) {
            let (label, start) = (
                self.take_label(entry, entries.coding()),
                entry.edge.start + shift,
            );
            self.put_entry(
                first.with_entry(index),
                EntryEdge {
                    start,
                    ..entry.edge
                },
                &label,
                value,
            );
        }
    }
}

impl<V, T: Trie> Top<V, T> {
    pub(super) fn is_leaf(&self, id: NodeId) -> bool {
        let is_empty = |bundle: &Bundle<V>| bundle.entries().len() == 0;
        !self.index().has_children(id) && self.bundles(id).iter().all(is_empty)
    }
}
