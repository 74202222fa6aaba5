//! Decomposing the same keys into other paths, by the number of keys below each branch.
//!
//! Following the branch with the most keys gives the centroid decomposition, whose average height
//! is the least possible. Following the branch with the fewest keys gives the greatest (Section 2.3 of the paper).

use std::collections::HashMap;

use super::TreeBuilder;
use crate::dict::dynpdt::Walk;
use crate::dict::tree::{NodeRef, Tree, TreeNode, ValueRemover, keys_at};
use crate::path::{Branch, Fork};
use crate::trie::Trie;
use crate::trie::raw::ROOT;

/// Which branch a path follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FollowedBranch {
    Most,
    Fewest,
}

/// Some keys that all leave a new path at one fork.
pub trait Offshoot {
    fn fork(&self) -> Fork;
}

impl Offshoot for Subtrie {
    #[inline(always)]
    fn fork(&self) -> Fork {
        self.fork
    }
}

/// A point on a label of the present tree, with all the keys below it.
#[derive(Clone, Debug)]
pub struct Subtrie {
    /// How it leaves the new path above it.
    pub fork: Fork,
    pub keys: u64,
    node: TreeNode,
    offset: usize,
    /// Once the node has been read: its label and children, and how many children come before the point.
    expanded: Option<(Box<Expanded>, usize)>,
}

#[derive(Clone, Copy, Debug)]
struct Child {
    fork: Fork,
    node: TreeNode,
    keys: u64,
}

/// A node's label, and its children that have keys in the order of their forks.
#[derive(Clone, Debug, Default)]
struct Expanded {
    label: Vec<u8>,
    children: Vec<Child>,
}

impl Expanded {
    fn sort_children(&mut self) {
        self.children.sort_unstable_by_key(|child| child.fork);
    }
}

/// Finds one path at a time. Values may be taken from the tree in between.
#[derive(Debug)]
pub struct Decomposer {
    followed_branch: FollowedBranch,
    /// The number of keys at and below each node of the top, unless that number is one.
    top_keys: HashMap<u32, u64>,
    /// Boxes that no subtrie needs any more. They are kept to spare allocations.
    #[expect(clippy::vec_box, reason = "a subtrie takes the box")]
    spare: Vec<Box<Expanded>>,
}

impl Subtrie {
    fn of(Child { fork, node, keys }: Child) -> Self {
        let (offset, expanded) = (0, None);
        Self {
            fork,
            keys,
            node,
            offset,
            expanded,
        }
    }

    /// Appends the children at its point, and the rest of its label if that has keys. Their forks get `offset`, and are in order.
    #[inline(always)]
    fn branch_out(
        &self,
        (old, passed): (Box<Expanded>, usize),
        offset: usize,
        branches: &mut Vec<Self>,
    ) {
        let (first, later) = (branches.len(), old.children[passed..].iter());
        let mut keys = self.keys;
        for &child in later.take_while(|child| child.fork.offset == self.offset) {
            let fork = Fork {
                offset,
                ..child.fork
            };
            branches.push(Self::of(Child { fork, ..child }));
            keys -= child.keys;
        }
        if keys > 0 {
            let branch = Branch::at(&old.label, self.offset);
            let (fork, passed) = (Fork { offset, branch }, passed + branches.len() - first);
            let place = first + branches[first..].partition_point(|child| child.fork < fork);
            let onward = Self {
                fork,
                keys,
                node: self.node,
                offset: old.label.len().min(self.offset + 1),
                expanded: Some((old, passed)),
            };
            branches.insert(place, onward);
        }
    }

    /// All keys of `tree`; `None` if it has none.
    pub fn whole<V, T: Trie>(tree: &Tree<V, T>) -> Option<Self> {
        let (fork, node, keys) = (Fork::default(), tree.root()?, tree.len() as u64);
        (keys > 0).then(|| Self::of(Child { fork, node, keys }))
    }
}

