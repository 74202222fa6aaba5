//! Visiting nodes depth first, with a stack of its own so that height is no limit.

use super::index::Index;
use super::{Node, Tree};
use crate::dict::labels::Labels;
use crate::path::Fork;
use crate::trie::Trie;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::dict) enum Order {
    /// Each node before its children.
    Any,
    /// The same, with the children in the order of their forks.
    Forks,
    /// By key. It is for queries that repeat, so it leaves its indexes with the pages.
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

/// A child to go into or, with no id, the turn of the node itself.
#[derive(Clone, Copy, Debug)]
struct Pending {
    fork: Fork,
    id: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Frame {
    visit: Visit,
    /// Where its part of `pending` begins.
    first_pending: usize,
    /// Where its label begins in its key.
    key_start: usize,
    is_page_root: bool,
}

/// A page that the walk is in, or will come back to.
#[derive(Clone, Debug, Default)]
struct OpenPage {
    index: Option<Box<Index>>,
    finished_roots: usize,
}

/// It holds no borrow, so values may be taken from the tree between steps. Nodes must not move.
#[derive(Clone, Debug)]
pub(in crate::dict) struct Walker {
    order: Order,
    frames: Vec<Frame>,
    pending: Vec<Pending>,
    key: Vec<u8>,
    /// `key` has the bytes before the labels of this many frames.
    spelled: usize,
    open_pages: Vec<OpenPage>,
    /// The pages that the walk has left for good, for the caller to drain if it wants them.
    pub(super) finished_pages: Vec<u32>,
}

impl Walker {
    fn idle(order: Order) -> Self {
        Self {
            order,
            frames: Vec::new(),
            pending: Vec::new(),
            key: Vec::new(),
            spelled: 1,
            open_pages: Vec::new(),
            finished_pages: Vec::new(),
        }
    }

    /// A walk over all nodes.
    pub(in crate::dict) fn new<V, T: Trie, L: Labels<T>>(
        tree: &Tree<V, T, L>,
        order: Order,
    ) -> Self {
        let mut walker = Self::idle(order);
        if order != Order::Bytes {
            walker
                .open_pages
                .resize_with(tree.pages.len(), OpenPage::default);
        }
        if let Some(node) = tree.root() {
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
    pub(in crate::dict) fn with_prefix<V, T: Trie, L: Labels<T>>(
        tree: &Tree<V, T, L>,
        prefix: &[u8],
    ) -> Self {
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
    fn open<V, T: Trie, L: Labels<T>>(
        &mut self,
        tree: &Tree<V, T, L>,
        mut visit: Visit,
        key_start: usize,
        least_offset: usize,
    ) {
        let (node, label) = tree.enter(visit.node);
        let is_page_root = node != visit.node || self.frames.is_empty();
        let page = tree.page(node);
        let index = match (
            page.index.get(),
            self.open_pages.get_mut(node.page as usize),
        ) {
            (None, Some(open)) => open
                .index
                .get_or_insert_with(|| Box::new(Index::of(&page.shape))),
            _ => page.shared_index(),
        };
        let first_pending = self.pending.len();
        index.children(node.id as usize, |fork, id| {
            if fork.offset >= least_offset {
                self.pending.push(Pending {
                    fork,
                    id: Some(id as u32),
                });
            }
        });
        (visit.node, visit.has_children) = (node, self.pending.len() > first_pending);
        if self.order == Order::Forks {
            self.pending[first_pending..]
                .sort_unstable_by_key(|child| std::cmp::Reverse(child.fork));
        }
        self.pending.push(Pending {
            fork: Fork::default(),
            id: None,
        });
        if self.order == Order::Bytes {
            // Keys that leave the label downwards come first, the earlier the smaller; keys that
            // leave it upwards come last, the earlier the greater.
            self.pending[first_pending..].sort_unstable_by_key(|&Pending { fork, id }| {
                std::cmp::Reverse(match id {
                    None => (1, 0, fork.branch),
                    Some(_) if fork.branch < label.branch_at(fork.offset) => {
                        (0, fork.offset, fork.branch)
                    }
                    Some(_) => (2, usize::MAX - fork.offset, fork.branch),
                })
            });
        }
        self.frames.push(Frame {
            visit,
            first_pending,
            key_start,
            is_page_root,
        });
    }

    fn close<V, T: Trie, L: Labels<T>>(&mut self, tree: &Tree<V, T, L>, frame: Frame) {
        self.frames.pop();
        self.spelled = self.spelled.min(self.frames.len());
        let node = frame.visit.node;
        if let Some(open) = self
            .open_pages
            .get_mut(node.page as usize)
            .filter(|_| frame.is_page_root)
        {
            open.finished_roots += 1;
            if open.finished_roots == tree.page(node).entries.len() {
                open.index = None;
                self.finished_pages.push(node.page);
            }
        }
    }

    /// The next node, with or without a value.
    pub(in crate::dict) fn next<V, T: Trie, L: Labels<T>>(
        &mut self,
        tree: &Tree<V, T, L>,
    ) -> Option<Visit> {
        loop {
            let frame = *self.frames.last()?;
            if self.pending.len() == frame.first_pending {
                self.close(tree, frame);
                continue;
            }
            let Pending { fork, id: Some(id) } = self.pending.pop()? else {
                return Some(frame.visit);
            };
            let visit = Visit {
                node: frame.visit.node.with_id(id as usize),
                depth: self.frames.len(),
                fork,
                is_last_child: self.pending.len() == frame.first_pending,
                has_children: false,
            };
            let key_start =
                frame.key_start + fork.offset + usize::from(fork.branch.to_byte().is_some());
            self.open(tree, visit, key_start, 0);
        }
    }

    /// The next node that has a value.
    pub(in crate::dict) fn next_key<V, T: Trie, L: Labels<T>>(
        &mut self,
        tree: &Tree<V, T, L>,
    ) -> Option<Node> {
        std::iter::from_fn(|| self.next(tree))
            .map(|visit| visit.node)
            .find(|&node| tree.value_pointer(node).is_some())
    }

    /// The key of the node that was returned last.
    pub(in crate::dict) fn key<V, T: Trie, L: Labels<T>>(&mut self, tree: &Tree<V, T, L>) -> &[u8] {
        self.key.truncate(self.frames[self.spelled - 1].key_start);
        for pair in self.frames[self.spelled - 1..].windows(2) {
            let fork = pair[1].visit.fork;
            tree.label(pair[0].visit.node)
                .append_to(&mut self.key, 0, fork.offset);
            self.key.extend(fork.branch.to_byte());
        }
        self.spelled = self.frames.len();
        let label = tree.label(self.frames[self.spelled - 1].visit.node);
        label.append_to(&mut self.key, 0, label.len());
        &self.key
    }
}
