//! Following a key down the tree: through the top, and then through one bundle.

use super::{Top, Tree, TreeNode};
use crate::bits::{prefetch, with_bit_instructions};
use crate::dict::bundle::{Bundle, EntryEdge, EntrySearch, Gap};
use crate::dict::labels::LongLabels;
use crate::path::{Comparison, Fork};
use crate::trie::raw::{NO_HINT, Probe};
use crate::trie::{NodeId, Trie};

/// Nearly every child lies within eight slots of its home, and two outlines share a cache line.
const PREFETCHED_DISTANCES: [usize; 3] = [2, 4, 6];

/// A node of the top on a key's way, and how many bytes of the key come before its label.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::dict) struct TopPosition {
    pub(super) id: NodeId,
    pub(super) depth: usize,
}

impl TopPosition {
    /// The position of the child `id` that leaves this node at `fork`.
    #[inline(always)]
    pub(super) fn child(self, id: NodeId, fork: Fork, key: &[u8]) -> Self {
        let depth = self.depth_after(fork, key);
        Self { id, depth }
    }

    /// The bytes of `key` that come before the label of the child at `fork`.
    #[inline(always)]
    pub(super) fn depth_after(self, fork: Fork, key: &[u8]) -> usize {
        (self.depth + fork.offset + 1).min(key.len())
    }
}

/// The last node of the top on a key's way, and how its label compares with the key.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TopExit {
    pub(super) at: TopPosition,
    pub(super) comparison: Comparison,
}

impl TopExit {
    /// Where `key` leaves the label; `None` if this is its node.
    #[inline(always)]
    pub(super) fn fork(self, key: &[u8]) -> Option<Fork> {
        self.comparison.fork(&key[self.at.depth..])
    }
}

/// Where the search for a key ends.
#[derive(Clone, Copy, Debug)]
pub(in crate::dict) enum SearchEnd {
    /// The key's own node. One of the top may have no value, and only lead to others.
    At(TreeNode),
    /// The key would be this entry of a bundle, whose owner's label starts at `origin` in the key.
    InBundle {
        node: TreeNode,
        edge: EntryEdge,
        origin: usize,
    },
    /// The key would be a node of the top.
    InTop(TopPosition, Fork),
}

impl<V, T: Trie> Top<V, T> {
    /// Compares by the outline; `None` if that does not tell.
    #[inline(always)]
    pub(super) fn compare_quickly(&self, key: &[u8], at: TopPosition) -> Option<Comparison> {
        self.bundles.get(at.id)?.outline().compare(key, at.depth)
    }

    #[inline(always)]
    pub(super) fn compare(&self, key: &[u8], at: TopPosition, long: &LongLabels) -> Comparison {
        Comparison::of(self.label(at.id, long), &key[at.depth..])
    }

    /// Prepares the search for the child of `id` at `fork`; `None` if the top has none.
    #[inline(always)]
    pub(super) fn aim(&self, id: NodeId, fork: Fork) -> Option<Probe> {
        if (self.bundles.get(id)).is_some_and(|bundles| !bundles.outline().may_have_child(fork)) {
            return None;
        }
        let probe = self.shape.locate(id, fork, NO_HINT)?;
        // With m-Bonsai the child's id is its slot, which is at or just after its home.
        if !T::STABLE_IDS {
            self.prefetch_node(probe.home);
            for distance in PREFETCHED_DISTANCES {
                prefetch(self.bundles.as_ptr().wrapping_add(probe.home + distance));
            }
        }
        Some(probe)
    }

    #[inline(always)]
    pub(super) fn prefetch_node(&self, id: NodeId) {
        prefetch(self.bundles.as_ptr().wrapping_add(id));
        self.labels.prefetch_address(id);
    }

