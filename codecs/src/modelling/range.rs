//! The range coder, behind one trait so that the models are written once for both directions.

use super::bounds::{Bounds, TOTAL_BITS};

/// The range is topped up with 32 bits whenever it falls below this.
const LOWEST_RANGE: u64 = 1 << 32;

/// An encoder writes the value it is given; a decoder ignores it. Both return the value coded.
pub(crate) trait Coder {
    fn symbol(&mut self, bounds: &Bounds, symbol: usize) -> usize;
    /// Up to 28 equally likely bits.
    fn raw(&mut self, bits: u32, value: u32) -> u32;
}

#[derive(Debug)]
pub(crate) struct RangeEncoder {
    low: u64,
    range: u64,
    out: Vec<u8>,
}

impl RangeEncoder {
    pub(crate) fn new(out: Vec<u8>) -> Self {
        let (low, range) = (0, u64::MAX);
        Self { low, range, out }
    }

    #[inline(always)]
    fn narrow(&mut self, skipped: u64, range: u64) {
        let (low, carries) = self.low.overflowing_add(skipped);
        if carries {
            for byte in self.out.iter_mut().rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
        (self.low, self.range) = (low, range);
        if range < LOWEST_RANGE {
            self.out.extend_from_slice(&low.to_be_bytes()[..4]);
            (self.low, self.range) = (low << 32, range << 32);
        }
    }

    /// Ends on a value whose low 32 bits are zero, and leaves those out.
    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.narrow(self.low.wrapping_neg() % LOWEST_RANGE, 0);
        self.out
    }
}

impl Coder for RangeEncoder {
    #[inline(always)]
    fn symbol(&mut self, bounds: &Bounds, symbol: usize) -> usize {
        let unit = self.range >> TOTAL_BITS;
        let (start, width) = bounds.interval(symbol);
        self.narrow(unit * u64::from(start), unit * u64::from(width));
        symbol
    }

    #[inline(always)]
    fn raw(&mut self, bits: u32, value: u32) -> u32 {
        let unit = self.range >> bits;
        self.narrow(unit * u64::from(value), unit);
        value
    }
}

#[derive(Debug)]
pub(crate) struct RangeDecoder<'a> {
    /// How far the coded value lies above the low end of the range.
    code: u64,
    range: u64,
    input: &'a [u8],
    read: usize,
}

impl<'a> RangeDecoder<'a> {
    pub(crate) fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self {
            code: 0,
            range: u64::MAX,
            input,
            read: 0,
        };
        decoder.shift_in();
        decoder.shift_in();
        decoder
    }

    #[inline(always)]
    fn shift_in(&mut self) {
        let word = self.input.get(self.read..).and_then(<[u8]>::first_chunk);
        self.code = self.code << 32 | u64::from(word.map_or(0, |word| u32::from_be_bytes(*word)));
        self.read += 4;
    }

    #[inline(always)]
    fn narrow(&mut self, skipped: u64, range: u64) {
        (self.code, self.range) = (self.code - skipped, range);
        if range < LOWEST_RANGE {
            self.range <<= 32;
            self.shift_in();
        }
    }

    /// How the bytes consumed compare with the input and the four zeros that it leaves out.
    #[inline(always)]
    pub(crate) fn progress(&self) -> std::cmp::Ordering {
        self.read.cmp(&(self.input.len() + 4))
    }
}

impl Coder for RangeDecoder<'_> {
    #[inline(always)]
    fn symbol(&mut self, bounds: &Bounds, _: usize) -> usize {
        let unit = self.range >> TOTAL_BITS;
        let symbol = bounds.find((self.code / unit).min(u16::MAX.into()) as u16);
        let (start, width) = bounds.interval(symbol);
        self.narrow(unit * u64::from(start), unit * u64::from(width));
        symbol
    }

    #[inline(always)]
    fn raw(&mut self, bits: u32, _: u32) -> u32 {
        let unit = self.range >> bits;
        let value = (self.code / unit).min((1 << bits) - 1);
        self.narrow(unit * value, unit);
        value as u32
    }
}
