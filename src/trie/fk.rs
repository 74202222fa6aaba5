//! FK-hash: each slot stores its node's id, so ids count up and never change.

use super::raw::{Hint, NO_HINT, Payload, Probe, RawTrie, TrieState, Vacancy};
use super::table::{EdgeTable, Numbering};
use super::{Backend, Edge, Error, NodeId, Options, Relocation, Symbol, Trie};
use crate::bits::with_bit_instructions;

/// An FK-hash trie over a plain or a compact table.
#[derive(Clone, Debug)]
pub struct FkHash<T> {
    table: T,
    state: TrieState,
}

impl<T: EdgeTable> FkHash<T> {
    /// Copies all edges, a batch at a time so that their cache misses overlap.
    #[inline(always)]
    fn copy_into(&self, grown: &mut T) {
        /// More than the misses that a processor can have under way.
        const BATCH: usize = 64;
        let mut batch = [(Probe::default(), 0); BATCH];
        for first in (0..self.slots()).step_by(BATCH) {
            let mut len = 0;
            for slot in first..first + BATCH {
                let Some(edge) = self.edge_in(slot) else {
                    continue;
                };
                let probe = grown.locate(NO_HINT, edge.parent, edge.symbol);
                grown.cells().prefetch(probe.home);
                batch[len] = (probe, edge.child);
                len += 1;
            }
            for &(probe, child) in &batch[..len] {
                let vacancy = grown.vacancy(probe);
                grown.occupy(vacancy);
                grown.cells_mut().set_id(vacancy.slot, child);
            }
        }
    }
}

impl<T: EdgeTable> Trie for FkHash<T> {}

impl<T: EdgeTable> RawTrie for FkHash<T> {
    const STABLE_IDS: bool = true;
    const COMPACT: bool = T::COMPACT;
    const BACKEND: Backend = if T::COMPACT {
        Backend::CompactFk
    } else {
        Backend::PlainFk
    };

    fn create(options: Options) -> Result<Self, Error> {
        let (table, state) = T::start(options, Numbering::Stored)?;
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
        node < self.state.nodes
    }

    #[inline(always)]
    fn edge_in(&self, slot: usize) -> Option<Edge> {
        if !self.table.has_key(slot) {
            return None;
        }
        let (parent, symbol) = self.table.key(slot);
        let child = self.table.cells().id(slot);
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
        let slot = self.table.find(probe)?;
        Ok(self.table.cells().id(slot))
    }

    #[inline(always)]
    fn find_wide(&self, probe: Probe) -> Result<NodeId, Vacancy> {
        self.find(probe)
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
        self.table.cells().id(slot)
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
        let node = self.state.nodes;
        self.table.occupy(vacancy);
        self.table.cells_mut().set_id(vacancy.slot, node);
        self.state.nodes += 1;
        node
    }

    #[inline(always)]
    fn add_located(&mut self, probe: Probe) -> NodeId {
        self.fill(self.table.vacancy(probe))
    }

    fn rehash(&mut self, capacity: usize) -> Result<Option<Relocation>, Error> {
        let (mut grown, capacity) = T::sized(self.state.options, capacity, Numbering::Stored)?;
        with_bit_instructions(
            #[inline(always)]
            || self.copy_into(&mut grown),
        );
        self.state.peak_bytes = self.table.heap_bytes() + grown.heap_bytes();
        self.state.capacity = capacity;
        self.table = grown;
        Ok(None)
    }

    fn wipe(&mut self) {
        self.table.clear();
        self.state.nodes = 1;
    }
}

#[test]
fn a_table_that_is_rounded_up_to_whole_lines_has_bits_for_all_ids() {
    for nodes in 1..300 {
        let options = Options::new(2)
            .with_payloads()
            .max_load_percent(92)
            .capacity(nodes);
        let mut trie = super::PlainFk::with_options(options).unwrap();
        while trie.spare() > 0 {
            let parent = trie.len() - 1;
            let child = trie.add_new(parent, 0);
            assert_eq!(trie.child(parent, 0), Some(child));
        }
    }
}
