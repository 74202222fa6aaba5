//! Arrow columns, which come and go through the PyCapsule interface. No Python package for Arrow is needed.

mod export;
mod huge_pages;
mod ids;
mod import;
mod strings;

pub use export::{Column, StringsBuilder, check_text};
pub use ids::Ids;
pub use import::{is_column, refuse_data_frame};
pub use strings::StringColumn;
