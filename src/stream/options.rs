//! Settings for compressing and for decompressing.

use lzpdt_codecs::frame;

use super::Level;
use crate::factor::Algorithm;
use crate::trie::Backend;

/// The largest block: 256 MiB.
pub const MAX_BLOCK_SIZE: usize = frame::MAX_BLOCK_LEN;

/// Settings for an [`Encoder`](super::Encoder).
///
/// The default is LZD at level 5 on the calling thread. The bytes written depend on neither the
/// backend nor the number of threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct EncoderOptions {
    pub(super) algorithm: Algorithm,
    pub(super) level: Level,
    pub(super) backend: Backend,
    pub(super) block_size: Option<usize>,
    pub(super) threads: usize,
}

impl Default for EncoderOptions {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            level: Level::DEFAULT,
            backend: Backend::default(),
            block_size: None,
            threads: 1,
        }
    }
}

impl EncoderOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the parse. LZD gives the smallest output.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Chooses the block size, the coding and the parsing effort.
    pub fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Chooses the trie that holds the phrases.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Overrides the level's block size; clamped to `1..=`[`MAX_BLOCK_SIZE`].
    pub fn block_size(self, bytes: usize) -> Self {
        Self {
            block_size: Some(bytes.clamp(1, MAX_BLOCK_SIZE)),
            ..self
        }
    }

    /// Compresses on this many threads; 0 means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }
}

/// Settings for a [`Decoder`](super::Decoder) or a [`SeekDecoder`](super::SeekDecoder).
///
/// The default is the calling thread, and no limits but the format's. Set both limits for data
/// from strangers: a few bytes can stand for a whole block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct DecoderOptions {
    pub(super) threads: usize,
    pub(super) memory_limit: u64,
    pub(super) max_output: u64,
    pub(super) skip: u64,
    pub(super) take: u64,
}

impl Default for DecoderOptions {
    fn default() -> Self {
        Self {
            threads: 1,
            memory_limit: u64::MAX,
            max_output: u64::MAX,
            skip: 0,
            take: u64::MAX,
        }
    }
}

impl DecoderOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Decodes on this many threads; 0 means one for each core. With more than one, the decoder
    /// reads ahead of what it is asked for.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Refuses a block that needs more than `bytes`, and decodes only as many at once as fit.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self {
            memory_limit: bytes,
            ..self
        }
    }

    /// Fails rather than produce more than `bytes` in all.
    pub fn max_output(self, bytes: u64) -> Self {
        Self {
            max_output: bytes,
            ..self
        }
    }

    /// Makes a [`Decoder`](super::Decoder) yield at most `len` bytes, from offset `start` of the
    /// output. Blocks before them are read but not decoded, so the input need not be seekable.
    /// A [`SeekDecoder`](super::SeekDecoder) ignores this.
    pub fn range(self, start: u64, len: u64) -> Self {
        Self {
            skip: start,
            take: len,
            ..self
        }
    }
}
