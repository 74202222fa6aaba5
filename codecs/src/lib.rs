#![doc = include_str!("../README.md")]

pub mod adaptive;
mod ans;
mod block;
mod buckets;
mod error;
mod filter;
mod foreign;
pub mod frame;
pub mod free_ends;
pub mod huffman;
mod modelling;
mod pieces;
mod prefetch;
mod price;
mod ratings;
mod raw_bits;
mod token;
mod varint;
pub mod z;

pub use ans::count_bytes;
pub use block::{BlockDecoder, Coded, Room, decoding_memory};
pub use error::Error;
pub use filter::{Filter, Filters, Stride};
pub use price::{BIT, Price, entropy_bytes};
pub use token::{Scheme, Span, Token};
use token::{TRAILS, Trails};
