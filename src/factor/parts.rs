//! Factors, and the way back from them to the text.

use std::ops::Range;

use super::{Error, MAX_TEXT_LEN};

/// A piece of a factor. Factors are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// A byte.
    Byte(u8),
    /// An earlier factor.
    Factor(usize),
    /// An earlier factor and the byte that follows it in the text: an LZW phrase.
    Extended(usize),
    /// The first bytes of an earlier factor. LZD+ and LZDR name the earliest that has them.
    Prefix {
        /// The number of the factor.
        factor: usize,
        /// How many of its bytes.
        len: usize,
    },
    /// The first part of this factor, over and over: the rest of an LZDR factor.
    Repeat {
        /// The bytes that this adds.
        len: usize,
    },
    /// Earlier text. The phrases of FP78 and FPA78 are not their factors, so they are named by place.
    Text {
        /// Where it begins in the text.
        start: usize,
        /// Its length.
        len: usize,
    },
}

/// A stretch of the text, and the one or two parts that spell it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Factor {
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) parts: (Part, Option<Part>),
}

impl Factor {
    /// Where the factor lies in the text.
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// What the factor is made of.
    pub fn parts(&self) -> (Part, Option<Part>) {
        self.parts
    }
}

/// How the bytes of a part follow from the text before it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Spelling {
    Byte(u8),
    /// It may run over the bytes that it writes.
    Copy {
        source: usize,
        len: usize,
    },
}

/// Where the factors so far begin and end, which gives their parts a meaning.
#[derive(Debug)]
pub(crate) struct FactorBounds(Vec<u32>);

impl FactorBounds {
    pub(crate) fn new() -> Self {
        Self(vec![0])
    }

    /// Ends the factor at hand.
    pub(crate) fn push(&mut self, end: usize) {
        self.0.push(end as u32);
    }

    /// The meaning of a part of the factor at hand that begins at `position`.
    #[inline]
    pub(crate) fn spell(&self, part: Part, position: usize) -> Result<Spelling, Error> {
        let factor = self.0.len() - 1;
        let range_of = |target: usize| {
            let range =
                (target < factor).then(|| self.0[target] as usize..self.0[target + 1] as usize);
            range.ok_or(Error::BadReference { factor, target })
        };
        // `most` is how many bytes the source has to give.
        let (source, len, most) = match part {
            Part::Byte(byte) => return Ok(Spelling::Byte(byte)),
            Part::Factor(target) => {
                range_of(target).map(|range| (range.start, range.len(), usize::MAX))?
            }
            Part::Extended(target) => {
                range_of(target).map(|range| (range.start, range.len() + 1, usize::MAX))?
            }
            Part::Prefix { factor, len } => {
                range_of(factor).map(|range| (range.start, len, range.len()))?
            }
            Part::Repeat { len } => (self.0[factor] as usize, len, usize::MAX),
            Part::Text { start, len } => (start, len, position.saturating_sub(start)),
        };
        if len > most || source >= position {
            return Err(Error::BadPart { factor });
        }
        Ok(Spelling::Copy { source, len })
    }
}

/// Rebuilds a text from the [`parts`](Factor::parts) of its factors, of any algorithm.
///
/// # Errors
/// - [`Error::BadReference`] if a part names a factor that does not come before the part's own factor.
/// - [`Error::BadPart`] if a part copies bytes that its source does not have.
/// - [`Error::TooLong`] if the text would be longer than [`MAX_TEXT_LEN`].
pub fn expand(factors: impl IntoIterator<Item = (Part, Option<Part>)>) -> Result<Vec<u8>, Error> {
    let (mut text, mut bounds) = (Vec::new(), FactorBounds::new());
    for (first, second) in factors {
        for part in [Some(first), second].into_iter().flatten() {
            append(bounds.spell(part, text.len())?, &mut text)?;
        }
        bounds.push(text.len());
    }
    Ok(text)
}

fn append(spelling: Spelling, text: &mut Vec<u8>) -> Result<(), Error> {
    let added = match spelling {
        Spelling::Byte(_) => 1,
        Spelling::Copy { len, .. } => len,
    };
    let len = (text.len() as u64).saturating_add(added as u64);
    if len > MAX_TEXT_LEN as u64 {
        return Err(Error::TooLong { len });
    }
    match spelling {
        Spelling::Byte(byte) => text.push(byte),
        // A copy that overlaps its source has a period, and each round doubles the periods written.
        Spelling::Copy { source, .. } => {
            while let missing @ 1.. = len as usize - text.len() {
                text.extend_from_within(source..text.len().min(source + missing));
            }
        }
    }
    Ok(())
}
