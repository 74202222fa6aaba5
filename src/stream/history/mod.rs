//! Compressing against what is already known: the *history* that lies before a block.
//!
//! A history is a [`Reference`] that both sides have, and then the bytes that are kept of earlier blocks: those of a
//! long window, or those before a flush. The encoder's [`Linker`] finds a block's repeats in it, and the decoder's
//! [`Past`] puts them back. Both take the blocks in order. All other work on a block needs no history, and
//! is done on any thread.

mod anchor_index;
mod chains;
mod contest;
mod direct;
mod far;
mod linker;
#[cfg(feature = "reference")]
mod making;
mod past;
mod records;
mod reference;
mod sources;
mod window;

pub(super) use linker::{Ending, Linker, Links};
pub(super) use past::Past;
pub use reference::{Reference, ReferenceError};
pub(super) use window::{memory_before, memory_for};
