//! Moving nodes between the top and bundles, and decomposing keys into other paths. No key is added or lost.

pub(super) mod balance;
mod builder;
mod centroid;
mod forest;
mod rotation;
pub(super) mod split;
pub(super) mod tidy;

pub use builder::TreeBuilder;
pub use centroid::{Decomposer, Decomposition, FollowedBranch, shrink_to_fit};
pub use forest::{Forest, ForestNode, ForestSubtrie};
