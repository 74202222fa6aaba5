//! The top of the tree: the paper's structure, and what is kept beside each of its nodes.
//!
//! The rule of this module is that a node never moves alone. Its bundles, its outline and the handles that name it go
//! along, its crowd is dropped, and the move is [logged](moves).

mod crowds;
mod moves;
mod node_bundles;
mod outline;

pub use crowds::Crowd;
use crowds::Crowds;
pub use moves::ChangeCounts;
use moves::{KEPT_ROOM, Move, MoveLog};
pub use node_bundles::BundleTable;

use crate::dict::bundle::{Bundle, EntryEdge};
use crate::dict::dynpdt::{DynPdt, Growth, Shape};
use crate::dict::options::Settings;
use crate::path::{Comparison, Fork};
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Trie};

/// Names a node while others are added. An id cannot: the table may grow, and m-Bonsai then gives every node a new id.
///
/// Handles are a stack. A handle ends when it or an earlier handle is released, at `compact`, and with the change of the tree.
#[derive(Clone, Copy, Debug)]
pub struct Handle(u32);

/// All that depends on the ids of the nodes.
#[derive(Clone)]
struct ById<V> {
    bundles: BundleTable<V>,
    crowds: Crowds,
    /// The present id of each handle's node.
    handles: Vec<u32>,
    moves: MoveLog,
}

impl<V> ById<V> {
    fn follow(&mut self, growth: &Growth) {
        self.bundles.follow(growth);
        if !growth.keeps_ids() {
            for id in &mut self.handles {
                *id = growth.new_id(*id as NodeId) as u32;
            }
            self.crowds = Crowds::default();
            self.moves.record(Move::Renumbered);
        }
    }
}

#[derive(Clone)]
pub struct Top<V, T> {
    /// Its labels are never coded: they are few, and every search compares some.
    nodes: DynPdt<V, T>,
    by_id: ById<V>,
}

impl<V, T: Trie> Top<V, T> {
    /// A top of only a root, with room for `room` nodes.
    pub fn new(settings: Settings, room: usize, label: &[u8], value: V) -> Self {
        let nodes = DynPdt::new(settings.parameters::<T>(), room, label, value);
        let owners = nodes.shape().id_bound() * usize::from(settings.has_bundles());
        let mut by_id = ById {
            bundles: BundleTable::new(owners),
            crowds: Crowds::default(),
            handles: Vec::new(),
            moves: MoveLog::default(),
        };
        by_id.bundles.note_label(ROOT, label);
        by_id.moves.record(Move::Renumbered);
        Self { nodes, by_id }
    }

    #[inline(always)]
    pub fn nodes(&self) -> &DynPdt<V, T> {
        &self.nodes
    }

    #[inline(always)]
    pub fn shape(&self) -> &Shape<T> {
        self.nodes.shape()
    }

    #[inline(always)]
    pub fn bundles(&self) -> &BundleTable<V> {
        &self.by_id.bundles
    }

    /// For changes among the bundles of one node. Bundles from another node go through `give_bundles`.
    #[inline(always)]
    pub fn bundles_mut(&mut self) -> &mut BundleTable<V> {
        &mut self.by_id.bundles
    }

    pub fn crowds(&self) -> &Crowds {
        &self.by_id.crowds
    }

    #[inline(always)]
    pub fn moves(&self) -> &MoveLog {
        &self.by_id.moves
    }

    /// Starts loading where the label and the bundles of `id` are.
    #[inline(always)]
    pub fn prefetch_node(&self, id: NodeId) {
        self.bundles().prefetch_outline(id);
        self.nodes.prefetch_address(id);
    }

    /// Starts loading the label of `id` and the columns of its bundles. It waits for what `prefetch_node` loads.
    #[inline(always)]
    pub fn prefetch_contents(&self, id: NodeId) {
        const COLUMN_LINES: usize = 4;
        self.nodes.prefetch_label(id);
        for bundle in self.bundles().of(id) {
            bundle.prefetch(COLUMN_LINES);
        }
    }

    /// Whether `id` has no children, in the top or in bundles.
    pub fn is_leaf(&self, id: NodeId) -> bool {
        !self.shape().children().has_any(id) && self.bundles().of(id).iter().all(Bundle::is_empty)
    }

    #[inline(always)]
    pub fn begin_change(&mut self) {
        self.by_id.moves.forget_receivers();
    }

    pub fn hold(&mut self, id: NodeId) -> Handle {
        self.by_id.handles.push(id as u32);
        Handle(self.by_id.handles.len() as u32 - 1)
    }

    /// The present id of a node.
    pub fn id(&self, handle: Handle) -> NodeId {
        self.by_id.handles[handle.0 as usize] as NodeId
    }

    /// Ends `handle` and all later handles, and returns the id of its node.
    pub fn release(&mut self, handle: Handle) -> NodeId {
        let id = self.id(handle);
        self.by_id.handles.truncate(handle.0 as usize);
        id
    }

    #[inline(always)]
    pub fn release_all(&mut self) {
        // A write that changes nothing would still take the cache line from other threads.
        if !self.by_id.handles.is_empty() {
            self.by_id.handles.clear();
        }
        self.by_id.handles.shrink_to(KEPT_ROOM);
    }

    #[inline(always)]
    pub fn value_mut(&mut self, id: NodeId) -> Option<&mut V> {
        self.nodes.value_mut(id)
    }

    pub fn take_value(&mut self, id: NodeId) -> Option<V> {
        self.nodes.take_value(id)
    }

