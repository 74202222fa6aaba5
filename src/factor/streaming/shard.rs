//! One of the tries that share the phrases of a stream, with their numbers in as few bits as they need.

use crate::bits::{PackedVec, bits_for};
use crate::trie::{NodeId, Options, Trie};

/// A compact table is at least 72% full with this, and each node moves about four times.
const COMPACT_GROWTH_PERCENT: u32 = 125;

pub(super) struct Shard<T> {
    trie: T,
    /// For each node.
    numbers: PackedVec,
    number_bits: u32,
}

impl<T: Trie> Shard<T> {
    pub(super) fn new() -> Self {
        let mut options = Options::new(256);
        if T::COMPACT {
            options = options.growth_percent(COMPACT_GROWTH_PERCENT);
        }
        let trie = T::with_options(options).expect("a byte alphabet fits");
        Self {
            numbers: PackedVec::zeroed(trie.id_bound(), 0),
            trie,
            number_bits: 0,
        }
    }

    #[inline(always)]
    pub(super) fn number(&self, node: NodeId) -> u64 {
        self.numbers.get(node)
    }

    #[inline(always)]
    pub(super) fn child(&self, parent: NodeId, byte: u8) -> Option<NodeId> {
        self.trie.find(self.trie.locate(parent, byte.into())).ok()
    }

    #[inline(always)]
    pub(super) fn has_room_for(&self, number: u64) -> bool {
        self.trie.spare() > 0 && bits_for(number) <= self.number_bits
    }

    /// There must be room.
    #[inline(always)]
    pub(super) fn add(&mut self, parent: NodeId, byte: u8, number: u64) -> NodeId {
        let node = self.trie.add_new(parent, byte.into());
        self.numbers.set(node, number);
        node
    }

    /// Makes room for a node with `number`. It returns the new id of `node`, and the most bytes that
    /// the shard held meanwhile.
    #[cold]
    pub(super) fn make_room(&mut self, node: NodeId, number: u64) -> (NodeId, usize) {
        let old_ids = self.trie.id_bound();
        let moves = self
            .trie
            .reserve(1)
            .expect("memory runs out before node ids do");
        self.number_bits = bits_for(number);
        let mut numbers = PackedVec::zeroed(self.trie.id_bound(), self.number_bits);
        let mut copy = |(old, new)| numbers.set(new, self.numbers.get(old));
        match &moves {
            Some(moves) => moves.iter().for_each(&mut copy),
            None => (0..old_ids).map(|id| (id, id)).for_each(&mut copy),
        }
        let peak = self.trie.peak_heap_bytes() + self.numbers.heap_bytes() + numbers.heap_bytes();
        self.numbers = numbers;
        (moves.map_or(node, |moves| moves.moved(node)), peak)
    }

    pub(super) fn nodes(&self) -> usize {
        self.trie.len()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.trie.heap_bytes() + self.numbers.heap_bytes()
    }
}
