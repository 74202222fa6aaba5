//! From an id to the node that has it.

use std::sync::OnceLock;

use crate::bits::{PackedVec, bits_for};
use crate::dict::tree::{NodeRef, Tree, TreeNode, all_values, values_at};
use crate::trie::Trie;

/// For each id, its *owner* plus one, or zero. The owner is the node of the top that has the id, itself or in its bundles.
/// Entries move within a bundle at every insertion, so the last step is a search among its values.
#[derive(Debug)]
pub struct Locator {
    owners: PackedVec,
    /// It has room for the interner and the top to grow a little.
    capacity: usize,
    owner_bits: u32,
    /// The ids that have entries, ascending, if most ids so far have been removed.
    sparse_ids: Option<Vec<u32>>,
}

impl Locator {
    fn of<T: Trie>(tree: &Tree<u32, T>, next_id: u64) -> Self {
        let sparse_ids = (next_id > 2 * tree.len() as u64).then(|| {
            let mut ids: Vec<u32> = all_values(tree).map(|(_, &id)| id).collect();
            ids.sort_unstable();
            ids
        });
        let entries = sparse_ids.as_ref().map_or(next_id as usize, Vec::len);
        // Building takes a pass over all keys. Room in proportion to them keeps that rare.
        let capacity = entries + entries / 4 + 16;
        let owner_bits = bits_for(tree.id_bound() as u64 * 3 / 2);
        let mut locator = Self {
            owners: PackedVec::zeroed(capacity, owner_bits),
            capacity,
            owner_bits,
            sparse_ids,
        };
        for (node, &id) in all_values(tree) {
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

    fn find<T: Trie>(&self, tree: &Tree<u32, T>, id: u32) -> Option<TreeNode> {
        let owner = self.owners.get(self.entry(id)?).checked_sub(1)?;
        let mut values = values_at(tree, owner as usize);
        values.find_map(|(node, &value)| (value == id).then_some(node))
    }

    /// `None` if it does not fit.
    fn set(&mut self, id: u32, node: TreeNode) -> Option<()> {
        let owner = node.id() as u64 + 1;
        let entry = self.entry(id).filter(|_| owner >> self.owner_bits == 0)?;
        self.owners.set(entry, owner);
        Some(())
    }

    /// The ids that may have a key, ascending.
    pub fn ids(&self, next_id: u64) -> impl Iterator<Item = u32> {
        let dense = (0..next_id).take_while(|_| self.sparse_ids.is_none());
        (dense.map(|id| id as u32)).chain(self.sparse_ids.iter().flatten().copied())
    }

    /// Those of `ids` that have, or have had, a key in this tree.
    #[cfg(feature = "concurrent")]
    pub fn used_ids(&self, ids: std::ops::Range<u64>) -> impl Iterator<Item = u32> {
        let sparse = self.sparse_ids.as_deref().unwrap_or_default();
        let earlier = sparse.partition_point(|&id| u64::from(id) < ids.start);
        let dense = (ids.start..ids.end.min(self.capacity as u64))
            .take_while(|_| self.sparse_ids.is_none())
            .filter(|&id| self.owners.get(id as usize) != 0);
        (dense.map(|id| id as u32)).chain(sparse[earlier..].iter().copied())
    }

    /// Records the ids that the latest change of `tree` has moved. `None` if the locator is to be dropped:
    /// the new owners do not fit, any id may have moved, or the tree is empty.
    fn follow<T: Trie>(&mut self, tree: &Tree<u32, T>) -> Option<()> {
        let Some(top) = tree.try_top() else {
            return (tree.len() > 0).then_some(());
        };
        let mut owners = top.moves().receivers()?.to_vec();
        owners.sort_unstable();
        owners.dedup();
        let mut moved = owners
            .iter()
            .flat_map(|&owner| values_at(tree, owner as usize));
        moved.try_for_each(|(node, &id)| self.set(id, node))
    }

    /// As `follow`, after `id` has been inserted at `node`.
    fn add<T: Trie>(&mut self, tree: &Tree<u32, T>, id: u32, node: TreeNode) -> Option<()> {
        self.sparse_ids.iter_mut().for_each(|ids| ids.push(id));
        self.follow(tree)?;
        self.set(id, node)
    }

    fn heap_bytes(&self) -> usize {
        self.owners.heap_bytes() + self.sparse_ids.as_ref().map_or(0, |ids| ids.capacity() * 4)
    }
}

/// A locator that is built when a key is first asked for, and dropped when it is outgrown.
#[derive(Debug, Default)]
pub struct LazyLocator(OnceLock<Locator>);

impl LazyLocator {
    /// All ids of `tree` are below what `next_id` returns.
    pub fn get<T: Trie>(&self, tree: &Tree<u32, T>, next_id: impl FnOnce() -> u64) -> &Locator {
        self.0.get_or_init(|| Locator::of(tree, next_id()))
    }

    pub fn key<T: Trie>(
        &self,
        tree: &Tree<u32, T>,
        id: u32,
        next_id: impl FnOnce() -> u64,
    ) -> Option<Vec<u8>> {
        let node = self.get(tree, next_id).find(tree, id)?;
        Some(NodeRef::new(tree, node).key())
    }

    /// Must follow the insertion of `id`, which is greater than all others, at `node`.
    #[inline]
    pub fn add<T: Trie>(&mut self, tree: &Tree<u32, T>, id: u32, node: TreeNode) {
        self.update(|locator| locator.add(tree, id, node));
    }

    /// Must follow a removal.
    #[inline]
    pub fn follow<T: Trie>(&mut self, tree: &Tree<u32, T>) {
        self.update(|locator| locator.follow(tree));
    }

    #[inline]
    fn update(&mut self, change: impl FnOnce(&mut Locator) -> Option<()>) {
        if (self.0.get_mut()).is_some_and(|locator| change(locator).is_none()) {
            self.0.take();
        }
    }

    pub fn heap_bytes(&self) -> usize {
        self.0.get().map_or(0, Locator::heap_bytes)
    }
}
