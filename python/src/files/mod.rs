//! Compressed files.

mod reader;
mod source;
mod write_options;
mod writer;

pub use reader::{BlockReader, ReadOptions, StreamReader, decompress};
pub use write_options::WriteOptions;
pub use writer::Writer;
