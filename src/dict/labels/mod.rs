//! How a label is stored and read, and the names of the two label maps.

mod kinds;
mod long;
mod stored;

pub use kinds::{LabelKind, Labels, Plain, Sparse};
pub use long::{LongLabels, stored_len};
pub use stored::{Label, LabelSize, StoredLabel, total_size};
