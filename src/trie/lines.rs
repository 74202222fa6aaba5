//! Reading a plain m-Bonsai trie with payloads, a cache line at a time.
//!
//! It finds the same slots as [`RawTrie`](super::raw::RawTrie). What that decides at every step, from
//! the seed and the layout of the cells, is settled here once, and what is left fits in registers.

use std::hint::select_unpredictable;

use super::cells::{CELLS_PER_LINE, Line, edge_tag};
use super::raw::Payload;
use super::{NodeId, Symbol};
use crate::bits::{GOLDEN, prefetch, scale, u64_at};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lines<'a> {
    lines: &'a [Line],
    symbol_bits: u32,
    tag_mask: u64,
}

/// Where the search for an edge begins, and what it looks for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineProbe {
    line: usize,
    tag: u64,
}

impl<'a> Lines<'a> {
    #[inline(always)]
    pub(super) fn new(lines: &'a [Line], symbol_bits: u32, tag_mask: u64) -> Self {
        Self {
            lines,
            symbol_bits,
            tag_mask,
        }
    }

    /// For an edge that was added with no hint.
    #[inline(always)]
    pub(crate) fn locate(self, parent: NodeId, symbol: Symbol) -> LineProbe {
        let tag = edge_tag(parent, symbol, self.symbol_bits);
        let line = scale(tag.wrapping_mul(GOLDEN), self.lines.len());
        LineProbe { line, tag }
    }

    #[inline(always)]
    pub(crate) fn prefetch(self, probe: LineProbe) {
        prefetch(self.lines.as_ptr().wrapping_add(probe.line));
    }

    /// The node that an edge leads to and its payload, or any node and `absent`. It branches only if
    /// it must read a second line.
    #[inline(always)]
    pub(crate) fn find(self, probe: LineProbe, absent: &'a Payload) -> (NodeId, &'a Payload) {
        let mut line = probe.line;
        loop {
            let cells = &self.lines[line];
            let tag = |cell: usize| u64_at(&cells[cell], 0) & self.tag_mask;
            // A line fills from its start, so a search ends in one whose last cell is free.
            let mut found = CELLS_PER_LINE + usize::from(tag(CELLS_PER_LINE - 1) != 0);
            for cell in 0..CELLS_PER_LINE {
                found = select_unpredictable(tag(cell) == probe.tag, cell, found);
            }
            if found <= CELLS_PER_LINE {
                let payload = cells[found % CELLS_PER_LINE].last_chunk();
                let payload = payload.expect("a cell is longer than its payload");
                let node = line * CELLS_PER_LINE + found;
                return (
                    node,
                    select_unpredictable(found < CELLS_PER_LINE, payload, absent),
                );
            }
            line = if line + 1 == self.lines.len() {
                0
            } else {
                line + 1
            };
        }
    }
}
