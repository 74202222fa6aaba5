//! Spelling the keys of one subtree of a bundle, and putting them in byte order without comparing any.
//!
//! Entries are stored in preorder. Of two siblings, the one that leaves the label later comes first, and at the same
//! offset the one with the greater byte. So each key belongs at the outside of what its parent's subtree has so far:
//! before all of it if its byte is less than the label's, and otherwise after the keys that share more with the label.
//! That makes one insertion into a linked list for each key.

use std::ops::Range;

use crate::dict::order::Direction;
use crate::dict::tree::{Tree, TreeNode};
use crate::trie::Trie;

/// The place in `keys` of the element that closes the list to a ring.
const RING_END: usize = 0;

#[derive(Clone, Debug, Default)]
struct LinkedKey {
    /// Where it lies in `bytes`.
    bytes: Range<usize>,
    lesser: usize,
    greater: usize,
}

/// An entry that may have more children to come. All fields but the first two are places in `keys`.
#[derive(Clone, Copy, Debug)]
struct OpenEntry {
    /// Where its label starts, and where that of its latest child does.
    start: usize,
    child_start: usize,
    key: usize,
    /// The keys just outside its subtree.
    before: usize,
    after: usize,
    /// The key that the next child at `child_start` follows if its byte is less than the label's.
    before_lesser_child: usize,
    /// The key that it follows if its byte is greater.
    before_greater_child: usize,
}

/// The keys of a subtree, each from where the label of its root starts, and a place among them.
#[derive(Clone, Debug, Default)]
pub(super) struct SortedSubtree {
    root: TreeNode,
    bytes: Vec<u8>,
    /// `RING_END`, and then the entries in the order in which they are stored.
    keys: Vec<LinkedKey>,
    open: Vec<OpenEntry>,
    /// The key that comes next.
    next: usize,
}

impl SortedSubtree {
    /// Spells the keys at and below the entry `root`. It returns false and has no keys if it meets a long label, which
    /// may be too large to copy.
    #[inline(always)]
    pub(super) fn spell<V, T: Trie>(
        &mut self,
        tree: &Tree<V, T>,
        root: TreeNode,
        direction: Direction,
    ) -> bool {
        let entries = tree.bundle(root).entries();
        let (root_start, mut label_at) = (
            entries.edge(root.index()).start,
            entries.label_at(root.index()),
        );
        self.bytes.clear();
        self.open.clear();
        self.keys.clear();
        self.keys.push(LinkedKey::default());
        for index in root.index()..entries.len() {
            let entry = entries.entry_with_label_at(index, label_at);
            let (start, first_byte) = (entry.edge.start, self.bytes.len());
            if index > root.index() && start <= root_start {
                break;
            }
            if entry.label.is_long {
                return false;
            }
            label_at += entry.label.bytes.len();
            let before = match index > root.index() {
                true => self.leave_parent(start, start - root_start - 1, entry.edge.byte),
                false => RING_END,
            };
            (tree.coder().read(entry.label, entries.coding())).append_to(&mut self.bytes);
            self.link(before, first_byte, start);
        }
        self.root = root;
        self.next = self.keys[RING_END].neighbour(direction);
        true
    }

    /// Spells what the next entry has before its label, and returns the key that it follows in the order.
    #[inline(always)]
    fn leave_parent(&mut self, start: usize, offset: usize, byte: u8) -> usize {
        while self.open.pop_if(|entry| entry.start >= start).is_some() {}
        let parent = self.open.last_mut().expect("the root stays open");
        if std::mem::replace(&mut parent.child_start, start) != start {
            parent.before_lesser_child = parent.before;
            parent.before_greater_child = self.keys[parent.after].lesser;
        }
        let parent_bytes = self.keys[parent.key].bytes.clone();
        let label_byte = self.bytes[parent_bytes.clone()].get(offset).copied();
        (self.bytes).extend_from_within(parent_bytes.start..parent_bytes.start + offset);
        if label_byte == Some(byte) {
            // The key ends here, so it is less than its siblings too.
            parent.before_lesser_child = self.keys.len();
            return parent.before;
        }
        self.bytes.push(byte);
        match Some(byte) < label_byte {
            true => parent.before_lesser_child,
            false => parent.before_greater_child,
        }
    }

    /// Adds the key that has just been spelled from `first_byte` on.
    #[inline(always)]
    fn link(&mut self, before: usize, first_byte: usize, start: usize) {
        let key = self.keys.len();
        let after = std::mem::replace(&mut self.keys[before].greater, key);
        self.keys[after].lesser = key;
        self.keys.push(LinkedKey {
            bytes: first_byte..self.bytes.len(),
            lesser: before,
            greater: after,
        });
        self.open.push(OpenEntry {
            start,
            child_start: start,
            key,
            before,
            after,
            before_lesser_child: before,
            before_greater_child: key,
        });
    }

    #[inline(always)]
    pub(super) fn next(&mut self, direction: Direction) -> Option<(&[u8], TreeNode)> {
        let entry = self.root.index() + self.next.checked_sub(RING_END + 1)?;
        let key = &self.keys[self.next];
        self.next = key.neighbour(direction);
        Some((&self.bytes[key.bytes.clone()], self.root.with_index(entry)))
    }
}

impl LinkedKey {
    #[inline(always)]
    fn neighbour(&self, direction: Direction) -> usize {
        match direction {
            Direction::Ascending => self.greater,
            Direction::Descending => self.lesser,
        }
    }
}
