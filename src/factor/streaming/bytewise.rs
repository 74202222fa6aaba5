//! LZ78 and LZW a byte at a time, in tries with a node for each byte.
//!
//! A table that grows is held twice for a moment, which would double the peak. So the phrases are
//! shared among many tries by their first two bytes, and only one of those grows at a time.

use super::StreamedFactor;
use super::shard::Shard;
use crate::bits::{mix, scale, with_bit_instructions};
use crate::factor::{Algorithm, Part};
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Trie};

/// The commonest pair of bytes begins a tenth of the phrases of some texts, so more would gain little.
const SHARDS: usize = 128;

pub(super) trait StreamEngine: Send {
    /// Appends the factors that `bytes` complete.
    fn feed(&mut self, bytes: &[u8], factors: &mut Vec<StreamedFactor>);
    /// The factor that the end of the stream completes.
    fn last_factor(&self) -> Option<StreamedFactor>;
    fn nodes(&self) -> usize;
    fn bytes(&self) -> usize;
    fn peak_bytes(&self) -> usize;
}

/// The phrase that the bytes since the last factor spell.
#[derive(Clone, Copy)]
enum Matched {
    Nothing,
    Byte(u8),
    Node { shard: usize, node: NodeId },
}

pub(super) struct Bytewise<T> {
    is_lzw: bool,
    shards: Vec<Shard<T>>,
    /// For LZ78, the factor that is each byte alone.
    byte_factors: [Option<usize>; 256],
    matched: Matched,
    /// The factors so far, where the next begins, and the bytes so far.
    count: usize,
    start: u64,
    position: u64,
    peak_bytes: usize,
}

impl<T: Trie> Bytewise<T> {
    pub(super) fn new(algorithm: Algorithm) -> Self {
        let shards: Vec<_> = (0..SHARDS).map(|_| Shard::new()).collect();
        Self {
            is_lzw: algorithm == Algorithm::Lzw,
            shards,
            byte_factors: [None; 256],
            matched: Matched::Nothing,
            count: 0,
            start: 0,
            position: 0,
            peak_bytes: 0,
        }
    }

    #[inline(always)]
    fn matched_part(&self) -> Option<Part> {
        Some(match self.matched {
            Matched::Nothing => return None,
            Matched::Byte(byte) => {
                self.byte_factors[usize::from(byte)].map_or(Part::Byte(byte), Part::Factor)
            }
            Matched::Node { shard, node } => {
                let number = self.shards[shard].number(node) as usize;
                if self.is_lzw {
                    Part::Extended(number)
                } else {
                    Part::Factor(number)
                }
            }
        })
    }

    /// Adds the child of `parent` for `byte`, with the number of the factor at hand.
    #[inline(always)]
    fn add_child(&mut self, index: usize, mut parent: NodeId, byte: u8) -> NodeId {
        let number = self.count as u64;
        if !self.shards[index].has_room_for(number) {
            let others = self.bytes() - self.shards[index].heap_bytes();
            let peak;
            (parent, peak) = self.shards[index].make_room(parent, number);
            self.peak_bytes = self.peak_bytes.max(others + peak);
        }
        self.shards[index].add(parent, byte, number)
    }

    /// The node of a phrase's first byte, in the shard of its first two. It is no phrase itself.
    #[inline(always)]
    fn enter_shard(&mut self, first: u8, second: u8) -> (usize, NodeId) {
        let shard = scale(mix(u16::from_le_bytes([first, second]).into()), SHARDS);
        let known = self.shards[shard].child(ROOT, first);
        (
            shard,
            known.unwrap_or_else(|| self.add_child(shard, ROOT, first)),
        )
    }

    #[inline(always)]
    fn finish_factor(&mut self, end: u64, parts: (Part, Option<Part>)) -> StreamedFactor {
        self.count += 1;
        StreamedFactor {
            start: std::mem::replace(&mut self.start, end),
            end,
            parts,
        }
    }

    /// Takes one byte, and returns the factor that it completes.
    #[inline(always)]
    fn take(&mut self, byte: u8) -> Option<StreamedFactor> {
        self.position += 1;
        let (shard, node) = match self.matched {
            Matched::Nothing if !self.is_lzw && self.byte_factors[usize::from(byte)].is_none() => {
                self.byte_factors[usize::from(byte)] = Some(self.count);
                return Some(self.finish_factor(self.position, (Part::Byte(byte), None)));
            }
            Matched::Nothing => {
                self.matched = Matched::Byte(byte);
                return None;
            }
            Matched::Byte(first) => self.enter_shard(first, byte),
            Matched::Node { shard, node } => (shard, node),
        };
        if let Some(node) = self.shards[shard].child(node, byte) {
            self.matched = Matched::Node { shard, node };
            return None;
        }
        let phrase = self.matched_part().expect("a byte at least has matched");
        self.add_child(shard, node, byte);
        Some(if self.is_lzw {
            self.matched = Matched::Byte(byte);
            self.finish_factor(self.position - 1, (phrase, None))
        } else {
            self.matched = Matched::Nothing;
            self.finish_factor(self.position, (phrase, Some(Part::Byte(byte))))
        })
    }
}

impl<T: Trie> StreamEngine for Bytewise<T> {
    fn feed(&mut self, bytes: &[u8], factors: &mut Vec<StreamedFactor>) {
        with_bit_instructions(
            #[inline(always)]
            || {
                for &byte in bytes {
                    if let Some(factor) = self.take(byte) {
                        factors.push(factor);
                    }
                }
            },
        );
    }

    fn last_factor(&self) -> Option<StreamedFactor> {
        let parts = (self.matched_part()?, None);
        Some(StreamedFactor {
            start: self.start,
            end: self.position,
            parts,
        })
    }

    fn nodes(&self) -> usize {
        self.shards.iter().map(Shard::nodes).sum()
    }

    fn bytes(&self) -> usize {
        self.shards.iter().map(Shard::heap_bytes).sum()
    }

    fn peak_bytes(&self) -> usize {
        self.peak_bytes.max(self.bytes())
    }
}
