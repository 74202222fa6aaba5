//! The three factorizations, over any dictionary of phrases.

use super::phrases::{Cursor, Phrases, Usage};
use super::{Algorithm, Factor, Part};
use crate::bits::with_bit_instructions;

/// Hands out factors in batches, so that the dictionary's type is chosen once for many factors.
pub(super) trait Engine: Send {
    /// Appends the next factors to `batch`; none once the text has ended.
    fn fill(&mut self, batch: &mut Vec<Factor>);
    fn usage(&self) -> Usage;
}

/// A factorization under way. A phrase's value is the number of the factor that made it.
pub(crate) struct Greedy<'t, P> {
    algorithm: Algorithm,
    text: &'t [u8],
    phrases: P,
    position: usize,
    count: u32,
    /// The one-byte phrases of LZ78, which the dictionary does not hold.
    single_bytes: [Option<u32>; 256],
}

impl<'t, P: Phrases> Greedy<'t, P> {
    pub(crate) fn new(algorithm: Algorithm, text: &'t [u8], phrases: P) -> Self {
        Self {
            algorithm,
            text,
            phrases,
            position: 0,
            count: 0,
            single_bytes: [None; 256],
        }
    }

    /// Passes the longest phrase, which `name` turns into a part, or else a byte.
    #[inline(always)]
    fn take_longest(&mut self, name: fn(usize) -> Part) -> (Part, Cursor) {
        let (phrase, cursor) = self.phrases.longest(self.text, self.position);
        let part = match phrase.len {
            0 => Part::Byte(self.text[self.position]),
            _ => name(*self.phrases.value(phrase) as usize),
        };
        self.position += phrase.len.max(1);
        (part, cursor)
    }

    /// The next factor; the text must not have ended.
    #[inline(always)]
    pub(crate) fn next_factor(&mut self) -> Factor {
        let start = self.position;
        let name = match self.algorithm {
            Algorithm::Lzw => Part::Extended,
            Algorithm::Lzd | Algorithm::Lz78 => Part::Factor,
        };
        let (mut first, cursor) = self.take_longest(name);
        let mut continues = self.position < self.text.len();
        if let (Algorithm::Lz78, Part::Byte(byte)) = (self.algorithm, first) {
            match &mut self.single_bytes[usize::from(byte)] {
                Some(factor) => first = Part::Factor(*factor as usize),
                unseen => (*unseen, continues) = (Some(self.count), false),
            }
        }
        let mut second = None;
        if continues {
            let mut phrase_end = self.position + 1;
            match self.algorithm {
                Algorithm::Lzw => {}
                Algorithm::Lz78 => {
                    second = Some(Part::Byte(self.text[self.position]));
                    self.position += 1;
                }
                Algorithm::Lzd => {
                    second = Some(self.take_longest(Part::Factor).0);
                    phrase_end = self.position;
                }
            }
            (self.phrases).insert(self.text, start, phrase_end, cursor, self.count);
        }
        self.count += 1;
        Factor {
            start: start as u32,
            end: self.position as u32,
            parts: (first, second),
        }
    }

    pub(crate) fn is_done(&self) -> bool {
        self.position == self.text.len()
    }
}

impl<P: Phrases + Send> Engine for Greedy<'_, P> {
    fn fill(&mut self, batch: &mut Vec<Factor>) {
        const BATCH: usize = 256;
        with_bit_instructions(
            #[inline(always)]
            || {
                while batch.len() < BATCH && !self.is_done() {
                    batch.push(self.next_factor());
                }
            },
        );
    }

    fn usage(&self) -> Usage {
        self.phrases.usage()
    }
}
