#![doc = include_str!("../README.md")]

mod ans;
mod block;
mod buckets;
mod copying;
mod cpu;
mod error;
mod filter;
pub mod frame;
pub mod free_ends;
mod history;
mod huffman;
pub mod linked;
pub mod magic;
mod modelling;
mod prefetch;
mod present;
mod price;
mod ratings;
mod raw_bits;
pub mod repeats;
pub mod varint;
pub mod whole_pieces;
pub mod z;

pub use ans::count_bytes;
pub use block::{BlockDecoder, BufferLens, Coded, decoding_memory};
pub use cpu::with_bit_instructions;
pub use error::Error;
pub use filter::{Filter, Filters, PageOffset, Stride};
pub use history::History;
pub use prefetch::{CACHE_LINE, prefetch};
pub use price::{BIT, Price, entropy_bytes};

/// A short copy moves this many bytes whatever its length, so an output needs as many to spare.
const COPY_SLACK: usize = 32;

/// Makes a property test draw the same cases on every run.
#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
