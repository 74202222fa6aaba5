//! Rotating an edge of the top into the path above it.
//!
//! The *upper* node's label is cut at the edge, and goes on with the label of the *lower* node. What was cut off
//! becomes a new child, the *rest*. Keys below the lower node come one edge nearer to the root, and the keys below
//! the rest go one edge further. Rotating `(i, 5)`:
//!
//! ```text
//! technology        upper            technics          upper, with the key of lower
//! ├─ (i, 5) cs      lower      ->    ├─ (o, 5) logy    rest, with the key of upper
//! │  └─ (q, 0) ue                    │  └─ (i, 3) cal  its offset is 6 less
//! └─ (i, 9) cal                      └─ (q, 6) ue      its offset is 6 more
//! ```
//!
//! The children that leave the upper node at or before the edge's offset stay where they are.

use super::split::settle;
use super::tidy::Tidier;
use crate::dict::bundle::{Bundle, Destination, EntryEdge};
use crate::dict::tree::insert::insert_unbalanced;
use crate::dict::tree::top::Handle;
use crate::dict::tree::{NodeRef, Passage, Tree, TreeNode, search};
use crate::path::{Branch, Fork};
use crate::trie::{NodeId, Trie};

/// Rotates the edge by which `key` goes from the upper node, whose `passage` says where `key` leaves it, to `lower`.
pub fn rotate<V, T: Trie>(tree: &mut Tree<V, T>, key: &[u8], passage: Passage, lower: NodeId) {
    let offset = passage.comparison.shared;
    let fork_by = |branch| Fork { offset, branch };
    let fork = fork_by(Branch::at(key, passage.start + offset));
    let old_label = tree.label(passage.node).to_vec();
    let new_label =
        NodeRef::new(tree, TreeNode::of_top(lower)).label_after(old_label.clone(), fork);
    let shift = offset as isize + 1;

    let mut endings = take_endings(tree, passage, &old_label);
    let top = tree.top_mut();
    let (upper, lower) = (top.hold(passage.node.id()), top.hold(lower));
    let upper_value = top.take_value(passage.node.id());
    let mut earlier_bundles = top.bundles_mut().take_all(passage.node.id());

    // The rest takes the upper node's key, and the children that leave after the edge. If the edge is at
    // the end of the label there is no rest, and that key now ends within the new label.
    let mut rest = None;
    if let Some((&byte, label)) = old_label[offset..].split_first() {
        let fork = fork_by(Branch::byte(byte));
        let id = top.attach(top.id(upper), fork, label, upper_value);
        let (from, to, shift) = (upper, *rest.insert(top.hold(id)), -shift);
        let later_bundles = split_off_later(&mut earlier_bundles, offset);
        let bundles = Handover { from, to, shift }.run(tree, offset + 1, later_bundles);
        let id = tree.top().id(to);
        tree.top_mut().give_bundles(id, bundles);
    } else {
        endings.extend(upper_value.map(|value| (offset, value)));
    }

    // The upper node takes the lower node's key and all its children.
    let top = tree.top_mut();
    let lower_id = top.id(lower);
    let lower_value = top.take_value(lower_id);
    let bundles = top.bundles_mut().take_all(lower_id);
    top.relabel(top.id(upper), &new_label, lower_value);
    let (from, to) = (lower, upper);
    let mut bundles = Handover { from, to, shift }.run(tree, 0, bundles);
    let (top, moved_bundles) = (tree.top_mut(), bundles.len());
    bundles.extend(earlier_bundles);
    let (upper, rest) = (top.id(upper), rest.map(|rest| top.id(rest)));
    top.give_bundles(upper, bundles);
    top.cut_off(upper, fork, top.id(lower));

    // The two bundles that now meet, the lower node's last and the upper node's first, may both be small.
    let mut tidier = Tidier::new(tree);
    tidier.join_bundles(upper, moved_bundles);
    tidier.join_bundles(upper, moved_bundles.saturating_sub(1));
    if let Some(rest) = rest {
        tidier.tidy(rest);
    }
    // The endings go below the upper node or the rest, and the log has both as receivers already.
    let old_key = [&key[..passage.start], &old_label].concat();
    for (offset, value) in endings {
        let key = &old_key[..passage.start + offset];
        insert_unbalanced(tree, key, search(tree, key), value);
    }
    tree.top_mut().compact();
}