    #[inline(always)]
    pub(super) fn descend(&self, key: &[u8], mut at: TopPosition, long: &LongLabels) -> TopExit {
        loop {
            let comparison = self.compare_quickly(key, at).unwrap_or_else(
                #[inline(always)]
                || {
                    self.labels.prefetch_record(at.id);
                    self.compare(key, at, long)
                },
            );
            let exit = TopExit { at, comparison };
            let Some(fork) = exit.fork(key) else {
                return exit;
            };
            let Some(child) = self.aim(at.id, fork).and_then(
                #[inline(always)]
                |probe| self.find(probe),
            ) else {
                return exit;
            };
            at = at.child(child, fork, key);
        }
    }
}

/// The bundle in which a search goes on.
pub(super) struct ChosenBundle<'a, V> {
    bundle: &'a Bundle<V>,
    /// Its first entry.
    node: TreeNode,
    edge: EntryEdge,
    origin: usize,
}

impl<V, T: Trie> Tree<V, T> {
    /// Starts loading the bundle that `key` goes on in. If it needs none, the search has ended, and
    /// `Err` says where.
    #[inline(always)]
    pub(super) fn open(&self, key: &[u8], exit: TopExit) -> Result<ChosenBundle<'_, V>, SearchEnd> {
        let TopPosition { id, depth: origin } = exit.at;
        let (number, bundle, edge) = match &self.top {
            None => (0, &self.sole_bundle, EntryEdge::default()),
            Some(top) => {
                let fork = exit.fork(key).ok_or(SearchEnd::At(TreeNode::of_top(id)))?;
                let edge = EntryEdge::of(EntryEdge::OWNER_START, fork, exit.comparison);
                let bundles = top
                    .bundles
                    .get(id)
                    .filter(|_| edge.start <= EntryEdge::MAX_START);
                let (number, bundle) = bundles.ok_or(SearchEnd::InTop(exit.at, fork))?.open(edge);
                (number, bundle, edge)
            }
        };
        let node = TreeNode::packed(id, number, 0);
        Ok(ChosenBundle {
            bundle,
            node,
            edge,
            origin,
        })
    }

    #[inline(always)]
    pub(super) fn search_bundle(&self, string: &[u8], opened: ChosenBundle<V>) -> SearchEnd {
        let ChosenBundle {
            bundle,
            node,
            edge,
            origin,
        } = opened;
        let entries = bundle.entries();
        let table = self.coder.table(entries.coding());
        match entries.search(&string[origin..], edge, &self.coder.long, table) {
            EntrySearch::Found(entry) => SearchEnd::At(node.with_entry(entry)),
            EntrySearch::Missing(Gap { index, edge }) => {
                let node = node.with_entry(index);
                SearchEnd::InBundle { node, edge, origin }
            }
        }
    }

    /// Searches on from a node of the top that is on the way of `key`.
    #[inline(never)]
    pub(super) fn search_from(&self, key: &[u8], at: TopPosition) -> SearchEnd {
        with_bit_instructions(
            #[inline(always)]
            || {
                let exit = match &self.top {
                    Some(top) => top.descend(key, at, &self.coder.long),
                    None => TopExit::default(),
                };
                match self.open(key, exit) {
                    Ok(opened) => self.search_bundle(key, opened),
                    Err(place) => place,
                }
            },
        )
    }

    #[inline]
    pub(in crate::dict) fn search(&self, key: &[u8]) -> SearchEnd {
        self.search_from(key, TopPosition::default())
    }

    /// The node that a search has ended at, if that has a value.
    #[inline]
    pub(in crate::dict) fn node_with_value(&self, place: SearchEnd) -> Option<TreeNode> {
        place.node().filter(|&node| self.has_value(node))
    }

    /// The node of `key`, with or without a value.
    #[inline]
    pub(in crate::dict) fn find(&self, key: &[u8]) -> Option<TreeNode> {
        self.search(key).node()
    }
}

impl SearchEnd {
    #[inline(always)]
    pub(in crate::dict) fn node(self) -> Option<TreeNode> {
        match self {
            Self::At(node) => Some(node),
            Self::InBundle { .. } | Self::InTop(..) => None,
        }
    }
}
