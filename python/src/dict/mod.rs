//! Sets, maps, interners and their views.
//!
//! The classes here have the storage and the calls whose speed matters. The public classes inherit from
//! them, and from Python's abstract ones.

mod base;
mod bulk;
mod classes;
mod iterator;
mod keys_of_ids;
mod map;
mod mutable;
mod persistence;
mod queries;
mod searches;
mod shared;
mod store;
mod values;
mod with_values;

pub use base::Dictionary;
pub use map::MapBase;
pub use mutable::{InternerBase, SetBase};
pub use with_values::ValueDictionary;
