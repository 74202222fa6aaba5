//! Dynamic tries in hash tables, for any alphabet.
//!
//! A trie here is only a shape: nodes with ids, and edges with symbols. Keep your own data in
//! arrays indexed by node id.
//!
//! | Backend | Bits a slot | Node id | Growing |
//! |---|---|---|---|
//! | [`PlainBonsai`] | log *m* + log σ | the slot | renumbers the nodes |
//! | [`CompactBonsai`] | log σ + 4 | the slot | renumbers the nodes |
//! | [`PlainFk`] | 2 log *m* + log σ | counts up from 0 | keeps the ids |
//! | [`CompactFk`] | log *m* + log σ + 4 | counts up from 0 | keeps the ids |
//!
//! The table has *m* slots and the alphabet σ symbols. Every operation takes constant expected
//! time, amortised over growing. An edge is a node id and a symbol in one 62-bit word; a trie that
//! would outgrow the word reports [`Error::Full`].
//!
//! ```
//! use lzpdt::trie::{CompactBonsai, Trie, Upward};
//!
//! let mut trie = CompactBonsai::new(256)?;
//! let mut first = None;
//! let mut node = trie.root();
//! for byte in "a path long enough to make the table grow".bytes() {
//!     let added = trie.add_child(node, byte.into())?;
//!     if let Some(moves) = added.relocation {
//!         // m-Bonsai has renumbered its nodes: translate the ids we hold.
//!         first = first.and_then(|old| moves.new_id(old));
//!     }
//!     node = added.node;
//!     first = first.or(Some(node));
//! }
//! assert_eq!(trie.child(trie.root(), b'a'.into()), first);
//! assert_eq!(trie.edge(node), Some(b'w'.into()));
//! # Ok::<(), lzpdt::trie::Error>(())
//! ```

mod backend;
mod bonsai;
mod cells;
mod compact;
mod counting;
mod fk;
pub(crate) mod hinted;
pub(crate) mod lines;
mod options;
mod overflow;
mod plain;
pub(crate) mod raw;
mod relocation;
mod table;

pub use backend::Backend;
pub(crate) use backend::with_backend;
pub(crate) use counting::Counting;
pub use options::Options;
use raw::RawTrie;
pub use relocation::Relocation;

/// m-Bonsai that stores whole edges.
///
/// [`Trie`] and [`Upward`] have the methods, and the [module](self) has an example.
pub type PlainBonsai = bonsai::Bonsai<plain::PlainTable>;
/// m-Bonsai that stores quotients and displacements: the smallest backend.
///
/// [`Trie`] and [`Upward`] have the methods, and the [module](self) has an example.
pub type CompactBonsai = bonsai::Bonsai<compact::CompactTable>;
/// FK-hash that stores whole edges.
///
/// [`Trie`] has the methods and an example.
pub type PlainFk = fk::FkHash<plain::PlainTable>;
/// FK-hash that stores quotients and displacements.
///
/// [`Trie`] has the methods and an example.
pub type CompactFk = fk::FkHash<compact::CompactTable>;

/// A node's number, below [`Trie::id_bound`].
pub type NodeId = usize;
/// An edge's label, below the size of the alphabet.
pub type Symbol = u64;

/// Why a trie refused an operation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Node ids and symbols together no longer fit a word.
    #[error("a trie over {alphabet} symbols cannot hold {nodes} nodes")]
    Full {
        /// The size of the alphabet.
        alphabet: u64,
        /// The number of nodes asked for.
        nodes: usize,
    },
    /// The symbol is not in the alphabet.
    #[error("symbol {symbol} is outside an alphabet of {alphabet}")]
    UnknownSymbol {
        /// The symbol given.
        symbol: Symbol,
        /// The size of the alphabet.
        alphabet: u64,
    },
    /// No node has this id.
    #[error("the trie has no node {0}")]
    UnknownNode(NodeId),
}

/// An edge of a trie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    /// The node it leaves.
    pub parent: NodeId,
    /// Its label.
    pub symbol: Symbol,
    /// The node it reaches.
    pub child: NodeId,
}

/// The outcome of [`Trie::add_child`].
#[derive(Debug)]
#[non_exhaustive]
#[must_use = "ids held from before are wrong if there is a relocation"]
pub struct Added {
    /// The child, by the present numbering.
    pub node: NodeId,
    /// False if the child was there already.
    pub is_new: bool,
    /// Where the older nodes went, if they were renumbered.
    pub relocation: Option<Relocation>,
}

