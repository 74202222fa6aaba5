//! A guide to compressing and decompressing. This module has no items; the types are in the [crate's root](crate).
//!
//! Compressed data is a *frame*: a header, a series of *blocks*, and an end mark. Each block has a checksum. Frames can
//! be concatenated, and then decode as one stream. The `lzpdt` command reads and writes the same format.
//!
//! # Slices
//!
//! [`compress`] turns a slice into a frame, and [`decompress`] turns the frame back into the original bytes.
//!
//! ```
//! let text = b"to be or not to be, ".repeat(100);
//! let frame = lzpdt::compress(&text);
//! assert!(frame.len() < 100);
//! assert_eq!(lzpdt::decompress(&frame)?, text);
//! # Ok::<(), lzpdt::DecodeError>(())
//! ```
//!
//! # Streams
//!
//! An [`Encoder`] wraps any writer, and a [`Decoder`] wraps any reader. Both work block by block, so the data need not
//! fit in memory.
//!
//! Always call [`finish`](Encoder::finish), which writes the last block and the end mark. Dropping an encoder writes
//! nothing more, and a decoder reports the unfinished frame as cut short.
//!
//! An encoder holds data back until a block is full. Call [`flush`](std::io::Write::flush) when the reader needs the
//! data now, as with a log or a socket. A flush adds about eight bytes to the frame.
//!
//! ```
//! use std::io::{Read, Write};
//! use lzpdt::{Decoder, Encoder};
//!
//! let mut encoder = Encoder::new(Vec::new());
//! encoder.write_all(b"first, ")?;
//! encoder.flush()?;
//!
//! // The flushed bytes can be decoded before the frame is finished.
//! let mut start = [0; 7];
//! Decoder::new(&encoder.get_ref()[..]).read_exact(&mut start)?;
//! assert_eq!(&start, b"first, ");
//!
//! encoder.write_all(b"second")?;
//! let frame = encoder.finish()?;
//! let mut text = String::new();
//! Decoder::new(&frame[..]).read_to_string(&mut text)?;
//! assert_eq!(text, "first, second");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Levels and threads
//!
//! A [`Level`] trades time for size. Level 1 is the fastest, level 5 is the default, and level 9 gives the smallest
//! output on most data. Levels 8 and 9 also decode several times as slowly as the other levels.
//!
//! By default all work is done on the calling thread. [`EncoderOptions::threads`] and [`DecoderOptions::threads`] allow
//! worker threads. The number of threads never changes the compressed bytes.
//!
//! Each thread works on one block at a time, so threads help only if the data has several blocks. The level sets the
//! size of a block: 690 kB at level 1, 4 MB at level 5, and 64 MB at level 9. A smaller
//! [`block_size`](EncoderOptions::block_size) keeps more threads busy, but usually makes the output larger.
//!
//! ```
//! use lzpdt::{EncoderOptions, Level};
//!
//! let text = b"to be or not to be, ".repeat(1000);
//! let options = EncoderOptions::new().level(Level::FASTEST).block_size(5000);
//! let frame = lzpdt::compress_with(&text, options.threads(2));
//! assert_eq!(frame, lzpdt::compress_with(&text, options));
//! ```
//!
//! # Limits for data from strangers
//!
//! A few compressed bytes can stand for a block of 256 MiB, and by default a decoder accepts any number of blocks. Set
//! both of these limits before you decode data that you do not trust:
//!
//! - [`DecoderOptions::max_output`] bounds the total length of the decoded data.
//! - [`DecoderOptions::memory_limit`] bounds the decoder's own buffers and tables. It does not count the `Vec` that
//!   collects the output.
//!
//! The decoder checks both limits before it allocates memory for a block.
//!
//! ```
//! use lzpdt::{DecodeError, DecoderOptions};
//!
//! let frame = lzpdt::compress(&vec![0; 100_000]);
//! let limits = DecoderOptions::new().max_output(1000).memory_limit(64 << 20);
//! let result = lzpdt::decompress_with(&frame, limits);
//! assert!(matches!(result, Err(DecodeError::OutputLimit { .. })));
//! ```
//!
//! # Reading a part
//!
//! A [`SeekDecoder`] implements [`Seek`](std::io::Seek) over the decoded data. By default blocks are independent, so a
//! read decodes only the blocks that hold the requested bytes. Smaller blocks make such a read quicker.
//!
//! If the input cannot seek, as with a pipe, use a [`Decoder`] with [`DecoderOptions::range`].
//!
//! ```
//! use std::io::{Cursor, Read, Seek, SeekFrom};
//! use lzpdt::{EncoderOptions, SeekDecoder};
//!
//! let frame = lzpdt::compress_with(b"one,two,six,", EncoderOptions::new().block_size(4));
//! let mut decoder = SeekDecoder::new(Cursor::new(frame))?;
//! decoder.seek(SeekFrom::Start(4))?;
//! let mut word = [0; 3];
//! decoder.read_exact(&mut word)?; // This decodes only the second block.
//! assert_eq!(&word, b"two");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Far repeats
//!
//! Independent blocks cannot copy from each other, so a backup that holds the same large file twice pays for both
//! copies. [`EncoderOptions::window`] lets each block copy from a given number of bytes before the block. The frame
//! records the window, so the decoder needs no option.
//!
//! A window has three costs. The encoder and the decoder both keep the window in memory. A [`SeekDecoder`] may have to
//! decode the frame from its start. Damage to one block also loses the later blocks that copy from it.
//!
//! ```
//! use lzpdt::EncoderOptions;
//!
//! let file: String = (0..5000u32).map(|n| (n * n).to_string()).collect();
//! let backup = file.repeat(2).into_bytes();
//!
//! // Each copy of the file fills one block.
//! let options = EncoderOptions::new().block_size(file.len());
//! let without_window = lzpdt::compress_with(&backup, options);
//! let with_window = lzpdt::compress_with(&backup, options.window(1 << 20));
//! assert!(with_window.len() < without_window.len() * 2 / 3);
//! assert_eq!(lzpdt::decompress(&with_window)?, backup);
//! # Ok::<(), lzpdt::DecodeError>(())
//! ```
//!
//! # Patches and trained dictionaries
//!
//! A [`Reference`] is data that the sender and the receiver both have already. A frame can copy from a reference
//! without containing it. The frame records a checksum of the reference, and decoding fails if the reference is missing
//! or different. Making a reference needs the feature `reference`.
//!
//! To make a patch, use the old version of a file as the reference:
//!
//! ```
//! let old: String = (0..1000).map(|n| format!("line {n}\n")).collect();
//! let new = old.replace("line 500", "a changed line");
//!
//! let reference = lzpdt::Reference::new(old)?;
//! let patch = reference.compress(new.as_bytes());
//! assert!(patch.len() < 100);
//! assert_eq!(reference.decompress(&patch)?, new.as_bytes());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A record of a few hundred bytes has little to copy from, and so compresses badly alone. `Reference::train` builds
//! a dictionary from sample records. Save the dictionary's [bytes](Reference::as_bytes), because the receiver needs the
//! same dictionary. These dictionaries are unrelated to the maps and sets of [`dict`](crate::dict).
//!
//! ```
//! use lzpdt::Reference;
//!
//! let record = |id: u32| format!(r#"{{"id":{id},"status":"delivered"}}"#);
//! let sender = Reference::train((0..500).map(record), 1024)?;
//! let frame = sender.compress(record(777).as_bytes());
//!
//! let receiver = Reference::from_dictionary(sender.as_bytes().to_vec())?;
//! assert_eq!(receiver.decompress(&frame)?, record(777).as_bytes());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For streams, use [`Encoder::with_reference`] and [`Decoder::with_reference`]. For strings of under about a hundred
//! bytes, consider a [`PhraseTable`](crate::PhraseTable), which adds no header and no checksum to a string.
//!
//! # .Z files
//!
//! [`decompress`] and [`Decoder`] recognize the .Z format of Unix `compress` by its first bytes. A [`ZEncoder`] writes
//! that format.
//!
//! A .Z file has no checksum and no end mark, so a decoder can miss damage and cannot tell that the file is cut short.
//! [`SeekDecoder`] and [`salvage`] refuse .Z files. Write .Z only for a program that needs it.
//!
//! ```
//! use std::io::Write;
//!
//! let mut encoder = lzpdt::ZEncoder::new(Vec::new());
//! encoder.write_all(b"to be or not to be")?;
//! let file = encoder.finish()?;
//! assert_eq!(lzpdt::decompress(&file)?, b"to be or not to be");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Errors and salvage
//!
//! The functions that decompress a slice return a [`DecodeError`], which says what is wrong and at which byte. A
//! [`Decoder`] wraps the same error in an [`io::Error`](std::io::Error). The kind of that error is `UnexpectedEof` if
//! the data is cut short, and `InvalidData` otherwise.
//!
//! A decoder verifies each block before it returns any byte of the block, and stops at the first damaged block.
//! [`salvage`] goes on past the damage. It writes every block that it can still verify, and returns a
//! [`Loss`](crate::Loss) for each stretch that it skips.
//!
//! ```
//! use std::io::Read;
//! use lzpdt::{DecodeError, Decoder, DecoderOptions, EncoderOptions};
//!
//! let mut frame = lzpdt::compress_with(b"one,two,six,", EncoderOptions::new().block_size(4));
//! frame[22] ^= 1; // This damages the second block.
//!
//! let mut text = Vec::new();
//! let error = Decoder::new(&frame[..]).read_to_end(&mut text).unwrap_err();
//! assert!(matches!(error.downcast(), Ok(DecodeError::Checksum { .. })));
//! assert_eq!(text, b"one,");
//!
//! let mut rescued = Vec::new();
//! let losses = lzpdt::salvage(&frame, DecoderOptions::new(), None, &mut rescued)?;
//! assert_eq!(rescued, b"one,six,");
//! assert_eq!(losses.len(), 1);
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # When zstd is the better choice
//!
//! - Speed matters more than size. `zstd -3` compresses faster than level 1, and its output is usually smaller too.
//! - Decompression speed matters most. On most data zstd decodes faster than lzpdt at a similar size.
//! - Other people must open your files without installing anything. Only lzpdt reads lzpdt frames.
//!
//! The file `docs/benchmarks.md` in the source has the measurements.
//!
//! This crate does not decode zstd, gzip or xz. It does recognize those formats, so a program can pass such data to
//! another decoder:
//!
//! ```
//! use lzpdt::{DecodeError, Format};
//!
//! let result = Format::detect(b"\x28\xB5\x2F\xFD");
//! assert!(matches!(result, Err(DecodeError::Foreign { format: "zstd", .. })));
//! ```

#[cfg(doc)]
use crate::{
    DecodeError, Decoder, DecoderOptions, Encoder, EncoderOptions, Level, Reference, SeekDecoder,
    ZEncoder, compress, decompress, salvage,
};
