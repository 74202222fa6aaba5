//! For an interner: from an id to the bucket that has it.
//!
//! ```text
//! | where each bucket begins | the ids, if they are sparse | each id's bucket, counted from 1 |
//! ```
//!
//! A bucket's number takes about eight bits less than its position would.

use std::io;
use std::ops::Range;

use super::column::{self, Column};
use super::error::Fault;
use super::pages::{Body, PageWriter};
use crate::bits::PackedVec;

/// What fixes the lengths and the widths of the three columns.
#[derive(Clone, Copy, Debug)]
pub(super) struct IdCounts {
    pub(super) keys: u64,
    pub(super) next_id: u64,
    pub(super) buckets: u64,
}

impl IdCounts {
    /// Whether most ids have been removed. Only the remaining ids then have an entry.
    fn is_sparse(self) -> bool {
        self.next_id > self.keys.saturating_mul(2)
    }

    fn listed_ids(self) -> u64 {
        if self.is_sparse() { self.keys } else { 0 }
    }

    fn entries(self) -> u64 {
        if self.is_sparse() {
            self.keys
        } else {
            self.next_id
        }
    }
}

/// A column that is so long that reading a number checks only that number's pages.
#[derive(Clone, Copy, Debug)]
struct LongColumn {
    start: usize,
    count: usize,
    width: u8,
}

impl LongColumn {
    /// Takes `count` numbers of at most `max` from the front of `region`.
    fn take(region: &mut Range<usize>, count: u64, max: u64) -> Option<Self> {
        let (start, width) = (region.start, column::width_for(max));
        let count = usize::try_from(count).ok()?;
        region.start += column::byte_len(count, width).filter(|&len| len <= region.len())?;
        Some(Self {
            start,
            count,
            width,
        })
    }

    fn get(self, body: Body, index: usize) -> Result<u64, Fault> {
        // Every eight numbers fill whole bytes.
        let (first, fault) = (index / 8 * 8, Fault::new(self.start, MALFORMED));
        let count = self.count.checked_sub(first).ok_or(fault)?.min(8);
        let start = self.start + first / 8 * usize::from(self.width);
        let len = column::byte_len(count, self.width).ok_or(fault)?;
        let group = Column::take(&mut body.get(start..start + len)?, count, self.width);
        let group = group.filter(|_| index < self.count).ok_or(fault)?;
        Ok(group.get(index - first))
    }
}

const MALFORMED: &str = "the index of ids is malformed";

#[derive(Clone, Copy, Debug)]
pub(super) struct IdIndex {
    bucket_starts: LongColumn,
    sparse_ids: Option<LongColumn>,
    bucket_numbers: LongColumn,
}

impl IdIndex {
    pub(super) fn new(mut region: Range<usize>, counts: IdCounts) -> Result<Self, Fault> {
        let (fault, tree_end) = (Fault::new(region.start, MALFORMED), region.start as u64);
        let mut take = |count, max| LongColumn::take(&mut region, count, max).ok_or(fault);
        let bucket_starts = take(counts.buckets, tree_end)?;
        let ids = take(counts.listed_ids(), counts.next_id)?;
        Ok(Self {
            bucket_starts,
            sparse_ids: counts.is_sparse().then_some(ids),
            bucket_numbers: take(counts.entries(), counts.buckets)?,
        })
    }

    fn entry_of(&self, body: Body, id: u32) -> Result<Option<usize>, Fault> {
        let Some(ids) = self.sparse_ids else {
            return Ok(Some(id as usize).filter(|&entry| entry < self.bucket_numbers.count));
        };
        let mut entries = 0..ids.count;
        while !entries.is_empty() {
            let middle = entries.start.midpoint(entries.end);
            match ids.get(body, middle)?.cmp(&id.into()) {
                std::cmp::Ordering::Less => entries.start = middle + 1,
                std::cmp::Ordering::Equal => return Ok(Some(middle)),
                std::cmp::Ordering::Greater => entries.end = middle,
            }
        }
        Ok(None)
    }

    /// Where the bucket that has `id` begins in the file.
    pub(super) fn bucket_start(&self, body: Body, id: u32) -> Result<Option<usize>, Fault> {
        let size = |number| usize::try_from(number).unwrap_or(usize::MAX);
        let Some(entry) = self.entry_of(body, id)? else {
            return Ok(None);
        };
        let bucket = self.bucket_numbers.get(body, entry)?.checked_sub(1);
        let start = bucket.map(|bucket| self.bucket_starts.get(body, size(bucket)));
        Ok(start.transpose()?.map(size))
    }
}

pub(super) struct IdIndexWriter {
    counts: IdCounts,
    bucket_starts: Vec<u64>,
    /// Ascending; empty unless they are sparse.
    sparse_ids: Vec<u32>,
    bucket_numbers: PackedVec,
}

impl IdIndexWriter {
    pub(super) fn new(counts: IdCounts, ids: impl Iterator<Item = u32>) -> Self {
        let mut sparse_ids = Vec::with_capacity(counts.listed_ids() as usize);
        sparse_ids.extend(ids.take(counts.listed_ids() as usize));
        sparse_ids.sort_unstable();
        let bucket_width = column::width_for(counts.buckets.max(1));
        Self {
            counts,
            bucket_starts: Vec::with_capacity(counts.buckets as usize),
            sparse_ids,
            bucket_numbers: PackedVec::zeroed(counts.entries() as usize, bucket_width.into()),
        }
    }

    pub(super) fn add_bucket(&mut self, start: u64, ids: &[u64]) {
        self.bucket_starts.push(start);
        for &id in ids {
            let entry = match self.counts.is_sparse() {
                true => (self.sparse_ids).partition_point(|&other| u64::from(other) < id),
                false => id as usize,
            };
            self.bucket_numbers
                .set(entry, self.bucket_starts.len() as u64);
        }
    }

    /// `output` is at the end of the tree.
    pub(super) fn write(self, output: &mut PageWriter) -> io::Result<()> {
        let [start_width, id_width, bucket_width] =
            [output.position(), self.counts.next_id, self.counts.buckets].map(column::width_for);
        column::write(&mut *output, start_width, self.bucket_starts)?;
        let ids = self.sparse_ids.into_iter().map(u64::from);
        column::write(&mut *output, id_width, ids)?;
        let bucket_numbers =
            (0..self.counts.entries() as usize).map(|entry| self.bucket_numbers.get(entry));
        column::write(output, bucket_width, bucket_numbers)
    }
}
