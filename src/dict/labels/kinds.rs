//! The two label maps, as types and by name.

use std::fmt;

use crate::trie::Trie;

/// A label map with an address for every node of the trie. Labels are stored as they are.
#[derive(Clone, Copy, Debug)]
pub enum Plain {}

/// A label map with an address for every group of nodes of the trie. Labels in bundles are coded with
/// [phrases](crate::dict::Options::phrases), which makes it the smaller.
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
///
/// Other crates cannot implement this trait. The supertrait `SealedLabels` and its constant `KIND` are internal. Code
/// outside this crate must not use them, as they may change in any release.
pub trait Labels<T: Trie>: SealedLabels<T> {}

impl<T: Trie, L: SealedLabels<T>> Labels<T> for L {}

/// Seals [`Labels`], because other crates cannot name this trait.
///
/// Code outside this crate can reach `KIND` through a bound `L: Labels<T>`, but must not use it. It may change in any
/// release.
pub trait SealedLabels<T>: 'static {
    const KIND: LabelKind;
}

impl<T: Trie> SealedLabels<T> for Plain {
    const KIND: LabelKind = LabelKind::Plain;
}

impl<T: Trie> SealedLabels<T> for Sparse {
    const KIND: LabelKind = LabelKind::Sparse;
}
