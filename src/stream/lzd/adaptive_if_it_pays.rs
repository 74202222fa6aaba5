//! The adaptive coding, or the one with tables where that is nearly as small: it decodes several times as fast.

use lzpdt_codecs::free_ends::{
    AdaptiveEncoder, Prices, Sequence, SequenceEncoder, SourceNamer, State, TableEncoder, Texture,
};
use lzpdt_codecs::{Coded, Price, Stride};

/// A block up to this long decodes in a moment under any model, so only its size counts.
pub(super) const QUICK_TO_DECODE: usize = 1 << 20;
/// The adaptive coding of a longer block must save one byte in this many.
const LEAST_SAVING_SHARE: usize = 64;

/// Codes a parse both ways, and quotes the prices of the adaptive coding.
pub(super) struct AdaptiveIfItPays<'t> {
    adaptive: AdaptiveEncoder<'t>,
    tables: Option<TableEncoder<'t>>,
}

impl<'t> AdaptiveIfItPays<'t> {
    /// See [`AdaptiveEncoder::new`].
    pub(super) fn new(text: &'t [u8], stride: Option<Stride>, out: Vec<u8>) -> Self {
        Self {
            tables: (text.len() > QUICK_TO_DECODE).then(|| TableEncoder::new(text, out.clone())),
            adaptive: AdaptiveEncoder::new(text, stride, out),
        }
    }
}

impl SequenceEncoder for AdaptiveIfItPays<'_> {
    const SURCHARGES: bool = AdaptiveEncoder::SURCHARGES;

    fn extend(&mut self, sequences: &[Sequence], texture: Texture) {
        self.adaptive.extend(sequences, texture);
        if let Some(tables) = &mut self.tables {
            tables.extend(sequences, texture);
        }
    }

    fn namer(&self) -> &SourceNamer {
        self.adaptive.namer()
    }

    fn quote(&mut self, prices: &mut Prices) {
        self.adaptive.quote(prices);
    }

    #[inline(always)]
    fn literal_surcharge(&self, position: usize, state: State, distance: u32) -> Price {
        self.adaptive.literal_surcharge(position, state, distance)
    }

    fn finish(self) -> Coded {
        let adaptive = self.adaptive.finish();
        let longest = adaptive.payload.len() + adaptive.payload.len() / LEAST_SAVING_SHARE;
        let tables = self.tables.map(TableEncoder::finish);
        (tables.filter(|tables| tables.payload.len() <= longest)).unwrap_or(adaptive)
    }
}
