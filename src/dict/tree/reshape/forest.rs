//! Decomposing the keys of several trees along centroid paths, as if they were one tree.
//!
//! No key is in two of the trees. Where keys of several trees begin alike, a path takes a byte at a time in all of them. For
//! trees that hold ranges of keys, that is only along the borders between the ranges. All other paths lie in one tree.

use super::centroid::{Decomposer, FollowedBranch, Offshoot, Subtrie};
use crate::dict::tree::{Tree, TreeNode};
use crate::path::Fork;
use crate::trie::Trie;

/// The number of a tree, and a node of that tree.
pub type ForestNode = (usize, TreeNode);
/// The number of a tree, and a subtrie of that tree.
type Piece = (usize, Subtrie);

#[derive(Debug)]
enum Pieces {
    One(Piece),
    Several(Vec<Piece>),
}

/// All keys of the forest that begin alike.
#[derive(Debug)]
pub struct ForestSubtrie {
    /// How it leaves the path above it.
    pub fork: Fork,
    pub keys: u64,
    pieces: Pieces,
}

impl Offshoot for ForestSubtrie {
    #[inline(always)]
    fn fork(&self) -> Fork {
        self.fork
    }
}

impl ForestSubtrie {
    /// `earlier_bytes` of the path above it came before the offset that the piece's fork counts from.
    #[inline(always)]
    fn of_piece(piece: Piece, earlier_bytes: usize) -> Self {
        let mut fork = piece.1.fork;
        fork.offset += earlier_bytes;
        Self {
            fork,
            keys: piece.1.keys,
            pieces: Pieces::One(piece),
        }
    }

    /// As `of_piece`, for `pieces` that have the same fork; `None` if there are none.
    fn of_pieces(mut pieces: Vec<Piece>, earlier_bytes: usize) -> Option<Self> {
        if pieces.len() <= 1 {
            return Some(Self::of_piece(pieces.pop()?, earlier_bytes));
        }
        let mut fork = pieces[0].1.fork;
        fork.offset += earlier_bytes;
        Some(Self {
            fork,
            keys: pieces.iter().map(|piece| piece.1.keys).sum(),
            pieces: Pieces::Several(pieces),
        })
    }
}

pub struct Forest<'a, V, T> {
    trees: &'a [&'a Tree<V, T>],
    decomposers: Vec<Decomposer>,
    /// Room for what a decomposer finds.
    found: Vec<Subtrie>,
}

impl<'a, V, T: Trie> Forest<'a, V, T> {
    pub fn new(trees: &'a [&'a Tree<V, T>]) -> Self {
        let decomposer_of = |tree: &&Tree<V, T>| Decomposer::new(tree, FollowedBranch::Most);
        Self {
            trees,
            decomposers: trees.iter().map(decomposer_of).collect(),
            found: Vec::new(),
        }
    }

    /// All keys; `None` if there are none.
    pub fn whole(&self) -> Option<ForestSubtrie> {
        let trees = self.trees.iter().enumerate();
        let pieces = trees.filter_map(|(number, tree)| Some((number, Subtrie::whole(tree)?)));
        ForestSubtrie::of_pieces(pieces.collect(), 0)
    }

    /// As [`Decomposer::ending`].
    pub fn ending(&mut self, (tree, node): ForestNode, label_len: usize) -> ForestSubtrie {
        ForestSubtrie::of_piece((tree, self.decomposers[tree].ending(node, label_len)), 0)
    }

    /// As [`Decomposer::path`], for an empty `label`.
    #[inline]
    pub fn path(
        &mut self,
        mut from: ForestSubtrie,
        label: &mut Vec<u8>,
        children: &mut Vec<ForestSubtrie>,
    ) -> ForestNode {
        let (tree, subtrie) = loop {
            match from.pieces {
                Pieces::One(piece) => break piece,
                Pieces::Several(pieces) => from = self.step(pieces, label, children),
            }
        };
        let (earlier_bytes, found) = (label.len(), &mut self.found);
        let node = self.decomposers[tree].path(self.trees[tree], subtrie, label, found);
        let to_child = |child| ForestSubtrie::of_piece((tree, child), earlier_bytes);
        children.extend(found.drain(..).map(to_child));
        (tree, node)
    }

    /// Takes the branch of `pieces` that has the most keys, and appends the other branches to `children`.
    #[inline(never)]
    fn step(
        &mut self,
        pieces: Vec<Piece>,
        label: &mut Vec<u8>,
        children: &mut Vec<ForestSubtrie>,
    ) -> ForestSubtrie {
        let (mut branches, first) = (Vec::new(), children.len());
        for (tree, subtrie) in pieces {
            self.decomposers[tree].branches(self.trees[tree], subtrie, &mut self.found);
            branches.extend(self.found.drain(..).map(|branch| (tree, branch)));
        }
        branches.sort_by_key(|branch| branch.1.fork);
        while let Some(fork) = branches.first().map(|branch| branch.1.fork) {
            let alike = branches.partition_point(|branch| branch.1.fork == fork);
            let pieces = branches.drain(..alike).collect();
            children.extend(ForestSubtrie::of_pieces(pieces, label.len()));
        }
        let heaviest = (first..children.len()).max_by_key(|&child| children[child].keys);
        let followed = children.remove(heaviest.expect("a subtrie has a key"));
        label.extend(followed.fork.branch.to_byte());
        followed
    }
}
