//! m-Bonsai (Section 4 of the paper): a node's id is the slot that holds the edge into it.

use super::hinted::HintedLines;
use super::lines::Lines;
use super::plain::PlainTable;
use super::raw::{Hint, Payload, Probe, RawTrie, TrieState, Vacancy};
use super::relocation::relocate;
use super::table::{EdgeTable, Numbering};
use super::{Backend, Edge, Error, NodeId, Options, Relocation, Symbol, Trie, Upward};

/// An m-Bonsai trie over a plain or a compact table.
#[derive(Clone, Debug)]
pub struct Bonsai<T> {
    table: T,
    state: TrieState,
}

impl Bonsai<PlainTable> {
    /// A view for tight loops. The trie has payloads, keys of at most 40 bits, and no seed.
    #[inline(always)]
    pub(crate) fn lines(&self) -> Lines<'_> {
        self.table.lines().expect("such a trie fills cache lines")
    }
}

impl<T: EdgeTable> Trie for Bonsai<T> {}

impl<T: EdgeTable> Upward for Bonsai<T> {
    fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.edge_in(node).map(|edge| edge.parent)
    }

    fn edge(&self, node: NodeId) -> Option<Symbol> {
        self.edge_in(node).map(|edge| edge.symbol)
    }
}

impl<T: EdgeTable> RawTrie for Bonsai<T> {
    const STABLE_IDS: bool = false;
    const COMPACT: bool = T::COMPACT;
    const BACKEND: Backend = if T::COMPACT {
        Backend::CompactBonsai
    } else {
        Backend::PlainBonsai
    };

    fn create(options: Options) -> Result<Self, Error> {
        let (table, state) = T::start(options, Numbering::BySlot)?;
        Ok(Self { table, state })
    }

    #[inline(always)]
    fn state(&self) -> &TrieState {
        &self.state
    }

    #[inline(always)]
    fn slots(&self) -> usize {
        self.table.cells().len()
    }

    fn table_bytes(&self) -> usize {
        self.table.heap_bytes()
    }

    fn has_node(&self, node: NodeId) -> bool {
        node == self.root() || self.table.has_key(node)
    }

    #[inline(always)]
    fn edge_in(&self, child: usize) -> Option<Edge> {
        if !self.table.has_key(child) {
            return None;
        }
        let (parent, symbol) = self.table.key(child);
        Some(Edge {
            parent,
            symbol,
            child,
        })
    }

    #[inline(always)]
    fn locate_at(&self, hint: Hint, parent: NodeId, symbol: Symbol) -> Probe {
        self.table.locate(hint, parent, symbol)
    }

    #[inline(always)]
    fn prefetch(&self, probe: Probe) {
        self.table.cells().prefetch(probe.home);
    }

    #[inline(always)]
    fn prefetch_hinted(&self, hint: Hint) {
        self.table.prefetch_hinted(hint);
    }

    #[inline(always)]
    fn find(&self, probe: Probe) -> Result<NodeId, Vacancy> {
        self.table.find(probe)
    }

    #[inline(always)]
    fn find_wide(&self, probe: Probe) -> Result<NodeId, Vacancy> {
        self.table.find_wide(probe)
    }

    #[inline(always)]
    fn prefetch_wide(&self, probe: Probe) {
        self.table.cells().prefetch_vector(probe.home);
    }

    #[inline(always)]
    fn find_slot(&self, probe: Probe) -> Result<usize, Vacancy> {
        self.table.find_among_payloads(probe)
    }

    #[inline(always)]
    fn node_in(&self, slot: usize) -> NodeId {
        slot
    }

    #[inline(always)]
    fn payload(&self, slot: usize) -> &Payload {
        self.table.cells().payload(slot)
    }

    #[inline(always)]
    fn payload_mut(&mut self, slot: usize) -> &mut Payload {
        self.table.cells_mut().payload_mut(slot)
    }

    #[inline(always)]
    fn fill(&mut self, vacancy: Vacancy) -> NodeId {
        assert!(self.spare() > 0, "room is reserved before a node is added");
        self.table.occupy(vacancy);
        self.state.nodes += 1;
        vacancy.slot
    }

    #[inline(always)]
    fn add_located(&mut self, probe: Probe) -> NodeId {
        self.fill(self.table.vacancy(probe))
    }

    #[inline(always)]
    fn hinted_lines(&mut self, symbol_bits: u32) -> Option<HintedLines<'_>> {
        let lines = self.table.lines_mut(symbol_bits)?;
        let nodes = &mut self.state.nodes;
        Some(HintedLines {
            lines,
            nodes,
            symbol_bits,
        })
    }

    fn rehash(&mut self, capacity: usize) -> Result<Option<Relocation>, Error> {
        let (grown, capacity) = T::sized(self.state.options, capacity, Numbering::BySlot)?;
        let old = std::mem::replace(&mut self.table, grown);
        let (relocation, old_bytes) = relocate(old, &mut self.table);
        self.state.peak_bytes = old_bytes + self.table.heap_bytes();
        self.state.capacity = capacity;
        Ok(Some(relocation))
    }

    fn wipe(&mut self) {
        self.table.clear();
        self.state.nodes = 1;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::bits::{mix, scale};
    use crate::trie::CompactBonsai;

    #[test]
    fn all_three_displacement_levels_are_read_back_and_relocated() {
        let mut trie = CompactBonsai::with_options(Options::new(64).capacity(50_000)).unwrap();
        let mut model = HashMap::new();
        let mut nodes = vec![trie.root()];
        let mut step = 0;
        while trie.spare() > 0 {
            step += 1;
            let key = (nodes[scale(mix(step), nodes.len())], mix(!step) >> 58);
            let added = trie.add_child(key.0, key.1).unwrap();
            assert_eq!(added.is_new, model.insert(key, added.node).is_none());
            nodes.push(added.node);
        }
        assert!(trie.table.level_counts().iter().all(|&count| count > 10));
        for (&(parent, symbol), &child) in &model {
            assert_eq!(trie.child(parent, symbol), Some(child));
            assert_eq!(trie.table.key(child), (parent, symbol));
        }
        let moves = trie.reserve(1).unwrap().unwrap();
        for (&(parent, symbol), &child) in &model {
            assert_eq!(trie.child(moves.moved(parent), symbol), moves.new_id(child));
        }
    }
}
