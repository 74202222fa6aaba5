//! The small coding: a range coder over 16-symbol distributions that learn as they go.

mod cdf;
mod decode;
mod encode;
mod literals;
mod model;
mod numbers;
mod prices;
mod range;

pub(crate) use decode::{decode, decoder_bytes};
pub use encode::Encoder;
pub use model::{Kind, Recent};
pub use prices::{BIT, Price, Prices};
