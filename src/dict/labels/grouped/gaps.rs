//! Keeping a little room after each record.

use super::{Grouped, Memory};

/// Gaps take this fraction of what the records do, when they are spread afresh.
const GAP_DIVISOR: usize = 14;
/// A record pushes at most this many neighbours before all gaps are spread afresh.
const MAX_PUSHED: usize = 24;

/// Where each record goes when the gaps are even.
pub(super) struct Spacing {
    /// Units for each group, in 256ths.
    gap: usize,
    /// The last groups have few neighbours to push, so the arena ends with this many units more.
    tail: usize,
}

impl Spacing {
    pub(super) fn new(used: usize, groups: usize) -> Self {
        let gap = used * 256 / GAP_DIVISOR / groups;
        let tail = (gap * MAX_PUSHED.min(2 * groups)) / 256 + 2;
        Self { gap, tail }
    }

    /// The units of gap before a group.
    #[inline(always)]
    pub(super) fn before(&self, index: usize) -> usize {
        index * self.gap / 256
    }

    pub(super) fn total(&self, groups: usize) -> usize {
        self.before(groups) + self.tail
    }
}

impl<V> Grouped<V> {
    #[inline(always)]
    pub(super) fn units(bytes: usize) -> usize {
        bytes.div_ceil(Memory::<V>::UNIT)
    }

    #[inline(always)]
    fn units_of(&self, index: usize) -> usize {
        let group = self.directory.get(index);
        Self::units(self.end_of(group)) - group.address
    }

    #[inline(always)]
    fn move_record(&mut self, index: usize, units: usize, address: usize) {
        let (from, unit) = (self.directory.address(index), Memory::<V>::UNIT);
        self.memory
            .shift(from * unit..(from + units) * unit, address * unit);
        self.directory.set_address(index, address);
    }

    /// Lets a group's record grow to `bytes`, and returns its address.
    #[inline(always)]
    pub(super) fn make_room(&mut self, index: usize, bytes: usize) -> usize {
        let end = self.directory.address(index) + Self::units(bytes);
        if end > self.directory.address(index + 1) && !self.push_neighbours(index + 1, end) {
            self.spread(index, Self::units(bytes));
        }
        self.directory.address(index)
    }

    /// Moves the records from `first` on just enough that they begin at `start` or later.
    #[inline(always)]
    fn push_neighbours(&mut self, first: usize, mut start: usize) -> bool {
        let mut moves = [(0, 0); MAX_PUSHED];
        for (count, index) in (first..self.directory.groups())
            .take(MAX_PUSHED)
            .enumerate()
        {
            let units = self.units_of(index);
            moves[count] = (units as u32, start as u32);
            start += units;
            if start <= self.directory.address(index + 1) {
                for (step, &(units, address)) in moves[..=count].iter().enumerate().rev() {
                    self.move_record(first + step, units as usize, address as usize);
                }
                return true;
            }
        }
        false
    }

    /// Evens out the gaps, counting the record of `grown` as `grown_units` long.
    #[inline(never)]
    fn spread(&mut self, grown: usize, grown_units: usize) {
        let groups = self.directory.groups();
        let sizes: Vec<usize> = crate::bits::with_bit_instructions(
            #[inline(always)]
            || {
                let mut sizes = vec![0; groups];
                for (index, size) in sizes.iter_mut().enumerate() {
                    *size = self.units_of(index);
                }
                sizes
            },
        );
        let used = sizes.iter().sum::<usize>() - sizes[grown] + grown_units;
        let spacing = Spacing::new(used, groups);
        self.memory.grow(used + spacing.total(groups));
        self.directory
            .set_address(groups, self.memory.len() / Memory::<V>::UNIT);

        // Records that move down go first, from the front; then those that move up, from the back.
        let claimed = |index: usize| {
            if index == grown {
                grown_units
            } else {
                sizes[index]
            }
        };
        let mut packed = 0;
        for (index, &units) in sizes.iter().enumerate() {
            if packed + spacing.before(index) < self.directory.address(index) {
                self.move_record(index, units, packed + spacing.before(index));
            }
            packed += claimed(index);
        }
        for (index, &units) in sizes.iter().enumerate().rev() {
            packed -= claimed(index);
            if packed + spacing.before(index) > self.directory.address(index) {
                self.move_record(index, units, packed + spacing.before(index));
            }
        }
    }
}
