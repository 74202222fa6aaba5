//! LZD with free ends: a copy begins where an earlier piece does, and stops at any byte.
//!
//! A parser hands over [`Sequence`]s, whose copies have plain distances. A [`SequenceEncoder`] names each
//! source in the shortest way, which is mostly by how many pieces back it begins.

mod adaptive;
mod namer;
mod prices;
mod sequence;
mod sources;
mod tables;

pub use adaptive::AdaptiveEncoder;
pub(crate) use adaptive::{adaptive_decoder_bytes, decode_adaptive};
pub use namer::SourceNamer;
pub use prices::{PRICED_LENS, Prices, State};
pub use sequence::{CopyKind, LITERAL_PIECES, MIN_NEW_LEN, MIN_RECENT_LEN, RECENTS};
pub use sequence::{Recents, Sequence};
pub(crate) use sources::SPARE_STARTS;
pub(crate) use tables::TableDecoder;
pub use tables::TableEncoder;

use crate::{Coded, Price};

/// Whether the literals of a stretch of text depend on the bytes before them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Texture {
    /// They may.
    Structured,
    /// They do not, so a model of their context would only cost time.
    Noise,
    /// They do not, except for its newlines, which a model predicts well.
    LinesOfNoise,
}

/// Codes the sequences of one block, and quotes prices for the next.
pub trait SequenceEncoder {
    /// Whether [`literal_surcharge`](Self::literal_surcharge) is ever more than 0.
    const SURCHARGES: bool;

    /// Adds the next sequences. They must be a true parse of the text.
    fn extend(&mut self, sequences: &[Sequence], texture: Texture);

    /// What has been coded so far.
    fn namer(&self) -> &SourceNamer;

    /// Sets `prices` to suit the sequences so far.
    fn quote(&mut self, prices: &mut Prices);

    /// What the byte at `position` would cost as a literal after `state`, beyond what
    /// [`Prices::literal`] says, if the latest copy had come from `distance` back.
    fn literal_surcharge(&self, position: usize, state: State, distance: u32) -> Price;

    /// Ends the block.
    fn finish(self) -> Coded
    where
        Self: Sized;
}
