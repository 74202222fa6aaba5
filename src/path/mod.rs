//! Incremental path decomposition over any trie.
//!
//! A node stands for a whole path of an ordinary trie, and its client keeps the path's label. An
//! edge says where a string leaves its parent's label, and how: with a byte, or by ending. To keep
//! the alphabet finite, an offset of λ or more goes through a chain of step nodes, each worth λ
//! (Section 3.3 of the paper).

mod alphabet;
mod comparison;

pub(crate) use alphabet::{Branch, EdgeAlphabet, Fork};
pub(crate) use comparison::Comparison;

use crate::trie::raw::Probe;
use crate::trie::{Edge, NodeId, Options, Relocation, Trie};

/// The shape of a path-decomposed trie.
#[derive(Clone, Debug)]
pub(crate) struct PathTrie<T> {
    trie: T,
    alphabet: EdgeAlphabet,
}

/// Even the largest λ leaves more node ids than any machine has bytes.
const IDS_OUTLAST_MEMORY: &str = "memory runs out before node ids do";

impl<T: Trie> PathTrie<T> {
    /// `tune` adjusts the options of the trie underneath.
    pub(crate) fn new(alphabet: EdgeAlphabet, tune: impl FnOnce(Options) -> Options) -> Self {
        let trie = T::with_options(tune(Options::new(alphabet.size())));
        Self {
            trie: trie.expect(IDS_OUTLAST_MEMORY),
            alphabet,
        }
    }

    #[inline(always)]
    pub(crate) fn trie(&self) -> &T {
        &self.trie
    }

    /// The trie underneath, for a client that writes payloads, or fills the vacancy of a search.
    #[inline(always)]
    pub(crate) fn trie_mut(&mut self) -> &mut T {
        &mut self.trie
    }

    pub(crate) fn alphabet(&self) -> EdgeAlphabet {
        self.alphabet
    }

    /// Passes the step nodes between `node` and `fork`, and prepares the search for the last edge.
    #[inline(always)]
    pub(crate) fn locate(&self, mut node: NodeId, mut fork: Fork) -> Option<Probe> {
        while fork.offset >= self.alphabet.lambda() {
            let step = self.trie.locate(node, EdgeAlphabet::STEP);
            node = self.trie.find(step).ok()?;
            fork.offset -= self.alphabet.lambda();
        }
        Some(self.trie.locate(node, EdgeAlphabet::symbol(fork)))
    }

    /// The most nodes that attaching at `fork` can add.
    #[inline(always)]
    pub(crate) fn nodes_to_attach(&self, fork: Fork) -> usize {
        if fork.offset < self.alphabet.lambda() {
            1
        } else {
            1 + fork.offset / self.alphabet.lambda()
        }
    }

    /// Whether a path can be attached without growing.
    #[inline(always)]
    pub(crate) fn has_room_for(&self, node: NodeId, fork: Fork) -> bool {
        let (spare, most) = (self.trie.spare(), self.nodes_to_attach(fork));
        spare >= most || spare >= most - self.steps(node).take(most).skip(1).count()
    }

    /// `node`, and then its step nodes.
    fn steps(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| {
            self.trie.child(node, EdgeAlphabet::STEP)
        })
    }

    /// The edges from `node` towards the path that leaves it at `fork`, as far as they exist.
    pub(crate) fn edges_to(&self, mut node: NodeId, fork: Fork) -> impl Iterator<Item = Edge> {
        let lambda = self.alphabet.lambda();
        let offset = fork.offset % lambda;
        let steps = std::iter::repeat_n(EdgeAlphabet::STEP, fork.offset / lambda);
        let symbols = steps.chain([EdgeAlphabet::symbol(Fork { offset, ..fork })]);
        symbols.map_while(move |symbol| {
            let child = self.trie.child(node, symbol)?;
            let parent = std::mem::replace(&mut node, child);
            Some(Edge {
                parent,
                symbol,
                child,
            })
        })
    }

    /// The paths that leave `node` by `branch` at offsets up to `last`, each with its offset.
    pub(crate) fn children_by(
        &self,
        node: NodeId,
        branch: Branch,
        last: usize,
    ) -> impl Iterator<Item = (usize, NodeId)> {
        let lambda = self.alphabet.lambda();
        let stretches = (0..=last).step_by(lambda).zip(self.steps(node));
        stretches.flat_map(move |(skipped, node)| {
            let offsets = 0..lambda.min(last + 1 - skipped);
            let probe = move |offset| {
                self.trie
                    .locate(node, EdgeAlphabet::symbol(Fork { offset, branch }))
            };
            offsets
                .clone()
                .for_each(|offset| self.trie.prefetch(probe(offset)));
            offsets.filter_map(move |offset| {
                Some((skipped + offset, self.trie.find(probe(offset)).ok()?))
            })
        })
    }

    /// Makes room for `nodes` more nodes.
    pub(crate) fn reserve(&mut self, nodes: usize) -> Option<Relocation> {
        self.trie.reserve(nodes).expect(IDS_OUTLAST_MEMORY)
    }

    /// Adds the step nodes that are missing between `parent` and `offset`, and returns the last.
    /// There must be room. `added` hears of each new edge.
    #[inline(always)]
    pub(crate) fn add_steps(
        &mut self,
        mut parent: NodeId,
        mut offset: usize,
        added: &mut impl FnMut(Edge),
    ) -> NodeId {
        while offset >= self.alphabet.lambda() {
            let symbol = EdgeAlphabet::STEP;
            let found = self.trie.find(self.trie.locate(parent, symbol));
            parent = found.unwrap_or_else(|vacancy| {
                let child = self.trie.fill(vacancy);
                added(Edge {
                    parent,
                    symbol,
                    child,
                });
                child
            });
            offset -= self.alphabet.lambda();
        }
        parent
    }

    /// Adds a path that leaves `parent` at `fork`, where there is none yet. There must be room.
    /// `added` hears of each new edge.
    #[inline(always)]
    pub(crate) fn attach(
        &mut self,
        parent: NodeId,
        fork: Fork,
        mut added: impl FnMut(Edge),
    ) -> NodeId {
        let parent = self.add_steps(parent, fork.offset, &mut added);
        let offset = fork.offset % self.alphabet.lambda();
        let symbol = EdgeAlphabet::symbol(Fork { offset, ..fork });
        let child = self.trie.add_new(parent, symbol);
        added(Edge {
            parent,
            symbol,
            child,
        });
        child
    }
}
