//! The phrases by number, and the code of each number.
//!
//! The first `short_codes` phrases take one byte, their number. Each other value of a first byte
//! stands for 256 phrases, and a second byte says which.
//!
//! ```text
//! first bytes, in order ->        <- second bytes, from the end
//! | 1st | 2nd | 3rd | 4th | of the 4th | of the 1st |
//! ```
//!
//! If a second byte followed its first, a decoder could not find a code before it had loaded the one
//! before, and would run at half the speed.

use std::hint::select_unpredictable;

use super::InvalidCode;
use crate::bits::word_from;
use crate::path::Comparison;

/// Decoding copies this many bytes for every phrase, which is two vector moves.
pub(super) const MAX_PHRASE_LEN: usize = 32;
/// Up to this many bytes of codes, decoding makes room for the longest phrase for each. Beyond, it
/// first adds up their lengths.
const FEW_CODES: usize = 256;

/// Where a phrase lies among the texts.
///
/// ```text
/// bit  0        8       32
///      | length | start |
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct PhraseBounds(u32);

impl PhraseBounds {
    #[inline(always)]
    fn start(self) -> usize {
        (self.0 >> 8) as usize
    }

    #[inline(always)]
    fn len(self) -> usize {
        usize::from(self.0 as u8)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Codebook {
    bounds: Box<[PhraseBounds]>,
    /// All phrases, and then zeros, so that `MAX_PHRASE_LEN` bytes can be read from the start of any of them.
    texts: Box<[u8]>,
    short_codes: usize,
}

impl Codebook {
    /// The number of phrases that can have a code when `short_codes` of them take one byte.
    pub(super) const fn capacity(short_codes: usize) -> usize {
        short_codes + (256 - short_codes) * 256
    }

    pub(super) fn new<'a>(
        phrases: impl Iterator<Item = &'a [u8]> + Clone,
        short_codes: usize,
    ) -> Self {
        let lens = phrases.clone().map(<[u8]>::len);
        let mut texts = Vec::with_capacity(lens.clone().sum::<usize>() + MAX_PHRASE_LEN);
        phrases.for_each(|phrase| texts.extend_from_slice(phrase));
        Self::from_texts(texts, lens, short_codes)
    }

    /// `texts` has the phrases one after the other.
    pub(super) fn from_texts(
        mut texts: Vec<u8>,
        lens: impl Iterator<Item = usize> + Clone,
        short_codes: usize,
    ) -> Self {
        let (mut bounds, mut start) = (Vec::with_capacity(lens.clone().count()), 0);
        for len in lens {
            assert!(len <= MAX_PHRASE_LEN && bounds.len() < Self::capacity(short_codes));
            bounds.push(PhraseBounds((start << 8 | len) as u32));
            start += len;
        }
        assert!(start == texts.len());
        texts.extend([0; MAX_PHRASE_LEN]);
        Self {
            bounds: bounds.into(),
            texts: texts.into(),
            short_codes,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.bounds.len()
    }

    pub(super) fn short_codes(&self) -> usize {
        self.short_codes
    }

    pub(super) fn phrase(&self, number: usize) -> &[u8] {
        let span = self.bounds[number];
        &self.texts[span.start()..][..span.len()]
    }

    pub(super) fn phrases(&self) -> impl ExactSizeIterator<Item = &[u8]> + Clone {
        (0..self.len()).map(|number| self.phrase(number))
    }

    // Which codes are short cannot be predicted, so the next two functions do not branch on it.

    /// Appends the codes of `numbers`, of which there are at most `most`.
    #[inline(always)]
    pub(super) fn write_codes(
        &self,
        numbers: impl Iterator<Item = usize>,
        most: usize,
        codes: &mut Vec<u8>,
    ) {
        let (mut front, mut back) = (codes.len(), codes.len() + 2 * most);
        codes.resize(back, 0);
        for number in numbers {
            let is_short = number < self.short_codes;
            let pair = select_unpredictable(is_short, number << 8, number + 255 * self.short_codes);
            [codes[front], codes[back - 1]] = (pair as u16).to_be_bytes();
            (front, back) = (front + 1, back - usize::from(!is_short));
        }
        codes.copy_within(back.., front);
        codes.truncate(codes.len() - (back - front));
    }

    /// Takes the first code from `unread`, and returns its phrase; `None` if there is no code, or
    /// it is cut short or has no phrase.
    #[inline(always)]
    fn take_code(&self, unread: &mut &[u8]) -> Option<PhraseBounds> {
        let (first, second) = (usize::from(*unread.first()?), usize::from(*unread.last()?));
        let is_short = first < self.short_codes;
        let long = (first << 8 | second).wrapping_sub(255 * self.short_codes);
        let span = *self
            .bounds
            .get(select_unpredictable(is_short, first, long))?;
        *unread = unread.get(1..unread.len() - usize::from(!is_short))?;
        Some(span)
    }

    /// Up to the first code that is invalid.
    pub(super) fn decoded_len(&self, mut codes: &[u8]) -> usize {
        std::iter::from_fn(|| Some(self.take_code(&mut codes)?.len()))
            .fold(0, usize::saturating_add)
    }

    #[inline]
    pub(super) fn decode(&self, codes: &[u8], string: &mut Vec<u8>) -> Result<(), InvalidCode> {
        string.reserve(match codes.len() {
            ..=FEW_CODES => codes.len() * MAX_PHRASE_LEN,
            _ => self.decoded_len(codes).saturating_add(MAX_PHRASE_LEN),
        });
        let (start, mut len, mut unread) = (string.as_mut_ptr(), string.len(), codes);
        while let Some(span) = self.take_code(&mut unread) {
            // SAFETY: so many bytes follow the start of each phrase, in the texts and, either way, in
            // the room that was reserved. Through `extend_from_slice`, decoding is far slower.
            unsafe {
                let phrase = self.texts.as_ptr().add(span.start());
                start
                    .add(len)
                    .copy_from_nonoverlapping(phrase, MAX_PHRASE_LEN);
            }
            len += span.len();
        }
        if !unread.is_empty() {
            let offset = unread.as_ptr().addr() - codes.as_ptr().addr();
            return Err(InvalidCode { offset });
        }
        // SAFETY: each phrase was written whole, where the one before it ended.
        unsafe { string.set_len(len) };
        Ok(())
    }

    /// Compares the string that valid `codes` stand for with `text`.
    #[inline(always)]
    pub(super) fn compare(&self, mut codes: &[u8], text: &[u8]) -> Comparison {
        let mut shared = 0;
        while let Some(span) = self.take_code(&mut codes) {
            let (phrase, most) = (
                &self.texts[span.start()..][..MAX_PHRASE_LEN],
                span.len().min(text.len() - shared),
            );
            let mut same = 0;
            for word in phrase.as_chunks::<8>().0 {
                let difference = u64::from_le_bytes(*word) ^ word_from(text, shared + same);
                same += difference.trailing_zeros() as usize / 8;
                if difference != 0 || same >= most {
                    break;
                }
            }
            let same = same.min(most);
            if same < span.len() {
                return Comparison::new(shared + same, Some(phrase[same]));
            }
            shared += span.len();
        }
        Comparison::new(shared, None)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.bounds) + self.texts.len()
    }
}
