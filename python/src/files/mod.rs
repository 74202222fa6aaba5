//! Compressed files.

mod reader;
mod source;
mod writer;

pub use reader::{BlockReader, ReadOptions, StreamReader, decompress, is_z};
pub use writer::Writer;
