//! The paths of a bucket, decoded and checked, for all that needs whole keys.

use std::ops::Range;

use super::bucket::{KeyBucket, MAX_KEYS};
use super::error::Fault;
use crate::path::{Branch, Fork};

#[derive(Clone, Debug)]
pub(super) struct BucketPath {
    /// `None` if it hangs from the bucket's node.
    parent: Option<usize>,
    /// The paths between it and the node.
    pub(super) depth: usize,
    /// Where it leaves its parent's label.
    pub(super) fork: Fork,
    rank: u64,
    /// Where its text begins, counted from the start of the node's label.
    offset: usize,
    text: Range<usize>,
}

impl BucketPath {
    /// The length of its key from the start of the node's label.
    pub(super) fn key_len(&self) -> usize {
        self.offset + self.text.len()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct UnpackedBucket {
    pub(super) paths: Vec<BucketPath>,
    texts: Vec<u8>,
}

impl UnpackedBucket {
    /// Reads `bucket`, which is to have the forks of `node_label` that lie within `ranks`.
    pub(super) fn read(
        &mut self,
        bucket: &KeyBucket,
        node_label: &[u8],
        ranks: Range<u64>,
    ) -> Result<(), Fault> {
        self.paths.clear();
        self.texts.clear();
        for (offset, stored) in bucket.keys() {
            let start = self.texts.len();
            bucket.append_text(stored, &mut self.texts)?;
            let path = self.next_path(offset, start..self.texts.len(), node_label);
            let path = path.map_err(|reason| bucket.fault(reason))?;
            if path.parent.is_none() && !ranks.contains(&path.rank) {
                return Err(bucket.fault("a path is in the wrong bucket"));
            }
            self.paths.push(path);
        }
        Ok(())
    }

    #[inline(always)]
    fn next_path(
        &self,
        offset: usize,
        text: Range<usize>,
        node_label: &[u8],
    ) -> Result<BucketPath, &'static str> {
        let (mut parent, mut sibling) = (self.paths.len().checked_sub(1), None);
        while let Some(path) = parent.map(|index| &self.paths[index])
            && path.offset >= offset
        {
            (parent, sibling) = (path.parent, Some(path.fork));
        }
        let (label, label_start, depth) = match parent.map(|index| &self.paths[index]) {
            None => (node_label, 0, 0),
            Some(path) if path.text.is_empty() => return Err("a key goes on after its end"),
            Some(path) => (self.label(path), path.offset + 1, path.depth + 1),
        };
        let fork = Fork {
            offset: offset - label_start,
            branch: Branch::at(&self.texts[text.clone()], 0),
        };
        let is_node_s_key = parent.is_none() && fork == Fork::ending(label.len());
        if fork.offset > label.len()
            || fork.branch == Branch::at(label, fork.offset) && !is_node_s_key
        {
            return Err("a path does not leave its parent's label");
        }
        if sibling.is_some_and(|sibling| sibling <= fork) {
            return Err("the paths of a bucket are out of order");
        }
        Ok(BucketPath {
            parent,
            depth,
            fork,
            rank: fork.rank_on(label),
            offset,
            text,
        })
    }

    /// The text of `path` without the byte of its branch.
    #[inline(always)]
    pub(super) fn label(&self, path: &BucketPath) -> &[u8] {
        (self.texts[path.text.clone()].get(1..)).unwrap_or_default()
    }

    /// Appends the key of path `index`, from the start of the node's label on.
    #[inline]
    pub(super) fn spell(&self, index: usize, node_label: &[u8], key: &mut Vec<u8>) {
        let (start, mut end) = (key.len(), self.paths[index].key_len());
        key.resize(start + end, 0);
        let (key, mut next) = (&mut key[start..], Some(index));
        while let Some(path) = next.map(|index| &self.paths[index]) {
            let text = &self.texts[path.text.start..][..end - path.offset];
            key[path.offset..end].copy_from_slice(text);
            (end, next) = (path.offset, path.parent);
        }
        key[..end].copy_from_slice(&node_label[..end]);
    }

    /// The indexes of the paths in the order of their keys, and then zeros.
    pub(super) fn order(&self) -> [u8; MAX_KEYS] {
        let is_before = |path: &BucketPath, parent: usize| {
            path.rank < Fork::ending(self.label(&self.paths[parent]).len()).number()
        };
        // For each path: the keys of its subtree, and how many of those come before its own.
        let (mut keys, mut before) = ([1; MAX_KEYS], [0; MAX_KEYS]);
        for (index, path) in self.paths.iter().enumerate().rev() {
            if let Some(parent) = path.parent {
                keys[parent] += keys[index];
                before[parent] += keys[index] * usize::from(is_before(path, parent));
            }
        }
        // Siblings lie together, by rank, and after their parent.
        let mut by_parent: [u8; MAX_KEYS] = std::array::from_fn(|index| index as u8);
        let (by_parent, path_of) = (&mut by_parent[..self.paths.len()], |index: u8| {
            &self.paths[usize::from(index)]
        });
        by_parent.sort_unstable_by_key(|&index| (path_of(index).parent, path_of(index).rank));

        let (mut order, mut first_places) = ([0; MAX_KEYS], [0; MAX_KEYS]);
        for siblings in by_parent.chunk_by(|&a, &b| path_of(a).parent == path_of(b).parent) {
            let parent = path_of(siblings[0]).parent;
            let mut place = parent.map_or(0, |parent| first_places[parent]);
            for &index in siblings {
                let follows_parent =
                    parent.is_some_and(|parent| !is_before(path_of(index), parent));
                let (first, at) = (place + usize::from(follows_parent), usize::from(index));
                first_places[at] = first;
                order[first + before[at]] = index;
                place += keys[at];
            }
        }
        order
    }
}
