//! What the compressors of all algorithms have in common.

use lzpdt_codecs::Coded;

use super::Progress;

/// A block's code.
pub(super) struct Compressed {
    pub(super) coded: Coded,
    /// Whether the payload begins with a list of long repeats.
    pub(super) has_repeats: bool,
}

impl From<Coded> for Compressed {
    fn from(coded: Coded) -> Self {
        Self {
            coded,
            has_repeats: false,
        }
    }
}

impl Compressed {
    pub(super) fn len(&self) -> usize {
        self.coded.payload.len()
    }
}

/// What an algorithm does with a block.
pub(super) trait Compressor: Send + Sync {
    /// Codes `text`, and leaves it as it was. `out` is an empty buffer to reuse.
    fn compress(&mut self, text: &mut [u8], out: Vec<u8>, progress: &Progress) -> Compressed;

    /// Codes `text` as nothing but literals, under stored tables.
    fn code_as_literals(&self, text: &[u8]) -> Coded;
}
