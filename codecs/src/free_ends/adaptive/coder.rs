//! A range coder whose raw bits go to a stream of their own. The next symbol then need not wait
//! for them, and they take no division.

use bitstream_io::{BitWrite, BitWriter, LittleEndian};

use crate::error::{BAD_SECTION, Fault};
use crate::modelling::bounds::Bounds;
use crate::modelling::range::{Coder, RangeDecoder, RangeEncoder};
use crate::raw_bits::{low_bits, peek};
use crate::varint;

pub(super) struct SplitEncoder {
    symbols: RangeEncoder,
    raw: BitWriter<Vec<u8>, LittleEndian>,
}

const VECTORS_GROW: &str = "a vector takes any write";

impl SplitEncoder {
    pub(super) fn new() -> Self {
        Self {
            symbols: RangeEncoder::new(Vec::new()),
            raw: BitWriter::new(Vec::new()),
        }
    }

    /// Appends both streams, each after its length.
    pub(super) fn finish(mut self, out: &mut Vec<u8>) {
        self.raw.byte_align().expect(VECTORS_GROW);
        for stream in [self.symbols.finish(), self.raw.into_writer()] {
            varint::write(out, stream.len());
            out.extend(stream);
        }
    }
}

impl std::fmt::Debug for SplitEncoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SplitEncoder").finish_non_exhaustive()
    }
}

impl Coder for SplitEncoder {
    #[inline(always)]
    fn symbol(&mut self, bounds: &Bounds, symbol: usize) -> usize {
        self.symbols.symbol(bounds, symbol)
    }

    #[inline(always)]
    fn raw(&mut self, bits: u32, value: u32) -> u32 {
        self.raw.write_var(bits, value).expect(VECTORS_GROW);
        value
    }
}

#[derive(Debug)]
pub(super) struct SplitDecoder<'a> {
    symbols: RangeDecoder<'a>,
    raw: &'a [u8],
    raw_bit: usize,
}

impl<'a> SplitDecoder<'a> {
    /// Takes both streams from the start of `input`.
    pub(super) fn new(input: &mut &'a [u8]) -> Result<Self, Fault> {
        let mut stream = || {
            let len = varint::take(input)?;
            input.split_off(..len).ok_or(BAD_SECTION)
        };
        Ok(Self {
            symbols: RangeDecoder::new(stream()?),
            raw: stream()?,
            raw_bit: 0,
        })
    }

    #[inline(always)]
    pub(super) fn has_run_out(&self) -> bool {
        self.symbols.progress().is_gt()
    }

    /// Whether both streams have been read to their ends, and no further.
    pub(super) fn is_used_up(&self) -> bool {
        self.symbols.progress().is_eq() && self.raw_bit.div_ceil(8) == self.raw.len()
    }
}

impl Coder for SplitDecoder<'_> {
    #[inline(always)]
    fn symbol(&mut self, bounds: &Bounds, symbol: usize) -> usize {
        self.symbols.symbol(bounds, symbol)
    }

    #[inline(always)]
    fn raw(&mut self, bits: u32, _: u32) -> u32 {
        let value = low_bits(peek(self.raw, self.raw_bit), bits);
        self.raw_bit += bits as usize;
        value as u32
    }
}
