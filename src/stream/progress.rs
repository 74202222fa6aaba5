//! Watching an encoder from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// A live count, from [`Encoder::progress`](super::Encoder::progress).
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<AtomicU64>);

impl Progress {
    /// The bytes of input that have been compressed so far.
    pub fn bytes(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    pub(super) fn add(&self, bytes: usize) {
        self.0.fetch_add(bytes as u64, Ordering::Relaxed);
    }
}
