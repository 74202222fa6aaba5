//! The parameters of a dictionary.

use crate::path::EdgeAlphabet;

/// The number of nodes that share an address in a [`Sparse`](super::Sparse) label map. Larger
/// groups are smaller and slower.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum GroupSize {
    /// 8 nodes.
    Of8 = 8,
    /// 16 nodes.
    Of16 = 16,
    /// 32 nodes.
    Of32 = 32,
    /// 64 nodes.
    Of64 = 64,
}

impl GroupSize {
    /// Every size.
    pub const ALL: &[Self] = &[Self::Of8, Self::Of16, Self::Of32, Self::Of64];

    /// The number of nodes.
    pub fn get(self) -> usize {
        self as usize
    }
}

/// Settings for a map, a set or an interner. None of them changes what it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(super) lambda: Option<u16>,
    pub(super) group_size: Option<GroupSize>,
    pub(super) seed: Option<u64>,
    /// A page splits rather than grow beyond this many nodes.
    pub(super) page_nodes: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The largest λ.
    pub const MAX_LAMBDA: usize = EdgeAlphabet::MAX_LAMBDA;

    /// A random seed, and the λ and the group size that suit the backend: λ = 63 for plain m-Bonsai
    /// and 15 for the others, and groups of 32 for the compact backends and 16 for the plain ones.
    pub const fn new() -> Self {
        Self {
            lambda: None,
            group_size: None,
            seed: None,
            page_nodes: 48_000,
        }
    }

    /// Sets λ, the label offsets that an edge can name without a step node; clamped to
    /// `1..=`[`MAX_LAMBDA`](Self::MAX_LAMBDA).
    ///
    /// An edge takes log2(257 λ + 1) bits, rounded up, so 7, 15, 31 and 63 waste nothing. A larger
    /// λ suits keys that part late in long labels.
    pub fn lambda(self, lambda: usize) -> Self {
        let lambda = Some(lambda.clamp(1, Self::MAX_LAMBDA) as u16);
        Self { lambda, ..self }
    }

    /// Sets the group size of a sparse label map. A plain one has no groups.
    pub fn group_size(self, size: GroupSize) -> Self {
        let group_size = Some(size);
        Self { group_size, ..self }
    }

    /// Fixes the seed of the hash function, which makes memory and iteration order repeat from run
    /// to run. Keep the random default if an adversary chooses the keys.
    pub fn seed(self, seed: u64) -> Self {
        let seed = Some(seed);
        Self { seed, ..self }
    }

    /// Lets a test reach many pages with few keys.
    #[cfg(test)]
    pub(super) fn page_nodes(self, page_nodes: u32) -> Self {
        Self { page_nodes, ..self }
    }
}
