//! Which region of a block has which filter.

use std::ops::Range;

use super::Filter;
use crate::error::Fault;
use crate::repeats::{self, Repeat};
use crate::varint;

/// A block may have one span for this many bytes, and one more. That bounds their memory.
const BYTES_PER_SPAN: usize = 4096;
/// Added to the number of spans, this says that each filter is a varint and not a byte. No block has so many spans.
const WIDE_FILTERS: usize = 1 << 20;

/// A filter for each span of a block, from its start on. What comes after the last has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Filters(Vec<(Filter, Range<usize>)>);

impl Filters {
    /// The most bytes that the spans of a block take in memory.
    pub(crate) fn memory(block_len: usize) -> usize {
        (block_len / BYTES_PER_SPAN + 1) * size_of::<(Filter, Range<usize>)>()
    }

    /// Gives the next `len` bytes `filter`. Only the last of a block may be fewer than 4096.
    pub fn push(&mut self, filter: Filter, len: usize) {
        match self.0.last_mut() {
            Some((last, span)) if *last == filter => span.end += len,
            last => {
                let start = last.map_or(0, |(_, span)| span.end);
                self.0.push((filter, start..start + len));
            }
        }
    }

    /// Whether regions of the block have different filters.
    pub fn is_mixed(&self) -> bool {
        self.0.len() > 1
    }

    /// Whether any span is coded as differences.
    pub fn has_deltas(&self) -> bool {
        (self.0.iter()).any(|(filter, _)| matches!(filter, Filter::Delta(_)))
    }

    /// Filters the `rest` of a block, from which `repeats` are cut out.
    pub fn apply(&self, rest: &mut [u8], repeats: impl Iterator<Item = Repeat>) {
        self.for_each_region(rest, repeats, Filter::apply);
    }

    /// The inverse of `apply`.
    pub fn undo(&self, rest: &mut [u8], repeats: impl Iterator<Item = Repeat>) {
        self.for_each_region(rest, repeats, Filter::undo);
    }

    /// Divides the spans where a repeat was, as addresses in code depend on their place in the block.
    fn for_each_region(
        &self,
        rest: &mut [u8],
        repeats: impl Iterator<Item = Repeat>,
        change: fn(Filter, &mut [u8], usize),
    ) {
        let mut spans = &self.0[..];
        for (run, start_in_block) in repeats::runs(repeats, rest.len()) {
            while let [(filter, span), later @ ..] = spans {
                let region = span.start.max(run.start)..span.end.min(run.end);
                let start = start_in_block + region.start - run.start;
                change(*filter, &mut rest[region], start);
                if span.end > run.end {
                    break;
                }
                spans = later;
            }
        }
    }

    /// Appends the list that a payload begins with.
    pub fn write(&self, out: &mut Vec<u8>) {
        let spans = match &self.0[..] {
            [needed @ .., (Filter::None, _)] => needed,
            all => all,
        };
        let is_wide = spans
            .iter()
            .any(|(filter, _)| filter.to_number() > u8::MAX.into());
        varint::write(out, spans.len() + usize::from(is_wide) * WIDE_FILTERS);
        for (filter, span) in spans {
            match is_wide {
                true => varint::write(out, filter.to_number()),
                false => out.push(filter.to_number() as u8),
            }
            varint::write(out, span.len());
        }
    }

    pub(crate) fn read(input: &mut &[u8], block_len: usize) -> Result<Self, Fault> {
        const BAD: Fault = "the filters of a block do not fit it";
        let count = varint::take(input)?;
        let (is_wide, count) = count
            .checked_sub(WIDE_FILTERS)
            .map_or((false, count), |count| (true, count));
        if count > block_len / BYTES_PER_SPAN + 1 {
            return Err(BAD);
        }
        let (mut spans, mut start) = (Vec::with_capacity(count), 0);
        for _ in 0..count {
            let number = match is_wide {
                true => varint::take(input)?,
                false => varint::take_byte(input)?.into(),
            };
            let filter = Filter::from_number(number)
                .ok_or("a filter is unknown: damaged, or from a newer lzpdt")?;
            let len = varint::take(input)?;
            if len > block_len - start {
                return Err(BAD);
            }
            spans.push((filter, start..start + len));
            start += len;
        }
        Ok(Self(spans))
    }
}
