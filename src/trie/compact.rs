//! The table that stores only quotients (Section 4.2 of the paper).
//!
//! An invertible hash turns a key into a home slot and a quotient. The slot that the key ends up
//! in holds the quotient and the distance from home, which together give the key back.
//!
//! ```text
//! bit  0               4
//!      | distance code | quotient, as many bits as a symbol has |
//! ```

use super::cells::Cells;
use super::overflow::Overflow;
use super::raw::{Hint, Probe, ROOT, Vacancy};
use super::table::{EdgeTable, TableSize};
use super::{NodeId, Symbol};
use crate::bits::{Bijection, equal_u16};

/// The first displacement level: four bits beside each quotient, so that a probe touches one cache
/// line. 0 marks a free slot, 1 to 14 are the distances 0 to 13, and 15 sends to the other levels.
const CODE_BITS: u32 = 4;
const FAR: u64 = (1 << CODE_BITS) - 1;
const FIRST_FAR_DISTANCE: usize = FAR as usize - 1;

#[derive(Clone, Debug)]
pub struct CompactTable {
    cells: Cells,
    hash: Bijection,
    overflow: Overflow,
}

impl CompactTable {
    /// The root is "far" but has no distance on record, so that it matches no probe.
    fn mark_root(&mut self) {
        self.cells.set_tag(ROOT, FAR);
    }

    #[inline(never)]
    fn find_far(&self, probe: Probe, mut slot: usize) -> Result<usize, Vacancy> {
        loop {
            if let Some(vector) = self.cells.vector(slot, u16::BITS) {
                let stops =
                    equal_u16(vector, [(probe.tag | FAR) as u16; 16]) | equal_u16(vector, [0; 16]);
                slot += stops.trailing_zeros().min(15) as usize;
            }
            match self.cells.tag(slot) {
                0 => return Err(Vacancy { slot, probe }),
                tag if tag == probe.tag | FAR => {
                    let excess = self.cells.distance(probe.home, slot) - FIRST_FAR_DISTANCE;
                    if self.overflow.get(slot) == Some(excess) {
                        return Ok(slot);
                    }
                }
                _ => {}
            }
            slot = self.cells.after(slot);
        }
    }

    /// How many keys each of the three displacement levels holds.
    #[cfg(test)]
    pub(super) fn level_counts(&self) -> [usize; 3] {
        let keys = (0..self.cells.len()).filter(|&slot| self.has_key(slot));
        let [second, third] = self.overflow.level_counts();
        [keys.count() - second - third, second, third]
    }
}

impl EdgeTable for CompactTable {
    const COMPACT: bool = true;
    /// This table is chosen for its size, so it is kept full and grows in small steps.
    const MAX_LOAD_PERCENT: usize = 90;
    const GROWTH_PERCENT: usize = 130;

    fn new(size: TableSize) -> Self {
        let hash = Bijection::new(size.slots, size.symbol_bits, size.seed);
        let mut table = Self {
            cells: Cells::new(
                hash.size(),
                size.symbol_bits + CODE_BITS,
                size.id_bits,
                size.extra,
            ),
            hash,
            overflow: Overflow::new(hash.size()),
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
    fn locate(&self, _: Hint, parent: NodeId, symbol: Symbol) -> Probe {
        let (home, quotient) = self.hash.apply(parent, symbol);
        let tag = quotient << CODE_BITS;
        Probe { home, tag }
    }

    #[inline(always)]
    fn find(&self, probe: Probe) -> Result<usize, Vacancy> {
        let mut slot = probe.home;
        for code in 1..FAR {
            match self.cells.tag(slot) {
                tag if tag == probe.tag | code => return Ok(slot),
                0 => return Err(Vacancy { slot, probe }),
                _ => slot = self.cells.after(slot),
            }
        }
        self.find_far(probe, slot)
    }

    #[inline(always)]
    fn find_wide(&self, probe: Probe) -> Result<usize, Vacancy> {
        const NEAR: u32 = (1 << FIRST_FAR_DISTANCE) - 1;
        let Some(vector) = self.cells.vector(probe.home, u16::BITS) else {
            return self.find(probe);
        };
        let tags = std::array::from_fn(|distance| probe.tag as u16 | (distance as u16 + 1));
        let (found, free) = (
            equal_u16(vector, tags) & NEAR,
            equal_u16(vector, [0; 16]) & NEAR,
        );
        if found != 0 {
            Ok(probe.home + found.trailing_zeros() as usize)
        } else if free != 0 {
            let slot = probe.home + free.trailing_zeros() as usize;
            Err(Vacancy { slot, probe })
        } else {
            self.find_far(probe, probe.home + FIRST_FAR_DISTANCE)
        }
    }

    #[inline(always)]
    fn occupy(&mut self, Vacancy { slot, probe }: Vacancy) {
        let distance = self.cells.distance(probe.home, slot);
        let code = FAR.min(distance as u64 + 1);
        self.cells.set_tag(slot, probe.tag | code);
        if code == FAR {
            self.overflow.insert(slot, distance - FIRST_FAR_DISTANCE);
        }
    }

    #[inline(always)]
    fn key_of(&self, slot: usize, tag: u64) -> (NodeId, Symbol) {
        let distance = match tag & FAR {
            FAR => FIRST_FAR_DISTANCE + self.overflow.get(slot).expect("a recorded distance"),
            code => code as usize - 1,
        };
        let home = self.cells.home(slot, distance);
        self.hash.invert(home, tag >> CODE_BITS)
    }

    fn clear(&mut self) {
        self.cells.clear();
        self.overflow = Overflow::new(self.cells.len());
        self.mark_root();
    }

    fn heap_bytes(&self) -> usize {
        self.cells.heap_bytes() + self.overflow.heap_bytes()
    }
}
