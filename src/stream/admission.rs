//! Refusing a block whose decoding needs more memory than the options or the system allow.

use lzpdt_codecs::decoding_memory;
use lzpdt_codecs::frame::Block;

use super::{DecodeError, DecoderOptions, history};
use crate::memory_limits::MemoryLimits;

/// The most bytes that a decoder takes while it is at `block`.
pub(super) fn needed_for(block: &Block) -> u64 {
    decoding_memory(block) + history::memory_for(block)
}

/// Looking up the limits reads several files, which would slow down the decoding of smaller blocks.
const SURELY_AVAILABLE: u64 = 2 << 20;

/// Decides which blocks a decoder takes on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Admission {
    limit: u64,
    /// Up to this many bytes need no look at the system's limits.
    granted: u64,
}

impl Admission {
    pub(super) fn new(options: DecoderOptions) -> Self {
        Self {
            limit: options.memory_limit,
            granted: if options.is_within_available_memory {
                SURELY_AVAILABLE
            } else {
                u64::MAX
            },
        }
    }

    /// The memory that `block` needs, if it may have that.
    pub(super) fn admit(&mut self, block: &Block) -> Result<u64, DecodeError> {
        let needed = needed_for(block);
        let asks_system = needed > self.granted;
        let limit = match asks_system {
            true => self
                .limit
                .min(MemoryLimits::now_without(history::memory_before(block)).least()),
            false => self.limit,
        };
        if needed > limit {
            return Err(DecodeError::memory_limit(block.offset, needed, limit));
        }
        if asks_system {
            // A window stays, and the short blocks of a flushed stream should not each ask again.
            self.keep(history::memory_for(block) + SURELY_AVAILABLE);
        }
        Ok(needed)
    }

    /// Notes that the decoder keeps buffers of so many `bytes`, which later blocks use again.
    pub(super) fn keep(&mut self, bytes: u64) {
        self.granted = self.granted.max(bytes);
    }
}
