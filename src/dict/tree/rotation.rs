//! Letting a path of the top go on along one of its children, whose place its own rest then takes.
//!
//! ```text
//! technology                 technics
//!   (i,5) cs          ->       (o,5) logy
//!     (q,0) ue                   (i,3) cal
//!   (i,9) cal                  (q,6) ue
//! ```
//!
//! An edge is stored under its parent's id, so all nodes of the top below the two must move. But
//! they take their bundles along as they are, and only those of the two are rewritten.

use std::ops::Range;

use super::division::Destination;
use super::navigate::Passage;
use super::split::UnpackedBundle;
use super::{Tree, TreeNode};
use crate::dict::bundle::{Bundle, BundleEntry, EntryEdge};
use crate::path::{Branch, Fork};
use crate::trie::{NodeId, Trie};

impl<V, T: Trie> Tree<V, T> {
    /// Rotates the edge by which `string` goes from `upper` to the node `lower` of the top.
    pub(super) fn rotate(&mut self, string: &[u8], upper: Passage, lower: u32) {
        let offset = upper.comparison.shared;
        let branch = Branch::at(string, upper.depth + offset);
        let (fork, old_label) = (Fork { offset, branch }, self.label(upper.node).to_vec());
        let mut new_label = Vec::new();
        fork.spell(&old_label, &mut new_label);
        (self.label(TreeNode::of_top(lower as usize))).append_to(&mut new_label);

        self.expect_move(upper.node.id as usize);
        self.expect_move(lower as usize);
        let mut endings = self.take_endings(upper, &old_label);
        let upper_value = self.top_mut().labels.take_value(upper.node.id as usize);
        let mut held = vec![lower, upper.node.id];
        let mut kept = self.top_mut().bundles[held[1] as usize].take_all();
        match old_label.get(offset) {
            Some(&byte) => {
                let branch = Branch::byte(byte);
                let rest = &old_label[offset + 1..];
                self.label_bytes += rest.len();
                let id = self.attach(&mut held, Fork { offset, branch }, rest, upper_value);
                held.push(id as u32);
                self.top_mut().receivers.push(id as u32);
                self.give_later_children(&mut held, offset, &mut kept);
            }
            None => endings.extend(upper_value.map(|value| (offset, value))),
        }

        // Nodes go from the last but one that is held to the last: now from the lower to the upper.
        held.rotate_left(2);
        let (lower_at, upper_at) = (held.len() - 2, held.len() - 1);
        let lower_value = self.vacate(held[lower_at] as usize);
        self.refill(held[upper_at] as usize, &new_label, lower_value);
        let shift = offset as isize + 1;
        self.move_children(&mut held, None, shift);
        let mut bundles = Vec::new();
        for bundle in self.top_mut().bundles[held[lower_at] as usize].take_all() {
            bundles.extend(self.rehang(&mut held, bundle, shift));
        }
        let (upper_id, seam) = (held[upper_at] as usize, bundles.len());
        bundles.extend(kept);
        self.top_mut().bundles[upper_id].set_all(bundles);
        self.cut_off(upper_id, fork, held[lower_at] as usize);
        self.join_bundles(upper_id, seam);
        self.join_bundles(upper_id, seam.saturating_sub(1));

        if let [rest, _, _] = held[..] {
            self.tidy(rest as usize);
        }
        let old_key = [&string[..upper.depth], &old_label].concat();
        for (offset, value) in endings {
            let key = &old_key[..upper.depth + offset];
            self.len -= 1;
            let node = self.insert_unbalanced(key, self.search(key), value);
            self.top_mut().receivers.push(node.id);
        }
        self.compact_top();
    }

    /// Takes out the keys that end within `label` and cannot move as they are, with their offsets. They
    /// are inserted again after the rotation.
    ///
    /// In a bundle, one that ends at the fork is named by the label's next byte, which changes. In the
    /// top, one may be only if it ends too late for a bundle, and some come nearer to the start.
    fn take_endings(&mut self, upper: Passage, label: &[u8]) -> Vec<(usize, V)> {
        let (id, offset) = (upper.node.id as usize, upper.comparison.shared);
        let at_fork = (label.get(offset))
            .and_then(|_| self.packed_child(upper.node, Fork::ending(offset), upper.comparison));
        let mut endings = Vec::from_iter(at_fork.map(|node| (offset, self.remove_entry(node))));
        let fits_bundle =
            |fork: Fork| fork.branch == Branch::END && fork.offset - offset <= EntryEdge::MAX_START;
        let later = self.top().index().children_beyond(id, offset);
        for (fork, child) in later
            .filter(|child| fits_bundle(child.0))
            .collect::<Vec<_>>()
        {
            endings.extend(
                self.cut_off(id, fork, child)
                    .map(|value| (fork.offset, value)),
            );
        }
        endings
    }

