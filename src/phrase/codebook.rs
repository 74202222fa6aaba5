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
use crate::bits::{Buffer, word_from};
use crate::path::Comparison;

pub(super) const MAX_PHRASE_LEN: usize = 31;
/// Up to this many bytes of codes, decoding makes room for the longest phrase for each. Beyond, it
/// first adds up their lengths.
const FEW_CODES: usize = 256;

/// A phrase, with its length in the last byte. Decoding reads one cache line for it and copies the
/// whole cell. Packing phrases end to end would take a third of the memory, and twice the time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Zeroable)]
#[repr(align(32))]
struct Cell([u8; MAX_PHRASE_LEN + 1]);

impl Cell {
    fn new(phrase: &[u8]) -> Self {
        let mut cell = [0; MAX_PHRASE_LEN + 1];
        cell[..MAX_PHRASE_LEN][..phrase.len()].copy_from_slice(phrase);
        cell[MAX_PHRASE_LEN] = phrase.len() as u8;
        Self(cell)
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.0[MAX_PHRASE_LEN].into()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Codebook {
    cells: Buffer<Cell>,
    short_codes: usize,
}

impl PartialEq for Codebook {
    fn eq(&self, other: &Self) -> bool {
        (self.short_codes, &self.cells[..]) == (other.short_codes, &other.cells[..])
    }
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
        let mut cells = Buffer::zeroed(phrases.clone().count());
        (cells.iter_mut().zip(phrases)).for_each(|(cell, phrase)| *cell = Cell::new(phrase));
        Self { cells, short_codes }
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn short_codes(&self) -> usize {
        self.short_codes
    }

    pub(super) fn phrase(&self, number: usize) -> &[u8] {
        let cell = &self.cells[number];
        &cell.0[..cell.len()]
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
    fn take_code(&self, unread: &mut &[u8]) -> Option<&Cell> {
        let (first, second) = (usize::from(*unread.first()?), usize::from(*unread.last()?));
        let is_short = first < self.short_codes;
        let long = (first << 8 | second).wrapping_sub(255 * self.short_codes);
        let cell = self
            .cells
            .get(select_unpredictable(is_short, first, long))?;
        *unread = unread.get(1..unread.len() - usize::from(!is_short))?;
        Some(cell)
    }

    /// Up to the first code that is invalid.
    pub(super) fn decoded_len(&self, mut codes: &[u8]) -> usize {
        std::iter::from_fn(|| Some(self.take_code(&mut codes)?.len()))
            .fold(0, usize::saturating_add)
    }

    #[inline]
    pub(super) fn decode(&self, codes: &[u8], string: &mut Vec<u8>) -> Result<(), InvalidCode> {
        string.reserve(match codes.len() {
            ..=FEW_CODES => codes.len() * size_of::<Cell>(),
            _ => self.decoded_len(codes).saturating_add(size_of::<Cell>()),
        });
        let (start, mut len, mut unread) = (string.as_mut_ptr(), string.len(), codes);
        while let Some(cell) = self.take_code(&mut unread) {
            // SAFETY: either way, the room that was reserved has a whole cell from the start of each
            // phrase on. Through `extend_from_slice` and `truncate`, decoding is a third slower.
            unsafe { start.add(len).cast::<Cell>().write_unaligned(*cell) };
            len += cell.len();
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
        while let Some(cell) = self.take_code(&mut codes) {
            let (phrase, most) = (&cell.0, cell.len().min(text.len() - shared));
            let mut same = 0;
            for word in phrase.as_chunks::<8>().0 {
                let difference = u64::from_le_bytes(*word) ^ word_from(text, shared + same);
                same += difference.trailing_zeros() as usize / 8;
                if difference != 0 || same >= most {
                    break;
                }
            }
            let same = same.min(most);
            if same < cell.len() {
                return Comparison::new(shared + same, Some(phrase[same]));
            }
            shared += cell.len();
        }
        Comparison::new(shared, None)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.cells)
    }
}
