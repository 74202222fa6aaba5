//! The dynamic path-decomposed trie under the map, the set and the interner.
//!
//! It is one tree, cut into *pages* of a few ten thousand nodes. A page is a trie with its label
//! map, and holds whole subtrees. Where a subtree has moved to another page, a *stub* node remains
//! whose label names a *portal*, and the portal names the subtree's root. Pages grow one at a time
//! and in cache, so growing is quick and never needs a second copy of the whole.

mod batch;
mod builder;
mod centroid;
mod climb;
mod draft;
mod index;
mod insert;
mod page;
mod remove;
mod search;
mod split;
mod walker;

use std::hash::{BuildHasher, RandomState};
use std::ptr::NonNull;

pub(super) use batch::BATCH;
pub(super) use builder::Builder;
pub(super) use centroid::{Heavy, Record};
use page::Page;
pub(super) use search::{Place, Position};
pub(super) use walker::{Order, Walker};

use super::codec::{Codec, Label, portal_of};
use super::labels::{Labels, Store};
use super::{GroupSize, Options};
use crate::path::EdgeAlphabet;
use crate::trie::Trie;

/// A node of the whole tree. Valid until the tree's `epoch` changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Node {
    pub(super) page: u32,
    pub(super) id: u32,
}

impl Node {
    /// Another node of the same page.
    #[inline(always)]
    fn with_id(self, id: usize) -> Self {
        Self {
            id: id as u32,
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Portal {
    stub: Node,
    target: Node,
}

/// The portal to the root of the tree. It has no stub.
const ENTRANCE: u32 = 0;

/// What a node counts for, besides its label, in deciding when to rebuild.
const NODE_WEIGHT: usize = 8;

pub(super) struct Tree<V, T: Trie, L: Labels<T>> {
    pages: Vec<Page<V, T, L>>,
    portals: Vec<Portal>,
    codec: Codec,
    options: Options,
    /// The nodes to make room for in the first page.
    expected_nodes: usize,
    len: usize,
    /// About the bytes of the nodes with a value, and of those whose value was removed.
    live_weight: usize,
    dead_weight: usize,
    /// Counts the events that renumber nodes.
    epoch: u64,
}

impl<V, T: Trie, L: Labels<T>> Tree<V, T, L> {
    pub(super) fn new(options: Options) -> Self {
        Self {
            pages: Vec::new(),
            portals: Vec::new(),
            codec: Codec::default(),
            options,
            expected_nodes: 0,
            len: 0,
            live_weight: 0,
            dead_weight: 0,
            epoch: 0,
        }
    }

    /// An empty tree to take the place of this one.
    pub(super) fn successor(&self) -> Self {
        Self {
            epoch: self.epoch + 1,
            ..Self::new(self.options)
        }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn epoch(&self) -> u64 {
        self.epoch
    }

    /// Whether some nodes belong to removed keys.
    pub(super) fn has_dead_nodes(&self) -> bool {
        self.dead_weight > 0
    }

    pub(super) fn alphabet(&self) -> EdgeAlphabet {
        // Plain m-Bonsai rounds its cells up to 32 bits, so fewer step nodes cost it nothing.
        let default = if T::COMPACT || T::STABLE_IDS { 15 } else { 63 };
        EdgeAlphabet::new(self.options.lambda.map_or(default, usize::from))
    }

    fn group_size(&self) -> usize {
        let default = if T::COMPACT {
            GroupSize::Of32
        } else {
            GroupSize::Of16
        };
        self.options.group_size.unwrap_or(default).get()
    }

    fn seed(&self) -> u64 {
        self.options
            .seed
            .unwrap_or_else(|| RandomState::new().hash_one(0))
    }

    #[inline(always)]
    fn root(&self) -> Option<Node> {
        self.portals.first().map(|entrance| entrance.target)
    }

    #[inline(always)]
    fn page(&self, node: Node) -> &Page<V, T, L> {
        &self.pages[node.page as usize]
    }

    /// The node that `node` stands for, which is itself unless it is a stub, and that node's label.
    #[inline(always)]
    fn enter(&self, node: Node) -> (Node, Label<'_>) {
        let stored = self.page(node).store.label(node.id as usize);
        match portal_of(stored) {
            Some((portal, stored)) => (
                self.portals[portal as usize].target,
                self.codec.decode(stored),
            ),
            None => (node, self.codec.decode(stored)),
        }
    }

    pub(super) fn label(&self, node: Node) -> Label<'_> {
        self.enter(node).1
    }

    #[inline(always)]
    pub(super) fn value_pointer(&self, node: Node) -> Option<NonNull<V>> {
        self.page(node).store.value(node.id as usize)
    }

    #[inline(always)]
    pub(super) fn value(&self, node: Node) -> Option<&V> {
        // SAFETY: the store holds a value there, and cannot change while `self` is borrowed.
        self.value_pointer(node)
            .map(|value| unsafe { value.as_ref() })
    }

    #[inline(always)]
    pub(super) fn value_mut(&mut self, node: Node) -> Option<&mut V> {
        // SAFETY: as in `value`, and the borrow is exclusive.
        self.value_pointer(node)
            .map(|mut value| unsafe { value.as_mut() })
    }

    /// The nodes with their values in the pages that were renumbered after `epoch`.
    pub(super) fn moved_since(&self, epoch: Option<u64>) -> impl Iterator<Item = (Node, &V)> {
        let pages = (0..)
            .zip(&self.pages)
            .filter(move |(_, page)| Some(page.epoch) > epoch);
        pages.flat_map(|(page, contents)| {
            (contents.values()).map(move |(id, value)| {
                (
                    Node {
                        page,
                        id: id as u32,
                    },
                    value,
                )
            })
        })
    }

    /// Bounds on the page numbers and on the ids within a page.
    pub(super) fn node_bounds(&self) -> (usize, usize) {
        let ids = self
            .pages
            .iter()
            .map(|page| page.shape.trie().id_bound())
            .max();
        (self.pages.len(), ids.unwrap_or(0))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.pages.iter().map(Page::heap_bytes).sum::<usize>()
            + self.pages.capacity() * size_of::<Page<V, T, L>>()
            + self.portals.capacity() * size_of::<Portal>()
            + self.codec.heap_bytes()
    }
}

impl<V: Clone, T: Trie, L: Labels<T>> Clone for Tree<V, T, L> {
    fn clone(&self) -> Self {
        Self {
            pages: self.pages.clone(),
            portals: self.portals.clone(),
            codec: self.codec.clone(),
            ..*self
        }
    }
}
