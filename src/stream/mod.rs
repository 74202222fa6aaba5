//! Compressing and decompressing: blocks, levels and threads.

mod admission;
mod block;
mod compressor;
mod decoder;
mod encoder;
mod exact;
mod failure;
mod frames;
mod history;
mod info;
mod input;
mod level;
mod literals;
mod lzd;
mod noise_detection;
mod options;
mod pool;
mod progress;
mod repeats;
mod salvage;
mod seek;
mod whole_pieces;
mod z_encoder;
mod z_reader;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use history::{Reference, ReferenceError};
pub use info::{Format, Info, inspect};
pub use level::Level;
pub use lzpdt_codecs::Error as DecodeError;
pub use options::{DecoderOptions, EncoderOptions, MAX_BLOCK_SIZE};
pub use progress::Progress;
pub use salvage::{Loss, salvage};
pub use seek::SeekDecoder;
pub use z_encoder::{ZEncoder, ZOptions};

/// Compresses `data` into a frame, at level 5.
///
/// The parse is LZD with free ends: a copy may stop at any byte. That is near to LZ77, and is not the exact LZD of
/// [`factor`](crate::factor).
#[inline]
pub fn compress(data: &[u8]) -> Vec<u8> {
    compress_with(data, EncoderOptions::default())
}

/// Compresses `data` into a frame.
#[inline]
pub fn compress_with(data: &[u8], options: EncoderOptions) -> Vec<u8> {
    Encoder::with_options(Vec::new(), options).finish_with(data)
}

/// Decompresses concatenated frames or a .Z file, however long the result.
///
/// # Errors
/// Returns a [`DecodeError`] if `data` is empty, cut short, damaged, or in an unknown format. Returns
/// [`DecodeError::MissingReference`] if a frame needs a [`Reference`].
///
/// # Panics
/// If the result does not fit in memory. [`DecoderOptions::max_output`] can prevent that.
pub fn decompress(data: &[u8]) -> Result<Vec<u8>, DecodeError> {
    decompress_with(data, DecoderOptions::default())
}

/// Decompresses concatenated frames or a .Z file, within the limits of `options`.
///
/// # Errors
/// Returns [`DecodeError::MemoryLimit`] or [`DecodeError::OutputLimit`] if decoding would exceed a limit of `options`.
/// The other errors are the same as for [`decompress`].
///
/// # Panics
/// If the result does not fit in memory. [`DecoderOptions::max_output`] can prevent that.
pub fn decompress_with(data: &[u8], options: DecoderOptions) -> Result<Vec<u8>, DecodeError> {
    Decoder::with_options(data, options).into_vec()
}
