//! Watching an encoder from another thread, and cutting its work short.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::bits::AtomicU64;

/// A live count, from [`Encoder::progress`](super::Encoder::progress).
#[derive(Clone, Debug, Default)]
pub struct Progress {
    bytes: Arc<AtomicU64>,
    /// Set once nobody wants the blocks compressed, so that the parsers stop.
    is_abandoned: Arc<AtomicBool>,
}

impl Progress {
    /// The bytes of input that have been compressed so far.
    pub fn bytes(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }

    /// Makes the encoder store the blocks in progress, and all later blocks, uncompressed. A call that is busy with a
    /// block then returns promptly, and the frame stays valid.
    pub fn stop_compressing(&self) {
        self.is_abandoned.store(true, Ordering::Relaxed);
    }

    pub(super) fn add(&self, bytes: usize) {
        self.bytes.fetch_add(bytes as u64, Ordering::Relaxed);
    }

    /// For work that does not count, but is abandoned with the rest.
    pub(super) fn uncounted(&self) -> Self {
        Self {
            bytes: Arc::default(),
            is_abandoned: self.is_abandoned.clone(),
        }
    }

    pub(super) fn is_abandoned(&self) -> bool {
        self.is_abandoned.load(Ordering::Relaxed)
    }
}

/// The encoder's own handle on its progress. Dropping it abandons the work.
#[derive(Debug, Default)]
pub(super) struct OwnedProgress(pub(super) Progress);

impl Drop for OwnedProgress {
    fn drop(&mut self) {
        self.0.stop_compressing();
    }
}
