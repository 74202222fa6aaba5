//! The second and third displacement levels, D₂ and D₃ in Section 4.2 of the paper: a compact hash table, then an ordinary map.
//!
//! The compact table's key is a slot of the trie, and one of its cells is:
//!
//! ```text
//! bit  0                      5
//!      | own distance plus one | quotient | value: 7 bits |
//! ```

use std::collections::HashMap;

use super::cells::{Cells, Extra};
use crate::bits::{Bijection, bits_for, low_mask};

/// As in the paper, the second level has seven bits. A larger value goes to the map.
const VALUE_BITS: u32 = 7;
/// An entry's own distance from home, plus one. An entry that would lie further goes to the map.
const PROBE_BITS: u32 = 5;
const MAX_CODE: u64 = low_mask(PROBE_BITS);
/// In a fuller table, many entries would lie too far from home.
const MAX_LOAD_PERCENT: u64 = 75;
/// Few keys of a trie lie far from home, so the table begins with a cell for 2^7 slots. It has about
/// 2^4 cells at least.
const FIRST_QUOTIENT_BITS: u32 = 7;
const FEWEST_CELL_BITS: u32 = 4;

/// A map from slots to the amount by which their displacement exceeds the first level.
#[derive(Clone, Debug)]
pub(super) struct Overflow {
    universe: usize,
    small: Option<Box<SmallValues>>,
    large: HashMap<usize, usize>,
}

impl Overflow {
    pub(super) fn new(universe: usize) -> Self {
        Self {
            universe,
            small: None,
            large: HashMap::new(),
        }
    }

    #[inline(never)]
    pub(super) fn get(&self, slot: usize) -> Option<usize> {
        let small = self.small.as_ref().and_then(|small| small.get(slot));
        small.or_else(|| self.large.get(&slot).copied())
    }

    #[inline(never)]
    pub(super) fn insert(&mut self, slot: usize, value: usize) {
        if self.small.as_ref().is_none_or(|small| small.should_grow()) {
            self.grow();
        }
        let small = self.small.as_mut().filter(|_| value >> VALUE_BITS == 0);
        if !small.is_some_and(|small| small.insert(slot, value)) {
            self.large.insert(slot, value);
        }
    }

    fn grow(&mut self) {
        let quotient_bits = match &self.small {
            Some(old) => old.quotient_bits - 1,
            None => bits_for(self.universe as u64)
                .saturating_sub(FEWEST_CELL_BITS)
                .min(FIRST_QUOTIENT_BITS),
        };
        let mut grown = SmallValues::new(self.universe, quotient_bits);
        for (slot, value) in self.small.iter().flat_map(|old| old.entries()) {
            if !grown.insert(slot, value) {
                self.large.insert(slot, value);
            }
        }
        self.small = Some(Box::new(grown));
    }

    pub(super) fn heap_bytes(&self) -> usize {
        // A `HashMap` has a control byte for each bucket, and fills seven eighths of them.
        let small = self.small.as_ref();
        small.map_or(0, |small| {
            size_of::<SmallValues>() + small.cells.heap_bytes()
        }) + self.large.capacity() * (size_of::<(usize, usize)>() + 1) * 8 / 7
    }

    #[cfg(test)]
    pub(super) fn level_counts(&self) -> [usize; 2] {
        let second = self.small.as_ref().map_or(0, |small| small.len);
        [second, self.large.len()]
    }
}

/// A compact hash table of seven-bit values, which it keeps in the cells' id field.
#[derive(Clone, Debug)]
struct SmallValues {
    cells: Cells,
    hash: Bijection,
    quotient_bits: u32,
    len: usize,
}

impl SmallValues {
    fn new(universe: usize, quotient_bits: u32) -> Self {
        let hash = Bijection::new(universe.div_ceil(1 << quotient_bits), quotient_bits, 0);
        Self {
            cells: Cells::new(
                hash.size(),
                quotient_bits + PROBE_BITS,
                VALUE_BITS,
                Extra::Nothing,
            ),
            hash,
            quotient_bits,
            len: 0,
        }
    }

    fn should_grow(&self) -> bool {
        self.quotient_bits > 0
            && self.len as u64 * 100 >= self.cells.len() as u64 * MAX_LOAD_PERCENT
    }

    /// The cell that holds `key` or is free for it, and the tag that `key` has there.
    fn search(&self, key: usize) -> Option<(usize, u64)> {
        let low = key as u64 & low_mask(self.quotient_bits);
        let (mut cell, quotient) = self.hash.apply(key >> self.quotient_bits, low);
        for code in 1..=MAX_CODE {
            let tag = quotient << PROBE_BITS | code;
            if [0, tag].contains(&self.cells.tag(cell)) {
                return Some((cell, tag));
            }
            cell = self.cells.after(cell);
        }
        None
    }

    fn get(&self, key: usize) -> Option<usize> {
        let (cell, tag) = self.search(key)?;
        (self.cells.tag(cell) == tag).then(|| self.cells.id(cell))
    }

    /// False if there is no free cell within reach.
    fn insert(&mut self, key: usize, value: usize) -> bool {
        let Some((cell, tag)) = self.search(key) else {
            return false;
        };
        self.cells.set_tag(cell, tag);
        self.cells.set_id(cell, value);
        self.len += 1;
        true
    }

    fn entries(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.cells.len()).filter_map(|cell| {
            let tag = self.cells.tag(cell);
            let distance = (tag & MAX_CODE).checked_sub(1)?;
            let home = self.cells.home(cell, distance as usize);
            let (high, low) = self.hash.invert(home, tag >> PROBE_BITS);
            let key = high << self.quotient_bits | low as usize;
            Some((key, self.cells.id(cell)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_on_both_sides_of_each_boundary_come_back() {
        let value = |slot: usize| [0, 1, 126, 127, 128, 129, 1 << 20][slot % 7];
        let mut overflow = Overflow::new(5000);
        for slot in 1..5000 {
            assert_eq!(overflow.get(slot), None);
            overflow.insert(slot, value(slot));
        }
        assert!((1..5000).all(|slot| overflow.get(slot) == Some(value(slot))));
        assert_eq!(overflow.get(0), None);
    }
}
