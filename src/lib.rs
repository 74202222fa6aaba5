//! A compact string map and an LZ78-family compressor, both on dynamic path-decomposed tries.
//!
//! | To | Use |
//! |---|---|
//! | keep millions of strings in little memory | [`Map`], [`Set`], [`Interner`]; more in [`dict`] |
//! | fill a map, a set or an interner from many threads | `ConcurrentMap`, `ConcurrentSet`, `ConcurrentInterner` |
//! | replace a `BTreeMap<String, V>` or a `BTreeSet<String>` | [`StringMap`], [`StringSet`] |
//! | search a saved dictionary without loading it | [`dict::MapView`] |
//! | compress and decompress | [`compress`], [`decompress`], [`Encoder`], [`Decoder`]; the guide is in [`compression`] |
//! | compress records with a shared dictionary, or make a patch | [`Reference`], with the feature `reference` |
//! | compress short strings, each on its own | [`PhraseTable`] |
//! | read part of a compressed file | [`SeekDecoder`] |
//! | recover the intact blocks of a damaged file | [`salvage`] |
//! | read and write Unix `compress` files | [`Decoder`], [`ZEncoder`] |
//! | get the exact factors of a text, by LZ78, LZW, LZD or five relatives | [`factor`] |
//! | time those algorithms on a trie of your own | [`factor::ByteTrie`], `bench` |
//! | build something else on a hash trie | [`trie`] |
//!
//! ```
//! let mut seen = lzpdt::Set::new();
//! assert!(seen.insert("https://example.org/a"));
//! assert!(!seen.insert("https://example.org/a"));
//!
//! let text = "la ".repeat(1000);
//! let frame = lzpdt::compress(text.as_bytes());
//! assert!(frame.len() < 100);
//! assert_eq!(lzpdt::decompress(&frame)?, text.as_bytes());
//! # Ok::<(), lzpdt::DecodeError>(())
//! ```
//!
//! The maps are built to save memory. In a large map a lookup is slower than `HashMap`'s, and a tuned hash
//! table is faster still. Inserting long keys is several times slower than in a `HashMap`.
//!
//! If speed matters more than size, [zstd is the better compressor](compression#when-zstd-is-the-better-choice).
//!
//! # Features
//!
//! - `cli` (default): the `lzpdt` binary. A library user should set `default-features = false`.
//! - `bench` (with `cli`): the module `bench`, which times factorizers as the command does.
//! - `concurrent` (with `cli`): `ConcurrentMap`, `ConcurrentSet` and `ConcurrentInterner`.
//! - `fs` (with `cli`): the module `fs`, `save_to(path)` on dictionaries, and `open(path)` on their views.
//! - `fuzzy` and `regex` (with `cli`): the automata `dict::Fuzzy` and `dict::Pattern`, to search dictionaries for typos and by patterns.
//! - `reference` (with `cli`): the functions that make a [`Reference`], for patches and trained dictionaries.
//! - `serde`: `Serialize` and `Deserialize` for maps, sets and interners.

#![warn(clippy::missing_errors_doc)]

#[cfg(feature = "bench")]
pub mod bench;
mod bits;
pub mod compression;
pub mod dict;
pub mod factor;
#[cfg(feature = "fs")]
pub mod fs;
mod memory_limits;
mod path;
pub mod phrase;
mod stream;
pub mod trie;

#[cfg(feature = "concurrent")]
pub use dict::{ConcurrentInterner, ConcurrentMap, ConcurrentSet};
pub use dict::{Interner, Map, Set, StringMap, StringSet};
pub use memory_limits::available_memory;
pub use phrase::PhraseTable;
pub use stream::{
    DecodeError, Decoder, DecoderOptions, Encoder, EncoderOptions, Format, Info, Level, Loss,
    MAX_BLOCK_SIZE, Progress, Reference, ReferenceError, SeekDecoder, ZEncoder, ZOptions, compress,
    compress_with, decompress, decompress_with, inspect, salvage,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "cli"))]
#[doc = include_str!("../docs/strings.md")]
#[doc = include_str!("../docs/comparing.md")]
struct Manual;
