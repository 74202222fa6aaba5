//! Phrases in the classic trie, with a node for each byte.

use super::{
    NextWalk, NoRoomForPhrase, NumberQuery, PhraseKind, PhraseTrie, Substring, TriePoint, Usage,
};
use crate::bits::{BitSet, Buffer, with_bit_instructions};
use crate::factor::ByteTrie;
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Options, Trie};

/// The trie is made for the whole text, so it is this full only towards the end, if at all.
const PLAIN_LOAD_PERCENT: u32 = 80;

/// A built-in backend. It is never asked to grow: it is dropped, and a larger one is filled.
pub(super) struct BuiltIn<T>(T);

impl<T: Trie> ByteTrie for BuiltIn<T> {
    #[inline(always)]
    fn child(&self, parent: NodeId, byte: u8) -> Option<NodeId> {
        self.0.find(self.0.locate(parent, byte.into())).ok()
    }

    #[inline(always)]
    fn add_child(&mut self, parent: NodeId, byte: u8) -> NodeId {
        self.0.add_new(parent, byte.into())
    }

    fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    #[inline(always)]
    fn spare(&self) -> usize {
        self.0.spare()
    }
}

/// What is known of each node, by its id.
struct NodeFacts {
    kind: PhraseKind,
    /// For each node where a phrase ends, the phrase's number.
    numbers: Buffer<u32>,
    /// The nodes where a phrase ends; `None` if one ends at every node.
    ends: Option<BitSet>,
    /// For each node, the number of the phrase that made it; `None` if nobody asks.
    makers: Option<Buffer<u32>>,
}

impl NodeFacts {
    fn new(kind: PhraseKind, id_bound: usize) -> Self {
        Self {
            kind,
            numbers: Buffer::zeroed(id_bound),
            ends: (kind != PhraseKind::PrefixClosed).then(|| BitSet::new(id_bound)),
            makers: (kind == PhraseKind::Truncated).then(|| Buffer::zeroed(id_bound)),
        }
    }

    #[inline(always)]
    fn is_end(&self, node: NodeId) -> bool {
        self.ends.as_ref().is_none_or(|ends| ends.contains(node))
    }

    /// Notes a new node, which the phrase with `number` has made.
    #[inline(always)]
    fn add(&mut self, node: NodeId, number: u32) {
        if node >= self.numbers.len() {
            self.make_room_for(node);
        }
        if let Some(makers) = &mut self.makers {
            makers[node] = number;
        }
    }

    #[cold]
    fn make_room_for(&mut self, node: NodeId) {
        self.numbers.ensure(node + 1);
        let id_bound = self.numbers.len();
        self.ends.iter_mut().for_each(|ends| ends.grow(id_bound));
        self.makers
            .iter_mut()
            .for_each(|makers| makers.grow(id_bound));
    }

    #[inline(always)]
    fn end_phrase(&mut self, node: NodeId, number: u32) {
        self.numbers[node] = number;
        if let Some(ends) = &mut self.ends {
            ends.insert(node);
        }
    }

    /// Gives the node `new` the facts that `facts` has of `old`.
    fn copy(&mut self, new: NodeId, facts: &Self, old: NodeId) {
        self.add(new, facts.makers.as_ref().map_or(0, |makers| makers[old]));
        if facts.is_end(old) {
            self.end_phrase(new, facts.numbers[old]);
        }
    }

    fn heap_bytes(&self) -> usize {
        self.numbers.heap_bytes()
            + self.ends.as_ref().map_or(0, BitSet::heap_bytes)
            + self.makers.as_ref().map_or(0, Buffer::heap_bytes)
    }
}

pub(super) struct Nodes<T> {
    trie: T,
    /// The number of nodes, with the root.
    len: usize,
    facts: NodeFacts,
    probes: fn(&T) -> u64,
}