impl Decomposer {
    pub fn new<V, T: Trie>(tree: &Tree<V, T>, followed_branch: FollowedBranch) -> Self {
        let (mut decomposer, mut walk) = (Self::within_bundles(), Walk::below(ROOT));
        decomposer.followed_branch = followed_branch;
        // The nodes on the way down, each with the number of keys that came before it.
        let (mut way, mut seen) = (Vec::<(u32, u64)>::new(), 0);
        loop {
            let visit = tree.try_top().and_then(|top| walk.next(top.shape()));
            let finished = way.drain(visit.map_or(0, |visit| visit.depth)..);
            let counts = finished.map(|(id, before)| (id, seen - before));
            (decomposer.top_keys).extend(counts.filter(|&(_, keys)| keys != 1));
            let Some(visit) = visit else {
                return decomposer;
            };
            way.push((visit.id as u32, seen));
            seen += keys_at(tree, visit.id) as u64;
        }
    }

    /// A decomposer into centroid paths, for subtries that lie within a bundle. It counts no keys ahead.
    pub(super) fn within_bundles() -> Self {
        Self {
            followed_branch: FollowedBranch::Most,
            top_keys: HashMap::new(),
            spare: Vec::new(),
        }
    }

    /// The keys at and below `node`.
    pub(super) fn subtrie<V, T: Trie>(&self, tree: &Tree<V, T>, node: TreeNode) -> Subtrie {
        let (fork, keys) = (Fork::default(), self.keys_of(tree, node));
        Subtrie::of(Child { fork, node, keys })
    }

    #[inline]
    fn keys_of<V, T: Trie>(&self, tree: &Tree<V, T>, node: TreeNode) -> u64 {
        if node.is_in_top() {
            return self.top_keys.get(&(node.id() as u32)).copied().unwrap_or(1);
        }
        let (entries, index) = (tree.bundle(node).entries(), node.index());
        1 + (entries.descendants(index + 1, entries.edge(index).start)).count() as u64
    }

    /// The key of `node` alone, as if it were a child of the path of `label_len` bytes that ends with it.
    pub fn ending(&mut self, node: TreeNode, label_len: usize) -> Subtrie {
        let (fork, keys) = (Fork::ending(label_len), 1);
        Subtrie {
            expanded: Some((self.blank(), 0)),
            ..Subtrie::of(Child { fork, node, keys })
        }
    }

    fn blank(&mut self) -> Box<Expanded> {
        let mut expanded = self.spare.pop().unwrap_or_default();
        expanded.label.clear();
        expanded.children.clear();
        expanded
    }

    fn expand<V, T: Trie>(&mut self, tree: &Tree<V, T>, node: TreeNode) -> Box<Expanded> {
        let mut expanded = self.blank();
        let Expanded { label, children } = &mut *expanded;
        tree.label(node).append_to(label);
        NodeRef::new(tree, node).children(label, |fork, node| {
            let keys = self.keys_of(tree, node);
            children.extend((keys > 0).then_some(Child { fork, node, keys }));
        });
        expanded.sort_children();
        expanded
    }

    /// Appends the subtries that lie one branch below the point of `from`, in the order of their branches.
    pub fn branches<V, T: Trie>(
        &mut self,
        tree: &Tree<V, T>,
        mut from: Subtrie,
        branches: &mut Vec<Subtrie>,
    ) {
        let expanded = (from.expanded.take()).unwrap_or_else(|| (self.expand(tree, from.node), 0));
        from.branch_out(expanded, 0, branches);
    }

