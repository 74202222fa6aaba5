//! The locks and atomics of this module. The unit tests have `sync_in_tests.rs` in its place.
//!
//! These locks are not poisoned by a panic. A caller's closure runs only while its shard is in order, so they need not be.

pub use std::sync::atomic::AtomicUsize;

pub use arc_swap::ArcSwap;
pub use parking_lot::{Mutex, RwLock, RwLockReadGuard, RwLockWriteGuard};

pub(super) use crate::bits::AtomicU64;
