//! Labels: how one is stored, and the label maps that keep those of the trie's own nodes.

mod kinds;
mod long;
mod map;
mod stored;

pub use kinds::{LabelKind, Labels, Plain, Sparse};
pub(super) use long::LongLabels;
pub(super) use map::LabelMap;
pub(super) use stored::{Label, LabelSize, StoredLabel, total_size};
