//! A trie that counts its searches.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::raw::{Hint, Payload, Probe, RawTrie, TrieState, Vacancy};
use super::{Backend, Edge, Error, NodeId, Options, Relocation, Symbol, Trie};

use crate::bits::AtomicU64;

#[derive(Clone, Debug)]
pub(crate) struct Counting<T> {
    trie: T,
    probes: Arc<AtomicU64>,
}

impl<T: Trie> Counting<T> {
    fn count_probe(&self) {
        // One thread searches, so this needs no locked instruction.
        self.probes.store(self.probes() + 1, Ordering::Relaxed);
    }
}

impl<T: Trie> Trie for Counting<T> {}

macro_rules! forward {
    ($($name:ident($($arg:ident: $type:ty),*) -> $result:ty;)* @mut $($name_mut:ident($($arg_mut:ident: $type_mut:ty),*) -> $result_mut:ty;)*) => {
        $(fn $name(&self, $($arg: $type),*) -> $result {
            self.trie.$name($($arg),*)
        })*
        $(fn $name_mut(&mut self, $($arg_mut: $type_mut),*) -> $result_mut {
            self.trie.$name_mut($($arg_mut),*)
        })*
    };
}

impl<T: Trie> RawTrie for Counting<T> {
    const STABLE_IDS: bool = T::STABLE_IDS;
    const COMPACT: bool = T::COMPACT;
    const BACKEND: Backend = T::BACKEND;

    fn create(options: Options) -> Result<Self, Error> {
        let (trie, probes) = (T::create(options)?, Arc::default());
        Ok(Self { trie, probes })
    }

    fn find(&self, probe: Probe) -> Result<NodeId, Vacancy> {
        self.count_probe();
        self.trie.find(probe)
    }

    fn find_slot(&self, probe: Probe) -> Result<usize, Vacancy> {
        self.count_probe();
        self.trie.find_slot(probe)
    }

    fn find_wide(&self, probe: Probe) -> Result<NodeId, Vacancy> {
        self.find(probe)
    }

    fn probes(&self) -> u64 {
        self.probes.load(Ordering::Relaxed)
    }

    forward! {
        state() -> &TrieState;
        slots() -> usize;
        table_bytes() -> usize;
        has_node(node: NodeId) -> bool;
        edge_in(slot: usize) -> Option<Edge>;
        locate_at(hint: Hint, parent: NodeId, symbol: Symbol) -> Probe;
        prefetch(probe: Probe) -> ();
        prefetch_hinted(hint: Hint) -> ();
        prefetch_wide(probe: Probe) -> ();
        node_in(slot: usize) -> NodeId;
        payload(slot: usize) -> &Payload;
        @mut
        payload_mut(slot: usize) -> &mut Payload;
        fill(vacancy: Vacancy) -> NodeId;
        add_located(probe: Probe) -> NodeId;
        rehash(capacity: usize) -> Result<Option<Relocation>, Error>;
        wipe() -> ();
    }
}
