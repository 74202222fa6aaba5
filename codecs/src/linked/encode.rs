//! Repeats and literals to bits.

use std::ops::Range;

use bitstream_io::{BitWrite, BitWriter, LittleEndian};

use super::symbols::{BUCKETS, Field, LAST_HEAD, LONG_GAP, MIN_SIZE, SourceKind, head_for};
use super::{Model, Preset, Statistics};
use crate::raw_bits::low_bits;
use crate::repeats::Repeat;

const VECTORS_GROW: &str = "a vector takes any write";

struct Writer<'a, M> {
    bits: BitWriter<&'a mut Vec<u8>, LittleEndian>,
    model: &'a mut M,
}

impl<'a, M: Model> Writer<'a, M> {
    fn new(model: &'a mut M, out: &'a mut Vec<u8>) -> Self {
        let bits = BitWriter::new(out);
        Self { bits, model }
    }

    /// Writes the code of `symbol`, and then the `raw_bits` bits of `raw`.
    #[inline(always)]
    fn symbol(&mut self, field: Field, symbol: u8, (raw, raw_bits): (u64, u32)) {
        let (code, len) = self.model.codes().of(field).code(symbol);
        (self
            .bits
            .write_var(len + raw_bits, u64::from(code) | raw << len))
        .expect(VECTORS_GROW);
        self.model.count(field.index(), symbol);
    }

    #[inline(always)]
    fn number(&mut self, field: Field, number: u32) {
        let (bucket, raw_bits) = BUCKETS.of(number);
        self.symbol(
            field,
            bucket as u8,
            (low_bits(number.into(), raw_bits), raw_bits),
        );
    }

    #[inline(always)]
    fn repeat(&mut self, gap: usize, repeat: Repeat) {
        let distance = repeat.distance as u32;
        let (kind, source) = SourceKind::name(distance, *self.model.recents());
        self.symbol(Field::HEAD, head_for(gap, kind), (0, 0));
        if let Some(more) = gap.checked_sub(LONG_GAP) {
            self.number(Field::GAP, more as u32);
        }
        self.number(kind.size_field(), (repeat.size() - MIN_SIZE) as u32);
        if let Some((field, number)) = source {
            self.number(field, number);
        }
        self.model.recents().push(distance);
        self.model.end_token();
    }

    #[inline(always)]
    fn literals(&mut self, text: &[u8], range: Range<usize>) {
        let mut previous = text[..range.start].last().copied().unwrap_or(0);
        for &byte in &text[range] {
            self.symbol(Field::literal_after(previous), byte, (0, 0));
            self.model.end_token();
            previous = byte;
        }
    }

    fn finish(mut self) {
        self.bits.byte_align().expect(VECTORS_GROW);
    }
}

/// The list that the payload of a linked block begins with. `repeats` are in order, and do not overlap.
pub fn write_list(repeats: &[Repeat]) -> Vec<u8> {
    let (mut list, mut statistics) = (Vec::new(), Statistics::new(Preset::untrained()));
    let (mut writer, mut position) = (Writer::new(&mut *statistics, &mut list), 0);
    for &repeat in repeats {
        writer.repeat(repeat.start - position, repeat);
        position = repeat.end;
    }
    writer.finish();
    list
}

/// Appends the payload of a direct block, which is `text` with these `repeats`.
pub fn write_direct(text: &[u8], repeats: &[Repeat], model: &mut impl Model, out: &mut Vec<u8>) {
    let (mut writer, mut position) = (Writer::new(model, out), 0);
    for &repeat in repeats {
        writer.repeat(repeat.start - position, repeat);
        writer.literals(text, position..repeat.start);
        position = repeat.end;
    }
    if position < text.len() {
        writer.symbol(Field::HEAD, LAST_HEAD, (0, 0));
        writer.literals(text, position..text.len());
    }
    writer.finish();
}
