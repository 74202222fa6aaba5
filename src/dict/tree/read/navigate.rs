//! Moving between nodes, wherever each is stored.

use std::ops::ControlFlow;

use crate::dict::bundle::EntryEdge;
use crate::dict::order::Direction;
use crate::dict::tree::top::Crowd;
use crate::dict::tree::{Tree, TreeNode};
use crate::path::{Branch, Comparison, Fork};
use crate::trie::{NodeId, Trie};

/// A node with its tree. Several methods take the node's `label`, which the caller has decoded already.
pub struct NodeRef<'a, V, T> {
    tree: &'a Tree<V, T>,
    node: TreeNode,
}

impl<'a, V, T: Trie> NodeRef<'a, V, T> {
    #[inline(always)]
    pub fn new(tree: &'a Tree<V, T>, node: TreeNode) -> Self {
        Self { tree, node }
    }

    /// The edge of a node that is in a bundle.
    #[inline(always)]
    pub fn edge(&self) -> EntryEdge {
        self.tree
            .bundle(self.node)
            .entries()
            .edge(self.node.index())
    }

    /// Where its descendants would begin in its first bundle, and where its label starts for the entries there.
    #[inline(always)]
    fn first_descendant(&self) -> (TreeNode, usize) {
        match self.node.is_in_top() {
            true => (self.node.with_index(0), EntryEdge::OWNER_START),
            false => (
                self.node.with_index(self.node.index() + 1),
                self.edge().start,
            ),
        }
    }

    /// What its parent's `label` would be if the parent's path went on at `fork` along this node.
    pub fn label_after(&self, mut label: Vec<u8>, fork: Fork) -> Vec<u8> {
        label.truncate(fork.offset);
        label.extend(fork.branch.to_byte());
        self.tree.label(self.node).append_to(&mut label);
        label
    }

    /// Visits its children, in no particular order.
    #[inline(always)]
    pub fn children(&self, label: &[u8], mut visit: impl FnMut(Fork, TreeNode)) {
        self.packed_children(label, &mut visit);
        self.children_in_top(|fork, child| {
            visit(fork, child);
            ControlFlow::Continue(())
        });
    }

    /// As `children`, for those in bundles.
    #[inline(always)]
    pub fn packed_children(&self, label: &[u8], mut visit: impl FnMut(Fork, TreeNode)) {
        let mut visit_from = |first: TreeNode, start: usize| {
            for (index, edge) in (self.tree.bundle(first).entries()).children(first.index(), start)
            {
                visit(edge.fork(start, label), first.with_index(index));
            }
        };
        if !self.node.is_in_top() {
            let (first, start) = self.first_descendant();
            return visit_from(first, start);
        }
        for number in 0..self.tree.bundles(self.node.id()).len() {
            visit_from(
                TreeNode::packed(self.node.id(), number, 0),
                EntryEdge::OWNER_START,
            );
        }
    }

    /// As `children`, for those in the top. No child's offset is λ or more below that of an earlier child.
    #[inline(always)]
    pub fn children_in_top(&self, mut visit: impl FnMut(Fork, TreeNode) -> ControlFlow<()>) {
        if self.node.is_in_top() {
            let mut children = self.tree.top().shape().children().of_node(self.node.id());
            while let Some((fork, id)) = children.next()
                && visit(fork, TreeNode::of_top(id)).is_continue()
            {}
        }
    }

    /// Whether it is an entry that has no children.
    #[inline(always)]
    pub fn is_packed_leaf(&self) -> bool {
        !self.node.is_in_top() && {
            let (entries, index) = (self.tree.bundle(self.node).entries(), self.node.index());
            (entries
                .descendants(index + 1, entries.edge(index).start)
                .next())
            .is_none()
        }
    }

    /// Its child at `fork`, if that is in a bundle. `label_byte` is what its label has at that offset.
    fn packed_child(&self, fork: Fork, label_byte: Option<u8>) -> Option<TreeNode> {
        let (mut first, start) = self.first_descendant();
        let (id, edge) = (self.node.id(), EntryEdge::of(start, fork, label_byte));
        if self.node.is_in_top() {
            first = TreeNode::packed(id, self.tree.top().bundles().open(id, edge)?.0, 0);
        }
        let index = self
            .tree
            .bundle(first)
            .entries()
            .child(first.index(), edge)?;
        Some(first.with_index(index))
    }

