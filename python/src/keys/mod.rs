//! Keys on their way from Python to the library, alone or many at once.

mod batch;
mod key_type;
mod reading;
mod rows;

pub use batch::Batch;
pub use key_type::KeyType;
pub use reading::{Purpose, for_each_batch, in_batches, is_missing, read_column};
pub use rows::{Row, Rows};
