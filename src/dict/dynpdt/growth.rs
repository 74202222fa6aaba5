//! How large the hash table grows, and how data that is kept by node id follows it.
//!
//! The trie moves the edges. For m-Bonsai that is the paper's Algorithm 1 (Section 4.3), in
//! `trie/relocation.rs`, and it gives every node a new id. FK-hash keeps the ids (Section 5.1).

use crate::trie::{NodeId, Relocation};

/// The paper fills a table to 90% and doubles it. The old and the new table are held together, so smaller steps
/// lower the peak. The sizes here are 2^(1 + k `step`) slots.
#[derive(Clone, Copy, Debug)]
pub struct TableSizes {
    pub max_load_percent: u32,
    pub step: f64,
}

impl TableSizes {
    /// The paper's load, with three steps where the paper takes two.
    pub const PUBLISHED: Self = Self {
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
