//! Compressed files.

mod decoded_file;
mod encoding;
mod exclusive;
mod gathering;
mod read_options;
mod reader;
mod reference;
mod shared_file;
mod source;
mod write_options;
mod writer;

pub use read_options::ReadOptions;
pub use reader::{Reader, decoded_len, decompress, split_points};
pub use reference::Reference;
pub use write_options::WriteOptions;
pub use writer::Writer;
