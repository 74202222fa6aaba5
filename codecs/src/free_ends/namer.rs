//! What an encoder remembers in order to name the sources of copies.
//!
//! A copy is named by how many pieces begin after its source. A bit for each position says whether one
//! begins there, and a running count beside each word of bits makes that number one load and a `count_ones`:
//!
//! ```text
//! text     a b a b a b c a b ...
//! pieces   a|b|a b a b|c|a b ...
//! word     [1 1 1 0 0 0 1 1 0 ..., the pieces up to the end of these 32 positions]
//! ```

use std::hint::select_unpredictable as select;

use super::{CopyKind, LITERAL_PIECES, Recents, Sequence};
use crate::prefetch::prefetch_item;

const WORD_BITS: usize = u32::BITS as usize;

/// Covers 32 positions. The first number has a bit for each position that begins a piece. The second counts the block's
/// pieces up to the last of those, and means nothing while no bit is set.
type Word = [u32; 2];

/// The pieces and the recent distances of a block so far.
#[derive(Debug)]
pub struct SourceNamer {
    /// As plain numbers, the pages that no piece touches cost nothing.
    words: Vec<Word>,
    position: usize,
    pieces: u32,
    /// How many more literals would each begin a piece.
    literal_pieces_left: usize,
    recents: Recents,
}

impl SourceNamer {
    pub(super) fn new(block_len: usize) -> Self {
        Self {
            words: vec![[0; 2]; block_len / WORD_BITS + 2],
            position: 0,
            pieces: 0,
            literal_pieces_left: LITERAL_PIECES,
            recents: Recents::default(),
        }
    }

    /// The bytes so far.
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.position
    }

    /// The pieces so far.
    #[inline(always)]
    pub fn pieces(&self) -> u32 {
        self.pieces
    }

    /// The recent distances.
    #[inline(always)]
    pub fn recents(&self) -> Recents {
        self.recents
    }

    /// How many pieces begin after the one at `source`; `None` if no piece begins there.
    #[inline(always)]
    pub fn pieces_after(&self, source: usize) -> Option<u32> {
        let (begins_piece, up_to_source) = look_up(&self.words, source);
        begins_piece.then_some(self.pieces - up_to_source)
    }

    /// Starts loading what it takes to name a copy from `source`.
    #[inline(always)]
    pub fn prefetch(&self, source: usize) {
        prefetch_item(&self.words, source / WORD_BITS);
    }

    #[inline(always)]
    pub(super) fn add_literals(&mut self, count: usize) {
        let pieces = count.min(self.literal_pieces_left);
        let starts = (1 << pieces) - 1;
        self.pieces = mark(&mut self.words, self.position, starts, self.pieces);
        self.literal_pieces_left -= pieces;
        self.position += count;
    }

    /// Lets the next literals count as the first in a row.
    #[inline(always)]
    pub(super) fn end_literals(&mut self) {
        self.literal_pieces_left = LITERAL_PIECES;
    }

    /// Adds a copy, and returns its kind and, for a new source, the number that goes with that.
    #[inline(always)]
    pub(super) fn add_copy(&mut self, len: u32, distance: u32) -> (CopyKind, u32) {
        let copy = (self.position as u32, self.pieces);
        let named = name(&self.words, &mut self.recents, copy, distance);
        self.pieces = mark(&mut self.words, self.position, 1, self.pieces);
        self.position += len as usize;
        self.end_literals();
        named
    }

    /// Adds at most `Names::CAPACITY` `sequences`, which each have a copy, and sets an item of `names` for each as `add_copy` would return it.
    ///
    /// It is quicker than adding them one by one, as each of its two loops keeps its variables in registers.
    #[inline(always)]
    pub(super) fn add_sequences(&mut self, sequences: &[Sequence], names: &mut Names) {
        assert!(sequences.len() <= Names::CAPACITY);
        let words = &mut self.words[..];
        let (mut position, mut pieces) = (self.position as u32, self.pieces);
        let mut literal_pieces_left = self.literal_pieces_left as u32;
        for (sequence, place) in sequences.iter().zip(&mut names.places) {
            let mut starts = (1 << sequence.literals.min(literal_pieces_left)) - 1;
            let mut first = position;
            position += sequence.literals;
            // The bit of the copy must fit the same 32 bits as those of its literals, or else it is marked apart.
            if sequence.literals >= WORD_BITS as u32 {
                pieces = mark(words, first as usize, starts, pieces);
                (first, starts) = (position, 0);
            }
            pieces = mark(
                words,
                first as usize,
                starts | 1 << (position - first),
                pieces,
            );
            *place = (position, pieces - 1);
            prefetch_item(words, (position - sequence.distance) as usize / WORD_BITS);
            (position, literal_pieces_left) = (position + sequence.len, LITERAL_PIECES as u32);
        }
        (self.position, self.pieces) = (position as usize, pieces);
        self.literal_pieces_left = literal_pieces_left as usize;
        let mut recents = self.recents;
        for (index, sequence) in sequences.iter().enumerate() {
            (names.kinds[index], names.numbers[index]) =
                name(words, &mut recents, names.places[index], sequence.distance);
        }
        self.recents = recents;
    }
}