    /// The entry of the key that ends after `offset` bytes of its label, before the label's own end.
    pub fn packed_ending(&self, label: &[u8], offset: usize) -> Option<TreeNode> {
        self.packed_child(Fork::ending(offset), Some(*label.get(offset)?))
    }

    /// Its child at `fork`. `label_byte` is what its label has at that offset.
    pub fn child(&self, fork: Fork, label_byte: Option<u8>) -> Option<TreeNode> {
        let top = self.tree.try_top().filter(|_| self.node.is_in_top());
        let in_top = top.and_then(|top| top.shape().child(self.node.id(), fork));
        (in_top.map(TreeNode::of_top)).or_else(|| self.packed_child(fork, label_byte))
    }

    /// As `child`, given its whole label.
    pub fn child_on(&self, label: &[u8], fork: Fork) -> Option<TreeNode> {
        self.child(fork, label.get(fork.offset).copied())
    }

    /// A child in its first bundle that leaves its label last, and so can take its place.
    ///
    /// A key that ends at that offset is preferred. A bundle names such a key by the label's next byte, so
    /// it could not stay if another child changed that byte.
    pub fn last_packed_child(&self, label: &[u8]) -> Option<(Fork, TreeNode)> {
        let (first, start) = self.first_descendant();
        let entries = self.tree.bundles(first.id()).get(first.bundle())?.entries();
        let fork = entries
            .descendants(first.index(), start)
            .next()?
            .1
            .fork(start, label);
        let ending = self.packed_ending(label, fork.offset);
        Some(ending.map_or((fork, first), |child| (Fork::ending(fork.offset), child)))
    }

    /// For a node of the top: a child in the top that leaves its label last, and if possible is a leaf. It may be
    /// `None` if a child in a bundle leaves as late.
    pub fn last_child_in_top(&self, label: &[u8]) -> Option<(Fork, NodeId)> {
        /// A removal makes a crowd only from so many children on, as the next removal may well be at another node.
        const VERY_CROWDED: usize = 1024;
        let (top, id) = (self.tree.top(), self.node.id());
        if let Some(last) = (top.crowds()).with(id, |crowd| self.last_in_crowd(label, crowd)) {
            let (fork, child) = last.filter(|(_, child)| child.is_in_top())?;
            return Some((fork, child.id()));
        }
        let (mut last, mut seen) = (None::<(Fork, NodeId)>, 0);
        for (fork, child) in top.shape().children().near(id, label.len()) {
            // With bundles, only a key that ends at its fork is sure to be a leaf.
            let has_bundles = self.tree.settings().has_bundles();
            let is_leaf = || fork.branch == Branch::END || !has_bundles && top.is_leaf(child);
            let beats = |(other, _): (Fork, NodeId)| {
                fork.offset > other.offset
                    || fork.offset == other.offset && other.branch != Branch::END && is_leaf()
            };
            if last.is_none_or(beats) {
                last = Some((fork, child));
            }
            seen += 1;
        }
        if seen >= VERY_CROWDED {
            self.make_crowd(label);
        }
        last
    }

    /// In the order of keys, the children that leave last are next to the node's own key.
    fn last_in_crowd(&self, label: &[u8], crowd: &mut Crowd) -> Option<(Fork, TreeNode)> {
        let child_at = |fork| self.child_on(label, fork);
        let own_key = Fork::ending(label.len()).rank_on(label);
        let neighbours = [Direction::Ascending, Direction::Descending]
            .map(|direction| crowd.next(label, (own_key, direction), child_at));
        let last = (neighbours.into_iter().flatten()).max_by_key(|child| child.0.offset)?;
        let ending = Fork::ending(last.0.offset);
        let ends_there = (ending.offset < label.len()).then(|| child_at(ending));
        Some(ends_there.flatten().map_or(last, |child| (ending, child)))
    }

