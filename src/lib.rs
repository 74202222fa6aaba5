//! Dynamic path-decomposed tries.

mod bits;
pub mod factor;
mod path;
mod stream;
pub mod trie;
pub use stream::*;
