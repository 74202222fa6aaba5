//! The classic tries that `bench factorize --baselines` compares the backends with.
//!
//! Ids have 32 bits and nodes have no padding. The root of the two linked tries has an array of its children, as
//! every walk begins there and a list of up to 256 would be the longest of all.

use hashbrown::HashTable;
use lzpdt::factor::{ByteTrie, Error, Factorizer, Factors};
use lzpdt::trie::NodeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Baseline {
    Binary,
    Ternary,
    HashMap,
}

impl Baseline {
    pub const ALL: &[Self] = &[Self::Binary, Self::Ternary, Self::HashMap];

    pub fn name(self) -> &'static str {
        match self {
            Self::Binary => "binary",
            Self::Ternary => "ternary",
            Self::HashMap => "hash-map",
        }
    }

    pub fn factorize(self, factorizer: Factorizer, text: &[u8]) -> Result<Factors<'_>, Error> {
        match self {
            Self::Binary => factorizer.factorize_on(LinkedTrie::<1>::new(), text),
            Self::Ternary => factorizer.factorize_on(LinkedTrie::<2>::new(), text),
            Self::HashMap => factorizer.factorize_on(HashTrie::default(), text),
        }
    }
}

/// The root is nobody's child, so its id marks a missing link.
const NONE: u32 = 0;

#[derive(Clone, Copy)]
#[repr(C, packed)]
struct LinkedNode<const SIBLINGS: usize> {
    first_child: u32,
    siblings: [u32; SIBLINGS],
    byte: u8,
}

/// With one link to a sibling, a node's children form a list: that is the binary trie. With two they form a search
/// tree: that is the ternary trie. A new child goes last, as older children tend to be the more frequent.
struct LinkedTrie<const SIBLINGS: usize> {
    nodes: Vec<LinkedNode<SIBLINGS>>,
    below_root: [u32; 256],
}

impl<const SIBLINGS: usize> LinkedNode<SIBLINGS> {
    fn new(byte: u8) -> Self {
        Self {
            first_child: NONE,
            siblings: [NONE; SIBLINGS],
            byte,
        }
    }

    /// Which of its links to siblings leads towards `byte`.
    #[inline(always)]
    fn side_of(&self, byte: u8) -> usize {
        usize::from(SIBLINGS > 1 && byte > self.byte)
    }

    #[inline(always)]
    fn towards(&self, byte: u8) -> u32 {
        let siblings = self.siblings;
        siblings[self.side_of(byte)]
    }
}

impl<const SIBLINGS: usize> LinkedTrie<SIBLINGS> {
    fn new() -> Self {
        Self {
            nodes: vec![LinkedNode::new(0)],
            below_root: [NONE; 256],
        }
    }
}

impl<const SIBLINGS: usize> ByteTrie for LinkedTrie<SIBLINGS> {
    #[inline(always)]
    fn child(&self, parent: NodeId, byte: u8) -> Option<NodeId> {
        let mut next = match parent {
            0 => self.below_root[usize::from(byte)],
            _ => self.nodes[parent].first_child,
        };
        while next != NONE {
            let node = &self.nodes[next as usize];
            if node.byte == byte {
                return Some(next as NodeId);
            }
            next = node.towards(byte);
        }
        None
    }

    #[inline(always)]
    fn add_child(&mut self, parent: NodeId, byte: u8) -> NodeId {
        let child = self.nodes.len() as u32;
        self.nodes.push(LinkedNode::new(byte));
        match (parent, self.nodes[parent].first_child) {
            (0, _) => self.below_root[usize::from(byte)] = child,
            (_, NONE) => self.nodes[parent].first_child = child,
            (_, mut last) => {
                while let next @ 1.. = self.nodes[last as usize].towards(byte) {
                    last = next;
                }
                let last = &mut self.nodes[last as usize];
                last.siblings[last.side_of(byte)] = child;
            }
        }
        child as NodeId
    }

    /// The vector's spare room is never touched, and so takes no memory.
    fn heap_bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.below_root)
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed)]
struct HashEdge {
    parent: u32,
    child: u32,
    byte: u8,
}

/// The edges in hashbrown's table. It is sized by the same estimates as the built-in backends.
#[derive(Default)]
struct HashTrie(HashTable<HashEdge>);

/// One folded multiplication, as hashbrown uses both the lowest and the highest bits.
#[inline(always)]
fn hash(parent: u32, byte: u8) -> u64 {
    const GOLDEN_RATIO: u128 = 0x9E37_79B9_7F4A_7C15;
    let product = (u128::from(parent) << 8 | u128::from(byte)) * GOLDEN_RATIO;
    product as u64 ^ (product >> 64) as u64
}

fn hash_of(edge: &HashEdge) -> u64 {
    hash(edge.parent, edge.byte)
}

impl ByteTrie for HashTrie {
    #[inline(always)]
    fn child(&self, parent: NodeId, byte: u8) -> Option<NodeId> {
        let is_it = |edge: &HashEdge| edge.parent as NodeId == parent && edge.byte == byte;
        let edge = self.0.find(hash(parent as u32, byte), is_it)?;
        Some(edge.child as NodeId)
    }

    #[inline(always)]
    fn add_child(&mut self, parent: NodeId, byte: u8) -> NodeId {
        let (parent, child) = (parent as u32, self.0.len() as u32 + 1);
        let edge = HashEdge {
            parent,
            child,
            byte,
        };
        self.0.insert_unique(hash_of(&edge), edge, hash_of);
        child as NodeId
    }

    fn heap_bytes(&self) -> usize {
        self.0.allocation_size()
    }

    #[inline(always)]
    fn spare(&self) -> usize {
        self.0.capacity() - self.0.len()
    }

    fn grow(&mut self, additional: usize, _: &mut dyn FnMut(NodeId, NodeId)) {
        self.0.reserve(additional, hash_of);
    }
}
