//! How large to make a phrase trie, from the text that is left.
//!
//! Growing costs as much as the nodes that there are. So the sizes lead up to the estimated final one
//! in large steps, and the last step comes early, when there are few nodes to move.

/// How to trade memory for time.
#[derive(Clone, Copy, Debug)]
pub(super) struct GrowthPolicy {
    /// Each size is about this many times the one before, and at most half as much again. That bounds
    /// the waste if the rest of a text is far more regular than its start.
    step: u64,
    /// What is added to an estimate, as falling short means moving all nodes.
    margin_percent: u64,
}

/// With this a program, whose later parts make a third more nodes than its first, still fits.
pub(super) const FOR_SPEED: GrowthPolicy = GrowthPolicy {
    step: 24,
    margin_percent: 45,
};
/// An even text stays a sixth below its estimate, so it needs no margin.
pub(super) const FOR_MEMORY: GrowthPolicy = GrowthPolicy {
    step: 6,
    margin_percent: 0,
};

/// No step adds less than the nodes divided by this, so that wrong estimates cost linear time in all.
const SMALLEST_INCREASE: usize = 4;
/// The most nodes to start with, before anything is known of the text.
const LARGEST_START: usize = 4096;

#[derive(Debug)]
pub(super) struct Sizing {
    text_len: usize,
    policy: GrowthPolicy,
    /// The nodes, and the position in the text, at the last estimate.
    nodes: usize,
    position: usize,
}

impl Sizing {
    pub(super) fn new(text_len: usize, policy: GrowthPolicy) -> Self {
        Self {
            text_len,
            policy,
            nodes: 0,
            position: 0,
        }
    }

    pub(super) fn first_capacity(&self) -> usize {
        /// A short text makes a path for about this many bytes.
        const BYTES_PER_NODE: usize = 4;
        (self.text_len / BYTES_PER_NODE + 2).min(LARGEST_START)
    }

    /// The capacity for a trie that needs `nodes` at `position`.
    pub(super) fn next_capacity(&mut self, nodes: usize, position: usize) -> usize {
        let new_nodes = nodes.saturating_sub(self.nodes) as u64;
        let new_bytes = position.saturating_sub(self.position).max(1) as u64;
        let to_come = new_nodes.saturating_mul((self.text_len - position) as u64) / new_bytes;
        (self.nodes, self.position) = (nodes, position);

        let mut capacity =
            (nodes as u64 + to_come).saturating_add(to_come / 100 * self.policy.margin_percent);
        while capacity > nodes as u64 * self.policy.step * 3 / 2 {
            capacity /= self.policy.step;
        }
        let capacity = usize::try_from(capacity).unwrap_or(usize::MAX);
        capacity.max(nodes + nodes / SMALLEST_INCREASE)
    }
}

#[test]
fn an_even_text_moves_few_nodes_and_wastes_little_room() {
    const NODES: usize = 5_000_000;
    let mut sizing = Sizing::new(10 * NODES, FOR_MEMORY);
    let (mut capacity, mut moved) = (sizing.first_capacity(), 0);
    while capacity < NODES {
        moved += capacity;
        capacity = sizing.next_capacity(capacity, 10 * capacity);
    }
    assert!(moved < NODES / 4 && capacity < NODES + NODES / 20);
}
