//! A range-coded payload to bytes.

use super::model::{Kind, Model};
use crate::error::Fault;
use crate::modelling::range::RangeDecoder;
use crate::pieces::{self, NO_SUCH_PIECE, Pieces, Source};

/// Only a literal's model looks at the output. So copies wait until one comes, or this many have
/// gathered, and then their cache misses overlap.
const BATCH: usize = 64;

pub(crate) fn decoder_bytes(block_len: usize) -> u64 {
    Model::memory(block_len) as u64
}

#[inline(always)]
fn copy_all(
    waiting: &[(Kind, u32)],
    pieces: &mut Pieces<&mut [u32]>,
    out: &mut [u8],
) -> Result<(), Fault> {
    let mut sources = [Source::default(); BATCH];
    let mut at = pieces.position();
    for (source, &(kind, number)) in sources.iter_mut().zip(waiting) {
        *source = match kind {
            Kind::Phrase(span) => {
                let piece = pieces.closed().checked_sub(number as usize);
                pieces.phrase(piece.ok_or(NO_SUCH_PIECE)?, span)?
            }
            Kind::Follow(trail) => pieces.follow(trail.into(), number as usize)?,
            Kind::Byte | Kind::Palette(_) => unreachable!("literals do not wait"),
        };
    }
    for &source in &sources[..waiting.len()] {
        pieces::copy(out, source, at);
        at += source.len as usize;
    }
    Ok(())
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
pub(crate) fn decode(
    payload: &[u8],
    len: usize,
    pieces: &mut Pieces<&mut [u32]>,
    out: &mut [u8],
) -> Result<(), Fault> {
    let coder = &mut RangeDecoder::new(payload);
    let mut model = Model::new(len);
    let (mut waiting, mut count) = ([(Kind::Byte, 0); BATCH], 0);
    while coder.progress().is_le() {
        if count == BATCH || count > 0 && pieces.may_fill_within(count) {
            copy_all(&waiting[..std::mem::take(&mut count)], pieces, out)?;
        }
        if pieces.is_full() {
            break;
        }
        let kind = model.kind(coder, Kind::Byte);
        let number = match kind {
            Kind::Phrase(span) => model.age(coder, span, 0),
            Kind::Follow(trail) => model.count(coder, trail, 0),
            Kind::Byte | Kind::Palette(_) => {
                if count > 0 {
                    copy_all(&waiting[..std::mem::take(&mut count)], pieces, out)?;
                }
                let at = pieces.position();
                out[at] = match kind {
                    Kind::Palette(place) => model.palette_literal(place),
                    _ => model.literal(coder, &out[..at], pieces.latest_distance(), 0),
                };
                pieces.byte()?;
                continue;
            }
        };
        waiting[count] = (kind, number);
        count += 1;
    }
    if coder.progress().is_eq() {
        Ok(())
    } else {
        Err("a block's tokens do not fill its payload")
    }
}
