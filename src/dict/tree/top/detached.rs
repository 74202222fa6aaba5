//! Taking nodes out of the top.
//!
//! A table with linear probing cannot give up a slot without moving others, and with m-Bonsai that
//! would renumber them. So a node is only *detached*: it keeps its slot, but no search or walk finds
//! it. A node that is added at the same fork gets the slot back. Once most slots are detached, the
//! top is built again, and takes its bundles along as they are.

use super::{Top, TopWalk};
use crate::bits::BitSet;
use crate::dict::options::Settings;
use crate::path::Fork;
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Relocation, Trie};

/// The detached nodes, and the step nodes that lead only to such.
#[derive(Clone, Debug, Default)]
pub(super) struct Detached {
    /// It is allocated for the first one.
    ids: BitSet,
    count: usize,
}

impl Detached {
    pub(super) fn ids(&self) -> &BitSet {
        &self.ids
    }

    #[inline(always)]
    pub(super) fn contains(&self, id: NodeId) -> bool {
        self.ids.contains(id)
    }

    fn insert(&mut self, id: NodeId, id_bound: usize) {
        if self.ids.heap_bytes() == 0 {
            self.ids = BitSet::new(id_bound);
        }
        self.ids.insert(id);
        self.count += 1;
    }

    /// Follows a trie that has grown.
    pub(super) fn grow(&mut self, id_bound: usize, moves: Option<&Relocation>) {
        for id in std::mem::take(self).ids.iter() {
            self.insert(moves.map_or(id, |moves| moves.moved(id)), id_bound);
        }
    }
}

impl<V, T: Trie> Top<V, T> {
    /// Detaches the child of `parent` at `fork`. It has been vacated, and has no children left.
    pub(in crate::dict::tree) fn detach(&mut self, parent: NodeId, fork: Fork) {
        self.index();
        let (id_bound, index) = (self.id_bound(), self.index.get_mut().expect("just built"));
        let mut edges: Vec<_> = self.shape.edges_to(parent, fork).collect();
        if let Some(bundles) = edges
            .last()
            .and_then(|edge| self.bundles.get_mut(edge.child))
        {
            *bundles = Default::default();
        }
        while let Some(edge) = edges.pop_if(|edge| !index.has_children(edge.child)) {
            index.remove(edge);
            self.detached.insert(edge.child, id_bound);
        }
    }

    /// Takes back the detached nodes on the way to the child of `parent` at `fork`, and returns that
    /// child if it is one of them.
    #[inline(always)]
    pub(super) fn reattach(&mut self, parent: NodeId, fork: Fork) -> Option<NodeId> {
        if self.detached.count == 0 {
            return None;
        }
        for edge in self.shape.edges_to(parent, fork) {
            if self.detached.contains(edge.child) {
                self.detached.ids.remove(edge.child);
                self.detached.count -= 1;
                self.index
                    .get_mut()
                    .into_iter()
                    .for_each(|index| index.add(edge));
            }
        }
        self.child(parent, fork)
    }

    /// Builds the top again if over half of its slots are detached. True if it has, which renumbers
    /// its nodes.
    pub(in crate::dict::tree) fn compact(&mut self, settings: Settings) -> bool {
        let nodes = self.shape.trie().len() - self.detached.count;
        if nodes >= self.detached.count {
            return false;
        }
        let mut old = std::mem::replace(self, Self::new(settings, nodes + nodes / 8));
        let (mut walk, mut way) = (TopWalk::below(ROOT), Vec::new());
        while let Some(visit) = walk.next(&old) {
            way.truncate(visit.depth);
            let id = way
                .last()
                .map_or(ROOT, |&parent| self.attach(parent, visit.fork));
            way.push(id);
            let value = old.labels.take_value(visit.id);
            self.labels.insert(id, old.labels.label(visit.id), value);
            if let Some(bundles) = self.bundles.get_mut(id) {
                *bundles = std::mem::take(&mut old.bundles[visit.id]);
                bundles.outline_mut().forget_children();
            }
        }
        (self.learning, self.recent_insertions) = (old.learning, old.recent_insertions);
        self.learning.sweep_again();
        true
    }
}
