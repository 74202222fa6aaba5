//! Visiting all keys in the order in which they are stored, which is the quickest.
//!
//! Each entry of a bundle shares everything before its fork with the entry before it. So its key is
//! the key before, cut at the fork and continued, and no children need to be listed.

use crate::dict::bundle::EntryEdge;
use crate::dict::dynpdt::Walk;
use crate::dict::tree::{Tree, TreeNode};
use crate::trie::Trie;
use crate::trie::raw::ROOT;

/// Spells the keys of the entries of one node's bundles, in order.
#[derive(Clone, Debug, Default)]
struct KeyBuilder {
    key: Vec<u8>,
    /// Where the owner's label starts in `key`.
    origin: usize,
    /// The same for each node of the top on the way to the owner.
    origins: Vec<usize>,
    forks: ForkStack,
}

/// For each fork on the way to the present entry, its `start` and what the parent's label has there. A sibling has
/// overwritten that byte in the key, and it tells which child ends at its fork.
#[derive(Clone, Debug, Default)]
pub(super) struct ForkStack(Vec<(usize, Option<u8>)>);

impl ForkStack {
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// The byte by which the next entry leaves its parent; `None` if it ends there. `byte_in_key` gives what the
    /// latest key has at that place.
    #[inline(always)]
    pub(super) fn branch_of(
        &mut self,
        EntryEdge { start, byte }: EntryEdge,
        byte_in_key: impl FnOnce() -> Option<u8>,
    ) -> Option<u8> {
        while self.0.pop_if(|fork| fork.0 > start).is_some() {}
        if self.0.last().is_none_or(|fork| fork.0 < start) {
            self.0.push((start, byte_in_key()));
        }
        (self.0.last() != Some(&(start, Some(byte)))).then_some(byte)
    }
}

impl KeyBuilder {
    /// Leaves in `key` all that comes before the entry's label.
    #[inline(always)]
    fn turn_off(&mut self, edge: EntryEdge) {
        let Some(offset) = edge.start.checked_sub(1) else {
            return self.key.clear();
        };
        let branch = self
            .forks
            .branch_of(edge, || self.key.get(self.origin + offset).copied());
        self.key.truncate(self.origin + offset);
        if let Some(byte) = branch {
            self.key.push(byte);
        }
    }
}

/// A scan borrows nothing. Between steps, values may be taken and the present key may be removed.
#[derive(Clone, Debug)]
pub struct Scan {
    top: Walk,
    /// The entry that comes next, unless its bundle ends before it.
    next: TreeNode,
    /// The numbers of bundles of the present node of the top, and of entries in the present bundle.
    bundles: usize,
    entries: usize,
    /// Where the label of `next` lies, if that is known.
    label_at: Option<usize>,
    key_builder: KeyBuilder,
}

impl Scan {
    pub fn new<V, T: Trie>(tree: &Tree<V, T>) -> Self {
        Self {
            top: Walk::below(ROOT),
            next: TreeNode::default(),
            bundles: usize::from(tree.try_top().is_none()),
            entries: tree.try_top().map_or(tree.len(), |_| 0),
            label_at: None,
            key_builder: KeyBuilder::default(),
        }
    }

    /// The next node of a key.
    #[inline]
    pub fn next<V, T: Trie>(&mut self, tree: &Tree<V, T>) -> Option<TreeNode> {
        while self.next.index() == self.entries {
            if let Some(node) = self.leave_bundle(tree)? {
                return Some(node);
            }
        }
        let node = self.next;
        self.next = node.with_index(node.index() + 1);
        let key_builder = &mut self.key_builder;
        let (entries, index) = (tree.bundle(node).entries(), node.index());
        let label_at = self.label_at.unwrap_or_else(|| entries.label_at(index));
        let entry = entries.entry_with_label_at(index, label_at);
        self.label_at = Some(label_at + entry.label.bytes.len());
        key_builder.turn_off(entry.edge);
        (tree.coder().read(entry.label, entries.coding())).append_to(&mut key_builder.key);
        Some(node)
    }

    /// Moves to the next bundle; `None` at the end. If that takes it to another node of the top, and
    /// that node has a key, it returns the node.
    #[inline(never)]
    fn leave_bundle<V, T: Trie>(&mut self, tree: &Tree<V, T>) -> Option<Option<TreeNode>> {
        let (mut id, mut number, mut owner) = (self.next.id(), self.next.bundle() + 1, None);
        if number >= self.bundles {
            let top = tree.try_top()?;
            let visit = self.top.next(top.shape())?;
            (id, number, self.bundles) = (visit.id, 0, top.bundles().of(visit.id).len());
            owner = Some(TreeNode::of_top(id)).filter(|&node| tree.has_value(node));
            let (key_builder, nodes) = (&mut self.key_builder, top.nodes());
            key_builder.origins.truncate(visit.depth);
            if let Some(&above) = key_builder.origins.last() {
                key_builder.key.truncate(above);
                (visit.fork).spell(nodes.label(visit.parent), &mut key_builder.key);
            }
            key_builder.origin = key_builder.key.len();
            key_builder.origins.push(key_builder.origin);
            key_builder.key.extend_from_slice(nodes.label(id));
            key_builder.forks.clear();
        }
        self.entries = tree
            .bundles(id)
            .get(number)
            .map_or(0, |bundle| bundle.entries().len());
        (self.next, self.label_at) = (TreeNode::packed(id, number, 0), None);
        Some(owner)
    }

    /// The key of the node that was returned last.
    pub fn key(&self) -> &[u8] {
        &self.key_builder.key
    }

    /// Must be called if the key of `node`, which was returned last, has been removed.
    pub fn note_removal(&mut self, node: TreeNode) {
        if !node.is_in_top() {
            // A replacement has taken its place, or the later entries have moved up.
            (self.next, self.entries, self.label_at) = (node, self.entries - 1, None);
        }
    }
}
