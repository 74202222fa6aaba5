//! Reading and writing files so that no fault loses data.

mod convert;
mod input;
mod output;
mod sparse;
pub mod suffixes;

pub use convert::{Conversion, FileFlags, convert_all};
pub use input::{Input, for_each_input};
pub use output::{Output, print};
pub use suffixes::Suffixes;
