//! Exact LZ78, LZW and LZD factorization.
//!
//! All three are greedy, work on bytes, and keep every phrase they have made:
//!
//! | Algorithm | A factor is | The new phrase is |
//! |---|---|---|
//! | LZ78 | the longest phrase, if any, and the next byte | the factor |
//! | LZW | the longest phrase or a byte | the factor and the byte after it |
//! | LZD | two halves, each the longest phrase or a byte | the factor |
//!
//! The last factor stops where the text does. The factors depend on neither the
//! [`Backend`] nor the [`Layout`]; time and memory do.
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

mod ends;
mod factorizer;
mod greedy;
mod node_phrases;
mod node_words;
mod parts;
mod path_phrases;
mod phrases;
mod runs;

use std::fmt;

pub(crate) use ends::{EveryByte, Marked};
pub use factorizer::{Factorizer, Factors};
pub(crate) use node_phrases::NodePhrases;
pub use parts::{Factor, Part, expand};
pub(crate) use path_phrases::PathPhrases;
pub(crate) use phrases::Phrases;

#[cfg(doc)]
use crate::trie::Backend;

/// The longest text that can be factorized: 4 GiB less a byte.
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
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &[Self] = &[Self::Lzd, Self::Lz78, Self::Lzw];

    /// The name on the command line, such as `lzd`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lzd => "lzd",
            Self::Lz78 => "lz78",
            Self::Lzw => "lzw",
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
    /// Incremental path decomposition: a node for each path, with its label in the text.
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
}
