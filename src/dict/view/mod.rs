//! Dictionary files that answer where they lie.

mod interner;
mod iterators;
mod map;
mod queries;
mod set;

pub use interner::InternerView;
pub use iterators::{SetViewRange, ViewRange};
pub use map::MapView;
pub use set::SetView;
