//! Growing an m-Bonsai trie, and telling its client where the nodes went.

use super::cells::Cells;
use super::raw::{NO_HINT, ROOT};
use super::table::{CACHED_BYTES, EdgeTable};
use super::{NodeId, Symbol};
use crate::bits::{BitSet, PackedVec, bits_for, prefetch, with_bit_instructions};

/// The new id of every node, after an m-Bonsai trie has grown.
///
/// It lives in the old table's memory, so drop it once your data has moved.
#[derive(Debug)]
pub struct Relocation {
    low_bits: Cells,
    map: MovedIds,
}

/// What the relocation map needs besides the old cells, which take the low bits of each new id.
#[derive(Debug)]
struct MovedIds {
    moved: BitSet,
    high_bits: PackedVec,
}

impl MovedIds {
    #[inline(always)]
    fn get(&self, cells: &Cells, old: NodeId) -> NodeId {
        (self.high_bits.get(old) << cells.tag_bits() | cells.tag(old)) as NodeId
    }

    #[inline(always)]
    fn set(&mut self, cells: &mut Cells, old: NodeId, new: NodeId) {
        self.moved.insert(old);
        self.high_bits.set(old, new as u64 >> cells.tag_bits());
        cells.set_tag(old, new as u64 & cells.tag_mask());
    }

    #[inline(always)]
    fn prefetch(&self, cells: &Cells, old: NodeId) {
        self.moved.prefetch(old);
        self.high_bits.prefetch(old);
        cells.prefetch(old);
    }

    fn heap_bytes(&self) -> usize {
        self.moved.heap_bytes() + self.high_bits.heap_bytes()
    }
}

impl Relocation {
    /// The present id of the node that was `old`, or `None` if there was no such node.
    pub fn new_id(&self, old: NodeId) -> Option<NodeId> {
        self.map.moved.contains(old).then(|| self.moved(old))
    }

    /// Every node as `(old, new)`, in the order of the old ids.
    pub fn iter(&self) -> impl Iterator<Item = (NodeId, NodeId)> {
        self.map.moved.iter().map(|old| (old, self.moved(old)))
    }

    /// Moves each node's item from its old index to its new one, in place. What is left at other
    /// indices is unspecified.
    ///
    /// # Panics
    /// If `items` is shorter than the trie's [`id_bound`](super::Trie::id_bound).
    pub fn permute<T: Copy>(&self, items: &mut [T]) {
        self.permute_with(items, |item| *item);
    }

    /// As `permute`, for items that `take` moves out of their places.
    pub(crate) fn permute_with<T>(&self, items: &mut [T], take: impl Fn(&mut T) -> T) {
        // Putting an item down displaces the next of its chain. Following several chains in turn
        // lets their cache misses overlap.
        const CHAINS: usize = 16;
        let mut waiting = self.map.moved.clone();
        let mut carried: Vec<(NodeId, T)> = Vec::with_capacity(CHAINS);
        let mut scanned = 0;
        let pick_up = |old: NodeId, items: &mut [T], waiting: &mut BitSet| {
            let new = self.moved(old);
            waiting.remove(old);
            waiting.prefetch(new);
            self.map.prefetch(&self.low_bits, new);
            prefetch(&items[new]);
            (new, take(&mut items[old]))
        };
        loop {
            while carried.len() < CHAINS {
                let Some(old) = waiting.next(scanned) else {
                    scanned = usize::MAX;
                    break;
                };
                scanned = old;
                carried.push(pick_up(old, items, &mut waiting));
            }
            if carried.is_empty() {
                return;
            }
            for chain in (0..carried.len()).rev() {
                let new = carried[chain].0;
                items[new] = match waiting.contains(new) {
                    true => {
                        std::mem::replace(&mut carried[chain], pick_up(new, items, &mut waiting))
                    }
                    false => carried.swap_remove(chain),
                }
                .1;
            }
        }
    }

