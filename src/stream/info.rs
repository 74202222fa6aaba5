//! Describing compressed data.

use std::collections::BTreeSet;
use std::io::{self, Read};

use lzpdt_codecs::frame::{FrameReader, Parse};
use lzpdt_codecs::{magic, z};

use super::admission::needed_for;
use super::block::parse_of;
use super::frames::expect_whole;
use super::input::Input;
use super::z_reader::ZReader;
use super::{DecodeError, DecoderOptions};
use crate::factor::Algorithm;

/// A format that [`Decoder`](super::Decoder) reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One or more lzpdt frames.
    Lzpdt,
    /// Unix `compress`.
    #[non_exhaustive]
    Z {
        /// The width of the widest code.
        bits: u8,
    },
}

impl Format {
    /// The most bytes that [`detect`](Self::detect) looks at.
    pub const DETECTION_LEN: usize = magic::LONGEST_MAGIC;

    /// The format of data that begins with `start`, by its magic bytes alone.
    ///
    /// ```
    /// use lzpdt::{DecodeError, Format};
    ///
    /// assert_eq!(Format::detect(&lzpdt::compress(b"text")), Ok(Format::Lzpdt));
    /// assert!(matches!(Format::detect(b"\x1F\x9D\x90"), Ok(Format::Z { bits: 16, .. })));
    /// assert!(matches!(Format::detect(b"BZh9"), Err(DecodeError::Foreign { .. })));
    /// assert!(matches!(Format::detect(b""), Err(DecodeError::Truncated { .. })));
    /// assert_eq!(Format::detect(b"text"), Err(DecodeError::UnknownFormat));
    /// ```
    ///
    /// # Errors
    /// - [`DecodeError::Truncated`] if `start` ends inside the magic bytes of a frame, or before the flags of a .Z
    ///   file.
    /// - [`DecodeError::Foreign`] if `start` has the magic bytes of another known format, such as gzip.
    /// - [`DecodeError::UnknownFormat`] for any other bytes.
    pub fn detect(start: &[u8]) -> Result<Self, DecodeError> {
        if magic::is_z(start) {
            return z::flags_of(start).map(|flags| Self::Z {
                bits: flags & z::WIDTH_FLAGS,
            });
        }
        magic::expect_frame(start).map(|()| Self::Lzpdt)
    }
}

/// What [`inspect`] finds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The format.
    pub format: Format,
    /// The algorithms of the blocks, in order of first use; none if all are stored.
    pub algorithms: Vec<Algorithm>,
    /// The length of the compressed data.
    pub compressed_len: u64,
    /// The length of what it decodes to.
    pub decoded_len: u64,
    /// The number of frames; 0 for .Z.
    pub frames: u64,
    /// The number of blocks; 0 for .Z.
    pub blocks: u64,
    /// The smallest [`memory_limit`](DecoderOptions::memory_limit) under which it decodes.
    pub decoding_memory: u64,
    /// The longest [`window`](crate::EncoderOptions::window) of a frame; 0 if none has one.
    pub window: u64,
    /// The [checksums](crate::Reference::checksum) of the references that the frames need, in ascending order.
    pub references: Vec<u32>,
}

fn algorithm_of(parse: Parse) -> Algorithm {
    let writer = Algorithm::ALL
        .iter()
        .find(|&&algorithm| parse_of(algorithm) == parse);
    // The other kinds are LZD too: with repeats in a code of their own, or of whole pieces.
    writer.copied().unwrap_or(Algorithm::Lzd)
}

/// Reads compressed data to its end and describes it.
///
/// Of frames it checks the headers and end marks, and decodes no block. A .Z file is decoded, as
/// nothing else tells its length.
///
/// # Errors
/// Returns any error of `input`. Returns an error with a [`DecodeError`] inside if the data is cut short or in an
/// unknown format, or if a header, an end mark or a .Z code is invalid. Damage inside a block is not noticed.
pub fn inspect(input: impl Read) -> io::Result<Info> {
    let input = &mut Input::new(input);
    let mut info = Info {
        format: Format::Lzpdt,
        algorithms: Vec::new(),
        compressed_len: 0,
        decoded_len: 0,
        frames: 0,
        blocks: 0,
        decoding_memory: 0,
        window: 0,
        references: Vec::new(),
    };
    if input.is_z()? {
        let mut reader = ZReader::new(input, DecoderOptions::default())?;
        while reader.advance(input)? {
            info.decoded_len += reader.decoder.output().len() as u64;
        }
        let bits = reader.decoder.widest();
        info.format = Format::Z { bits };
        info.algorithms.push(Algorithm::Lzw);
        (info.compressed_len, info.decoding_memory) = (reader.decoder.offset(), reader.memory);
        return Ok(info);
    }
    let (mut reader, mut references) = (FrameReader::default(), BTreeSet::new());
    while let Some(block) = reader.next_block(input)? {
        let mut payload = input.take(block.header.payload_len as u64);
        expect_whole(&block, io::copy(&mut payload, &mut io::sink())?)?;
        info.blocks += 1;
        info.decoded_len += block.header.len as u64;
        info.decoding_memory = info.decoding_memory.max(needed_for(&block));
        info.window = info.window.max(block.frame.window.into());
        references.extend(block.frame.reference);
        let algorithm = block.header.coding.map(|(parse, _)| algorithm_of(parse));
        let new = algorithm.filter(|algorithm| !info.algorithms.contains(algorithm));
        info.algorithms.extend(new);
    }
    (info.compressed_len, info.frames) = (reader.offset(), reader.frames());
    info.references.extend(references);
    Ok(info)
}
