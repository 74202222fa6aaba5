//! The tree under the map, the set and the interner.
//!
//! It is one path-decomposed tree, stored in two ways. The nodes with many keys below them make up its
//! [top], which is the paper's [structure](super::dynpdt). They are about one node in fifty, so the top
//! stays largely in cache and is cheap to grow. All other nodes lie in [bundles](super::bundle), which
//! hang from the nodes of the top. Without bundles, every node is in the top.
//!
//! [`Tree`] stores the nodes, and lets the learner work after each change. Each algorithm is a function or a small type that works on a `Tree`.

mod batch;
mod filter;
mod insert;
mod node;
mod read;
mod remove;
mod reshape;
mod search;
mod store;
mod top;

pub use batch::{BATCH_KEYS, KeyBatch, find_many};
pub use insert::insert_at;
pub use node::TreeNode;
pub use read::*;
pub use remove::{remove, retain};
pub use reshape::*;
pub use search::{SearchEnd, find, search};
pub use store::Tree;
