//! Visiting all keys in the order in which they are stored, which is the quickest.
//!
//! Each entry of a bundle shares everything before its fork with the entry before it. So its key is
//! that one's, cut at the fork and continued, and no children need to be listed.

use super::{Node, Order, Tree, Walker};
use crate::dict::bundle::Key;
use crate::trie::Trie;

/// Spells the keys of the entries of one node's bundles, in order.
#[derive(Clone, Debug, Default)]
struct Speller {
    key: Vec<u8>,
    /// Where the owner's label starts in `key`.
    origin: usize,
    /// For each fork on the way to the present entry, its `start` and what the parent's label has
    /// there. A sibling has overwritten that byte in `key`, and it tells which child ends at its fork.
    forks: Vec<(usize, Option<u8>)>,
}

impl Speller {
    /// Leaves in `key` all that comes before the entry's label.
    #[inline(always)]
    fn turn_off(&mut self, Key { start, byte }: Key) {
        let Some(offset) = start.checked_sub(1) else {
            return self.key.clear();
        };
        while self.forks.pop_if(|fork| fork.0 > start).is_some() {}
        if self.forks.last().is_none_or(|fork| fork.0 < start) {
            (self.forks).push((start, self.key.get(self.origin + offset).copied()));
        }
        self.key.truncate(self.origin + offset);
        if self.forks.last() != Some(&(start, Some(byte))) {
            self.key.push(byte);
        }
    }
}

/// It holds no borrow. Between steps, values may be taken and the present key may be removed.
#[derive(Clone, Debug)]
pub(in crate::dict) struct Scan {
    top: Walker,
    /// The entry that comes next, unless its bundle ends before it.
    next: Node,
    /// The bundles of the present node of the top, and the entries of the present bundle.
    bundles: usize,
    entries: usize,
    /// Where the label of `next` lies, if that is known.
    label_at: Option<usize>,
    /// `None` if only values are wanted.
    speller: Option<Speller>,
}

impl Scan {
    /// A scan that has no `key`, and reads no label in any bundle.
    pub(in crate::dict) fn of_values<V, T: Trie>(tree: &Tree<V, T>) -> Self {
        Self {
            top: Walker::new(tree, Order::TopOnly),
            next: Node::default(),
            bundles: usize::from(tree.top.is_none()),
            entries: tree.sole_bundle.entries().len(),
            label_at: None,
            speller: None,
        }
    }

    pub(in crate::dict) fn of_keys<V, T: Trie>(tree: &Tree<V, T>) -> Self {
        let speller = Some(Speller::default());
        Self {
            speller,
            ..Self::of_values(tree)
        }
    }

    /// The next node of a key.
    #[inline]
    pub(in crate::dict) fn next<V, T: Trie>(&mut self, tree: &Tree<V, T>) -> Option<Node> {
        while usize::from(self.next.entry) == self.entries {
            if let Some(node) = self.leave_bundle(tree)? {
                return Some(node);
            }
        }
        let node = self.next;
        self.next.entry += 1;
        if let Some(speller) = &mut self.speller {
            let (entries, index) = (tree.bundle(node).entries(), usize::from(node.entry));
            let label_at = self.label_at.unwrap_or_else(|| entries.label_at(index));
            let entry = entries.entry_with_label_at(index, label_at);
            self.label_at = Some(label_at + entry.label.bytes.len());
            speller.turn_off(entry.key);
            (tree.coder.read(entry.label, entries.coding())).append_to(&mut speller.key);
        }
        Some(node)
    }

    /// Moves to the next bundle; `None` at the end. If that takes it to another node of the top, and
    /// that node has a key, it returns the node.
    #[inline(never)]
    fn leave_bundle<V, T: Trie>(&mut self, tree: &Tree<V, T>) -> Option<Option<Node>> {
        let (mut id, mut number, mut owner) = (
            self.next.id as usize,
            usize::from(self.next.bundle) + 1,
            None,
        );
        if number >= self.bundles {
            let node = self.top.next(tree)?.node;
            (id, number, self.bundles) =
                (node.id as usize, 0, tree.bundles(node.id as usize).len());
            owner = tree.value_pointer(node).map(|_| node);
            if let Some(speller) = &mut self.speller {
                self.top.key().clone_into(&mut speller.key);
                speller.origin = speller.key.len() - self.top.label().len();
                speller.forks.clear();
            }
        }
        self.entries = tree
            .bundles(id)
            .get(number)
            .map_or(0, |bundle| bundle.entries().len());
        (self.next, self.label_at) = (Node::packed(id, number, 0), None);
        Some(owner)
    }

    /// The key of the node that was returned last.
    pub(in crate::dict) fn key(&self) -> &[u8] {
        &self.speller.as_ref().expect("a scan of keys").key
    }

    /// Goes on rightly after the key of `node`, which was returned last, has been removed.
    pub(in crate::dict) fn note_removal(&mut self, node: Node) {
        if node.entry().is_some() {
            // An heir has taken its place, or the later entries have moved up.
            (self.next, self.entries, self.label_at) = (node, self.entries - 1, None);
        }
    }
}
