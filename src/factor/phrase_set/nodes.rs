//! Phrases in the classic trie, with a node for each byte.

use super::{NoRoomForPhrase, NumberQuery, PhraseKind, PhraseTrie, TriePoint, Usage};
use crate::bits::{BitSet, Buffer, with_bit_instructions};
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Options, Trie};

/// The trie is made for the whole text, so it is this full only towards the end, if at all.
const PLAIN_LOAD_PERCENT: u32 = 80;

#[derive(Debug)]
pub(super) struct Nodes<T> {
    trie: T,
    /// For each node where a phrase ends, its number.
    numbers: Buffer<u32>,
    /// Those nodes; `None` if they are all.
    ends: Option<BitSet>,
    /// For each node, the number of the phrase that made it; `None` if nobody asks.
    makers: Option<Buffer<u32>>,
}

impl<T: Trie> Nodes<T> {
    pub(super) fn new(kind: PhraseKind, nodes: usize) -> Self {
        let mut options = Options::new(256).capacity(nodes);
        if !T::COMPACT {
            options = options.max_load_percent(PLAIN_LOAD_PERCENT);
        }
        let trie = T::with_options(options).expect("a text's nodes fit");
        let ids = trie.id_bound();
        Self {
            trie,
            numbers: Buffer::zeroed(ids),
            ends: (kind != PhraseKind::PrefixClosed).then(|| BitSet::new(ids)),
            makers: (kind == PhraseKind::Truncated).then(|| Buffer::zeroed(ids)),
        }
    }

    #[inline(always)]
    fn is_end(&self, node: NodeId) -> bool {
        self.ends.as_ref().is_none_or(|ends| ends.contains(node))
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
            let Ok(child) = self.trie.find(self.trie.locate(place.handle, byte.into())) else {
                break;
            };
            (place.handle, place.len) = (child, place.len + 1);
            visit(place);
        }
        place
    }
}

const AT_ROOT: TriePoint = TriePoint {
    handle: ROOT,
    offset: 0,
    len: 0,
};

impl<T: Trie> PhraseTrie for Nodes<T> {
    /// A node's slot follows from its parent's id, so none is known ahead of the walk.
    fn prefetch(&self, _: &[u8], _: usize, _: usize) {}

    fn walk(&self, text: &[u8], start: usize, _: usize) -> [TriePoint; 2] {
        let mut whole = AT_ROOT;
        let beginning = with_bit_instructions(
            #[inline(always)]
            || {
                self.descend(&text[start..], AT_ROOT, |place| {
                    if self.is_end(place.handle) {
                        whole = place;
                    }
                })
            },
        );
        [whole, beginning]
    }

    fn list_wholes(&self, text: &[u8], start: usize, lens: &mut Vec<usize>) {
        self.descend(&text[start..], AT_ROOT, |place| {
            lens.extend(self.is_end(place.handle).then_some(place.len()));
        });
    }

    fn insert(
        &mut self,
        text: &[u8],
        start: usize,
        from: TriePoint,
        number: u32,
    ) -> Result<bool, NoRoomForPhrase> {
        let known = self.descend(&text[start..], from, |_| {});
        let (mut node, rest) = (known.handle, &text[start + known.len()..]);
        if rest.is_empty() && self.is_end(node) {
            return Ok(false);
        }
        if rest.len() > self.trie.spare() {
            return Err(NoRoomForPhrase {
                wanted_nodes: rest.len(),
            });
        }
        for &byte in rest {
            node = self.trie.add_new(node, byte.into());
            if let Some(makers) = &mut self.makers {
                makers[node] = number;
            }
        }
        self.numbers[node] = number;
        if let Some(ends) = &mut self.ends {
            ends.insert(node);
        }
        Ok(true)
    }

    fn answer(&self, queries: &[NumberQuery], numbers: &mut [u32]) {
        for (query, number) in queries.iter().zip(numbers) {
            *number = match query {
                NumberQuery::EndingAt(place) => self.numbers[place.handle],
                NumberQuery::FirstThrough(place) => {
                    self.makers.as_ref().expect("beginnings are named")[place.handle]
                }
            };
        }
    }

    fn usage(&self) -> Usage {
        Usage {
            nodes: self.trie.len(),
            bytes: self.trie.heap_bytes()
                + self.numbers.heap_bytes()
                + self.ends.as_ref().map_or(0, BitSet::heap_bytes)
                + self.makers.as_ref().map_or(0, Buffer::heap_bytes),
            probes: self.trie.probes(),
        }
    }
}
