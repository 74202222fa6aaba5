//! A few words for each node, which follow the nodes when the trie grows.

use super::phrases::Usage;
use crate::bits::Buffer;
use crate::trie::{NodeId, Relocation, Trie};

#[derive(Debug)]
pub(super) struct NodeWords<W> {
    pub(super) items: Buffer<W>,
    /// Counts renumberings.
    pub(super) epoch: u32,
    peak_bytes: usize,
}

impl<W: bytemuck::Zeroable + Copy> NodeWords<W> {
    /// Room for the nodes that `trie` can take as it is.
    pub(super) fn new(trie: &impl Trie) -> Self {
        Self {
            items: Buffer::zeroed(trie.id_bound()),
            epoch: 1,
            peak_bytes: 0,
        }
    }

    /// Sets the item of a new node.
    #[inline(always)]
    pub(super) fn put<T: Trie>(&mut self, node: NodeId, item: W) {
        if T::STABLE_IDS {
            self.items.ensure(node + 1);
        }
        self.items[node] = item;
    }

    /// Catches up with a trie that has just grown, and translates `node`. The owner holds
    /// `other_bytes` more.
    pub(super) fn follow(
        &mut self,
        trie: &impl Trie,
        moves: Option<Relocation>,
        node: NodeId,
        other_bytes: usize,
    ) -> NodeId {
        let node = moves.map_or(node, |moves| {
            self.items.grow(trie.id_bound());
            moves.permute(&mut self.items);
            self.epoch += 1;
            moves.moved(node)
        });
        self.peak_bytes = trie.peak_heap_bytes() + self.items.heap_bytes() + other_bytes;
        node
    }

    pub(super) fn usage(&self, trie: &impl Trie, other_bytes: usize) -> Usage {
        let bytes = trie.heap_bytes() + self.items.heap_bytes() + other_bytes;
        Usage {
            nodes: trie.len(),
            bytes,
            probes: trie.probes(),
            peak_bytes: bytes.max(self.peak_bytes),
        }
    }
}
