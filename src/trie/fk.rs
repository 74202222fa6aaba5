//! FK-hash (Section 5 of the paper): each slot stores its node's id, so ids count up and never change.

use super::raw::{Hint, NO_HINT, Payload, Probe, RawTrie, TrieState, Vacancy};
use super::table::{EdgeTable, Numbering};
use super::{Backend, Edge, Error, NodeId, Options, Relocation, Symbol, Trie};
use crate::bits::{BitSet, with_bit_instructions};

/// An FK-hash trie over a plain or a compact table.
#[derive(Clone, Debug)]
pub struct FkHash<T> {
    table: T,
    state: TrieState,
}

/// Up to this size of a table, the time of more passes counts for more than the memory that they save.
const ONE_PASS_BYTES: usize = 4 << 20;

/// Moves all edges to `grown` (Section 5.1 of the paper).
///
/// A large table moves in several passes, so that both tables are never in memory whole. Each pass fills the next
/// range of `grown`, whose other pages are not yet touched. It packs the edges that must wait at the front of `old`,
/// and gives back the memory behind them. That saves memory only on Linux, where a buffer shrinks in place.
#[inline(always)]
fn move_edges<T: EdgeTable>(old: &mut T, grown: &mut T) {
    /// More than the cache misses that a processor can have under way.
    const BATCH: usize = 64;
    let passes = if old.heap_bytes() > ONE_PASS_BYTES {
        4
    } else {
        1
    };
    let slots = old.cells().len();
    // The slots that the packed edges came from. A compact table needs the slot to work out the key.
    let mut waiting = BitSet::new(if passes > 1 { slots } else { 0 });
    let mut batch = [(Probe::default(), 0); BATCH];
    for pass in 1..=passes {
        let home_bound = grown.cells().len().div_ceil(passes) * pass;
        let (mut read, mut packed) = (0, 0);
        for first in (0..slots).step_by(BATCH) {
            let mut len = 0;
            for slot in first..first + BATCH {
                let cell = match pass {
                    1 if old.has_key(slot) => slot,
                    2.. if waiting.contains(slot) => read,
                    _ => continue,
                };
                read += 1;
                let (tag, child) = (old.cells().tag(cell), old.cells().id(cell));
                let (parent, symbol) = old.key_of(slot, tag);
                let probe = grown.locate(NO_HINT, parent, symbol);
                if probe.home >= home_bound {
                    old.cells_mut().set_tag(packed, tag);
                    old.cells_mut().set_id(packed, child);
                    waiting.insert(slot);
                    packed += 1;
                    continue;
                }
                if pass > 1 {
                    waiting.remove(slot);
                }
                grown.cells().prefetch(probe.home);
                batch[len] = (probe, child);
                len += 1;
            }
            for &(probe, child) in &batch[..len] {
                let vacancy = grown.vacancy(probe);
                grown.occupy(vacancy);
                grown.cells_mut().set_id(vacancy.slot, child);
            }
        }
        if pass < passes {
            old.cells_mut().release_from(packed);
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
        self.state.peak_bytes = self.table.heap_bytes() + grown.heap_bytes();
        with_bit_instructions(
            #[inline(always)]
            || move_edges(&mut self.table, &mut grown),
        );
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

#[test]
fn a_table_that_grows_in_several_passes_keeps_all_edges() {
    fn check<T: Trie>() {
        let mut trie = T::with_options(Options::new(1 << 30).capacity(600_000)).unwrap();
        let edge_into = |child: NodeId| (child / 3, child as Symbol);
        for (parent, symbol) in (1..600_000).map(edge_into) {
            trie.add_new(parent, symbol);
        }
        assert!(trie.heap_bytes() > ONE_PASS_BYTES);
        trie.reserve(trie.spare() + 1).unwrap();
        assert_eq!(trie.edges().count(), 599_999);
        for (child, (parent, symbol)) in (1..600_000).map(|child| (child, edge_into(child))) {
            assert_eq!(trie.child(parent, symbol), Some(child));
        }
    }
    check::<super::PlainFk>();
    check::<super::CompactFk>();
}
