//! Making room in a bundle: promoting subtrees to the top, or dividing it.
//!
//! A bundle holds whole subtrees of its *owner*, a node of the top. When it is full, the root of the largest
//! subtree moves to the top and owns the rest of that subtree. No key gets another parent.
//!
//! ```text
//! top      technology              technology --(5,i)-- cs
//!              |            ->         |                |
//! bundles  [cal, cs, lly, ue]        [cal]          [lly, ue]
//! ```
//!
//! If no subtree is large enough to be worth a node of the top, the owner gets two bundles in place of one.
//! [`division`](super::division) chooses, and this module moves the entries. An entry that would start too far
//! into the owner's label for its one byte promotes the subtree that it falls in, however small that is.
//!
//! Adding a node can make the top grow, and m-Bonsai then renumbers all nodes. So ids that are needed
//! afterwards are kept in a slice called `held`, which is corrected when that happens.

use super::division::{Capacity, Destination, Subtree};
use super::{Top, Tree, TreeNode};
use crate::dict::bundle::{Bundle, BundleEntry, EntryEdge, LabelCoding};
use crate::trie::Trie;
use crate::trie::raw::ROOT;

/// The entries of one bundle or more, taken apart.
pub(super) struct UnpackedBundle<'a, V> {
    pub(super) entries: Vec<BundleEntry<'a>>,
    pub(super) values: Vec<V>,
    pub(super) coding: LabelCoding,
}

impl<V, T: Trie> Tree<V, T> {
    #[inline(always)]
    pub(super) fn capacity(&self) -> Capacity {
        Capacity {
            entries: self.settings.bundle_entries.into(),
            value_size: size_of::<V>(),
        }
    }

    #[inline(always)]
    pub(super) fn is_full(&self, node: TreeNode) -> bool {
        let bundle = self.bundle(node);
        (self.capacity()).is_reached(bundle.entries().len(), bundle.heap_bytes())
    }

    /// Gives the tree a top of only a root.
    pub(super) fn create_top(&mut self, label: &[u8], value: V) {
        let nodes = self.top_nodes_for(self.expected_keys);
        let mut top = Top::new(self.settings, nodes);
        top.fill(ROOT, label, Some(value), &mut self.coder.long);
        self.top = Some(Box::new(top));
        self.epoch += 1;
    }

    /// Takes a step towards room for an entry with `edge`, in the place of `node`.
    #[inline(never)]
    pub(super) fn make_room(&mut self, node: TreeNode, edge: EntryEdge) {
        let coding = self.bring_up_to_date(node);
        let mut old = self.edit_bundle(node, |bundle, _| std::mem::take(bundle));
        let mut values = old.take_values();
        let entries: Vec<_> = old.entries().iter().collect();
        if self.top.is_none() {
            // The first entry of the sole bundle is the root of the tree, and founds the top.
            let label = self.take_label(entries[0], coding);
            self.create_top(&label, values.remove(0));
            if self.settings.has_bundles() {
                let rest = Bundle::new(&entries[1..], values.into_iter(), coding);
                self.edit_bundle(TreeNode::first_entry_of(ROOT), |bundle, _| *bundle = rest);
            }
            return;
        }
        let mut subtrees = self.capacity().subtrees(&entries);
        if edge.start > EntryEdge::MAX_START {
            // The new entry lies too deep below the owner. It follows its parent directly, and starts
            // are counted afresh below a node that is promoted.
            let parent = usize::from(node.entry) - 1;
            let holder = subtrees
                .iter_mut()
                .find(|subtree| subtree.entries.contains(&parent));
            holder.expect("every entry is in a subtree").destination = Destination::Promoted;
        } else {
            self.capacity().relieve(&mut subtrees);
        }
        let unpacked = UnpackedBundle {
            entries,
            values,
            coding,
        };
        let held = &mut [node.id];
        let bundles = self.settle(held, unpacked, &subtrees);
        self.top_mut().bundles[held[0] as usize].replace(node.bundle.into(), bundles);
    }

    /// The bytes of the label of an entry that is about to go.
    pub(super) fn take_label(&mut self, entry: BundleEntry, coding: LabelCoding) -> Vec<u8> {
        let label = self.coder.read(entry.label, coding).to_vec();
        self.coder.long.release(entry.label);
        label
    }

    /// Sends each of `subtrees` to its destination, below the last node of `held`, and returns the
    /// bundles of those that are not promoted.
    pub(super) fn settle(
        &mut self,
        held: &mut [u32],
        unpacked: UnpackedBundle<V>,
        subtrees: &[Subtree],
    ) -> Vec<Bundle<V>> {
        let UnpackedBundle {
            mut entries,
            values,
            coding,
        } = unpacked;
        let mut values = values.into_iter();
        let (mut bundles, mut kept, mut kept_values) = (Vec::new(), Vec::new(), Vec::new());
        for subtree in subtrees {
            if subtree.destination == Destination::StartsBundle {
                bundles.push(Bundle::new(&kept, kept_values.drain(..), coding));
                kept.clear();
            }
            let entries = &mut entries[subtree.entries.clone()];
            if subtree.destination != Destination::Promoted {
                kept.extend_from_slice(entries);
                kept_values.extend(values.by_ref().take(entries.len()));
                continue;
            }
            let (root, below) = entries.split_first_mut().expect("a subtree has a root");
            let owner = held[held.len() - 1] as usize;
            let fork = root.edge.fork(
                EntryEdge::OWNER_START,
                self.top().label(owner, &self.coder.long),
            );
            let label = self.take_label(*root, coding);
            let value = values.next().expect("a value for each entry");
            let id = self.attach(held, fork, &label, Some(value));
            let top = self.top_mut();
            top.receivers.push(id as u32);
            below
                .iter_mut()
                .for_each(|entry| entry.edge.start -= root.edge.start);
            let values: Vec<_> = values.by_ref().take(below.len()).collect();
            top.bundles[id].set_all(vec![Bundle::new(below, values.into_iter(), coding)]);
        }
        bundles.push(Bundle::new(&kept, kept_values.into_iter(), coding));
        bundles
    }
}