    /// Sorts the children of a node of the top into a [`Crowd`], for later searches.
    #[cold]
    pub fn make_crowd(&self, label: &[u8]) {
        let mut forks = Vec::new();
        self.children(label, |fork, _| forks.push(fork));
        (self.tree.top().crowds()).keep(self.node.id(), Crowd::of(forks, label));
    }

    /// Spells its key, by climbing to the root.
    pub fn key(&self) -> Vec<u8> {
        let (tree, node) = (self.tree, self.node);
        let (mut key, mut origin) = (Vec::new(), 0);
        if let Some(top) = tree.try_top() {
            let parent_of = |id| top.shape().parent(id);
            let way = std::iter::successors(parent_of(node.id()), |above| parent_of(above.0));
            for (ancestor, fork) in Vec::from_iter(way).into_iter().rev() {
                fork.spell(top.nodes().label(ancestor), &mut key);
            }
            origin = key.len();
            key.extend_from_slice(top.nodes().label(node.id()));
        }
        if node.is_in_top() {
            return key;
        }
        let entries = tree.bundle(node).entries();
        let way = std::iter::successors(Some(node.index()), |&index| entries.parent(index));
        for index in Vec::from_iter(way).into_iter().rev() {
            let edge = entries.edge(index);
            if let Some(offset) = edge.start.checked_sub(1) {
                let branch = edge.fork(EntryEdge::OWNER_START, &key[origin..]).branch;
                key.truncate(origin + offset);
                key.extend(branch.to_byte());
            }
            tree.label(node.with_index(index)).append_to(&mut key);
        }
        key
    }
}

/// A node on a key's way, where its label starts in the key, and how the label compares with the rest of the key.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    pub node: TreeNode,
    pub start: usize,
    pub comparison: Comparison,
}

/// The nodes whose labels `key` goes along, from the root.
pub fn way_of<V, T: Trie>(tree: &Tree<V, T>, key: &[u8]) -> impl Iterator<Item = Passage> {
    let pass = move |node: TreeNode, start: usize| Passage {
        node,
        start,
        comparison: tree.label(node).compare(&key[start..]),
    };
    std::iter::successors(tree.root().map(|root| pass(root, 0)), move |last| {
        let fork = last.comparison.fork(&key[last.start..]);
        let fork = fork.filter(|fork| fork.branch != Branch::END)?;
        let child = NodeRef::new(tree, last.node).child(fork, last.comparison.label_byte)?;
        Some(pass(child, last.start + fork.offset + 1))
    })
}

/// The lengths and values of the keys that `query` begins with, the shortest first.
pub fn prefixes_of<'a, V, T: Trie>(tree: &'a Tree<V, T>, query: &[u8]) -> Vec<(usize, &'a V)> {
    let (mut found, has_bundles) = (Vec::new(), tree.settings().has_bundles());
    for passage in way_of(tree, query) {
        let (node, Comparison { shared, label_byte }) = (passage.node, passage.comparison);
        let mut add = |offset: usize, node: TreeNode| {
            found.extend(
                tree.value(node)
                    .map(|value| (passage.start + offset, value)),
            );
        };
        let label = query[passage.start..][..shared]
            .iter()
            .copied()
            .chain(label_byte);
        for (offset, byte) in (0..=EntryEdge::MAX_START)
            .zip(label)
            .take_while(|_| has_bundles)
        {
            let ending = NodeRef::new(tree, node).packed_child(Fork::ending(offset), Some(byte));
            ending.inspect(|&child| add(offset, child));
        }
        // A key that ends within a label has no children, so it is in the top only if it cannot be in a bundle.
        if node.is_in_top() && (!has_bundles || shared >= EntryEdge::MAX_START) {
            let paths = tree.top().shape().paths();
            for (offset, id) in paths.children_by(node.id(), Branch::END, shared) {
                add(offset, TreeNode::of_top(id));
            }
        }
        if label_byte.is_none() {
            add(shared, node);
        }
    }
    found
}
