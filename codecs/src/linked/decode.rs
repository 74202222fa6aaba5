//! Bits to repeats and literals.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::symbols::{BUCKETS, Field, LAST_BUCKET, LAST_HEAD, LONG_GAP, MIN_SIZE};
use super::symbols::{SourceKind, split_head};
use super::{Model, Preset, Statistics};
use crate::error::Fault;
use crate::raw_bits::{self, low_bits, peek};
use crate::repeats::{OUTSIDE, Repeat};
use crate::{COPY_SLACK, History, copying};

pub(crate) const BEFORE_THE_HISTORY: Fault = "a repeat begins before the history of its block";
const UNEVEN_PAYLOAD: Fault = "a block's tokens do not fill its payload";

struct Reader<'a, M> {
    bytes: &'a [u8],
    bit: usize,
    model: &'a mut M,
}

impl<M: Model> Reader<'_, M> {
    /// A symbol, and the bits after it.
    #[inline(always)]
    fn symbol(&mut self, field: Field) -> (u8, u64) {
        let word = peek(self.bytes, self.bit);
        let (symbol, len) = self.model.codes().of(field).symbol(word);
        self.model.count(field.index(), symbol);
        self.bit += len as usize;
        (symbol, word >> len)
    }

    #[inline(always)]
    fn number(&mut self, field: Field) -> Result<u64, Fault> {
        let (bucket, word) = self.symbol(field);
        let bucket = usize::from(bucket);
        if bucket > LAST_BUCKET {
            return Err("a number is too large");
        }
        self.bit += BUCKETS.raw_bits(bucket) as usize;
        Ok(u64::from(BUCKETS.base(bucket)) + low_bits(word, BUCKETS.raw_bits(bucket)))
    }

    /// The repeat after `position` in a block of `len` bytes; `None` for the last head.
    #[inline(always)]
    fn repeat(&mut self, position: usize, len: usize) -> Result<Option<Repeat>, Fault> {
        let head = self.symbol(Field::HEAD).0;
        if head == LAST_HEAD {
            return Ok(None);
        }
        let (gap, kind) = split_head(head);
        let mut start = (position + gap) as u64;
        if gap == LONG_GAP {
            start += self.number(Field::GAP)?;
        }
        let end = start + MIN_SIZE as u64 + self.number(kind.size_field())?;
        let recents = self.model.recents().0;
        let distance = match recents.get(usize::from(kind.0)) {
            Some(&recent) => recent.into(),
            None => {
                let is_change = kind == SourceKind::CHANGE;
                let number = self.number(select(is_change, Field::CHANGE, Field::DISTANCE))?;
                let (latest, step) = (u64::from(recents[0]), number / 2 + 1);
                let changed = select(number % 2 == 0, latest + step, latest.wrapping_sub(step));
                select(is_change, changed, number + 1)
            }
        };
        if end > len as u64 || !(1..=u32::MAX.into()).contains(&distance) {
            return Err(OUTSIDE);
        }
        self.model.recents().push(distance as u32);
        self.model.end_token();
        Ok(Some(Repeat {
            start: start as usize,
            end: end as usize,
            distance: distance as usize,
        }))
    }

    #[inline(always)]
    fn literals(&mut self, out: &mut [u8], range: Range<usize>) {
        let mut previous = out[..range.start].last().copied().unwrap_or(0);
        for byte in &mut out[range] {
            previous = self.symbol(Field::literal_after(previous)).0;
            self.model.end_token();
            *byte = previous;
        }
    }
}

/// Takes a list of `count` repeats from the front of `input`, and checks that they fit a block of `len` bytes.
pub(crate) fn read_list(
    input: &mut &[u8],
    count: usize,
    len: usize,
    repeats: &mut Vec<Repeat>,
) -> Result<(), Fault> {
    let mut reader = Reader {
        bytes: input,
        bit: 0,
        model: &mut *Statistics::new(Preset::untrained()),
    };
    repeats.clear();
    // A repeat takes at least two bits.
    repeats.reserve_exact(count.min(4 * input.len()));
    let mut position = 0;
    while repeats.len() < count && reader.bit <= 8 * input.len() {
        let repeat = reader.repeat(position, len)?.ok_or(OUTSIDE)?;
        position = repeat.end;
        repeats.push(repeat);
    }
    raw_bits::skip(input, reader.bit)
}

/// Writes the bytes of `repeat`, and perhaps up to `COPY_SLACK` others after them.
#[inline(always)]
fn copy(repeat: Repeat, history: &History, out: &mut [u8]) -> Result<(), Fault> {
    if repeat.distance <= repeat.start {
        copying::copy(out, repeat.start, repeat.distance, repeat.size());
        return Ok(());
    }
    let located = history.locate(repeat.distance - repeat.start);
    let (part, index) = located.ok_or(BEFORE_THE_HISTORY)?;
    match part[index..].first_chunk::<COPY_SLACK>() {
        Some(chunk) if repeat.size() <= COPY_SLACK => {
            out[repeat.start..][..COPY_SLACK].copy_from_slice(chunk);
        }
        _ => history.copy(repeat, out),
    }
    Ok(())
}

/// Decodes a direct block of `len` bytes. `out` has `COPY_SLACK` more.
pub(crate) fn read_direct(
    payload: &[u8],
    history: &History,
    model: &mut impl Model,
    len: usize,
    out: &mut [u8],
) -> Result<(), Fault> {
    let mut reader = Reader {
        bytes: payload,
        bit: 0,
        model,
    };
    let mut position = 0;
    while position < len {
        let repeat = reader.repeat(position, len)?;
        let gap = position..repeat.map_or(len, |repeat| repeat.start);
        // A literal takes at least a bit. This keeps a few bytes from standing for seconds of work.
        if reader.bit + gap.len() > 8 * payload.len() {
            return Err(UNEVEN_PAYLOAD);
        }
        reader.literals(out, gap);
        let Some(repeat) = repeat else { break };
        copy(repeat, history, out)?;
        position = repeat.end;
    }
    (reader.bit.div_ceil(8) == payload.len())
        .then_some(())
        .ok_or(UNEVEN_PAYLOAD)
}
