//! How large the hash table grows, and how data that is kept by node id follows it.
//!
//! The trie moves the edges. For m-Bonsai that is the paper's Algorithm 1 (Section 4.3), in
//! `trie/relocation.rs`, and it gives every node a new id. FK-hash keeps the ids (Section 5.1).

use crate::trie::{NodeId, Relocation};

/// The sizes are 2^(1 + k `step`) slots. Any offset is as good as another for an unknown number of keys. With this
/// one, 2^23 is a size, as it is for the paper's doubling table on the key lists that the benchmarks compare.
#[derive(Clone, Copy, Debug)]
pub struct TableSizes {
    pub max_load_percent: u32,
    pub step: f64,
}

impl TableSizes {
    /// The paper's load. Three steps quadruple the table, where the paper takes two, as the old and the new table are held together.
    pub const NEARLY_FULL: Self = Self {
        max_load_percent: 90,
        step: 2.0 / 3.0,
    };

    /// The capacity of the next size that holds clearly more than `nodes` nodes.
    pub(super) fn capacity_above(self, nodes: usize) -> usize {
        /// A table may be rounded up by a 64th, and is then still of the same size.
        const MARGIN: f64 = 1.02;
        let load = f64::from(self.max_load_percent) / 100.0;
        let steps = (((nodes as f64 * MARGIN / load).log2() - 1.0) / self.step).ceil();
        let slots = (1.0 + steps * self.step).exp2();
        // With all 2^k slots, the mark of a free slot would cost each cell another bit.
        ((slots - 1.0) * load).max(nodes as f64) as usize
    }
}

/// What a growing table has done to the ids.
#[derive(Debug)]
pub struct Growth {
    pub(super) id_bound: usize,
    /// `None` if the nodes have kept their ids.
    pub(super) relocation: Option<Relocation>,
}

impl Growth {
    pub fn keeps_ids(&self) -> bool {
        self.relocation.is_none()
    }

    pub fn new_id(&self, old: NodeId) -> NodeId {
        (self.relocation.as_ref()).map_or(old, |relocation| relocation.moved(old))
    }

    /// Lengthens an array with an item for each id, and moves the items to their new ids.
    pub fn follow<X: Default>(&self, by_id: &mut Vec<X>) {
        by_id.reserve_exact(self.id_bound - by_id.len());
        by_id.resize_with(self.id_bound, X::default);
        if let Some(relocation) = &self.relocation {
            relocation.permute_with(by_id, std::mem::take);
        }
    }
}
