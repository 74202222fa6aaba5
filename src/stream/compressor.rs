//! What the compressors of all algorithms have in common.

use lzpdt_codecs::Coded;

use super::Progress;

/// What an algorithm does with a block.
pub(super) trait Compressor: Send + Sync {
    /// Codes `text`, and leaves it as it was. `out` is an empty buffer to reuse.
    fn compress(&mut self, text: &mut [u8], out: Vec<u8>, progress: &Progress) -> Coded;

    /// Codes `text` as nothing but literals, under stored tables.
    fn code_as_literals(&self, text: &[u8]) -> Coded;
}
