//! What m-Bonsai and FK-hash need from a table of edges, plain or compact.

use std::fmt::Debug;

use super::cells::{CELLS_PER_LINE, Cells, Extra, Line};
use super::raw::{Hint, Probe, ROOT, TrieState, Vacancy};
use super::{Error, NodeId, Options, Symbol};
use crate::bits::{bits_for, mix};

/// A node id and a symbol share this many bits, leaving room for the marks of free and root slots.
const EDGE_BITS: u32 = 62;
/// Keeps every bit offset within a `u64`, and is more than a 32-bit machine has room for.
const MAX_SLOTS: usize = usize::MAX >> if usize::BITS > 32 { 8 } else { 2 };
/// Tables beyond this size miss the cache, so growing them is worth prefetching for.
pub(super) const CACHED_BYTES: usize = 512 << 10;

/// Where a trie keeps the id of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbering {
    /// Nowhere: it is the slot of its edge, as in m-Bonsai.
    BySlot,
    /// In the cell of its edge, as in FK-hash.
    Stored,
}

/// The dimensions of a table.
#[derive(Clone, Copy, Debug)]
pub struct TableSize {
    /// A lower bound: a table may round up by 1/64, or to a whole cache line.
    pub(super) slots: usize,
    pub(super) symbol_bits: u32,
    pub(super) id_bits: u32,
    pub(super) extra: Extra,
    /// Zero if there is none.
    pub(super) seed: u64,
}

/// A closed hash table of `(parent, symbol)` keys with linear probing. Slot 0 is taken, by a tag
/// that matches no key, and stands for the root.
pub trait EdgeTable: Clone + Debug + Send + Sync + 'static {
    const COMPACT: bool;
    const MAX_LOAD_PERCENT: usize;
    const GROWTH_PERCENT: usize;

    fn new(size: TableSize) -> Self;
    fn cells(&self) -> &Cells;
    fn cells_mut(&mut self) -> &mut Cells;
    fn into_cells(self) -> Cells;
    fn locate(&self, hint: Hint, parent: NodeId, symbol: Symbol) -> Probe;
    /// The slot of the key.
    fn find(&self, probe: Probe) -> Result<usize, Vacancy>;
    /// As `find`, but comparing many slots at once where the cells allow it. It takes longer to
    /// answer and mispredicts fewer branches, which suits full tables and interleaved searches.
    fn find_wide(&self, probe: Probe) -> Result<usize, Vacancy>;
    fn occupy(&mut self, vacancy: Vacancy);
    /// The key that `tag` stands for in `slot`, which is occupied and is not the root's.
    fn key_of(&self, slot: usize, tag: u64) -> (NodeId, Symbol);
    fn clear(&mut self);
    fn heap_bytes(&self) -> usize;

    #[inline(always)]
    fn key(&self, slot: usize) -> (NodeId, Symbol) {
        self.key_of(slot, self.cells().tag(slot))
    }

    #[inline(always)]
    fn has_key(&self, slot: usize) -> bool {
        slot != ROOT && slot < self.cells().len() && self.cells().tag(slot) != 0
    }

    /// See [`RawTrie::prefetch_hinted`](super::raw::RawTrie::prefetch_hinted).
    #[inline(always)]
    fn prefetch_hinted(&self, _: Hint) {}

    /// The cells, if they are plain, fill cache lines, and have symbols of `symbol_bits`.
    #[inline(always)]
    fn lines_mut(&mut self, _symbol_bits: u32) -> Option<&mut [Line]> {
        None
    }

    /// As `find`, in a table whose cells have payloads.
    #[inline(always)]
    fn find_among_payloads(&self, probe: Probe) -> Result<usize, Vacancy> {
        self.find(probe)
    }

    /// Where a key that is known to be absent belongs.
    #[inline(always)]
    fn vacancy(&self, probe: Probe) -> Vacancy {
        let slot = self.cells().first_free(probe.home);
        Vacancy { slot, probe }
    }

    /// A table with room for `nodes` nodes, and the number that it holds in fact.
    fn sized(options: Options, nodes: usize, numbering: Numbering) -> Result<(Self, usize), Error> {
        let load = options.max_load_percent.unwrap_or(Self::MAX_LOAD_PERCENT);
        let slots = (nodes as u64).saturating_mul(100).div_ceil(load as u64);
        let slots = usize::try_from(slots).unwrap_or(usize::MAX).max(8);
        let symbol_bits = bits_for(options.alphabet.saturating_sub(1));
        if slots > MAX_SLOTS || bits_for((slots + slots / 64) as u64) + symbol_bits > EDGE_BITS {
            let alphabet = options.alphabet;
            return Err(Error::Full { alphabet, nodes });
        }
        let most_slots = (slots + slots / 64).next_multiple_of(CELLS_PER_LINE);
        let most_nodes = most_slots as u64 * load as u64 / 100;
        let table = Self::new(TableSize {
            slots,
            symbol_bits,
            id_bits: match numbering {
                Numbering::BySlot => 0,
                Numbering::Stored => bits_for(most_nodes),
            },
            extra: options.extra,
            seed: options.seed.map_or(0, |seed| mix(!seed) | 1),
        });
        let capacity = table.cells().len() as u64 * load as u64 / 100;
        Ok((table, (capacity as usize).max(1)))
    }

    /// The table and the state of a new trie.
    fn start(options: Options, numbering: Numbering) -> Result<(Self, TrieState), Error> {
        let (table, capacity) = Self::sized(options, options.capacity, numbering)?;
        let growth = options.growth_percent.unwrap_or(Self::GROWTH_PERCENT);
        Ok((table, TrieState::new(options, capacity, growth)))
    }
}
