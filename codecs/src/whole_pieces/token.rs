//! A parse into whole pieces, as the entropy coders see it.
//!
//! A block is a sequence of *pieces*, numbered from 0: the halves of LZD, or the factors of LZ78
//! and LZW. Every phrase is made of earlier pieces, so a decoder needs only where each begins.

/// The rule that turns tokens into pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scheme {
    /// Every token is a piece. A long phrase is two pieces.
    Lzd,
    /// Only a byte token ends a piece. There are no long phrases.
    Lz78,
    /// Every token is a piece. A long phrase is a piece and the byte after it.
    Lzw,
}

impl Scheme {
    /// Whether a token other than a byte ends a piece.
    #[inline(always)]
    pub(crate) fn copy_ends_piece(self) -> bool {
        self != Self::Lz78
    }
}

/// How far a phrase reaches from the start of its piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    /// To the end of the piece.
    Short = 0,
    /// Further, as the [`Scheme`] says.
    Long = 1,
}

impl Span {
    #[inline(always)]
    pub(crate) fn from_bit(bit: usize) -> Self {
        if bit & 1 == 0 {
            Self::Short
        } else {
            Self::Long
        }
    }
}

/// A step of a parse. Decoders also know a third, which follows a trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// A literal byte.
    Byte(u8),
    /// A dictionary phrase, named by a place where it was made or used.
    Phrase {
        /// The piece that it begins with.
        piece: u32,
        /// Where it ends.
        span: Span,
    },
}
