//! Visiting the nodes of the top, each before its children.

use super::Top;
use super::index::Siblings;
use crate::path::Fork;
use crate::trie::{NodeId, Trie};

#[derive(Clone, Copy, Debug)]
pub(in crate::dict::tree) struct TopVisit {
    pub(in crate::dict::tree) id: NodeId,
    /// The edges between it and the walk's first node. The next two fields need at least one.
    pub(in crate::dict::tree) depth: usize,
    pub(in crate::dict::tree) parent: NodeId,
    pub(in crate::dict::tree) fork: Fork,
}

/// It holds no borrow, and lists no children ahead, so a walk that is given up has cost little.
#[derive(Clone, Debug, Default)]
pub(in crate::dict::tree) struct TopWalk {
    first: Option<NodeId>,
    /// The nodes on the way down, each with its children that are still to come.
    way: Vec<(NodeId, Siblings)>,
}

impl TopWalk {
    /// A walk over `id` and all below it.
    pub(in crate::dict::tree) fn below(id: NodeId) -> Self {
        let (first, way) = (Some(id), Vec::new());
        Self { first, way }
    }

    #[inline]
    pub(in crate::dict::tree) fn next<V, T: Trie>(&mut self, top: &Top<V, T>) -> Option<TopVisit> {
        let index = top.index();
        let (parent, (fork, id)) = match self.first.take() {
            Some(id) => (id, (Fork::default(), id)),
            None => loop {
                let (parent, siblings) = self.way.last_mut()?;
                match index.next(siblings) {
                    Some(child) => break (*parent, child),
                    None => self.way.pop(),
                };
            },
        };
        let depth = self.way.len();
        self.way.push((id, index.all_children(id)));
        Some(TopVisit {
            id,
            depth,
            parent,
            fork,
        })
    }
}
