//! Moving between nodes, wherever each is stored.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::{Tree, TreeNode};
use crate::dict::bundle::{EntryEdge, LabelCoding};
use crate::dict::labels::Label;
use crate::path::{Branch, Comparison, Fork};
use crate::trie::Trie;
use crate::trie::raw::ROOT;

/// A node on a string's way, how many bytes come before its label, and how that label compares.
#[derive(Clone, Copy, Debug)]
pub(super) struct Passage {
    pub(super) node: TreeNode,
    pub(super) depth: usize,
    pub(super) comparison: Comparison,
}

/// A node that a walk over the whole tree has reached.
#[derive(Clone, Copy, Debug)]
pub(in crate::dict) struct NodeVisit {
    pub(in crate::dict) node: TreeNode,
    /// The edges between it and the root.
    pub(in crate::dict) depth: usize,
    pub(in crate::dict) fork: Fork,
    pub(in crate::dict) is_last_child: bool,
}

fn sort_last_first(siblings: &mut [NodeVisit]) {
    siblings.sort_unstable_by_key(|sibling| Reverse(sibling.fork));
}

impl<V, T: Trie> Tree<V, T> {
    pub(super) fn root(&self) -> Option<TreeNode> {
        match self.top {
            Some(_) => Some(TreeNode::of_top(ROOT)),
            None => (self.sole_bundle.entries().len() > 0).then(|| TreeNode::first_entry_of(ROOT)),
        }
    }

