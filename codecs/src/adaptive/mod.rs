//! The small coding of tokens: a range coder over 16-symbol distributions that learn as they go.

mod decode;
mod encode;
mod literals;
mod model;
mod numbers;

pub(crate) use decode::{decode, decoder_bytes};
pub use encode::Encoder;