impl<T: Trie> Nodes<BuiltIn<T>> {
    pub(super) fn built_in(kind: PhraseKind, nodes: usize) -> Self {
        let mut options = Options::new(256).capacity(nodes);
        if !T::COMPACT {
            options = options.max_load_percent(PLAIN_LOAD_PERCENT);
        }
        let trie = T::with_options(options).expect("a text's nodes fit");
        Self {
            facts: NodeFacts::new(kind, trie.id_bound()),
            probes: |trie| trie.0.probes(),
            ..Self::new(kind, BuiltIn(trie))
        }
    }
}

impl<T: ByteTrie> Nodes<T> {
    /// `trie` has only a root.
    pub(super) fn new(kind: PhraseKind, trie: T) -> Self {
        Self {
            trie,
            len: 1,
            facts: NodeFacts::new(kind, 1),
            probes: |_| 0,
        }
    }

    /// Follows `string` on from `place`, shows each node to `visit`, and returns the last.
    #[inline(always)]
    fn descend(
        &self,
        string: &[u8],
        mut place: TriePoint,
        mut visit: impl FnMut(TriePoint),
    ) -> TriePoint {
        for &byte in &string[place.len()..] {
            let Some(child) = self.trie.child(place.handle, byte) else {
                break;
            };
            place = TriePoint::new(child, place.len() + 1, 0);
            visit(place);
        }
        place
    }
}

const AT_ROOT: TriePoint = TriePoint::new(ROOT, 0, 0);

impl<T: ByteTrie> PhraseTrie for Nodes<T> {
    /// A node's slot follows from its parent's id, so none is known ahead of the walk.
    fn prefetch(&mut self, _: Substring, _: usize) {}

    fn walk(&mut self, string: Substring, _: usize, _: NextWalk) -> [TriePoint; 2] {
        let mut whole = AT_ROOT;
        let beginning = with_bit_instructions(
            #[inline(always)]
            || {
                self.descend(string.bytes(), AT_ROOT, |place| {
                    if self.facts.is_end(place.handle) {
                        whole = place;
                    }
                })
            },
        );
        [whole, beginning]
    }

    fn list_wholes(&mut self, string: Substring, lens: &mut Vec<usize>) {
        self.descend(string.bytes(), AT_ROOT, |place| {
            lens.extend(self.facts.is_end(place.handle).then_some(place.len()));
        });
    }

    fn insert(
        &mut self,
        string: Substring,
        from: TriePoint,
        number: u32,
    ) -> Result<bool, NoRoomForPhrase> {
        let known = self.descend(string.bytes(), from, |_| {});
        let (mut node, rest) = (known.handle, &string.bytes()[known.len()..]);
        if rest.is_empty() && self.facts.is_end(node) {
            return Ok(false);
        }
        if rest.len() > self.trie.spare() {
            return Err(NoRoomForPhrase {
                wanted_nodes: rest.len(),
            });
        }
        for &byte in rest {
            node = self.trie.add_child(node, byte);
            self.facts.add(node, number);
        }
        self.len += rest.len();
        self.facts.end_phrase(node, number);
        Ok(true)
    }

    fn grow(&mut self, additional: usize) {
        let (facts, mut moved_facts) = (&self.facts, None);
        self.trie.grow(additional, &mut |old, new| {
            let moved_facts = moved_facts.get_or_insert_with(|| NodeFacts::new(facts.kind, 1));
            moved_facts.copy(new, facts, old);
        });
        if let Some(facts) = moved_facts {
            self.facts = facts;
        }
    }

    fn answer(&mut self, queries: &[NumberQuery], numbers: &mut [u32]) {
        for (query, number) in queries.iter().zip(numbers) {
            *number = match query {
                NumberQuery::EndingAt(place) => self.facts.numbers[place.handle],
                NumberQuery::FirstThrough(place) => {
                    self.facts.makers.as_ref().expect("beginnings are named")[place.handle]
                }
            };
        }
    }

    fn usage(&self) -> Usage {
        Usage {
            nodes: self.len,
            bytes: self.trie.heap_bytes() + self.facts.heap_bytes(),
            probes: (self.probes)(&self.trie),
        }
    }
}
