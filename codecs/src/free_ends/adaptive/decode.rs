//! A range-coded payload to bytes.

use super::coder::SplitDecoder;
use super::model::{Head, NamedCopy, SequenceModel};
use super::noise::NoiseReader;
use crate::error::PAST_THE_END;
use crate::error::{BAD_SECTION, Fault};
use crate::free_ends::sources::SourceResolver;
use crate::{Stride, copying, varint};

/// Only a literal's model looks at the output. So copies wait until one comes, or this many have
/// gathered, and then their cache misses overlap.
const BATCH: usize = 64;

pub(crate) fn adaptive_decoder_bytes(block_len: usize) -> usize {
    SequenceModel::memory(block_len) + NoiseReader::BYTES
}

#[inline(always)]
fn copy_all(
    waiting: &mut [NamedCopy],
    sources: &mut SourceResolver,
    out: &mut [u8],
) -> Result<(), Fault> {
    let mut at = sources.position();
    // Each number gives way to the distance that it names.
    for copy in &mut *waiting {
        copy.number = sources.add_copy(copy.kind, copy.number, copy.len)?;
    }
    for copy in waiting {
        copying::copy(out, at, copy.number as usize, copy.len as usize);
        at += copy.len as usize;
    }
    Ok(())
}

/// `starts` is as `SourceResolver::new` wants it, and `out` has `COPY_SLACK` more than `len` bytes.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
pub(crate) fn decode_adaptive(
    mut payload: &[u8],
    len: usize,
    starts: &mut [u32],
    out: &mut [u8],
) -> Result<(), Fault> {
    let stride = match varint::take_byte(&mut payload)? {
        0 => None,
        stride => Some(Stride::new(stride.into()).ok_or(BAD_SECTION)?),
    };
    let coder = &mut SplitDecoder::new(&mut payload)?;
    let (mut noise, mut model) = (NoiseReader::new(payload), SequenceModel::new(len, stride));
    let mut sources = SourceResolver::new(starts, len);
    let (mut waiting, mut count) = ([NamedCopy::default(); BATCH], 0);
    let (mut position, mut literals_in_a_row) = (0, 0);
    while position < len && !coder.has_run_out() {
        let head = model.head(coder, position, Head::LITERAL);
        let is_copy = head != Head::LITERAL && head != Head::NOISE;
        if is_copy {
            let copy = model.copy(coder, position, head, NamedCopy::default());
            sources.prefetch(sources.pieces() + count, copy.number);
            (waiting[count], count) = (copy, count + 1);
            (position, literals_in_a_row) = (position + copy.len as usize, 0);
            if count < BATCH && position < len {
                continue;
            }
        }
        if count > 0 {
            copy_all(
                &mut waiting[..std::mem::take(&mut count)],
                &mut sources,
                out,
            )?;
        }
        if is_copy {
            continue;
        }
        let literals = if head == Head::LITERAL {
            out[position] = model.literal(coder, &out[..position], sources.latest_distance(), 0);
            1
        } else {
            let run = model.noise_len(coder, 1);
            noise.read(out[position..len].get_mut(..run).ok_or(PAST_THE_END)?)?;
            run
        };
        sources.add_literals(literals, literals_in_a_row)?;
        (position, literals_in_a_row) = (position + literals, literals_in_a_row + literals);
    }
    if !coder.is_used_up() || !noise.is_used_up() {
        return Err("a block's tokens do not fill its payload");
    }
    sources.finish()
}
