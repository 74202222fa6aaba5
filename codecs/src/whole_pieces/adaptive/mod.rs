//! The small coding of tokens: a range coder over 16-symbol distributions that learn as they go.

mod decode;
mod encode;
mod literals;
mod model;
mod numbers;

pub(crate) use decode::{adaptive_decoder_bytes, decode_adaptive};
pub use encode::AdaptiveTokenEncoder;
