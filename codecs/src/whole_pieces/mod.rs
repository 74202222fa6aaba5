//! LZ78, LZW and exact LZD, where a copy takes whole earlier pieces.
//!
//! A parser hands [`Token`]s to one of two encoders. The decoders leave it to `pieces` to say which bytes a token
//! stands for. They also read trails, which released files have and no encoder writes.

mod adaptive;
mod huffman;
mod pieces;
mod token;

pub use adaptive::AdaptiveTokenEncoder;
pub(crate) use adaptive::{adaptive_decoder_bytes, decode_adaptive};
pub use huffman::HuffmanEncoder;
pub(crate) use huffman::{HuffmanDecoder, SLACK};
pub use token::{Scheme, Span, Token};