    /// Moves the children beyond `offset` of the last but one of `held`, whose `bundles` have been taken
    /// out, to the last.
    fn give_later_children(
        &mut self,
        held: &mut Vec<u32>,
        offset: usize,
        bundles: &mut Vec<Bundle<V>>,
    ) {
        let shift = -(offset as isize + 1);
        self.move_children(held, Some(offset), shift);
        let later_in = |bundle: &Bundle<V>| bundle.entries().descendants(0, offset + 1).count();
        let is_later = |bundle: &&Bundle<V>| later_in(bundle) == bundle.entries().len();
        let whole = bundles.iter().take_while(is_later).count();
        let mut later: Vec<_> = bundles.drain(..whole).collect();
        if let Some(bundle) = bundles.first_mut().filter(|bundle| later_in(bundle) > 0) {
            let (cut, mut values) = (later_in(bundle), bundle.take_values().into_iter());
            let entries: Vec<_> = bundle.entries().iter().collect();
            let mut part = |range: Range<usize>| {
                let values: Vec<_> = values.by_ref().take(range.len()).collect();
                Bundle::new(
                    &entries[range],
                    values.into_iter(),
                    bundle.entries().coding(),
                )
            };
            later.push(part(0..cut));
            *bundle = part(cut..entries.len());
        }
        let later = later
            .into_iter()
            .flat_map(|bundle| self.rehang(held, bundle, shift));
        let later = later.collect();
        self.top_mut().bundles[held[held.len() - 1] as usize].set_all(later);
    }

    /// The bundles that `bundle` makes below the last node of `held`, where its starts differ by
    /// `shift`. A subtree that would start too late there is promoted.
    fn rehang(&mut self, held: &mut [u32], mut bundle: Bundle<V>, shift: isize) -> Vec<Bundle<V>> {
        let (values, coding) = (bundle.take_values(), bundle.entries().coding());
        let mut entries: Vec<BundleEntry> = bundle.entries().iter().collect();
        for BundleEntry { edge, .. } in &mut entries {
            edge.start = edge.start.wrapping_add_signed(shift);
        }
        let mut subtrees = self.capacity().subtrees(&entries);
        for subtree in &mut subtrees {
            let is_too_late = |entry: &BundleEntry| entry.edge.start > EntryEdge::MAX_START;
            if entries[subtree.entries.clone()].iter().any(is_too_late) {
                subtree.destination = Destination::Promoted;
            }
        }
        self.settle(
            held,
            UnpackedBundle {
                entries,
                values,
                coding,
            },
            &subtrees,
        )
    }

    /// Moves the children in the top from the last but one of `held` to the last, with all below
    /// them: those beyond an offset, or all. Their offsets change by `shift`.
    fn move_children(&mut self, held: &mut Vec<u32>, beyond: Option<usize>, shift: isize) {
        let last_two = |held: &[u32]| {
            (
                held[held.len() - 2] as NodeId,
                held[held.len() - 1] as NodeId,
            )
        };
        let (index, from) = (self.top().index(), last_two(held).0);
        let forks: Vec<_> = match beyond {
            Some(offset) => index
                .children_beyond(from, offset)
                .map(|child| child.0)
                .collect(),
            None => index
                .iter(index.all_children(from))
                .map(|child| child.0)
                .collect(),
        };
        for first in forks {
            // The top may grow and renumber its nodes. So the way down is held too, as pairs of an old
            // node and its copy, and each old node is detached as soon as it has no children left.
            let (mut way, mut next) = (Vec::new(), Some((first, shift)));
            loop {
                if let Some((fork, shift)) = next {
                    let offset = fork.offset.wrapping_add_signed(shift);
                    let new = self.attach(held, Fork { offset, ..fork }, &[], None);
                    let old = self
                        .top()
                        .child(last_two(held).0, fork)
                        .expect("it has been listed");
                    self.expect_move(old);
                    self.top_mut().move_contents(old, new);
                    held.extend([old as u32, new as u32]);
                    way.push(fork);
                } else if let Some(fork) = way.pop() {
                    held.truncate(held.len() - 2);
                    self.top_mut().detach(last_two(held).0, fork);
                }
                if way.is_empty() {
                    break;
                }
                let index = self.top().index();
                let child = index.next(&mut index.all_children(last_two(held).0));
                next = child.map(|(fork, _)| (fork, 0));
            }
        }
    }
}
