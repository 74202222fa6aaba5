//! From an id to the node that has it.

use crate::bits::{PackedVec, bits_for};
use crate::dict::Labels;
use crate::dict::tree::{Node, Tree};
use crate::trie::Trie;

/// An array of nodes by id, with room for the tree to grow a little. An entry is a page and an id
/// within it, or zero for none: no key's node has the id of a trie's root.
#[derive(Debug)]
pub(super) struct Locator {
    nodes: PackedVec,
    capacity: usize,
    id_bits: u32,
    page_bits: u32,
    /// The ids that have entries, ascending, if most ids so far have been removed.
    sparse_ids: Option<Vec<u32>>,
    /// The tree's epoch when this was last right.
    epoch: u64,
}

impl Locator {
    pub(super) fn of<T: Trie, L: Labels<T>>(tree: &Tree<u32, T, L>, next_id: u64) -> Self {
        let sparse_ids = (next_id > 2 * tree.len() as u64).then(|| {
            let mut ids: Vec<u32> = tree.moved_since(None).map(|(_, &id)| id).collect();
            ids.sort_unstable();
            ids
        });
        let entries = sparse_ids.as_ref().map_or(next_id as usize, Vec::len);
        let capacity = entries + entries / 4 + 16;
        let (pages, ids) = tree.node_bounds();
        let (page_bits, id_bits) = (bits_for(2 * pages as u64), bits_for(ids as u64 * 3 / 2));
        let mut locator = Self {
            nodes: PackedVec::zeroed(capacity, page_bits + id_bits),
            capacity,
            id_bits,
            page_bits,
            sparse_ids,
            epoch: tree.epoch(),
        };
        for (node, &id) in tree.moved_since(None) {
            locator.set(id, node).expect("it was sized for these");
        }
        locator
    }

    fn entry(&self, id: u32) -> Option<usize> {
        match &self.sparse_ids {
            Some(ids) => ids.binary_search(&id).ok(),
            None => Some(id as usize),
        }
        .filter(|&entry| entry < self.capacity)
    }

    pub(super) fn get(&self, id: u32) -> Option<Node> {
        let packed = self.nodes.get(self.entry(id)?);
        (packed != 0).then(|| Node {
            page: (packed >> self.id_bits) as u32,
            id: (packed % (1 << self.id_bits)) as u32,
        })
    }

    /// `None` if it does not fit.
    fn set(&mut self, id: u32, node: Node) -> Option<()> {
        let (page, within) = (u64::from(node.page), u64::from(node.id));
        let entry = self
            .entry(id)
            .filter(|_| page >> self.page_bits == 0 && within >> self.id_bits == 0)?;
        self.nodes.set(entry, page << self.id_bits | within);
        Some(())
    }

    /// Records the newest id, and any nodes that moved to make room. `None` if they do not fit.
    pub(super) fn add<T: Trie, L: Labels<T>>(
        &mut self,
        tree: &Tree<u32, T, L>,
        id: u32,
        node: Node,
    ) -> Option<()> {
        self.sparse_ids.iter_mut().for_each(|ids| ids.push(id));
        if self.epoch != tree.epoch() {
            tree.moved_since(Some(self.epoch))
                .try_for_each(|(node, &id)| self.set(id, node))?;
            self.epoch = tree.epoch();
        }
        self.set(id, node)
    }

    /// Forgets an id. `None` if its removal has rebuilt the tree.
    pub(super) fn remove(&mut self, id: u32, epoch: u64) -> Option<()> {
        self.set(id, Node::default())
            .filter(|()| epoch == self.epoch)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.nodes.heap_bytes() + self.sparse_ids.as_ref().map_or(0, |ids| ids.capacity() * 4)
    }
}
