//! The fast coding of sequences: each of their fields is a stream of its own, under a stored table.
//!
//! A payload is a series of sections. A decoder expands each stream of a section in a tight loop,
//! and only then puts the sequences together.

mod command;
mod decode;
mod encode;
mod numbers;
mod statistics;

pub(crate) use decode::TableDecoder;
pub use encode::TableEncoder;

/// The most sequences of a section. This and `MAX_LITERALS` bound a decoder's buffers.
const MAX_SEQUENCES: usize = 1 << 15;
/// The most literals of a section.
const MAX_LITERALS: usize = 1 << 17;

/// The streams of numbers, in their order in a section.
#[derive(Clone, Copy, Debug)]
enum Stream {
    /// The literals of a sequence beyond those that its command counts.
    LongRuns,
    /// The bytes of a copy beyond those that its command counts.
    LongLens,
    /// The sources that are named by bytes.
    Bytes,
    /// The sources that are named by pieces.
    Pieces,
}

const STREAMS: usize = 4;

/// Literals are moved this many at a time, whatever their number.
const LITERAL_CHUNK: usize = 16;
