//! Visiting the nodes of a subtree, each before its children.

use super::Shape;
use super::children::Siblings;
use crate::path::Fork;
use crate::trie::{NodeId, Trie};

#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub id: NodeId,
    /// The edges between this node and the walk's first node. At depth 0, `parent` and `fork` mean nothing.
    pub depth: usize,
    pub parent: NodeId,
    pub fork: Fork,
}

/// A walk borrows nothing and lists no children ahead, so it costs little to give one up early.
#[derive(Clone, Debug)]
pub struct Walk {
    first: Option<NodeId>,
    /// The nodes on the way down, each with its children that are still to come.
    way: Vec<(NodeId, Siblings)>,
}

impl Walk {
    /// A walk over `id` and all nodes below it.
    pub fn below(id: NodeId) -> Self {
        let (first, way) = (Some(id), Vec::new());
        Self { first, way }
    }

    #[inline]
    pub fn next<T: Trie>(&mut self, shape: &Shape<T>) -> Option<Visit> {
        let children = shape.children();
        let (parent, (fork, id)) = match self.first.take() {
            Some(id) => (id, (Fork::default(), id)),
            None => loop {
                let (parent, siblings) = self.way.last_mut()?;
                match children.next(siblings) {
                    Some(child) => break (*parent, child),
                    None => self.way.pop(),
                };
            },
        };
        let depth = self.way.len();
        self.way.push((id, children.list_of(id, 0)));
        Some(Visit {
            id,
            depth,
            parent,
            fork,
        })
    }
}