    /// As `new_id`, for an id that is known to be a node's.
    #[inline(always)]
    pub(crate) fn moved(&self, old: NodeId) -> NodeId {
        self.map.get(&self.low_bits, old)
    }
}

/// Moves all nodes of `old` into `grown`. Also returns the bytes held besides `grown` meanwhile.
pub(super) fn relocate<T: EdgeTable>(old: T, grown: &mut T) -> (Relocation, usize) {
    let slots = old.cells().len();
    let id_bits = bits_for(grown.cells().len() as u64 - 1);
    let map = MovedIds {
        moved: BitSet::new(slots),
        high_bits: PackedVec::zeroed(slots, id_bits.saturating_sub(old.cells().tag_bits())),
    };
    let bytes = old.heap_bytes() + map.heap_bytes();
    let mut mover = NodeMover {
        old,
        grown,
        map,
        path: Vec::new(),
    };
    with_bit_instructions(
        #[inline(always)]
        || mover.move_all(),
    );
    let relocation = Relocation {
        low_bits: mover.old.into_cells(),
        map: mover.map,
    };
    (relocation, bytes)
}

/// The paper's Algorithm 1 (Section 4.3). A node can move only after its parent, as its key has the parent's new
/// id. So it climbs from each slot to the nearest ancestor that has moved, and moves the nodes on the way back down.
/// The paper's arrays `done` and `map` are in `MovedIds`.
struct NodeMover<'a, T> {
    old: T,
    grown: &'a mut T,
    map: MovedIds,
    path: Vec<(NodeId, Symbol)>,
}

impl<T: EdgeTable> NodeMover<'_, T> {
    #[inline(always)]
    fn move_all(&mut self) {
        /// A node moves after its ancestors, and each is a cache miss that names the next. So the
        /// slots ahead start loading their ancestors, one more each time that they come this much nearer.
        const STRIDE: usize = 12;
        /// Higher ancestors have mostly moved already.
        const PREFETCHED_ANCESTORS: usize = 3;
        let is_large = self.old.heap_bytes() > CACHED_BYTES;
        self.map.set(self.old.cells_mut(), ROOT, ROOT);
        for slot in 0..self.old.cells().len() {
            if is_large {
                for climbs in 0..PREFETCHED_ANCESTORS {
                    self.prefetch_climb(slot + (PREFETCHED_ANCESTORS - climbs) * STRIDE, climbs);
                }
            }
            if self.is_waiting(slot) {
                self.move_with_ancestors(slot);
            }
        }
    }

    #[inline(always)]
    fn is_waiting(&self, slot: usize) -> bool {
        !self.map.moved.contains(slot) && self.old.has_key(slot)
    }

    /// Repeats the `climbs` steps from `slot` that earlier calls loaded, and loads the next.
    #[inline(always)]
    fn prefetch_climb(&self, slot: usize, climbs: usize) {
        if !self.is_waiting(slot) {
            return;
        }
        let (mut parent, mut symbol) = self.old.key(slot);
        for _ in 0..climbs {
            if self.map.moved.contains(parent) {
                let parent = self.map.get(self.old.cells(), parent);
                let home = self.grown.locate(NO_HINT, parent, symbol).home;
                return self.grown.cells().prefetch(home);
            }
            (parent, symbol) = self.old.key(parent);
        }
        self.map.prefetch(self.old.cells(), parent);
    }

    #[inline(always)]
    fn move_with_ancestors(&mut self, mut node: NodeId) {
        while !self.map.moved.contains(node) {
            let (parent, symbol) = self.old.key(node);
            self.path.push((node, symbol));
            node = parent;
        }
        let mut parent = self.map.get(self.old.cells(), node);
        while let Some((node, symbol)) = self.path.pop() {
            let probe = self.grown.locate(NO_HINT, parent, symbol);
            let vacancy = self.grown.vacancy(probe);
            self.grown.occupy(vacancy);
            parent = vacancy.slot;
            self.map.set(self.old.cells_mut(), node, parent);
        }
    }
}