    pub(in crate::dict) fn label(&self, node: TreeNode) -> Label<'_> {
        let (stored, coding) = match (node.entry(), &self.top) {
            (None, Some(top)) => (top.labels.label(node.id as usize), LabelCoding::default()),
            _ => {
                let entries = self.bundle(node).entries();
                (entries.entry(node.entry.into()).label, entries.coding())
            }
        };
        self.coder.read(stored, coding)
    }

    /// Visits the children of `node`, which has `label`, in no particular order.
    #[inline(always)]
    pub(super) fn children(
        &self,
        node: TreeNode,
        label: &[u8],
        mut visit: impl FnMut(Fork, TreeNode),
    ) {
        self.packed_children(node, label, &mut visit);
        self.children_in_top(node, |fork, child| {
            visit(fork, child);
            ControlFlow::Continue(())
        });
    }

    /// As `children`, for those in bundles.
    #[inline(always)]
    pub(super) fn packed_children(
        &self,
        node: TreeNode,
        label: &[u8],
        mut visit: impl FnMut(Fork, TreeNode),
    ) {
        let mut visit_packed = |first: TreeNode, start: usize| {
            for (index, edge) in self
                .bundle(first)
                .entries()
                .children(first.entry.into(), start)
            {
                visit(edge.fork(start, label), first.with_entry(index));
            }
        };
        if let Some(entry) = node.entry() {
            return visit_packed(
                node.with_entry(entry + 1),
                self.bundle(node).entries().edge(entry).start,
            );
        }
        let id = node.id as usize;
        (0..self.bundles(id).len())
            .for_each(|number| visit_packed(TreeNode::packed(id, number, 0), 0));
    }

    /// As `children`, for those in the top. No offset is λ or more below an earlier one.
    #[inline(always)]
    pub(super) fn children_in_top(
        &self,
        node: TreeNode,
        mut visit: impl FnMut(Fork, TreeNode) -> ControlFlow<()>,
    ) {
        if let (None, Some(top)) = (node.entry(), &self.top) {
            let index = top.index();
            let mut siblings = index.all_children(node.id as usize);
            while let Some((fork, id)) = index.next(&mut siblings)
                && visit(fork, TreeNode::of_top(id)).is_continue()
            {}
        }
    }

    /// Whether `node` is an entry that has no children.
    #[inline(always)]
    pub(super) fn is_packed_leaf(&self, node: TreeNode) -> bool {
        node.entry().is_some_and(|entry| {
            let entries = self.bundle(node).entries();
            (entries
                .descendants(entry + 1, entries.edge(entry).start)
                .next())
            .is_none()
        })
    }

    /// Visits each node with its label, before its children, and those in the order of their forks.
    pub(in crate::dict) fn for_each_node(&self, mut visit: impl FnMut(NodeVisit, &[u8])) {
        let child = |fork, node, depth| NodeVisit {
            node,
            depth,
            fork,
            is_last_child: false,
        };
        let mut pending = Vec::from_iter(self.root().map(|root| child(Fork::default(), root, 0)));
        let mut label = Vec::new();
        while let Some(parent) = pending.pop() {
            let first = pending.len();
            label.clear();
            self.label(parent.node).append_to(&mut label);
            self.children(parent.node, &label, |fork, node| {
                pending.push(child(fork, node, parent.depth + 1))
            });
            sort_last_first(&mut pending[first..]);
            if let Some(last) = pending.get_mut(first) {
                last.is_last_child = true;
            }
            visit(parent, &label);
        }
    }

    /// The child that leaves `node` at `fork`, if that is in a bundle.
    pub(super) fn packed_child(
        &self,
        node: TreeNode,
        fork: Fork,
        comparison: Comparison,
    ) -> Option<TreeNode> {
        let (first, edge) = match node.entry() {
            Some(entry) => {
                let start = self.bundle(node).entries().edge(entry).start;
                (
                    node.with_entry(entry + 1),
                    EntryEdge::of(start, fork, comparison),
                )
            }
            None => {
                let (id, edge) = (
                    node.id as usize,
                    EntryEdge::of(EntryEdge::OWNER_START, fork, comparison),
                );
                let number = self.top.as_ref()?.bundles.get(id)?.open(edge).0;
                (TreeNode::packed(id, number, 0), edge)
            }
        };
        let index = self
            .bundle(first)
            .entries()
            .child(first.entry.into(), edge)?;
        Some(first.with_entry(index))
    }

    pub(super) fn child(
        &self,
        node: TreeNode,
        fork: Fork,
        comparison: Comparison,
    ) -> Option<TreeNode> {
        let top = self.top.as_ref().filter(|_| node.entry().is_none());
        let in_top = top.and_then(|top| top.child(node.id as usize, fork));
        (in_top.map(TreeNode::of_top)).or_else(|| self.packed_child(node, fork, comparison))
    }

    /// The nodes whose labels `string` goes along, from the root.
    pub(super) fn way_of(&self, string: &[u8]) -> impl Iterator<Item = Passage> {
        let pass = move |node: TreeNode, depth: usize| {
            let comparison = self.label(node).compare(&string[depth..]);
            Passage {
                node,
                depth,
                comparison,
            }
        };
        std::iter::successors(self.root().map(|root| pass(root, 0)), move |last| {
            let fork = last.comparison.fork(&string[last.depth..]);
            let fork = fork.filter(|fork| fork.branch != Branch::END)?;
            let child = self.child(last.node, fork, last.comparison)?;
            Some(pass(child, last.depth + fork.offset + 1))
        })
    }

    /// The lengths and values of the keys that `query` begins with, the shortest first.
    pub(in crate::dict) fn prefixes_of(&self, query: &[u8]) -> Vec<(usize, &V)> {
        let mut found = Vec::new();
        for Passage {
            node,
            depth,
            comparison,
        } in self.way_of(query)
        {
            let mut add = |offset: usize, node: TreeNode| {
                found.extend(self.value(node).map(|value| (depth + offset, value)));
            };
            let shared = comparison.shared;
            let has_bundles = self.settings.has_bundles();
            for offset in (0..=shared.min(EntryEdge::MAX_START)).take_while(|_| has_bundles) {
                let byte = if offset < shared {
                    Some(query[depth + offset])
                } else {
                    comparison.label_byte
                };
                let (fork, comparison) = (Fork::ending(offset), Comparison::new(offset, byte));
                if let Some(child) = byte.and_then(|_| self.packed_child(node, fork, comparison)) {
                    add(offset, child);
                }
            }
            // A key that ends in a label has no children, and is in the top only if it has to be.
            let may_end_in_top =
                node.entry().is_none() && (!has_bundles || shared >= EntryEdge::MAX_START);
            if let Some(top) = self.top.as_ref().filter(|_| may_end_in_top) {
                for (offset, id) in top.shape.children_by(node.id as usize, Branch::END, shared) {
                    add(offset, TreeNode::of_top(id));
                }
            }
            if comparison.label_byte.is_none() {
                add(shared, node);
            }
        }
        found
    }

    pub(in crate::dict) fn key_of(&self, node: TreeNode) -> Vec<u8> {
        let (mut packed_way, mut top_way) = (Vec::new(), Vec::new());
        if let Some(entry) = node.entry() {
            let entries = self.bundle(node).entries();
            let way = std::iter::successors(Some(entry), |&entry| entries.parent(entry));
            packed_way.extend(way.map(|entry| (entries.edge(entry), node.with_entry(entry))));
        }
        let (mut key, mut origin) = (Vec::new(), 0);
        if let Some(top) = &self.top {
            let id = node.id as usize;
            top_way.extend(std::iter::successors(top.parent(id), |above| {
                top.parent(above.0)
            }));
            for &(ancestor, fork) in top_way.iter().rev() {
                fork.spell(top.label(ancestor, &self.coder.long), &mut key);
            }
            origin = key.len();
            key.extend_from_slice(top.label(id, &self.coder.long));
        }
        for &(edge, node) in packed_way.iter().rev() {
            if let Some(offset) = edge.start.checked_sub(1) {
                let branch = edge.fork(EntryEdge::OWNER_START, &key[origin..]).branch;
                key.truncate(origin + offset);
                key.extend(branch.to_byte());
            }
            self.label(node).append_to(&mut key);
        }
        key
    }
}
