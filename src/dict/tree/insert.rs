//! Adding a key.
//!
//! A search has said where the key belongs. Mostly that is a gap in a bundle with room, and the key
//! becomes an entry there. If the bundle is full, [`split`](super::split) takes it apart and the search is
//! made again, as the key's parent may now be in the top. Before a split, and before a new node of the
//! top that can have children, [`balance`](super::balance) looks whether the path should go another way.

use super::search::TopPosition;
use super::{SearchEnd, Tree, TreeNode};
use crate::bits::{CACHE_LINE, with_bit_instructions};
use crate::dict::MAX_KEY_LEN;
use crate::dict::bundle::{BundleEntry, EntryEdge};
use crate::dict::labels::StoredLabel;
use crate::path::{Branch, Fork};
use crate::trie::{NodeId, Trie};

/// `reserve` makes room for no more nodes of the top, so that a wild guess costs little.
const MAX_RESERVED_NODES: usize = 48_000;

/// The most cache lines that are prefetched for an insertion. A larger bundle has large values, which the
/// processor streams by itself.
const MAX_LINES_TO_INSERT: usize = 64;

impl<V, T: Trie> Tree<V, T> {
    /// The room that a growing bundle takes beyond its need. Each time that it runs out, the bundle is
    /// copied. The compact backends accept more copies, as spare room counts for every key.
    const SPARE_PERCENT: usize = if T::COMPACT { 2 } else { 9 };

    /// Inserts a key that is absent, at the place that a search has just given.
    pub(in crate::dict) fn insert_at(
        &mut self,
        string: &[u8],
        mut place: SearchEnd,
        value: V,
    ) -> TreeNode {
        assert!(
            string.len() <= MAX_KEY_LEN,
            "a key is longer than {MAX_KEY_LEN} bytes"
        );
        self.forget_receivers();
        let may_add_to_top = match place {
            SearchEnd::At(_) => false,
            SearchEnd::InTop(_, fork) => fork.branch != Branch::END,
            SearchEnd::InBundle { node, edge, .. } => !self.has_room(node, edge),
        };
        if may_add_to_top && self.balance(string) {
            place = self.search(string);
        }
        self.insert_unbalanced(string, place, value)
    }

    #[inline(always)]
    fn has_room(&self, node: TreeNode, edge: EntryEdge) -> bool {
        edge.start <= EntryEdge::MAX_START && !self.is_full(node)
    }

    /// As `insert_at`, but no path is rotated.
    pub(super) fn insert_unbalanced(
        &mut self,
        string: &[u8],
        mut place: SearchEnd,
        value: V,
    ) -> TreeNode {
        loop {
            match place {
                SearchEnd::At(node) => return self.give_value(node, value),
                SearchEnd::InTop(at, fork) => return self.insert_in_top(string, at, fork, value),
                SearchEnd::InBundle { node, edge, origin } => {
                    if self.has_room(node, edge) {
                        let label = string.get(origin + edge.start..).unwrap_or_default();
                        self.note_new_key(node.id as usize, &string[origin..]);
                        self.insert_in_bundle(node, edge, label, value);
                        return node;
                    }
                    self.make_room(node, edge);
                    place = self.search(string);
                }
            }
        }
    }

    pub(super) fn count_in(&mut self, label_len: usize) {
        self.len += 1;
        self.label_bytes += label_len;
    }

    #[inline(always)]
    fn insert_in_bundle(&mut self, node: TreeNode, edge: EntryEdge, label: &[u8], value: V) {
        self.count_in(label.len());
        let stored_len = self.put_entry(node, edge, label, value);
        self.learn_from(label.len(), stored_len);
    }

    /// Makes `node` a new entry of its bundle, and returns the bytes that its label takes.
    pub(super) fn put_entry(
        &mut self,
        node: TreeNode,
        edge: EntryEdge,
        label: &[u8],
        value: V,
    ) -> usize {
        let coding = self.bring_up_to_date(node);
        with_bit_instructions(
            #[inline(always)]
            || {
                self.edit_bundle(
                    node,
                    #[inline(always)]
                    |bundle, coder| {
                        // Half of the bundle is about to move, and can load while the label is coded.
                        bundle.prefetch(
                            (bundle.heap_bytes() / CACHE_LINE + 1).min(MAX_LINES_TO_INSERT),
                        );
                        let long_label_number = &mut Default::default();
                        let (label, stored_bytes) = coder.store(label, coding, long_label_number);
                        let entry = BundleEntry { edge, label };
                        bundle.insert(node.entry.into(), entry, value, coding, Self::SPARE_PERCENT);
                        stored_bytes
                    },
                )
            },
        )
    }

    fn insert_in_top(&mut self, string: &[u8], at: TopPosition, fork: Fork, value: V) -> TreeNode {
        let label = &string[at.depth_after(fork, string)..];
        self.count_in(label.len());
        self.note_new_key(at.id, &string[at.depth..]);
        TreeNode::of_top(self.attach(&mut [at.id as u32], fork, label, Some(value)))
    }

    /// Adds a node to the top, below the last of `held`. Those ids follow their nodes if it grows.
    pub(super) fn attach(
        &mut self,
        held: &mut [u32],
        fork: Fork,
        label: &[u8],
        value: Option<V>,
    ) -> NodeId {
        let top = self.top.as_mut().expect("the parent is in the top");
        let parent = |held: &[u32]| held[held.len() - 1] as NodeId;
        if !top.shape.has_room_for(parent(held), fork) {
            self.epoch += u64::from(top.reserve(top.shape.nodes_to_attach(fork), held));
        }
        let id = top.attach(parent(held), fork);
        top.fill(id, label, value, &mut self.coder.long);
        id
    }

    /// Gives a value to a node that only led to others.
    fn give_value(&mut self, node: TreeNode, value: V) -> TreeNode {
        self.len += 1;
        let top = self
            .top
            .as_mut()
            .expect("every entry of a bundle has a value");
        (top.labels).insert(node.id as usize, StoredLabel::default(), Some(value));
        node
    }

    /// The nodes that the top gets for so many keys, as far as they are worth reserving.
    pub(super) fn top_nodes_for(&self, keys: usize) -> usize {
        // Bundles are about half full.
        (keys / (usize::from(self.settings.bundle_entries) / 2).max(1)).min(MAX_RESERVED_NODES)
    }

    pub(in crate::dict) fn reserve(&mut self, additional: usize) {
        self.expected_keys = self.expected_keys.max(self.len.saturating_add(additional));
        let nodes = self.top_nodes_for(additional);
        if let Some(top) = &mut self.top {
            self.epoch += u64::from(top.reserve(nodes, &mut []));
        }
    }
}
