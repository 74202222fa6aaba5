//! Visiting nodes depth first, with a stack of its own so that height is no limit.

use std::cmp::Reverse;

use super::{Node, Tree};
use crate::path::{Branch, Fork};
use crate::trie::Trie;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::dict) enum Order {
    /// Only the nodes of the top, each before its children.
    TopOnly,
    /// Each node before its children, and those in the order of their forks.
    Forks,
    /// By key.
    Bytes,
}

/// A node that the walk has reached.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::dict) struct Visit {
    pub(in crate::dict) node: Node,
    /// The edges between it and the walk's first node.
    pub(in crate::dict) depth: usize,
    /// The rest holds in the orders that put a node first.
    pub(in crate::dict) fork: Fork,
    pub(in crate::dict) is_last_child: bool,
    pub(in crate::dict) has_children: bool,
}

/// A child to go into or, with none, the turn of the node itself.
#[derive(Clone, Copy, Debug, Default)]
struct Pending {
    fork: Fork,
    child: Option<Node>,
}

/// A node between the walk's first and its present one.
#[derive(Clone, Copy, Debug)]
struct Frame {
    visit: Visit,
    /// Where its parts of `pending` and of `labels` begin.
    first_pending: usize,
    label_at: usize,
    /// Where its label begins in its key.
    key_start: usize,
}

/// It holds no borrow, so values may be taken from the tree between steps. Nodes must not move.
#[derive(Clone, Debug)]
pub(in crate::dict) struct Walker {
    order: Order,
    frames: Vec<Frame>,
    pending: Vec<Pending>,
    /// The label of each frame, so that none is decoded twice.
    labels: Vec<u8>,
    key: Vec<u8>,
    /// `key` has the bytes before the labels of this many frames.
    spelled: usize,
}

impl Walker {
    fn idle(order: Order) -> Self {
        Self {
            order,
            frames: Vec::new(),
            pending: Vec::new(),
            labels: Vec::new(),
            key: Vec::new(),
            spelled: 1,
        }
    }

    /// A walk from the root.
    pub(in crate::dict) fn new<V, T: Trie>(tree: &Tree<V, T>, order: Order) -> Self {
        let mut walker = Self::idle(order);
        let is_visited = |root: &Node| order != Order::TopOnly || root.entry().is_none();
        if let Some(node) = tree.root().filter(is_visited) {
            walker.open(
                tree,
                Visit {
                    node,
                    ..Visit::default()
                },
                0,
                0,
            );
        }
        walker
    }

    /// A walk over the nodes whose keys begin with `prefix`, in the order of the keys.
    pub(in crate::dict) fn with_prefix<V, T: Trie>(tree: &Tree<V, T>, prefix: &[u8]) -> Self {
        let mut walker = Self::idle(Order::Bytes);
        if let Some(end) = tree.end_of_prefix(prefix) {
            walker.key.extend_from_slice(&prefix[..end.depth]);
            let visit = Visit {
                node: end.node,
                ..Visit::default()
            };
            walker.open(tree, visit, end.depth, prefix.len() - end.depth);
        }
        walker
    }

    /// Goes into a node, and lists its children from `least_offset` on.
    #[inline]
    fn open<V, T: Trie>(
        &mut self,
        tree: &Tree<V, T>,
        mut visit: Visit,
        key_start: usize,
        least_offset: usize,
    ) {
        let (first_pending, label_at) = (self.pending.len(), self.labels.len());
        tree.label(visit.node).append_to(&mut self.labels);
        let add = |fork: Fork, child: Node| {
            if fork.offset >= least_offset {
                self.pending.push(Pending {
                    fork,
                    child: Some(child),
                });
            }
        };
        match self.order {
            Order::TopOnly => tree.children_in_top(visit.node, add),
            Order::Forks | Order::Bytes => tree.children(visit.node, &self.labels[label_at..], add),
        }
        visit.has_children = self.pending.len() > first_pending;
        self.pending.push(Pending::default());
        if visit.has_children {
            self.sort_pending(first_pending, label_at);
        }
        self.frames.push(Frame {
            visit,
            first_pending,
            label_at,
            key_start,
        });
    }

    /// Puts what is to come first at the end.
    fn sort_pending(&mut self, first: usize, label_at: usize) {
        let (pending, label) = (&mut self.pending[first..], &self.labels[label_at..]);
        match self.order {
            Order::TopOnly => {}
            Order::Forks => {
                pending.sort_unstable_by_key(|next| Reverse(next.child.map(|_| next.fork)))
            }
            // Keys that leave the label downwards come first, the earlier the smaller; keys that
            // leave it upwards come last, the earlier the greater.
            Order::Bytes => pending.sort_unstable_by_key(|&Pending { fork, child }| {
                Reverse(match child {
                    None => (1, 0, fork.branch),
                    Some(_) if fork.branch < Branch::at(label, fork.offset) => {
                        (0, fork.offset, fork.branch)
                    }
                    Some(_) => (2, usize::MAX - fork.offset, fork.branch),
                })
            }),
        }
    }

    /// The next node, with or without a value.
    pub(in crate::dict) fn next<V, T: Trie>(&mut self, tree: &Tree<V, T>) -> Option<Visit> {
        loop {
            let frame = *self.frames.last()?;
            if self.pending.len() == frame.first_pending {
                self.frames.pop();
                self.labels.truncate(frame.label_at);
                self.spelled = self.spelled.min(self.frames.len());
                continue;
            }
            let Pending {
                fork,
                child: Some(node),
            } = self.pending.pop()?
            else {
                return Some(frame.visit);
            };
            let visit = Visit {
                node,
                depth: self.frames.len(),
                fork,
                is_last_child: self.pending.len() == frame.first_pending,
                has_children: false,
            };
            let key_start = frame.key_start + fork.offset + usize::from(fork.branch != Branch::END);
            self.open(tree, visit, key_start, 0);
        }
    }

    /// The next node that has a value.
    pub(in crate::dict) fn next_key<V, T: Trie>(&mut self, tree: &Tree<V, T>) -> Option<Node> {
        std::iter::from_fn(|| self.next(tree))
            .map(|visit| visit.node)
            .find(|&node| tree.value_pointer(node).is_some())
    }

    /// The label of the node that was returned last.
    pub(in crate::dict) fn label(&self) -> &[u8] {
        &self.labels[self.frames[self.frames.len() - 1].label_at..]
    }

    /// The key of the node that was returned last.
    pub(in crate::dict) fn key(&mut self) -> &[u8] {
        self.key.truncate(self.frames[self.spelled - 1].key_start);
        for pair in self.frames[self.spelled - 1..].windows(2) {
            let fork = pair[1].visit.fork;
            (self.key).extend_from_slice(&self.labels[pair[0].label_at..][..fork.offset]);
            self.key.extend(fork.branch.to_byte());
        }
        self.spelled = self.frames.len();
        (self.key).extend_from_slice(&self.labels[self.frames[self.spelled - 1].label_at..]);
        &self.key
    }
}
