//! The address of a node, whether it is in the top or in a bundle.

use crate::trie::NodeId;

/// A node of the whole tree. It is valid until a key is added or removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TreeNode {
    id: u32,
    bundle: u16,
    index: u16,
}

impl TreeNode {
    const IN_TOP: u16 = u16::MAX;

    #[inline(always)]
    pub fn of_top(id: NodeId) -> Self {
        Self::packed(id, 0, Self::IN_TOP.into())
    }

    /// The entry `index` in the bundle with the number `bundle` of the node `id` of the top.
    #[inline(always)]
    pub fn packed(id: NodeId, bundle: usize, index: usize) -> Self {
        let (id, bundle, index) = (id as u32, bundle as u16, index as u16);
        Self { id, bundle, index }
    }

    /// Another entry of the same bundle.
    #[inline(always)]
    pub fn with_index(self, index: usize) -> Self {
        let index = index as u16;
        Self { index, ..self }
    }

    /// The node of the top that this node is, or that owns its bundle.
    #[inline(always)]
    pub fn id(self) -> NodeId {
        self.id as NodeId
    }

    #[inline(always)]
    pub fn is_in_top(self) -> bool {
        self.index == Self::IN_TOP
    }

    /// The number of an entry's bundle among those of its owner.
    #[inline(always)]
    pub fn bundle(self) -> usize {
        self.bundle.into()
    }

    /// The place of an entry in its bundle.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.index.into()
    }
}
