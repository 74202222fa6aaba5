//! Dynamic path-decomposed tries.

mod bits;
pub mod factor;
mod path;
mod stream;
pub mod trie;
pub use stream::*;
pub mod dict;
pub use dict::{Interner, Map, Set};
