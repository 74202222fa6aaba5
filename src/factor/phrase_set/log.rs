//! Where each phrase lies in the text, in about a byte a phrase.
//!
//! ```text
//! | 2 × length + 1 | overlap | 2 × length | 2 × length | ...      each a varint
//! ```

use std::ops::Range;

use crate::bits::varint;

/// A list of ranges. Each is a varint of twice its length, plus one if a second varint follows. That
/// is its *overlap*: how far it begins before the end of the range before it, modulo 2^32. Most
/// algorithms always have the same overlap, so it is written only when it changes.
#[derive(Debug, Default)]
pub(super) struct RangeLog {
    bytes: Vec<u8>,
    last_end: u32,
    overlap: u32,
}

impl RangeLog {
    #[inline(always)]
    pub(super) fn push(&mut self, range: Range<usize>) {
        // A vector would double, and half of it could stay unused.
        if self.bytes.capacity() - self.bytes.len() < 2 * varint::MAX_LEN {
            self.bytes.reserve_exact(self.bytes.len() / 8 + 64);
        }
        let overlap = self.last_end.wrapping_sub(range.start as u32);
        let has_changed = overlap != self.overlap;
        varint::push(
            &mut self.bytes,
            2 * range.len() as u64 + u64::from(has_changed),
        );
        if has_changed {
            varint::push(&mut self.bytes, overlap.into());
        }
        (self.last_end, self.overlap) = (range.end as u32, overlap);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        let (mut bytes, mut end, mut overlap) = (&self.bytes[..], 0u32, 0);
        let mut next_number = move || {
            let (number, len) = varint::parse(bytes)?;
            bytes = &bytes[len..];
            Some(number)
        };
        std::iter::from_fn(move || {
            let first = next_number()?;
            if first % 2 == 1 {
                overlap = next_number()? as u32;
            }
            let start = end.wrapping_sub(overlap);
            end = start + (first / 2) as u32;
            Some(start as usize..end as usize)
        })
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.bytes.capacity()
    }
}

#[test]
fn ranges_come_back_whether_they_touch_overlap_or_leave_gaps() {
    let last = u32::MAX as usize;
    let ranges = [
        0..1,
        1..3,
        2..200,
        199..201,
        5000..5001,
        7..9,
        0..last,
        last - 1..last,
    ];
    let mut log = RangeLog::default();
    ranges.iter().for_each(|range| log.push(range.clone()));
    assert!(log.iter().eq(ranges));
}
