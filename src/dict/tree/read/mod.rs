//! Going through a tree without changing its shape.

mod cursor;
mod drain;
mod matching;
mod navigate;
mod scan;
mod span;
mod subtree;
mod values;

pub use cursor::TreeCursor;
pub use drain::Drain;
pub use navigate::{NodeRef, Passage, prefixes_of, way_of};
pub use scan::Scan;
pub use span::visit_values;
pub use values::{ValueRemover, ValueRuns, all_values, keys_at, values_at};
