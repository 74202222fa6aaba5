//! The definition of each factorization, over any trie of phrases.

mod flexible;
mod fp78;
mod fpa78;
mod lz78;
mod lzd;
mod lzd_plus;
mod lzdr;
mod lzmw;
mod lzw;
mod phrase_filter;

pub(super) use self::fp78::Fp78;
pub(super) use self::fpa78::Fpa78;
pub(super) use self::lz78::Lz78;
pub(super) use self::lzd::Lzd;
pub(super) use self::lzd_plus::LzdPlus;
pub(super) use self::lzdr::Lzdr;
pub(super) use self::lzmw::Lzmw;
pub(super) use self::lzw::Lzw;
use super::Part;
use super::phrase_set::{PendingNumber, PhraseKind, PhraseNumbers, PhraseSet, Walk};

/// How to cut the next factor, and which phrase to learn from it.
pub(super) trait Rule: Send + 'static {
    const PHRASES: PhraseKind;

    /// The factor at `start`, which lies before the end of the text.
    fn cut(&mut self, phrases: &mut PhraseSet, start: usize) -> Cut;

    /// Where each phrase begins, if the rule names phrases by that.
    fn phrase_starts(&self) -> &[u32] {
        &[]
    }

    fn heap_bytes(&self) -> usize {
        0
    }
}

/// A factor whose phrases are not yet numbered.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    pub(super) len: usize,
    pub(super) first: PendingPart,
    pub(super) second: Option<PendingPart>,
}

impl Cut {
    #[inline(always)]
    fn of(len: usize, first: PendingPart) -> Self {
        Self {
            len,
            first,
            second: None,
        }
    }

    /// This part, followed by that of `other`.
    #[inline(always)]
    fn then(self, other: Self) -> Self {
        Self {
            len: self.len + other.len,
            second: Some(other.first),
            ..self
        }
    }

    #[inline(always)]
    fn byte(phrases: &PhraseSet, at: usize) -> Self {
        Self::of(1, PendingPart::Byte(phrases.text[at]))
    }

    /// The factor that is the longest phrase of a walk from `start`, or else the byte there.
    #[inline(always)]
    fn whole(phrases: &mut PhraseSet, start: usize, walk: &Walk) -> Self {
        match walk.whole.len() {
            0 | 1 => Self::byte(phrases, start),
            len => Self::of(len, PendingPart::Factor(phrases.number_of_whole(walk))),
        }
    }
}

/// A [`Part`] with a pending number for the number of its phrase.
#[derive(Clone, Copy, Debug)]
pub(super) enum PendingPart {
    Byte(u8),
    Factor(PendingNumber),
    /// The factor after the one that has the phrase's number.
    FactorAfter(PendingNumber),
    Extended(PendingNumber),
    Prefix(PendingNumber, u32),
    Repeat(u32),
    Text(PendingNumber, u32),
}

impl PendingPart {
    #[inline(always)]
    pub(super) fn resolve(self, answers: &PhraseNumbers, phrase_starts: &[u32]) -> Part {
        match self {
            Self::Byte(byte) => Part::Byte(byte),
            Self::Factor(pending) => Part::Factor(answers.get(pending)),
            Self::FactorAfter(pending) => Part::Factor(answers.get(pending) + 1),
            Self::Extended(pending) => Part::Extended(answers.get(pending)),
            Self::Prefix(pending, len) => Part::Prefix {
                factor: answers.get(pending),
                len: len as usize,
            },
            Self::Repeat(len) => Part::Repeat { len: len as usize },
            Self::Text(pending, len) => Part::Text {
                start: phrase_starts[answers.get(pending)] as usize,
                len: len as usize,
            },
        }
    }
}
