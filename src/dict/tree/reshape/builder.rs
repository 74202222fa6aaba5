//! Building a whole tree from its nodes in preorder, with no searching.
//!
//! Whether a node belongs in the top is known only once enough nodes have come below it. Until then
//! it waits in a *draft*. The way from the root to the latest node begins in the top and ends in the
//! draft, and the small subtrees of each node of the top on that way wait until that node is done.

use std::ops::Range;

use super::split::settle;
use crate::dict::bundle::{BundleEntry, EntryEdge, Unpacked};
use crate::dict::tree::top::Handle;
use crate::dict::tree::{Tree, TreeNode, filter};
use crate::path::Fork;
use crate::trie::Trie;
use crate::trie::raw::ROOT;

#[derive(Clone, Debug)]
struct DraftNode {
    fork: Fork,
    /// Its `EntryEdge::byte`.
    byte: u8,
    /// Where its label starts in its key.
    key_start: usize,
    label: Range<usize>,
    /// Where the draft goes on after its subtree, once that is whole.
    end: usize,
}

/// The nodes from `first` on, in the order of a bundle.
fn in_bundle_order(draft: &[DraftNode], first: usize) -> Vec<usize> {
    let (mut order, mut pending) = (Vec::with_capacity(draft.len() - first), Vec::new());
    let mut siblings = first..draft.len();
    loop {
        let sorted = pending.len();
        while !siblings.is_empty() {
            pending.push(siblings.start);
            siblings.start = draft[siblings.start].end;
        }
        pending[sorted..].sort_unstable_by_key(|&node| (draft[node].key_start, draft[node].byte));
        let Some(node) = pending.pop() else {
            return order;
        };
        order.push(node);
        siblings = node + 1..draft[node].end;
    }
}

pub struct TreeBuilder<V, T> {
    tree: Tree<V, T>,
    draft: Vec<DraftNode>,
    labels: Vec<u8>,
    values: Vec<Option<V>>,
    /// The nodes of the draft from the root to the latest.
    way: Vec<usize>,
    /// The first nodes of `way`, which are in the top.
    in_top: Vec<Handle>,
}

impl<V, T: Trie> TreeBuilder<V, T> {
    /// `tree` is empty. If it has a phrase table, labels are coded as they come. Otherwise a table is
    /// learned at the end: nodes in preorder drift like a sorted list, and would be recoded often.
    pub fn new(tree: Tree<V, T>) -> Self {
        Self {
            tree,
            draft: Vec::new(),
            labels: Vec::new(),
            values: Vec::new(),
            way: Vec::new(),
            in_top: Vec::new(),
        }
    }

    /// Adds a node below the latest node that is `depth` - 1 edges from the root. The caller must make sure
    /// that the nodes make a valid tree.
    #[inline]
    pub fn push(&mut self, depth: usize, fork: Fork, label: &[u8], value: V) {
        self.climb_to(depth);
        let edge = self.way.last().map_or(EntryEdge::default(), |&parent| {
            let parent = &self.draft[parent];
            EntryEdge::on(&self.labels[parent.label.clone()], parent.key_start, fork)
        });
        self.way.push(self.draft.len());
        self.draft.push(DraftNode {
            fork,
            byte: edge.byte,
            key_start: edge.start,
            label: self.labels.len()..self.labels.len() + label.len(),
            end: 0,
        });
        self.labels.extend_from_slice(label);
        self.values.push(Some(value));
        while let Some(&first) = self.way.get(self.in_top.len())
            && (self.is_too_large(first) || edge.start - self.origin() > EntryEdge::MAX_START)
        {
            self.promote(first);
        }
    }

    /// Where the label of the last node of the top on the way starts in its key.
    fn origin(&self) -> usize {
        (self.in_top.len().checked_sub(1)).map_or(0, |last| self.draft[self.way[last]].key_start)
    }

    /// Whether the subtree of `first`, which runs to the end of the draft, fills a bundle.
    fn is_too_large(&self, first: usize) -> bool {
        let count = self.draft.len() - first;
        // Phrases about halve long labels.
        let label_bytes = (self.labels.len() - self.draft[first].label.end) / 2;
        (self.tree.capacity()).is_reached(count, label_bytes + count * size_of::<V>())
    }

    /// Puts `node` in the top. It stays in the draft for its label, without its value.
    #[inline(never)]
    fn promote(&mut self, node: usize) {
        let (tree, fork) = (&mut self.tree, self.draft[node].fork);
        let label = &self.labels[self.draft[node].label.clone()];
        let value = self.values[node].take().expect("a node is promoted once");
        let id = match self.in_top.last() {
            Some(&parent) => {
                let top = tree.top_mut();
                top.attach(top.id(parent), fork, label, Some(value))
            }
            None => {
                tree.create_top(label, value);
                ROOT
            }
        };
        self.in_top.push(tree.top_mut().hold(id));
    }

    /// Ends the subtrees of the nodes on the way from `depth` on.
    #[inline(always)]
    fn climb_to(&mut self, depth: usize) {
        while self.way.len() > depth {
            let node = self.way[self.way.len() - 1];
            self.draft[node].end = self.draft.len();
            if self.way.len() == self.in_top.len() {
                self.pack(node + 1, self.draft[node].key_start);
                self.labels.truncate(self.draft[node].label.start);
                self.draft.truncate(node);
                self.values.truncate(node);
                self.tree
                    .top_mut()
                    .release(self.in_top.pop().expect("the node is in the top"));
            }
            self.way.pop();
        }
    }

    /// Makes the nodes from `first` on the bundles of the last node of `in_top`, whose label starts at
    /// `origin`, or else the sole bundle.
    #[inline(never)]
    fn pack(&mut self, first: usize, origin: usize) {
        if first == self.draft.len() {
            return;
        }
        let order = in_bundle_order(&self.draft, first);
        let nodes = order.iter().map(|&node| &self.draft[node]);
        let labels = Vec::from_iter(nodes.clone().map(|node| &self.labels[node.label.clone()]));
        let tree = &mut self.tree;
        let stored = tree.store_labels(&labels);
        let entry = |(node, label): (&DraftNode, _)| {
            let (start, byte) = (node.key_start - origin, node.byte);
            let edge = EntryEdge { start, byte };
            BundleEntry { edge, label }
        };
        let values = order.iter().filter_map(|&node| self.values[node].take());
        let unpacked = Unpacked {
            entries: nodes.zip(stored.iter()).map(entry).collect(),
            values: values.collect(),
            coding: stored.coding(),
        };
        let Some(&owner) = self.in_top.last() else {
            return drop(tree.swap_bundle(TreeNode::default(), unpacked.pack()));
        };
        let mut subtrees = tree.capacity().subtrees(&unpacked.entries);
        tree.capacity().divide(&mut subtrees);
        let bundles = settle(tree, owner, unpacked, &subtrees);
        let owner = tree.top().id(owner);
        tree.top_mut().give_bundles(owner, bundles);
    }

    pub fn finish(mut self) -> Tree<V, T> {
        self.climb_to(0);
        self.pack(0, 0);
        self.tree.finish_learning();
        filter::keep_up(&mut self.tree, usize::MAX);
        self.tree
    }
}
