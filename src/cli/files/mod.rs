//! Reading and writing files so that no fault loses data.

mod convert;
mod input;
mod lock;
mod output;
pub mod signals;
mod sparse;
pub mod suffixes;
mod waiting;

pub use convert::{Conversion, FileFlags, convert_all};
pub use input::{Input, for_each_input, is_same_file};
pub use output::{Output, print};
pub use suffixes::Suffixes;
pub use waiting::Waiting;
