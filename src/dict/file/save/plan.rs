//! Cutting the centroid decomposition of some trees into the nodes and the buckets of a file.

use std::cmp::Reverse;

use crate::dict::file::bucket::{BucketWriter, MAX_KEYS};
use crate::dict::tree::{Decomposition, Forest, ForestNode, ForestSubtrie, Tree};
use crate::trie::Trie;

/// What comes next in the file. A rank is that on the label of the node above.
pub(super) enum FileStep {
    NodeStart,
    Bucket { rank: u64 },
    NodeEnd { rank: u64, label: Vec<u8> },
}

struct PlannedNode {
    rank: u64,
    label: Vec<u8>,
    /// The children that are still to come, with the next at the end. The node's own key is among them.
    children: Vec<ForestSubtrie>,
}

impl PlannedNode {
    fn new(rank: u64, label: Vec<u8>, mut children: Vec<ForestSubtrie>) -> Self {
        children.sort_unstable_by_key(|child| Reverse(child.fork.rank_on(&label)));
        Self {
            rank,
            label,
            children,
        }
    }

    /// Replaces `subtries` by `first` and as many of the next children as fit a bucket with it.
    fn fill_bucket(&mut self, first: ForestSubtrie, subtries: &mut Vec<ForestSubtrie>) {
        let mut room = MAX_KEYS as u64 - first.keys;
        subtries.clear();
        subtries.push(first);
        while let Some(next) = self.children.pop_if(|next| next.keys <= room) {
            room -= next.keys;
            subtries.push(next);
        }
        subtries.sort_unstable_by_key(|subtrie| subtrie.fork);
    }
}

pub(super) struct FilePlan<'a, V, T> {
    forest: Forest<'a, V, T>,
    root: Option<ForestSubtrie>,
    way: Vec<PlannedNode>,
    /// The subtries of the latest bucket.
    bucket: Decomposition<ForestSubtrie>,
}

impl<'a, V, T: Trie> FilePlan<'a, V, T> {
    pub(super) fn new(trees: &'a [&'a Tree<V, T>]) -> Self {
        let forest = Forest::new(trees);
        Self {
            root: forest.whole(),
            forest,
            way: Vec::new(),
            bucket: Decomposition::of(None),
        }
    }

    /// Once all steps have been taken, makes them come again.
    pub(super) fn restart(&mut self) {
        self.root = self.forest.whole();
    }

    fn start_node(&mut self, subtrie: ForestSubtrie, rank: u64) -> FileStep {
        let (mut label, mut children) = (Vec::new(), Vec::new());
        let own = self.forest.path(subtrie, &mut label, &mut children);
        children.push(self.forest.ending(own, label.len()));
        self.way.push(PlannedNode::new(rank, label, children));
        FileStep::NodeStart
    }

    pub(super) fn next(&mut self) -> Option<FileStep> {
        if let Some(root) = self.root.take() {
            return Some(self.start_node(root, 0));
        }
        let node = self.way.last_mut()?;
        let Some(first) = node.children.pop() else {
            let PlannedNode { rank, label, .. } = self.way.pop()?;
            return Some(FileStep::NodeEnd { rank, label });
        };
        let rank = first.fork.rank_on(&node.label);
        if first.keys > MAX_KEYS as u64 {
            return Some(self.start_node(first, rank));
        }
        node.fill_bucket(first, &mut self.bucket.pending);
        Some(FileStep::Bucket { rank })
    }

    /// Puts the keys of the latest bucket in `keys`, and the nodes that have their values in `nodes`.
    pub(super) fn read_bucket(&mut self, keys: &mut BucketWriter, nodes: &mut Vec<ForestNode>) {
        keys.clear();
        nodes.clear();
        // For each depth, where the label of the latest path above it starts.
        let mut label_starts = [0; MAX_KEYS + 1];
        while let Some(path) =
            (self.bucket).next_by(|from, label, children| self.forest.path(from, label, children))
        {
            let offset = label_starts[path.depth] + path.fork.offset;
            label_starts[path.depth + 1] = offset + 1;
            keys.push(offset, path.fork.branch.to_byte(), path.label);
            nodes.push(path.node);
        }
    }
}
