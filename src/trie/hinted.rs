//! Searching and adding edges with hints and payloads, for loops that do little else.
//!
//! [`Hinted`] works on any backend. [`HintedLines`] gives the same answers for plain m-Bonsai in fewer
//! instructions: what the former decides at every step, from the layout of the cells, is settled once. Unlike
//! [`Lines`](super::lines::Lines) it can add edges, and it branches on a miss, which ends a walk.

use super::cells::{CELLS_PER_LINE, Line, edge_tag};
use super::raw::{Hint, Payload, Probe, Vacancy};
use super::{NodeId, Symbol, Trie};
use crate::bits::{low_mask, prefetch, u64_at};

/// The operations of [`RawTrie`](super::raw::RawTrie) with the same names.
pub(crate) trait HintedEdges {
    /// The number of nodes.
    fn len(&self) -> usize;
    fn locate_at(&self, hint: Hint, parent: NodeId, symbol: Symbol) -> Probe;
    fn prefetch(&self, probe: Probe);
    fn prefetch_hinted(&self, hint: Hint);
    fn find_slot(&self, probe: Probe) -> Result<usize, Vacancy>;
    fn node_in(&self, slot: usize) -> NodeId;
    fn payload(&self, slot: usize) -> &Payload;
    fn payload_mut(&mut self, slot: usize) -> &mut Payload;
    /// Adds the edge that was not found. There must be room, and its payload is then undefined.
    fn fill(&mut self, vacancy: Vacancy) -> NodeId;
}

pub(crate) struct Hinted<'a, T>(pub(crate) &'a mut T);

impl<T: Trie> HintedEdges for Hinted<'_, T> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn locate_at(&self, hint: Hint, parent: NodeId, symbol: Symbol) -> Probe {
        self.0.locate_at(hint, parent, symbol)
    }

    #[inline(always)]
    fn prefetch(&self, probe: Probe) {
        self.0.prefetch(probe);
    }

    #[inline(always)]
    fn prefetch_hinted(&self, hint: Hint) {
        self.0.prefetch_hinted(hint);
    }

    #[inline(always)]
    fn find_slot(&self, probe: Probe) -> Result<usize, Vacancy> {
        self.0.find_slot(probe)
    }

    #[inline(always)]
    fn node_in(&self, slot: usize) -> NodeId {
        self.0.node_in(slot)
    }

    #[inline(always)]
    fn payload(&self, slot: usize) -> &Payload {
        self.0.payload(slot)
    }

    #[inline(always)]
    fn payload_mut(&mut self, slot: usize) -> &mut Payload {
        self.0.payload_mut(slot)
    }

    #[inline(always)]
    fn fill(&mut self, vacancy: Vacancy) -> NodeId {
        self.0.fill(vacancy)
    }
}

/// A plain m-Bonsai trie whose cells fill cache lines. The home of its probes is a line.
#[derive(Debug)]
pub struct HintedLines<'a> {
    pub(super) lines: &'a mut [Line],
    pub(super) nodes: &'a mut usize,
    pub(super) symbol_bits: u32,
}

impl HintedLines<'_> {
    /// All of a cell before its payload. What a narrower tag leaves of it is zero.
    const TAG_MASK: u64 =
        low_mask(8 * (size_of::<Line>() / CELLS_PER_LINE - size_of::<Payload>()) as u32);

    #[inline(always)]
    fn line_for(&self, hint: Hint) -> usize {
        ((u64::from(hint) * self.lines.len() as u64) >> Hint::BITS) as usize
    }
}

impl HintedEdges for HintedLines<'_> {
    #[inline(always)]
    fn len(&self) -> usize {
        *self.nodes
    }

    #[inline(always)]
    fn locate_at(&self, hint: Hint, parent: NodeId, symbol: Symbol) -> Probe {
        Probe {
            home: self.line_for(hint),
            tag: edge_tag(parent, symbol, self.symbol_bits),
        }
    }

    #[inline(always)]
    fn prefetch(&self, probe: Probe) {
        prefetch(self.lines.as_ptr().wrapping_add(probe.home));
    }

    #[inline(always)]
    fn prefetch_hinted(&self, hint: Hint) {
        prefetch(self.lines.as_ptr().wrapping_add(self.line_for(hint)));
    }

    #[inline(always)]
    fn find_slot(&self, probe: Probe) -> Result<usize, Vacancy> {
        let mut line = probe.home;
        loop {
            let (cells, first) = (&self.lines[line], line * CELLS_PER_LINE);
            let tag = |cell: usize| u64_at(&cells[cell], 0) & Self::TAG_MASK;
            // As one mask, the four comparisons take a single branch.
            let is = |cell: usize| u32::from(tag(cell) == probe.tag) << cell;
            let found = is(0) | is(1) | is(2) | is(3);
            if found != 0 {
                return Ok(first + found.trailing_zeros() as usize);
            }
            if tag(3) == 0 {
                // A line fills from its start.
                let taken = |cell: usize| usize::from(tag(cell) != 0);
                let slot = first + taken(0) + taken(1) + taken(2);
                return Err(Vacancy { slot, probe });
            }
            line = if line + 1 == self.lines.len() {
                0
            } else {
                line + 1
            };
        }
    }

    #[inline(always)]
    fn node_in(&self, slot: usize) -> NodeId {
        slot
    }

    #[inline(always)]
    fn payload(&self, slot: usize) -> &Payload {
        let cell = &self.lines.as_flattened()[slot];
        cell.last_chunk().expect("a cell ends with its payload")
    }

    #[inline(always)]
    fn payload_mut(&mut self, slot: usize) -> &mut Payload {
        let cell = &mut self.lines.as_flattened_mut()[slot];
        cell.last_chunk_mut().expect("a cell ends with its payload")
    }

    #[inline(always)]
    fn fill(&mut self, Vacancy { slot, probe }: Vacancy) -> NodeId {
        self.lines.as_flattened_mut()[slot][..8].copy_from_slice(&probe.tag.to_le_bytes());
        *self.nodes += 1;
        slot
    }
}
