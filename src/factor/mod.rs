//! Exact factorizations of the LZ78 family.
//!
//! All work on bytes, and keep every phrase they have made:
//!
//! | Algorithm | A factor is | The new phrase is |
//! |---|---|---|
//! | LZ78 | the longest phrase, if any, and the next byte | the factor |
//! | LZW | the longest phrase or a byte | the factor and the byte after it |
//! | LZD | two halves, each the longest phrase or a byte | the factor |
//! | LZMW | the longest phrase or a byte | the factor before it and this one, joined |
//! | LZD+ | as in LZD, but the second half may be any beginning of a phrase; or such a beginning alone, if that is longer | the factor |
//! | LZDR | as in LZD+; or a phrase or a byte repeated as far as the text goes along, if that is longer | the factor |
//! | FP78 | that beginning of the LZ78 factor after which the next reaches furthest, and of equals the longest | each factor of plain LZ78, from its end on |
//! | FPA78 | the same | the whole LZ78 factor, from its end on |
//!
//! The last factor stops where the text does. The factors depend on neither the
//! [`Backend`] nor the [`Layout`]; time and memory do. The algorithms also run on a [`ByteTrie`] of your own,
//! and the module `bench` times them.
//!
//! ```
//! use lzpdt::factor::{self, Algorithm, Factorizer};
//!
//! let text = b"abbaababaaba$";
//! let factors: Vec<_> = Factorizer::new(Algorithm::Lzd).factorize(text)?.collect();
//! let pieces: Vec<_> = factors.iter().map(|factor| &text[factor.range()]).collect();
//! assert_eq!(pieces, [&b"ab"[..], b"ba", b"abab", b"aab", b"a$"]);
//! assert_eq!(factor::expand(factors.iter().map(|factor| factor.parts()))?, text);
//! # Ok::<(), factor::Error>(())
//! ```

mod algorithms;
mod byte_trie;
mod engine;
mod factorizer;
mod parts;
mod phrase_set;
mod prefix_hash;
mod streaming;

use std::fmt;

pub use byte_trie::ByteTrie;
pub use factorizer::{Factorizer, Factors};
pub use parts::{Factor, Part, expand};
pub(crate) use parts::{FactorBounds, Spelling};
pub(crate) use phrase_set::{TrieMaker, TrieSource};
pub use streaming::{StreamedFactor, StreamedFactors};

#[cfg(doc)]
use crate::trie::Backend;

/// The longest text that can be factorized in memory: 4 GiB less a byte.
pub const MAX_TEXT_LEN: usize = u32::MAX as usize;

/// A way to cut a text into factors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// LZ-Double (Goto, Bannai, Inenaga and Takeda, 2015).
    #[default]
    Lzd,
    /// Ziv and Lempel, 1978.
    Lz78,
    /// Welch, 1984.
    Lzw,
    /// Miller and Wegman, 1985.
    Lzmw,
    /// LZD+ (Götz and Köppl, 2025).
    LzdPlus,
    /// LZD with repetitions (Götz and Köppl, 2025).
    Lzdr,
    /// Flexible parsing with the phrases of LZ78 (Matias and Sahinalp, 1999).
    Fp78,
    /// Flexible parsing with phrases at its own starts (Horspool, 1995).
    Fpa78,
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &[Self] = &[
        Self::Lzd,
        Self::Lz78,
        Self::Lzw,
        Self::Lzmw,
        Self::LzdPlus,
        Self::Lzdr,
        Self::Fp78,
        Self::Fpa78,
    ];

    /// The name on the command line, such as `lzd`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lzd => "lzd",
            Self::Lz78 => "lz78",
            Self::Lzw => "lzw",
            Self::Lzmw => "lzmw",
            Self::LzdPlus => "lzd-plus",
            Self::Lzdr => "lzdr",
            Self::Fp78 => "fp78",
            Self::Fpa78 => "fpa78",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// How the phrases are laid out in the trie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Incremental path decomposition: a node for each path.
    #[default]
    Path,
    /// The classic trie, with a node for each byte.
    Node,
}

impl Layout {
    /// Every layout.
    pub const ALL: &[Self] = &[Self::Path, Self::Node];

    /// The name on the command line, such as `path`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Path => "path",
            Self::Node => "node",
        }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Why a text cannot be factorized, or factors cannot be expanded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is longer than [`MAX_TEXT_LEN`].
    #[error("the text has {len} bytes, and the limit is {MAX_TEXT_LEN}")]
    TooLong {
        /// The length of the text, or what it had reached.
        len: u64,
    },
    /// A part names a factor that does not come before its own.
    #[error("factor {factor} refers to factor {target}, which does not precede it")]
    BadReference {
        /// The number of the faulty factor.
        factor: usize,
        /// The number that it names.
        target: usize,
    },
    /// A part takes bytes that its source does not have.
    #[error("factor {factor} copies bytes that its source does not have")]
    #[non_exhaustive]
    BadPart {
        /// The number of the faulty factor.
        factor: usize,
    },
    /// The factorizer cannot read a stream; see [`Factorizer::can_stream`].
    #[error(
        "{algorithm} in the {layout} layout needs the whole text; only lz78 and lzw in the node layout read a stream"
    )]
    #[non_exhaustive]
    NeedsText {
        /// The factorizer's algorithm.
        algorithm: Algorithm,
        /// Its layout.
        layout: Layout,
    },
    /// In `bench::compare`, a case gave other factors than the first run did.
    #[error("case {case} gives other factors than the first run")]
    #[non_exhaustive]
    Disagreement {
        /// The case's place in the list, from 0.
        case: usize,
    },
}