/// A growing trie. The four backends implement this trait, and other crates cannot implement it.
///
/// The supertrait `RawTrie` is internal. A bound `T: Trie` makes the methods and constants of `RawTrie` reachable, but
/// code outside this crate must not use them. They do not check their arguments, and they may change in any release.
/// Use only the methods on this page.
///
/// ```
/// use lzpdt::trie::{PlainFk, Trie};
///
/// let mut trie = PlainFk::new(4)?;
/// let child = trie.add_child(trie.root(), 3)?.node;
/// assert_eq!(trie.child(trie.root(), 3), Some(child));
/// # Ok::<(), lzpdt::trie::Error>(())
/// ```
pub trait Trie: RawTrie {
    /// A trie of only a root, for the symbols `0..alphabet`.
    ///
    /// # Errors
    /// Returns [`Error::Full`] if the alphabet is so large that a symbol and a node id do not fit in 62 bits.
    fn new(alphabet: u64) -> Result<Self, Error> {
        Self::with_options(Options::new(alphabet))
    }

    /// A trie of only a root, with a chosen seed, capacity or growth policy.
    ///
    /// # Errors
    /// Returns [`Error::Full`] if a trie over this alphabet cannot have the requested capacity.
    fn with_options(options: Options) -> Result<Self, Error> {
        Self::create(options)
    }

    /// The root, whose id is always 0.
    fn root(&self) -> NodeId {
        raw::ROOT
    }

    /// The number of nodes, the root included.
    fn len(&self) -> usize {
        self.state().nodes
    }

    /// Whether the root is the only node.
    fn is_empty(&self) -> bool {
        self.len() == 1
    }

    /// The number of nodes that fit without growing.
    fn capacity(&self) -> usize {
        self.state().capacity
    }

    /// A bound on all ids until the trie grows: the length for an array indexed by node.
    fn id_bound(&self) -> usize {
        if Self::STABLE_IDS {
            self.capacity()
        } else {
            self.slots()
        }
    }

    /// The child of `parent` along `symbol`.
    fn child(&self, parent: NodeId, symbol: Symbol) -> Option<NodeId> {
        if parent >= self.id_bound() || symbol >= self.state().options.alphabet {
            return None;
        }
        self.find(self.locate(parent, symbol)).ok()
    }

    /// Finds or adds the child of `parent` along `symbol`, growing the table if it must.
    ///
    /// # Errors
    /// - [`Error::UnknownSymbol`] if `symbol` is outside the alphabet.
    /// - [`Error::UnknownNode`] if the trie has no node `parent`.
    /// - [`Error::Full`] if the table must grow, and a trie over this alphabet cannot be that large.
    fn add_child(&mut self, parent: NodeId, symbol: Symbol) -> Result<Added, Error> {
        let alphabet = self.state().options.alphabet;
        if symbol >= alphabet {
            return Err(Error::UnknownSymbol { symbol, alphabet });
        }
        if !self.has_node(parent) {
            return Err(Error::UnknownNode(parent));
        }
        let (node, is_new, relocation) = match self.find(self.locate(parent, symbol)) {
            Ok(node) => (node, false, None),
            Err(vacancy) if self.spare() > 0 => (self.fill(vacancy), true, None),
            Err(_) => {
                let moves = self.reserve(1)?;
                let parent = moves.as_ref().map_or(parent, |moves| moves.moved(parent));
                (self.add_new(parent, symbol), true, moves)
            }
        };
        Ok(Added {
            node,
            is_new,
            relocation,
        })
    }

    /// Makes room for `additional` nodes, and tells where the nodes went if they were renumbered.
    ///
    /// # Errors
    /// Returns [`Error::Full`] if a trie over this alphabet cannot hold that many nodes.
    fn reserve(&mut self, additional: usize) -> Result<Option<Relocation>, Error> {
        if additional <= self.spare() {
            return Ok(None);
        }
        assert!(
            self.state().options.extra != cells::Extra::Payload,
            "a trie with payloads does not grow"
        );
        self.rehash(self.state().next_capacity(additional))
    }

    /// All edges, in no particular order.
    fn edges(&self) -> impl Iterator<Item = Edge> {
        (0..self.slots()).filter_map(|slot| self.edge_in(slot))
    }

    /// Removes every node but the root, and keeps the table.
    fn clear(&mut self) {
        self.wipe();
    }

    /// The bytes held now.
    fn heap_bytes(&self) -> usize {
        self.table_bytes()
    }

    /// The most bytes ever held, counting both tables in full while growing. A large FK-hash table stays below that.
    fn peak_heap_bytes(&self) -> usize {
        self.state().peak_bytes.max(self.heap_bytes())
    }
}

/// A trie that can be climbed. m-Bonsai can, because a node's id is the slot of its edge.
pub trait Upward: Trie {
    /// The parent of `node`; `None` for the root or an unknown id.
    fn parent(&self, node: NodeId) -> Option<NodeId>;

    /// The symbol on the edge into `node`; `None` for the root or an unknown id.
    fn edge(&self, node: NodeId) -> Option<Symbol>;
}
