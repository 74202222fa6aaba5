//! Following a key down the tree: through the top, and then through one bundle.

use super::{Tree, TreeNode};
use crate::bits::with_bit_instructions;
use crate::dict::bundle::{Bundle, EntryEdge, EntrySearch};
use crate::dict::dynpdt::{Exit, Position};
use crate::path::Fork;
use crate::trie::Trie;

/// Where the search for a key ends.
#[derive(Clone, Copy, Debug)]
pub enum SearchEnd {
    /// The key's own node. A node of the top may have no value, and only lead to others.
    At(TreeNode),
    /// The key would be this entry of a bundle.
    InBundle(EntryPlace),
    /// The key would be a node of the top, which leaves this position at this fork.
    InTop(Position, Fork),
}

#[derive(Clone, Copy, Debug)]
pub struct EntryPlace {
    pub node: TreeNode,
    pub edge: EntryEdge,
    /// Where the label of the bundle's owner starts in the key.
    pub origin: usize,
}

impl SearchEnd {
    /// The node of the key, with or without a value.
    #[inline(always)]
    pub fn node(self) -> Option<TreeNode> {
        match self {
            Self::At(node) => Some(node),
            Self::InBundle(_) | Self::InTop(..) => None,
        }
    }
}

/// The node of `key`, with or without a value. Unlike `search`, it asks the filter first.
#[inline]
pub fn find<V, T: Trie>(tree: &Tree<V, T>, key: &[u8]) -> Option<TreeNode> {
    let node = || search(tree, key).node();
    (tree.filter()).map_or_else(node, |filter| filter.guard(key, node))
}

#[inline]
pub fn search<V, T: Trie>(tree: &Tree<V, T>, key: &[u8]) -> SearchEnd {
    search_from(tree, key, Position::default())
}

/// Searches on from a node of the top that is on the way of `key`.
#[inline(never)]
pub fn search_from<V, T: Trie>(tree: &Tree<V, T>, key: &[u8], at: Position) -> SearchEnd {
    with_bit_instructions(
        #[inline(always)]
        || {
            let exit = match tree.try_top() {
                Some(top) => top.nodes().search(key, at, top.bundles()),
                None => Exit::default(),
            };
            search_below(tree, key, exit)
        },
    )
}

/// Starts loading the bundle that `key` goes on in, and returns it with the place of its first entry.
/// If the search needs no bundle, `Err` says where it has ended.
#[inline(always)]
pub fn open_bundle<'a, V, T: Trie>(
    tree: &'a Tree<V, T>,
    key: &[u8],
    exit: Exit,
) -> Result<(&'a Bundle<V>, EntryPlace), SearchEnd> {
    let Position { id, start: origin } = exit.at;
    let ((number, bundle), edge) = match tree.try_top() {
        None => ((0, tree.bundle(TreeNode::default())), EntryEdge::default()),
        Some(top) => {
            let fork = exit.fork(key).ok_or(SearchEnd::At(TreeNode::of_top(id)))?;
            let edge = EntryEdge::of(EntryEdge::OWNER_START, fork, exit.comparison.label_byte);
            let opened = top.bundles().open(id, edge);
            (opened.ok_or(SearchEnd::InTop(exit.at, fork))?, edge)
        }
    };
    let node = TreeNode::packed(id, number, 0);
    Ok((bundle, EntryPlace { node, edge, origin }))
}

/// Finishes the search of a key that has left the top at `exit`.
#[inline(always)]
pub fn search_below<V, T: Trie>(tree: &Tree<V, T>, key: &[u8], exit: Exit) -> SearchEnd {
    let (bundle, EntryPlace { node, edge, origin }) = match open_bundle(tree, key, exit) {
        Ok(opened) => opened,
        Err(end) => return end,
    };
    let (entries, coder) = (bundle.entries(), tree.coder());
    let table = coder.table(entries.coding());
    match entries.search(&key[origin..], edge, coder.long(), table) {
        EntrySearch::Found(index) => SearchEnd::At(node.with_index(index)),
        EntrySearch::Missing { index, edge } => {
            let node = node.with_index(index);
            SearchEnd::InBundle(EntryPlace { node, edge, origin })
        }
    }
}
