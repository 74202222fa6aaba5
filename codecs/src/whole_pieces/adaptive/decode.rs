//! A range-coded payload to bytes.

use super::model::{TRAILS, TokenKind, TokenModel};
use super::numbers::TokenNumberModel;
use crate::error::{Fault, NO_SUCH_PIECE};
use crate::modelling::range::RangeDecoder;
use crate::whole_pieces::Scheme;
use crate::whole_pieces::pieces::{self, CopySource, DecodedToken, Extent, Pieces};

/// Only a literal's model looks at the output. So copies wait until one comes, or this many have
/// gathered, and then their cache misses overlap.
const BATCH: usize = 64;

pub(crate) fn adaptive_decoder_bytes(block_len: usize) -> u64 {
    TokenModel::memory(block_len) as u64
}

#[inline(always)]
fn copy_all(
    scheme: Scheme,
    waiting: &[(TokenKind, u32)],
    pieces: &mut Pieces<TRAILS>,
    out: &mut [u8],
) -> Result<(), Fault> {
    let mut sources = [CopySource::default(); BATCH];
    let mut at = pieces.position();
    for (source, &(kind, number)) in sources.iter_mut().zip(waiting) {
        *source = match kind {
            TokenKind::Phrase(span) => {
                let piece = pieces.closed().checked_sub(number as usize);
                pieces.add_phrase(scheme, piece.ok_or(NO_SUCH_PIECE)?, span)?
            }
            TokenKind::Follow(trail) => {
                pieces.choose_trail(trail.into());
                pieces.add(DecodedToken {
                    extent: Extent::of_one_piece(scheme),
                    is_phrase: false,
                    piece: 0,
                    follows_trail: true,
                    more_pieces: u64::from(number) - 1,
                })?
            }
            TokenKind::Byte | TokenKind::Palette(_) => unreachable!("literals do not wait"),
        };
    }
    for &source in &sources[..waiting.len()] {
        pieces::copy(out, source, at);
        at += source.len as usize;
    }
    Ok(())
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
pub(crate) fn decode_adaptive(
    scheme: Scheme,
    payload: &[u8],
    len: usize,
    starts: &mut [u32],
    out: &mut [u8],
) -> Result<(), Fault> {
    let mut pieces = Pieces::new(starts, len);
    let coder = &mut RangeDecoder::new(payload);
    let mut model = TokenModel::new(len);
    // The models of a trail's count of pieces: by trail, and by whether the last token was a literal.
    let mut counts = [const { [TokenNumberModel::NEW; 2] }; TRAILS];
    let (mut waiting, mut count) = ([(TokenKind::Byte, 0); BATCH], 0);
    while coder.progress().is_le() {
        // Only the copies tell whether the block is full, so near its last piece none may wait.
        if count == BATCH || count > 0 && pieces.pieces_left() <= count {
            copy_all(
                scheme,
                &waiting[..std::mem::take(&mut count)],
                &mut pieces,
                out,
            )?;
        }
        if pieces.is_full() {
            break;
        }
        let kind = model.kind(coder, TokenKind::Byte);
        let number = match kind {
            TokenKind::Phrase(span) => model.age(coder, span, 0),
            TokenKind::Follow(trail) => {
                let count =
                    counts[usize::from(trail)][usize::from(model.follows_literal())].code(coder, 0);
                model.note_copy(kind, count);
                count
            }
            TokenKind::Byte | TokenKind::Palette(_) => {
                if count > 0 {
                    copy_all(
                        scheme,
                        &waiting[..std::mem::take(&mut count)],
                        &mut pieces,
                        out,
                    )?;
                }
                let at = pieces.position();
                out[at] = match kind {
                    TokenKind::Palette(place) => model.palette_literal(place),
                    _ => model.literal(coder, &out[..at], pieces.latest_distance(), 0),
                };
                pieces.add_bytes(1)?;
                continue;
            }
        };
        waiting[count] = (kind, number);
        count += 1;
    }
    if coder.progress().is_eq() {
        pieces.finish()
    } else {
        Err("a block's tokens do not fill its payload")
    }
}