    /// Follows one path from `from`, and returns the node of the key that it ends with. It appends the
    /// path's label to `label`, and its children to `children` in the order of their forks.
    pub fn path<V, T: Trie>(
        &mut self,
        tree: &Tree<V, T>,
        mut from: Subtrie,
        label: &mut Vec<u8>,
        children: &mut Vec<Subtrie>,
    ) -> TreeNode {
        let label_start = label.len();
        loop {
            if from.keys == 1 && from.expanded.is_none() && !from.node.is_in_top() {
                tree.label(from.node).append_to(label);
                return from.node;
            }
            let (old, passed) =
                (from.expanded.take()).unwrap_or_else(|| (self.expand(tree, from.node), 0));
            let next_child = old.children.get(passed);
            let offset = next_child.map_or(old.label.len(), |child| child.fork.offset);
            label.extend_from_slice(&old.label[from.offset..offset]);
            if next_child.is_none() {
                self.spare.push(old);
                return from.node;
            }
            let first = children.len();
            from.offset = offset;
            from.branch_out((old, passed), label.len() - label_start, children);
            let (branches, keys_of) =
                (first..children.len(), |&child: &usize| children[child].keys);
            let followed = match self.followed_branch {
                FollowedBranch::Most => branches.max_by_key(keys_of),
                FollowedBranch::Fewest => branches.min_by_key(keys_of),
            };
            from = children.remove(followed.unwrap_or(first));
            label.extend(from.fork.branch.to_byte());
        }
    }
}

/// A path of a `Decomposition`.
#[derive(Debug)]
pub struct DecomposedPath<'a, N> {
    /// The edges between it and the subtrie that it is part of.
    pub depth: usize,
    pub fork: Fork,
    pub label: &'a [u8],
    /// The node of the present tree whose key the path ends with.
    pub node: N,
}

/// All paths of some subtries in preorder, with siblings in descending order of their forks.
#[derive(Debug)]
pub struct Decomposition<S> {
    /// The subtries that are still to come, with the next at the end.
    pub pending: Vec<S>,
    /// For each path on the way down, where its children begin in `pending`.
    way: Vec<usize>,
    label: Vec<u8>,
}

impl<S: Offshoot> Decomposition<S> {
    pub fn of(subtrie: Option<S>) -> Self {
        Self {
            pending: Vec::from_iter(subtrie),
            way: Vec::new(),
            label: Vec::new(),
        }
    }

    /// `follow` works as [`Decomposer::path`] does.
    #[inline]
    pub fn next_by<N>(
        &mut self,
        follow: impl FnOnce(S, &mut Vec<u8>, &mut Vec<S>) -> N,
    ) -> Option<DecomposedPath<'_, N>> {
        let is_done = |first: &mut usize| *first == self.pending.len();
        while self.way.pop_if(is_done).is_some() {}
        let subtrie = self.pending.pop()?;
        let (depth, fork) = (self.way.len(), subtrie.fork());
        self.way.push(self.pending.len());
        self.label.clear();
        let node = follow(subtrie, &mut self.label, &mut self.pending);
        Some(DecomposedPath {
            depth,
            fork,
            label: &self.label,
            node,
        })
    }
}

impl Decomposition<Subtrie> {
    pub fn whole<V, T: Trie>(tree: &Tree<V, T>) -> Self {
        Self::of(Subtrie::whole(tree))
    }

    #[inline]
    pub fn next<V, T: Trie>(
        &mut self,
        tree: &Tree<V, T>,
        decomposer: &mut Decomposer,
    ) -> Option<DecomposedPath<'_, TreeNode>> {
        self.next_by(|from, label, children| decomposer.path(tree, from, label, children))
    }
}

/// Rebuilds `tree` along centroid paths. It keeps its newest phrase table, unless most keys have gone since that was learned.
pub fn shrink_to_fit<V, T: Trie>(tree: &mut Tree<V, T>) {
    let (mut old, mut new) = (tree.reset(), Tree::new(tree.settings()));
    if let Some(table) = (old.coder().newest_table()).filter(|table| old.totals().can_afford(table))
    {
        new.start_with_table(table.clone());
    }
    let (mut builder, mut values) = (TreeBuilder::new(new), ValueRemover::new());
    let mut decomposer = Decomposer::new(&old, FollowedBranch::Most);
    let mut paths = Decomposition::whole(&old);
    while let Some(path) = paths.next(&old, &mut decomposer) {
        let value = values.take(&mut old, path.node);
        builder.push(path.depth, path.fork, path.label, value);
    }
    drop(old);
    *tree = builder.finish();
}
