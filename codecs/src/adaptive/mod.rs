//! The small coding: a range coder over 16-symbol distributions that learn as they go.
//!
//! A phrase can be named in two ways. *Near*, by how many pieces ago it stood. Or *far*: by its
//! first two bytes, which the text before predicts well, and then by how many pieces that begin
//! with those bytes have come since.

mod bytes;
mod cdf;
mod decode;
mod encode;
mod model;
mod numbers;
mod prices;
mod range;

pub(crate) use decode::{decode, decoder_bytes};
pub use encode::Encoder;
pub use model::{Kind, Recent};
pub use prices::{Price, Prices};

/// The number of two-byte openings.
const OPENINGS: usize = 1 << 16;

#[inline(always)]
fn opening(text: &[u8], at: usize) -> usize {
    usize::from(text[at]) << 8 | usize::from(text[at + 1])
}

/// Files closed pieces under their first two bytes, in order. A piece of one byte waits for the
/// next piece to close.
#[derive(Debug, Default)]
struct Filing {
    filed: usize,
}

impl Filing {
    /// Calls `file` with the number and start of each piece that has become due.
    #[inline(always)]
    fn catch_up(&mut self, pieces: &crate::pieces::Pieces, mut file: impl FnMut(usize, u32)) {
        let Ok(closed_end) = pieces.start(pieces.closed()) else {
            return;
        };
        while let Some(start) = pieces
            .start(self.filed)
            .ok()
            .filter(|start| start + 2 <= closed_end)
        {
            file(self.filed, start);
            self.filed += 1;
        }
    }
}
