//! The small coding of sequences: a range coder over distributions that learn as they go.
//!
//! Long runs of noise gain nothing from that and would take most of the time, so they stand apart
//! under an order-0 code.

mod coder;
mod decode;
mod encode;
mod literals;
mod model;
mod noise;
mod numbers;

pub(crate) use decode::{adaptive_decoder_bytes, decode_adaptive};
pub use encode::AdaptiveEncoder;
