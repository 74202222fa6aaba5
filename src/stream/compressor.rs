//! What the compressors of all algorithms have in common.

use lzpdt_codecs::Coded;
use lzpdt_codecs::repeats::Repeat;

use super::Progress;

/// The list of repeats that a payload begins with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum List {
    None,
    /// Long repeats within the block.
    Plain,
    /// So many repeats, which may copy from the history.
    Linked(usize),
}

/// A block's code.
pub(super) struct Compressed {
    pub(super) coded: Coded,
    pub(super) list: List,
}

impl From<Coded> for Compressed {
    fn from(coded: Coded) -> Self {
        let list = List::None;
        Self { coded, list }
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

    /// As `compress`, for a block that has the `links` to its history. An exact parse has no use for them.
    fn compress_linked(
        &mut self,
        text: &mut [u8],
        _links: &[Repeat],
        out: Vec<u8>,
        progress: &Progress,
    ) -> Compressed {
        self.compress(text, out, progress)
    }

    /// Codes `text` as nothing but literals, under stored tables.
    fn code_as_literals(&self, text: &[u8]) -> Coded;
}
