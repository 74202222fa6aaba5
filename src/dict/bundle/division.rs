//! When a bundle is full, and how to divide the subtrees of a full bundle.

use std::cmp::Reverse;
use std::ops::Range;

use super::BundleEntry;

/// An insertion moves half of a bundle's bytes, so a bundle is also full at this many bytes for each entry that
/// it may have.
const BYTES_PER_ENTRY: usize = 16;
/// A node of the top costs as much as several keys. So a subtree is promoted only if it fills this
/// fraction of a bundle.
const SMALLEST_SHARE: usize = 8;
/// For the same reason, this many entries fit a bundle however large they are.
const FEWEST_ENTRIES: usize = 8;
/// The most that an entry takes in the columns of its bundle.
const COLUMN_BYTES: usize = 3;

/// How much a bundle holds. Its *weight* says how full it is, by its entries or by its bytes.
#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    entries: usize,
    value_size: usize,
}

/// A subtree whose root is a child of the bundle's owner.
#[derive(Clone, Debug)]
pub struct Subtree {
    pub entries: Range<usize>,
    weight: usize,
    pub destination: Destination,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    Promoted,
    JoinsBundle,
    StartsBundle,
}

fn total_weight(subtrees: &[Subtree]) -> usize {
    subtrees.iter().map(|subtree| subtree.weight).sum()
}

impl Capacity {
    #[inline(always)]
    pub fn new(entries: usize, value_size: usize) -> Self {
        Self {
            entries,
            value_size,
        }
    }

    pub fn max_weight(self) -> usize {
        self.entries * BYTES_PER_ENTRY
    }

    /// What `count` entries of `bytes` in all count for, on a scale that ends at `max_weight`.
    #[inline(always)]
    pub fn weight(self, count: usize, bytes: usize) -> usize {
        let heaviest_entry = self.max_weight() / FEWEST_ENTRIES;
        bytes
            .min(count * heaviest_entry)
            .max(count * BYTES_PER_ENTRY)
    }

    #[inline(always)]
    pub fn is_reached(self, count: usize, bytes: usize) -> bool {
        count > 0 && self.weight(count, bytes) >= self.max_weight()
    }

    /// The subtrees of `entries`, all to stay in one bundle.
    pub fn subtrees(self, entries: &[BundleEntry]) -> Vec<Subtree> {
        let (mut subtrees, mut first) = (Vec::with_capacity(entries.len()), 0);
        while let Some(root) = entries.get(first) {
            let is_below = |entry: &&BundleEntry| entry.edge.start > root.edge.start;
            let count = 1 + entries[first + 1..].iter().take_while(is_below).count();
            let bytes_of =
                |entry: &BundleEntry| entry.label.bytes.len() + self.value_size + COLUMN_BYTES;
            subtrees.push(Subtree {
                entries: first..first + count,
                weight: self.weight(count, entries[first..][..count].iter().map(bytes_of).sum()),
                destination: Destination::JoinsBundle,
            });
            first += count;
        }
        subtrees
    }

    /// Promotes the largest subtrees until the rest fit a bundle. Where too few are large enough for
    /// that, it divides the rest evenly among several bundles.
    pub fn divide(self, subtrees: &mut [Subtree]) {
        self.divide_to(subtrees, self.max_weight());
    }

    /// As `divide`, but the subtrees do not all stay together even if they would just fit.
    pub fn relieve(self, subtrees: &mut [Subtree]) {
        self.divide_to(subtrees, self.max_weight().min(total_weight(subtrees) - 1));
    }

    fn divide_to(self, subtrees: &mut [Subtree], most: usize) {
        let mut left = total_weight(subtrees);
        if left <= most {
            return;
        }
        // A single entry may be a key that ends at its fork, and is never worth a node of the top.
        let is_large = |subtree: &&mut Subtree| {
            subtree.entries.len() > 1 && subtree.weight >= most / SMALLEST_SHARE
        };
        let mut large: Vec<_> = subtrees.iter_mut().filter(is_large).collect();
        large.sort_by_key(|subtree| Reverse(subtree.weight));
        for subtree in large {
            (subtree.destination, left) = (Destination::Promoted, left - subtree.weight);
            if left <= most {
                return;
            }
        }
        let (share, mut filled) = (left.div_ceil(left.div_ceil(most)), 0);
        for subtree in subtrees
            .iter_mut()
            .filter(|subtree| subtree.destination != Destination::Promoted)
        {
            if filled > 0 && (filled >= share || filled + subtree.weight > most) {
                (subtree.destination, filled) = (Destination::StartsBundle, 0);
            }
            filled += subtree.weight;
        }
    }
}