/// Takes out the keys that end within the upper node's `label` and cannot move as they are, and returns
/// their offsets and values. They are inserted again after the rotation. There are two kinds:
///
/// - A key that ends just at the rotated edge. A bundle names it by the label's next byte, which changes.
/// - A key that is in the top only because it ends too late for a bundle, and will fit a bundle of the rest.
fn take_endings<V, T: Trie>(
    tree: &mut Tree<V, T>,
    upper: Passage,
    label: &[u8],
) -> Vec<(usize, V)> {
    let (id, offset) = (upper.node.id(), upper.comparison.shared);
    let at_edge = NodeRef::new(tree, upper.node).packed_ending(label, offset);
    let mut endings = Vec::from_iter(at_edge.map(|node| (offset, tree.remove_entry(node))));
    let will_fit = |(fork, _): &(Fork, NodeId)| {
        fork.branch == Branch::END && fork.offset - offset <= EntryEdge::MAX_START
    };
    let later = tree.top().shape().children().beyond(id, offset);
    for (fork, child) in later.filter(will_fit).collect::<Vec<_>>() {
        let value = tree.top_mut().cut_off(id, fork, child);
        endings.extend(value.map(|value| (fork.offset, value)));
    }
    endings
}

/// Takes the subtrees that leave their owner beyond `offset` out of its `bundles`. Bundles are in descending order of edges, so these come first.
fn split_off_later<V>(bundles: &mut Vec<Bundle<V>>, offset: usize) -> Vec<Bundle<V>> {
    let later_in = |bundle: &Bundle<V>| bundle.entries().descendants(0, offset + 1).count();
    let is_later = |bundle: &&Bundle<V>| later_in(bundle) == bundle.entries().len();
    let whole = bundles.iter().take_while(is_later).count();
    let mut later: Vec<_> = bundles.drain(..whole).collect();
    if let Some(bundle) = bundles.first_mut().filter(|bundle| later_in(bundle) > 0) {
        let (count, mut first) = (later_in(bundle), bundle.unpack());
        let second = first.split_off(count).pack();
        later.push(first.pack());
        *bundle = second;
    }
    later
}

/// A move of children from one node to another, whose label starts `shift` bytes earlier in their keys.
struct Handover {
    from: Handle,
    to: Handle,
    shift: isize,
}

impl Handover {
    /// Moves the children in the top that leave from `first_offset` on. It returns what the
    /// `bundles` that were taken out of `from` make below `to`.
    fn run<V, T: Trie>(
        &self,
        tree: &mut Tree<V, T>,
        first_offset: usize,
        bundles: Vec<Bundle<V>>,
    ) -> Vec<Bundle<V>> {
        let top = tree.top_mut();
        let children = (top.shape().children()).near(top.id(self.from), first_offset);
        for (fork, _) in Vec::from_iter(children.filter(|child| child.0.offset >= first_offset)) {
            let offset = fork.offset.wrapping_add_signed(self.shift);
            top.move_subtree((self.from, fork), (self.to, Fork { offset, ..fork }));
        }
        let moved = |bundle| self.move_bundle(tree, bundle);
        bundles.into_iter().flat_map(moved).collect()
    }

    /// A subtree with a label that would start too far from the new owner's is promoted.
    fn move_bundle<V, T: Trie>(
        &self,
        tree: &mut Tree<V, T>,
        mut bundle: Bundle<V>,
    ) -> Vec<Bundle<V>> {
        let mut unpacked = bundle.unpack();
        for entry in &mut unpacked.entries {
            entry.edge.start = entry.edge.start.wrapping_add_signed(self.shift);
        }
        let mut subtrees = tree.capacity().subtrees(&unpacked.entries);
        for subtree in &mut subtrees {
            let entries = &unpacked.entries[subtree.entries.clone()];
            if !entries.iter().all(|entry| entry.edge.fits()) {
                subtree.destination = Destination::Promoted;
            }
        }
        settle(tree, self.to, unpacked, &subtrees)
    }
}
