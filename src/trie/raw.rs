//! The unchecked operations behind [`Trie`](super::Trie), for hot loops inside the crate.
//!
//! A lookup is split into `locate`, `prefetch` and `find`, so that several can be in flight.

use std::fmt::Debug;

use super::hinted::HintedLines;
use super::{Backend, Edge, Error, NodeId, Options, Relocation, Symbol};

pub(crate) const ROOT: NodeId = 0;

/// Where the search for an edge begins, and what it looks for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Probe {
    pub(crate) home: usize,
    pub(super) tag: u64,
}

/// A client's own hash of an edge, to place it by. If it does not depend on the parent's id, the
/// slots of a whole walk can be prefetched before the walk begins.
///
/// An edge must always come with the same hint, and the table does not keep it, so such a trie cannot
/// grow. A compact table ignores hints, as it must be able to compute the key from its place.
pub type Hint = u32;

/// Places an edge by the hash of its parent and symbol.
pub(crate) const NO_HINT: Hint = 0;

/// A client's own bytes for a node, which lie in the slot of its edge, so that one cache miss brings
/// both. With a key of five bytes, four slots of plain m-Bonsai fill a cache line.
pub type Payload = [u8; 11];

/// The free slot that ended a search. Valid until the trie next changes.
#[derive(Clone, Copy, Debug)]
pub struct Vacancy {
    pub(crate) slot: usize,
    pub(super) probe: Probe,
}

/// The counts and the policy that every backend keeps.
#[derive(Clone, Debug)]
pub struct TrieState {
    pub(super) options: Options,
    pub(super) nodes: usize,
    pub(super) capacity: usize,
    pub(super) peak_bytes: usize,
    growth_percent: usize,
}

impl TrieState {
    pub(super) fn new(options: Options, capacity: usize, growth_percent: usize) -> Self {
        Self {
            options,
            nodes: 1,
            capacity,
            peak_bytes: 0,
            growth_percent,
        }
    }

    pub(super) fn next_capacity(&self, additional: usize) -> usize {
        let grown = self.capacity as u64 * self.growth_percent as u64 / 100;
        let stepped = usize::try_from(grown)
            .unwrap_or(usize::MAX)
            .max(self.capacity + 8);
        stepped.max(self.nodes.saturating_add(additional))
    }
}

/// The unchecked operations of a backend. This trait also seals [`Trie`](super::Trie), because other crates cannot name
/// it.
///
/// Code outside this crate can reach these methods and constants through a bound `T: Trie`, but must not use them. They
/// do not check their arguments, and they may change in any release.
pub trait RawTrie: Clone + Debug + Send + Sync + 'static {
    /// Whether ids count up from 0 and survive growing.
    const STABLE_IDS: bool;
    /// Whether the backend trades speed for space.
    const COMPACT: bool;

    const BACKEND: Backend;

    fn create(options: Options) -> Result<Self, Error>;
    fn state(&self) -> &TrieState;
    fn slots(&self) -> usize;
    fn table_bytes(&self) -> usize;
    fn has_node(&self, node: NodeId) -> bool;
    /// The edge stored in `slot`.
    fn edge_in(&self, slot: usize) -> Option<Edge>;
    fn locate_at(&self, hint: Hint, parent: NodeId, symbol: Symbol) -> Probe;
    fn prefetch(&self, probe: Probe);
    /// As `prefetch` after `locate_at` in a trie with payloads, in half the instructions.
    fn prefetch_hinted(&self, hint: Hint);
    fn find(&self, probe: Probe) -> Result<NodeId, Vacancy>;
    /// See [`EdgeTable::find_wide`](super::table::EdgeTable::find_wide).
    fn find_wide(&self, probe: Probe) -> Result<NodeId, Vacancy>;
    fn prefetch_wide(&self, probe: Probe);
    /// As `find`, in a trie with payloads. It gives the slot of the edge.
    fn find_slot(&self, probe: Probe) -> Result<usize, Vacancy>;
    /// The node whose edge is in `slot`.
    fn node_in(&self, slot: usize) -> NodeId;
    fn payload(&self, slot: usize) -> &Payload;
    fn payload_mut(&mut self, slot: usize) -> &mut Payload;
    /// Adds the edge that was not found. There must be room.
    fn fill(&mut self, vacancy: Vacancy) -> NodeId;
    /// Adds an edge that is known to be absent. There must be room.
    fn add_located(&mut self, probe: Probe) -> NodeId;
    /// Moves to a table that holds `capacity` nodes.
    fn rehash(&mut self, capacity: usize) -> Result<Option<Relocation>, Error>;
    fn wipe(&mut self);

    #[inline(always)]
    fn locate(&self, parent: NodeId, symbol: Symbol) -> Probe {
        self.locate_at(NO_HINT, parent, symbol)
    }

    #[inline(always)]
    fn add_new(&mut self, parent: NodeId, symbol: Symbol) -> NodeId {
        self.add_located(self.locate(parent, symbol))
    }

    /// The quicker view, if the trie is one that [`HintedLines`] describes, and its symbols have `symbol_bits`. That
    /// is an argument so that it is a constant in the caller's loop.
    #[inline(always)]
    fn hinted_lines(&mut self, _symbol_bits: u32) -> Option<HintedLines<'_>> {
        None
    }

    /// The searches so far, if the trie counts them.
    fn probes(&self) -> u64 {
        0
    }

    /// The number of nodes that can be added without growing.
    #[inline(always)]
    fn spare(&self) -> usize {
        self.state().capacity - self.state().nodes
    }
}
