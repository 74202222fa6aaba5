//! Node label maps: from a node's id to its label and its value.

mod appended;
mod grouped;
mod plain;
mod sizes;
mod values;

use std::fmt::{self, Debug};
use std::ptr::NonNull;

pub(super) use sizes::{Code, Stored};

use crate::trie::{CompactBonsai, CompactFk, NodeId, PlainBonsai, PlainFk, Relocation, Trie};

/// A label map with an address for every node: the fastest.
#[derive(Clone, Copy, Debug)]
pub enum Plain {}

/// A label map with an address for every group of nodes: the smallest.
#[derive(Clone, Copy, Debug)]
pub enum Sparse {}

/// The name of a label map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LabelKind {
    /// [`Plain`].
    Plain,
    /// [`Sparse`].
    #[default]
    Sparse,
}

impl LabelKind {
    /// Every label map.
    pub const ALL: &[Self] = &[Self::Plain, Self::Sparse];

    /// The name on the command line, such as `sparse`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Sparse => "sparse",
        }
    }
}

impl fmt::Display for LabelKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A label map that suits the trie `T`: [`Plain`] or [`Sparse`], with any backend.
pub trait Labels<T: Trie>: Choice<T> {}

impl<T: Trie, L: Choice<T>> Labels<T> for L {}

pub trait Choice<T>: 'static {
    const KIND: LabelKind;
    type Store<V>: Store<V>;
}

impl<T: Trie> Choice<T> for Plain {
    const KIND: LabelKind = LabelKind::Plain;
    type Store<V> = plain::PlainStore<V>;
}

macro_rules! sparse_store {
    ($($trie:ty => $store:ty),*) => {$(
        impl Choice<$trie> for Sparse {
            const KIND: LabelKind = LabelKind::Sparse;
            type Store<V> = $store;
        }
    )*};
}

sparse_store!(
    PlainBonsai => grouped::Grouped<V>,
    CompactBonsai => grouped::Grouped<V>,
    PlainFk => appended::Appended<V>,
    CompactFk => appended::Appended<V>
);

/// The label and the value of a node that is being stored.
pub type Item<'a, V> = (NodeId, Stored<'a>, Option<V>);

/// The labels and values of one page. A node that was never inserted has an empty label and no
/// value. A store holds values but never drops them: its page does.
pub trait Store<V>: Sized {
    /// A store of `items`, which come in ascending order of id.
    fn build<'a>(
        id_bound: usize,
        group_size: usize,
        items: impl Iterator<Item = Item<'a, V>>,
    ) -> Self;
    /// Adds a new node.
    fn insert(&mut self, id: NodeId, label: Stored, value: V);
    /// Follows a trie that has grown.
    fn grow(&mut self, id_bound: usize, moves: Option<&Relocation>);

    fn label(&self, id: NodeId) -> Stored<'_>;
    /// The address holds until the store next changes, and may be written through by the store's
    /// exclusive borrower.
    fn value(&self, id: NodeId) -> Option<NonNull<V>>;
    /// Gives a value to a node that has none.
    fn put_value(&mut self, id: NodeId, value: V);
    fn take_value(&mut self, id: NodeId) -> Option<V>;
    /// The first node from `id` on that has a value.
    fn next_with_value(&self, id: NodeId) -> Option<NodeId>;

    /// Starts loading what tells where a node's label is.
    fn prefetch_address(&self, id: NodeId);
    /// Starts loading a node's label.
    fn prefetch_label(&self, id: NodeId);
    /// Starts loading what inserting a node into `slot` of the trie will touch.
    #[inline(always)]
    fn prefetch_insertion(&self, _slot: usize) {}

    /// A store of the same labels, with `values` in the order of their nodes. It never reads this
    /// store's own values: one with a `Mutex` in it may be changing on another thread.
    fn with_values(&self, values: impl Iterator<Item = V>) -> Self;
    fn heap_bytes(&self) -> usize;
}