    pub fn give_value(&mut self, id: NodeId, value: V) {
        self.nodes.give_value(id, value);
    }

    pub fn reserve(&mut self, nodes: usize) {
        (self.nodes).reserve(nodes, |growth| self.by_id.follow(growth));
    }

    /// Adds a node that leaves `parent` at `fork`. All other ids may change.
    pub fn attach(&mut self, parent: NodeId, fork: Fork, label: &[u8], value: Option<V>) -> NodeId {
        self.by_id.bundles.note_child(parent, fork);
        let follow = |growth: &Growth| self.by_id.follow(growth);
        let id = self.nodes.add_child((parent, fork), label, value, follow);
        self.by_id.bundles.note_label(id, label);
        self.by_id.moves.record(Move::Attached(id));
        id
    }

    /// Gives `bundles`, which are in order, to a node that has none.
    pub fn give_bundles(&mut self, id: NodeId, bundles: Vec<Bundle<V>>) {
        self.by_id.bundles.replace(id, 0, bundles);
        self.by_id.moves.record(Move::Received(id));
    }

    /// Gives a node another label and value. The forks of its children must fit the new label.
    pub fn relabel(&mut self, id: NodeId, label: &[u8], value: Option<V>) {
        self.nodes.replace(id, label, value);
        self.by_id.bundles.note_label(id, label);
        self.by_id.crowds.take(id);
        self.by_id.moves.record(Move::Reshaped(id));
    }

    /// As `relabel`, but it keeps the node's crowd. The label differs only from `offset` on, where the node's
    /// last children leave. The first entries of its first bundle may have become children beyond `offset`.
    pub fn change_label_end(&mut self, id: NodeId, label: &[u8], offset: usize, value: Option<V>) {
        let crowd = self.by_id.crowds.take(id);
        self.relabel(id, label, value);
        let Some(mut crowd) = crowd else { return };
        crowd.follow_label(label, offset);
        if let Some(bundle) = self.bundles().of(id).first() {
            for (_, edge) in bundle.entries().children(0, offset + 1) {
                crowd.add(edge.fork(EntryEdge::OWNER_START, label), label);
            }
        }
        self.crowds().keep(id, crowd);
    }

    /// Tells the crowd of `id`, if it has one, of a new key below it. `rest` is the key from where the label starts.
    #[inline(always)]
    pub fn note_new_key(&mut self, id: NodeId, rest: &[u8]) {
        if let Some(crowd) = self.by_id.crowds.get_mut(id) {
            let label = self.nodes.label(id);
            if let Some(fork) = Comparison::of(label, rest).fork(rest) {
                crowd.add(fork, label);
            }
        }
    }

    /// Removes `id`, which leaves `parent` at `fork` and has no children, and returns its value. Its keys may go to `parent`.
    pub fn cut_off(&mut self, parent: NodeId, fork: Fork, id: NodeId) -> Option<V> {
        self.by_id.bundles.clear(id);
        self.by_id.crowds.take(id);
        self.by_id.moves.record(Move::Reshaped(parent));
        self.nodes.remove_leaf((parent, fork), id)
    }

    /// Moves the child of `from` at `fork`, with all nodes below it, to leave `to` at `new_fork`.
    ///
    /// An edge is stored under its parent's id, so each node is copied to a new id, and the old node is cut off
    /// once its children have gone. Bundles go along as they are.
    pub fn move_subtree(&mut self, (from, fork): (Handle, Fork), (to, new_fork): (Handle, Fork)) {
        // For each node on the way down: the old node, its copy, and the old node's parent and fork.
        let mut way = vec![(self.copy_child(from, fork, to, new_fork), from, fork)];
        while let Some(&((old, copy), parent, fork)) = way.last() {
            let child = self.shape().children().of_node(self.id(old)).next();
            if let Some((fork, _)) = child {
                way.push((self.copy_child(old, fork, copy, fork), old, fork));
            } else {
                let old = self.release(old);
                self.cut_off(self.id(parent), fork, old);
                way.pop();
            }
        }
    }

    /// Moves the label, the value and the bundles of a child of `from` to a new child of `to`, and returns both children.
    fn copy_child(
        &mut self,
        from: Handle,
        fork: Fork,
        to: Handle,
        new_fork: Fork,
    ) -> (Handle, Handle) {
        let copy = self.attach(self.id(to), new_fork, &[], None);
        let old = (self.shape().child(self.id(from), fork)).expect("the child exists");
        self.nodes.move_contents(old, copy);
        let bundles = self.by_id.bundles.clear(old);
        self.by_id.bundles.put(copy, bundles);
        (self.hold(old), self.hold(copy))
    }

    /// Moves to a smaller table if most nodes have been removed. That ends all handles.
    pub fn compact(&mut self) {
        let (old, mut new) = (&mut self.by_id.bundles, BundleTable::new(0));
        let has_moved = self.nodes.compact(|shape, old_id, visit| {
            if visit.depth == 0 && old.is_in_use() {
                new = BundleTable::new(shape.id_bound());
            } else {
                new.note_child(visit.parent, visit.fork);
            }
            new.put(visit.id, old.clear(old_id));
        });
        if has_moved {
            (self.by_id.bundles, self.by_id.crowds) = (new, Crowds::default());
            self.by_id.moves.record(Move::Renumbered);
        }
        self.release_all();
    }

    pub fn heap_bytes(&self) -> usize {
        let beside = self.bundles().heap_bytes() + self.crowds().heap_bytes();
        self.nodes.heap_bytes() + beside + self.moves().heap_bytes()
    }
}
