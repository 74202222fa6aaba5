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

/// Rebuilds a text from the [`parts`](Factor::parts) of its factors, of any algorithm.
pub fn expand(factors: impl IntoIterator<Item = (Part, Option<Part>)>) -> Result<Vec<u8>, Error> {
    let mut text = Vec::new();
    let mut bounds = vec![0];
    for (factor, (first, second)) in factors.into_iter().enumerate() {
        for part in [Some(first), second].into_iter().flatten() {
            let (target, extra) = match part {
                Part::Byte(byte) => {
                    text.push(byte);
                    continue;
                }
                Part::Factor(target) => (target, 0),
                Part::Extended(target) => (target, 1),
            };
            if target >= factor {
                return Err(Error::BadReference { factor, target });
            }
            let (start, end) = (bounds[target], bounds[target + 1]);
            let len = text.len() as u64 + (end - start + extra) as u64;
            if len > MAX_TEXT_LEN as u64 {
                return Err(Error::TooLong { len });
            }
            // The extra byte may be the first that this very copy writes.
            text.extend_from_within(start..end);
            text.extend_from_within(end..end + extra);
        }
        bounds.push(text.len());
    }
    Ok(text)
}
