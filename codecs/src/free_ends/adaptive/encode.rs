//! Sequences to a range-coded payload.

use super::coder::SplitEncoder;
use super::model::{Head, NamedCopy, SequenceModel};
use super::noise::NoiseWriter;
use crate::frame::Coding;
use crate::free_ends::{Prices, Sequence, SequenceEncoder, SourceNamer, State, Texture};
use crate::{BIT, Coded, Price, Stride};

/// Fewer literals of noise than this are mostly the changes within a repeat, which their context
/// does help to predict.
const SHORTEST_NOISE_RUN: usize = 8;

/// A literal needs the bytes before it, so after a copy from farther than this, a decoder waits
/// for two cache misses. That literal is quoted dearer: it adds half a percent to a large text, and
/// takes a sixth off the time to decode it.
const CACHED_DISTANCE: u32 = 256 << 10;
const STALL_PRICE: Price = 4 * BIT;

/// Codes the sequences of one block with models that learn.
#[derive(Debug)]
pub struct AdaptiveEncoder<'t> {
    text: &'t [u8],
    namer: SourceNamer,
    model: Box<SequenceModel>,
    coder: SplitEncoder,
    noise: NoiseWriter,
    out: Vec<u8>,
}

impl<'t> AdaptiveEncoder<'t> {
    /// An encoder for a parse of `text`, which appends to `out`. With a `stride`, the models know
    /// each byte's place in its row.
    pub fn new(text: &'t [u8], stride: Option<Stride>, mut out: Vec<u8>) -> Self {
        out.push(stride.map_or(0, Stride::get) as u8);
        Self {
            text,
            namer: SourceNamer::new(text.len()),
            model: SequenceModel::new(text.len(), stride),
            coder: SplitEncoder::new(),
            noise: NoiseWriter::default(),
            out,
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn code_all(encoder: &mut AdaptiveEncoder, sequences: &[Sequence], texture: Texture) {
    let AdaptiveEncoder {
        text,
        namer,
        model,
        coder,
        noise,
        ..
    } = encoder;
    for sequence in sequences {
        let literals = namer.position()..namer.position() + sequence.literals as usize;
        let mut position = literals.start;
        while position < literals.end {
            let rest = &text[position..literals.end];
            let run = match texture {
                Texture::Structured => 0,
                Texture::Noise => rest.len(),
                Texture::LinesOfNoise => rest.iter().take_while(|&&byte| byte != b'\n').count(),
            };
            if run >= SHORTEST_NOISE_RUN {
                model.head(coder, position, Head::NOISE);
                model.noise_len(coder, run);
                noise.add(&rest[..run]);
                position += run;
            } else {
                model.head(coder, position, Head::LITERAL);
                model.literal(coder, &text[..position], namer.recents().0[0], rest[0]);
                position += 1;
            }
        }
        namer.add_literals(literals.len());
        if let len @ 1.. = sequence.len {
            let (kind, number) = namer.add_copy(len, sequence.distance);
            let head = model.head(coder, literals.end, Head::of_copy(kind, len as usize));
            model.copy(coder, literals.end, head, NamedCopy { kind, number, len });
        }
    }
}

impl SequenceEncoder for AdaptiveEncoder<'_> {
    const SURCHARGES: bool = true;

    fn extend(&mut self, sequences: &[Sequence], texture: Texture) {
        code_all(self, sequences, texture);
    }

    fn namer(&self) -> &SourceNamer {
        &self.namer
    }

    fn quote(&mut self, prices: &mut Prices) {
        self.model.quote(prices);
    }

    #[inline(always)]
    fn literal_surcharge(&self, position: usize, state: State, distance: u32) -> Price {
        let (before, byte) = (&self.text[..position], self.text[position]);
        let stalls = state.literals() == 0 && distance > CACHED_DISTANCE;
        self.model.literal_price(before, state, distance, byte) + Price::from(stalls) * STALL_PRICE
    }

    fn finish(mut self) -> Coded {
        self.coder.finish(&mut self.out);
        self.out.extend(self.noise.finish());
        Coded {
            coding: Coding::Adaptive,
            payload: self.out,
            pieces: self.namer.pieces() as usize,
        }
    }
}
