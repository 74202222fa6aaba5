#![doc = include_str!("../README.md")]

pub mod adaptive;
mod block;
mod error;
mod foreign;
pub mod frame;
pub mod huffman;
mod pieces;
mod token;
mod varint;
pub mod z;

pub use block::{BlockDecoder, decoding_memory};
pub use error::Error;
pub use token::{Scheme, Span, TRAILS, Token, Trails};
