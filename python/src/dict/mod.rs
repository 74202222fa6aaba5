//! Sets, maps, interners and their views.
//!
//! The classes here have the storage and the calls whose speed matters. The public classes inherit from
//! them, and from Python's abstract ones.

mod base;
mod batch;
mod classes;
mod iterator;
mod keys;
mod mutable;
mod persistence;
mod searches;
mod shared;
mod store;
mod with_values;

pub use base::Dictionary;
pub use mutable::{InternerBase, MapBase, SetBase};
pub use with_values::ValueDictionary;
