//! Reading and writing files so that no fault loses data.

mod convert;
mod input;
mod output;
pub mod signals;
mod temporary;

pub use convert::{Conversion, FileFlags, convert_all};
pub use input::{Input, for_each_input};
pub use output::{Output, print};

/// The suffix of a file of frames.
pub const SUFFIX: &str = ".lzpdt";
/// The suffix of a Unix compress file.
pub const Z_SUFFIX: &str = ".Z";

/// Whether a file is named as a compressed one.
pub fn has_compressed_suffix(path: &std::path::Path) -> bool {
    without_suffix(path).is_some()
}

/// The name that a compressed file decompresses to.
pub fn without_suffix(path: &std::path::Path) -> Option<std::path::PathBuf> {
    let extension = path.extension()?;
    let is_known = [SUFFIX, Z_SUFFIX]
        .iter()
        .any(|suffix| extension == &suffix[1..]);
    is_known.then(|| path.with_extension(""))
}