/// How the sources of a batch of sequences are named.
#[derive(Debug)]
pub(super) struct Names {
    /// Where each copy begins, and the pieces before it.
    places: [(u32, u32); Self::CAPACITY],
    pub(super) kinds: [CopyKind; Self::CAPACITY],
    pub(super) numbers: [u32; Self::CAPACITY],
}

impl Names {
    /// The most sequences of a batch.
    pub(super) const CAPACITY: usize = 256;
    pub(super) const NONE: Self = Self {
        places: [(0, 0); _],
        kinds: [CopyKind::Recent0; _],
        numbers: [0; _],
    };
}

/// Notes a piece at `position + i` for each bit `i` of `starts`. Returns how many pieces there are with the earlier `pieces`.
#[inline(always)]
fn mark(words: &mut [Word], position: usize, starts: u32, mut pieces: u32) -> u32 {
    let (first, starts) = (
        position / WORD_BITS,
        u64::from(starts) << (position % WORD_BITS),
    );
    for (word, bits) in words[first..first + 2]
        .iter_mut()
        .zip([starts as u32, (starts >> WORD_BITS) as u32])
    {
        pieces += bits.count_ones();
        *word = [word[0] | bits, pieces];
    }
    pieces
}

/// Whether a piece begins at `source`, and if so, how many pieces there are up to and with that one.
#[inline(always)]
fn look_up(words: &[Word], source: usize) -> (bool, u32) {
    let [bits, pieces] = words[source / WORD_BITS];
    let from_source = bits >> (source % WORD_BITS);
    (
        from_source & 1 == 1,
        pieces - (from_source >> 1).count_ones(),
    )
}

/// The kind and the number of a copy at `position`, after so many `pieces`. Its distance becomes the most recent.
#[inline(always)]
fn name(
    words: &[Word],
    recents: &mut Recents,
    (position, pieces): (u32, u32),
    distance: u32,
) -> (CopyKind, u32) {
    let (begins_piece, up_to_source) = look_up(words, (position - distance) as usize);
    let (new, number) = select(
        begins_piece,
        (CopyKind::Pieces, pieces - up_to_source),
        (CopyKind::Bytes, distance - 1),
    );
    let kind = recents.kind_of(distance, new);
    recents.push(distance);
    (kind, number)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_batch_is_named_like_its_sequences_one_by_one(
            open_literals in 1..12usize,
            shapes in prop::collection::vec(
                (prop::sample::select(&[0, 1, 7, 8, 9, 31, 32, 33, 70][..]), 3..40u32, 1..90u32),
                0..=Names::CAPACITY,
            ),
        ) {
            let [mut single, mut batched] = [(); 2].map(|()| SourceNamer::new(30_000));
            single.add_literals(open_literals);
            batched.add_literals(open_literals);
            let (mut sequences, mut expected) = (Vec::new(), Vec::new());
            for (literals, len, distance) in shapes {
                single.add_literals(literals as usize);
                let distance = distance.min(single.position() as u32);
                expected.push(single.add_copy(len, distance));
                sequences.push(Sequence { literals, len, distance });
            }
            let mut names = Names::NONE;
            batched.add_sequences(&sequences, &mut names);
            let named: Vec<_> = names.kinds.into_iter().zip(names.numbers).take(expected.len()).collect();
            prop_assert_eq!(named, expected);
            prop_assert_eq!(batched.position(), single.position());
            for source in 0..single.position() {
                prop_assert_eq!(batched.pieces_after(source), single.pieces_after(source));
            }
        }
    }
}
