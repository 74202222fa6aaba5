//! LZ78 and LZW, and an early form of LZD that is only read: a copy takes whole earlier pieces.
//!
//! A parser hands over [`Token`]s. Both codings leave it to `pieces` to say which bytes one stands for.
//!
//! In a repeat, the next copy mostly begins where the source of an earlier one ended. That place is a *trail*,
//! and a token that *follows* one names no source.

mod adaptive;
mod huffman;
mod pieces;
mod token;

pub use adaptive::AdaptiveTokenEncoder;
pub(crate) use adaptive::{adaptive_decoder_bytes, decode_adaptive};
pub use huffman::HuffmanEncoder;
pub(crate) use huffman::{HuffmanDecoder, SLACK};
pub use token::{Scheme, Span, Token};
