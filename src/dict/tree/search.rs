//! Following a key down the tree.

use super::{Node, Tree};
use crate::bits::with_bit_instructions;
use crate::dict::labels::{Labels, Store};
use crate::path::{Branch, Fork};
use crate::trie::Trie;
use crate::trie::raw::{NO_HINT, Probe};

/// A node on a key's way, and how many bytes of the key come before its label.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::dict) struct Position {
    pub(in crate::dict) node: Node,
    pub(in crate::dict) depth: usize,
}

/// Where the search for a key ends.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::dict) enum Place {
    #[default]
    EmptyTree,
    /// The key's own node, which has no value if the key was removed.
    At(Position),
    /// The key leaves a label where no path does.
    Off(Position, Fork),
}

/// How many bytes of `key` come before the label of the path that leaves `from` at `fork`.
#[inline(always)]
pub(super) fn depth_after(from: Position, fork: Fork, key: &[u8]) -> usize {
    (from.depth + fork.offset + 1).min(key.len())
}

/// The fork at the very start of a label, where most keys leave it. If a path is there, the key
/// cannot match the label's first byte, so a search tries this before it reads the label at all.
#[inline(always)]
fn first_fork(key: &[u8], at: Position) -> Option<Fork> {
    let branch = Branch::byte(*key.get(at.depth)?);
    Some(Fork { offset: 0, branch })
}

impl<V, T: Trie, L: Labels<T>> Tree<V, T, L> {
    /// Where `key` leaves the label at `at`; `None` if that is the key's node. Passes any portal.
    #[inline(always)]
    pub(super) fn compare(&self, key: &[u8], at: &mut Position) -> Option<Fork> {
        let label;
        (at.node, label) = self.enter(at.node);
        let rest = &key[at.depth..];
        let offset = label.common_prefix(rest);
        let branch = Branch::at(rest, offset);
        (branch != Branch::END || offset < label.len()).then_some(Fork { offset, branch })
    }

    /// Prepares the search for the path at `fork`. For m-Bonsai the address of that path's label
    /// can start loading already.
    #[inline(always)]
    pub(super) fn aim(&self, node: Node, fork: Fork) -> Option<Probe> {
        let page = self.page(node);
        let probe = page.shape.locate(node.id as usize, fork, NO_HINT)?;
        if !T::STABLE_IDS {
            page.store.prefetch_address(probe.home);
        }
        Some(probe)
    }

    #[inline(always)]
    fn cross(&self, node: Node, fork: Fork) -> Option<Node> {
        let child = self.page(node).shape.trie().find(self.aim(node, fork)?);
        Some(node.with_id(child.ok()?))
    }

    #[inline(always)]
    fn search_from(&self, key: &[u8], mut at: Position) -> Place {
        loop {
            let guess = first_fork(key, at);
            if let Some(fork) = guess {
                let store = &self.page(at.node).store;
                if T::STABLE_IDS {
                    store.prefetch_address(at.node.id as usize);
                } else {
                    store.prefetch_label(at.node.id as usize);
                }
                if let Some(node) = self.cross(at.node, fork) {
                    at = Position {
                        node,
                        depth: at.depth + 1,
                    };
                    continue;
                }
            }
            let guessed_from = at.node;
            let Some(fork) = self.compare(key, &mut at) else {
                return Place::At(at);
            };
            let is_known_absent = guess == Some(fork) && guessed_from == at.node;
            let Some(node) = (!is_known_absent)
                .then(|| self.cross(at.node, fork))
                .flatten()
            else {
                return Place::Off(at, fork);
            };
            let depth = depth_after(at, fork, key);
            at = Position { node, depth };
        }
    }

    #[inline(never)]
    pub(in crate::dict) fn search(&self, key: &[u8]) -> Place {
        let Some(node) = self.root() else {
            return Place::EmptyTree;
        };
        with_bit_instructions(
            #[inline(always)]
            || self.search_from(key, Position { node, depth: 0 }),
        )
    }

    /// The node of `key`, with or without a value.
    #[inline]
    pub(in crate::dict) fn find(&self, key: &[u8]) -> Option<Node> {
        match self.search(key) {
            Place::At(at) => Some(at.node),
            Place::EmptyTree | Place::Off(..) => None,
        }
    }

    /// Visits each node on the way of `key` with the bytes of its label that match.
    fn descend(&self, key: &[u8], mut visit: impl FnMut(Position, usize)) {
        let mut next = self.root().map(|node| Position { node, depth: 0 });
        while let Some(mut at) = next {
            let fork = self.compare(key, &mut at);
            visit(at, fork.map_or(key.len() - at.depth, |fork| fork.offset));
            next = fork
                .filter(|fork| fork.branch != Branch::END)
                .and_then(|fork| {
                    let child = self.page(at.node).shape.child(at.node.id as usize, fork)?;
                    let (node, depth) = (at.node.with_id(child), depth_after(at, fork, key));
                    Some(Position { node, depth })
                });
        }
    }

    /// The node in whose label `prefix` ends, if some path spells all of it.
    pub(super) fn end_of_prefix(&self, prefix: &[u8]) -> Option<Position> {
        let mut end = None;
        self.descend(prefix, |at, matched| {
            end = (at.depth + matched == prefix.len()).then_some(at);
        });
        end
    }

    /// The lengths and values of the keys that `query` begins with, the shortest first.
    pub(in crate::dict) fn prefixes_of(&self, query: &[u8]) -> Vec<(usize, &V)> {
        let mut found = Vec::new();
        self.descend(query, |at, matched| {
            let ends =
                self.page(at.node)
                    .shape
                    .children_by(at.node.id as usize, Branch::END, matched);
            let ends = ends.map(|(offset, child)| (offset, self.enter(at.node.with_id(child)).0));
            let own = (matched == self.label(at.node).len()).then_some((matched, at.node));
            let keys = ends.chain(own);
            found.extend(
                keys.filter_map(|(offset, node)| Some((at.depth + offset, self.value(node)?))),
            );
        });
        found
    }
}
