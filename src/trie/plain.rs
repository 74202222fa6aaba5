//! The table that stores whole keys (Section 4.1 of the paper).
//!
//! ```text
//! tag = | parent's id | symbol | + 1
//! ```

use super::cells::{CELLS_PER_LINE, Cells, Extra, Line, edge_tag};
use super::lines::Lines;
use super::raw::{Hint, NO_HINT, Probe, ROOT, Vacancy};
use super::table::{EdgeTable, TableSize};
use super::{NodeId, Symbol};
use crate::bits::{GOLDEN, VECTOR_LEN, bits_for, equal_u32, low_mask, mix, scale};

/// A tag is the key plus one. The root's is all ones, which no key reaches.
#[derive(Clone, Debug)]
pub struct PlainTable {
    cells: Cells,
    /// Among payloads, a search begins at the start of a cache line, and so mostly ends in it.
    home_mask: usize,
    symbol_bits: u32,
    seed: u64,
}

impl PlainTable {
    #[inline(always)]
    fn find_from(&self, probe: Probe, mut slot: usize) -> Result<usize, Vacancy> {
        loop {
            match self.cells.tag(slot) {
                tag if tag == probe.tag => return Ok(slot),
                0 => return Err(Vacancy { slot, probe }),
                _ => slot = self.cells.after(slot),
            }
        }
    }

    /// `None` unless the table has no seed, and cells with payloads that fill cache lines.
    #[inline(always)]
    pub(super) fn lines(&self) -> Option<Lines<'_>> {
        let lines = self.cells.lines().filter(|_| self.seed == 0)?;
        Some(Lines::new(lines, self.symbol_bits, self.cells.tag_mask()))
    }

    fn mark_root(&mut self) {
        self.cells.set_tag(ROOT, self.cells.tag_mask());
    }
}

impl EdgeTable for PlainTable {
    const COMPACT: bool = false;
    /// This table is chosen for its speed: probes are short, and it seldom grows.
    const MAX_LOAD_PERCENT: usize = 50;
    const GROWTH_PERCENT: usize = 200;

    fn new(size: TableSize) -> Self {
        let (group, extra) = match size.extra {
            Extra::Nothing => (1, Extra::Nothing),
            Extra::Payload | Extra::PaddedPayload => (CELLS_PER_LINE, Extra::PaddedPayload),
        };
        let slots = size.slots.next_multiple_of(group);
        let tag_bits = bits_for(((slots as u64) << size.symbol_bits) + 1);
        let mut table = Self {
            cells: Cells::new(slots, tag_bits, size.id_bits, extra),
            home_mask: !(group - 1),
            symbol_bits: size.symbol_bits,
            seed: size.seed,
        };
        table.mark_root();
        table
    }

    #[inline(always)]
    fn cells(&self) -> &Cells {
        &self.cells
    }

    #[inline(always)]
    fn cells_mut(&mut self) -> &mut Cells {
        &mut self.cells
    }

    fn into_cells(self) -> Cells {
        self.cells
    }

    #[inline(always)]
    fn locate(&self, hint: Hint, parent: NodeId, symbol: Symbol) -> Probe {
        let tag = edge_tag(parent, symbol, self.symbol_bits);
        let hash = match hint {
            // Without a seed there is no adversary to resist, and one multiplication spreads well.
            NO_HINT if self.seed == 0 => tag.wrapping_mul(GOLDEN),
            NO_HINT => mix(tag ^ self.seed),
            _ => u64::from(hint) << 32,
        };
        let home = scale(hash, self.cells.len()) & self.home_mask;
        Probe { home, tag }
    }

    #[inline(always)]
    fn prefetch_hinted(&self, hint: Hint) {
        self.cells.prefetch_group(hint);
    }

    #[inline(always)]
    fn find(&self, probe: Probe) -> Result<usize, Vacancy> {
        self.find_from(probe, probe.home)
    }

    #[inline(always)]
    fn find_wide(&self, probe: Probe) -> Result<usize, Vacancy> {
        let mut slot = probe.home;
        while let Some(vector) = self.cells.vector(slot, u32::BITS) {
            let (found, free) = (equal_u32(vector, probe.tag as u32), equal_u32(vector, 0));
            if found != 0 {
                return Ok(slot + found.trailing_zeros() as usize);
            }
            if free != 0 {
                let slot = slot + free.trailing_zeros() as usize;
                return Err(Vacancy { slot, probe });
            }
            slot = self.cells.after(slot + VECTOR_LEN / size_of::<u32>() - 1);
        }
        self.find_from(probe, slot)
    }

    #[inline(always)]
    fn find_among_payloads(&self, probe: Probe) -> Result<usize, Vacancy> {
        let mut first = probe.home;
        while let Some([a, b, c, d]) = self.cells.line_of_tags(first) {
            // As one mask, the four comparisons take a single branch, which is mostly predicted.
            let is = |tag: u64| u32::from(tag == probe.tag);
            let found = is(a) + 2 * is(b) + 4 * is(c) + 8 * is(d);
            if found != 0 {
                return Ok(first + found.trailing_zeros() as usize);
            }
            if d == 0 {
                // A line fills from its start.
                let slot = first + usize::from(a != 0) + usize::from(b != 0) + usize::from(c != 0);
                return Err(Vacancy { slot, probe });
            }
            first = self.cells.after(first + CELLS_PER_LINE - 1);
        }
        self.find(probe)
    }

    #[inline(always)]
    fn lines_mut(&mut self, symbol_bits: u32) -> Option<&mut [Line]> {
        self.cells
            .lines_mut()
            .filter(|_| self.symbol_bits == symbol_bits)
    }

    #[inline(always)]
    fn occupy(&mut self, vacancy: Vacancy) {
        self.cells.set_tag(vacancy.slot, vacancy.probe.tag);
    }

    #[inline(always)]
    fn key_of(&self, _: usize, tag: u64) -> (NodeId, Symbol) {
        let key = tag - 1;
        let parent = (key >> self.symbol_bits) as NodeId;
        (parent, key & low_mask(self.symbol_bits))
    }

    fn clear(&mut self) {
        self.cells.clear();
        self.mark_root();
    }

    fn heap_bytes(&self) -> usize {
        self.cells.heap_bytes()
    }
}
