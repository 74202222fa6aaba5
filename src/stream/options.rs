//! Settings for compressing and for decompressing.

use lzpdt_codecs::frame::{self, Parse};
use lzpdt_codecs::whole_pieces::Scheme;

use super::history::Linker;
use super::{DecodeError, Level, block};
use crate::factor::Algorithm;
use crate::trie::Backend;

/// The largest block: 256 MiB.
pub const MAX_BLOCK_SIZE: usize = frame::MAX_BLOCK_LEN;

/// Settings for an [`Encoder`](super::Encoder).
///
/// The default is LZD at level 5 on the calling thread. The bytes written depend on neither the
/// backend, the number of threads nor the memory limit.
///
/// ```
/// let options = lzpdt::EncoderOptions::new().level(lzpdt::Level::FASTEST).threads(2);
/// let frame = lzpdt::compress_with(b"text", options);
/// assert_eq!(lzpdt::decompress(&frame).unwrap(), b"text");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct EncoderOptions {
    pub(super) algorithm: Algorithm,
    pub(super) is_exact: bool,
    pub(super) level: Level,
    pub(super) backend: Backend,
    block_size: Option<usize>,
    pub(super) window: u32,
    pub(super) threads: usize,
    pub(super) memory_limit: u64,
}

impl Default for EncoderOptions {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            is_exact: false,
            level: Level::DEFAULT,
            backend: Backend::default(),
            block_size: None,
            window: 0,
            threads: 1,
            memory_limit: u64::MAX,
        }
    }
}

impl EncoderOptions {
    /// The [`window`](Self::window) of the command's `--long`: 128 MiB.
    pub const LONG_WINDOW: u64 = 128 << 20;
    /// The longest window: 2 GiB.
    pub const MAX_WINDOW: u64 = frame::MAX_HISTORY_LEN as u64;

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the parse. LZD gives the smallest output, as its copies may end at any byte. The others
    /// code their [factors](crate::factor) where that pays, and are there to compare with.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Codes exactly the [factors](crate::factor) of the chosen algorithm, even if the algorithm is LZD. This option is
    /// for comparing factorizations, and gives larger output than the default.
    ///
    /// No filter is applied, no data is left as literals, and the window and any reference are ignored. Each block is
    /// factorized on its own, and has [`MAX_BLOCK_SIZE`] bytes unless [`block_size`](Self::block_size) says otherwise.
    /// A block that would grow is still stored uncompressed.
    pub fn exact(self, is_exact: bool) -> Self {
        Self { is_exact, ..self }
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

    /// Lets each block copy from the `bytes` before it; clamped to [`MAX_WINDOW`](Self::MAX_WINDOW). With 0, the
    /// default, blocks are independent. Only LZD uses a window.
    ///
    /// The encoder and the decoder then each keep up to that many bytes in memory. A
    /// [`SeekDecoder`](super::SeekDecoder) may have to decode such a frame from its start.
    pub fn window(self, bytes: u64) -> Self {
        Self {
            window: bytes.min(Self::MAX_WINDOW) as u32,
            ..self
        }
    }

    /// Compresses on up to this many threads; 0 means one for each core. No more are started than
    /// fit the memory limit and the [`available_memory`](crate::available_memory).
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Uses only as many threads as fit in `bytes` of memory.
    ///
    /// The encoder always uses at least one thread, even if that exceeds the limit. It does not shrink its blocks to
    /// fit, because that would change the output. [`least_memory`](Self::least_memory) estimates what one thread needs.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self {
            memory_limit: bytes,
            ..self
        }
    }

    /// Estimates the peak memory, in bytes, for compressing `len` bytes on one thread. Pass `u64::MAX` if the length is
    /// not known. Data that compresses well takes less memory.
    pub fn least_memory(self, len: u64) -> u64 {
        let linker = Linker::new(self, None);
        self.thread_memory(len, &linker) + linker.memory(len)
    }

    /// What each further thread takes.
    pub(super) fn thread_memory(self, len: u64, linker: &Linker) -> u64 {
        let len = len.min(self.block_len() as u64) as usize;
        // The rest of a linked block is a copy.
        let rest = if linker.links_full_blocks() {
            len as u64
        } else {
            0
        };
        block::job_memory(len) + block::worker_memory(self, len) + rest
    }

    pub(super) fn block_len(self) -> usize {
        match self.block_size {
            Some(len) => len,
            None if self.is_exact => MAX_BLOCK_SIZE,
            None => self.level.settings().block_size,
        }
    }

    /// Whether the parse is LZD with free ends. Only that one uses filters and a history.
    pub(super) fn has_free_ends(self) -> bool {
        self.algorithm == Algorithm::Lzd && !self.is_exact
    }

    /// What the blocks are cut into.
    pub(super) fn parse(self) -> Parse {
        match self.algorithm {
            Algorithm::Lzd if self.is_exact => Parse::WholePieces(Scheme::Lzd),
            algorithm => block::parse_of(algorithm),
        }
    }
}

/// Settings for a [`Decoder`](super::Decoder) or a [`SeekDecoder`](super::SeekDecoder).
///
/// The default is the calling thread, and no limits but the format's. Set both limits for data
/// from strangers: a few bytes can stand for a whole block.
///
/// ```
/// let limits = lzpdt::DecoderOptions::new().memory_limit(64 << 20).max_output(4);
/// assert!(lzpdt::decompress_with(&lzpdt::compress(b"four"), limits).is_ok());
/// assert!(lzpdt::decompress_with(&lzpdt::compress(b"seven"), limits).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct DecoderOptions {
    pub(super) threads: usize,
    pub(super) memory_limit: u64,
    pub(super) is_within_available_memory: bool,
    max_output: u64,
    pub(super) skip: u64,
    pub(super) take: u64,
}

impl Default for DecoderOptions {
    fn default() -> Self {
        Self {
            threads: 1,
            memory_limit: u64::MAX,
            is_within_available_memory: false,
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

    /// Decodes on up to this many threads; 0 means one for each core. No more are started than fit
    /// the [`available_memory`](crate::available_memory).
    ///
    /// With more than one, the decoder reads ahead of what it is asked for. It does not wait for a
    /// block that has not begun to arrive, so all that a writer has flushed can be read.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Refuses a block that needs more than `bytes` of memory, and decodes only as many blocks at once as fit.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self {
            memory_limit: bytes,
            ..self
        }
    }

    /// Also refuses a block that needs more than the [`available_memory`](crate::available_memory) at the time when the
    /// block is decoded. Blocks that need at most 2 MiB are not checked.
    ///
    /// This option is off by default, and an allocation that fails then ends the process.
    pub fn within_available_memory(self, is_within: bool) -> Self {
        Self {
            is_within_available_memory: is_within,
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

    /// Makes a [`Decoder`](super::Decoder) yield at most `len` bytes, from offset `start` of the decoded data.
    ///
    /// The input need not be seekable. The blocks before the range are read, but they are decoded only if later blocks
    /// may copy from them. A [`SeekDecoder`](super::SeekDecoder) ignores the range.
    pub fn range(self, start: u64, len: u64) -> Self {
        Self {
            skip: start,
            take: len,
            ..self
        }
    }

    /// Fails if decoding the first `end` bytes would hand out more than `max_output`. The error names
    /// `offset` of the input.
    pub(super) fn check_output(self, end: u64, offset: u64) -> Result<(), DecodeError> {
        if end.saturating_sub(self.skip).min(self.take) > self.max_output {
            return Err(DecodeError::output_limit(offset, self.max_output));
        }
        Ok(())
    }
}
