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

use super::{CopyKind, LITERAL_PIECES, Recents};

const WORD_BITS: usize = u32::BITS as usize;

/// The pieces and the recent distances of a block so far.
#[derive(Debug)]
pub struct SourceNamer {
    /// For each 32 positions, a bit for each that begins a piece, and if there is any, the number
    /// of pieces up to the last. As plain numbers, the pages that no piece touches cost nothing.
    words: Vec<[u32; 2]>,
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
        let (begins_piece, later) = self.look_up(source);
        begins_piece.then_some(later)
    }

    #[inline(always)]
    fn look_up(&self, source: usize) -> (bool, u32) {
        let [bits, pieces] = self.words[source / WORD_BITS];
        let from_source = bits >> (source % WORD_BITS);
        let later = self.pieces - pieces + (from_source >> 1).count_ones();
        (from_source & 1 == 1, later)
    }

    #[inline(always)]
    fn mark(&mut self, word: usize, bits: u32) {
        self.pieces += bits.count_ones();
        let [old_bits, pieces] = &mut self.words[word];
        (*old_bits, *pieces) = (*old_bits | bits, self.pieces);
    }

    #[inline(always)]
    pub(super) fn add_literals(&mut self, count: usize) {
        let pieces = count.min(self.literal_pieces_left);
        let bits = ((1u64 << pieces) - 1) << (self.position % WORD_BITS);
        self.mark(self.position / WORD_BITS, bits as u32);
        self.mark(self.position / WORD_BITS + 1, (bits >> WORD_BITS) as u32);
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
        let (begins_piece, later) = self.look_up(self.position - distance as usize);
        let (new, number) = select(
            begins_piece,
            (CopyKind::Pieces, later),
            (CopyKind::Bytes, distance - 1),
        );
        let kind = self.recents.kind_of(distance, new);
        self.recents.record(kind, distance);
        self.mark(self.position / WORD_BITS, 1 << (self.position % WORD_BITS));
        self.position += len as usize;
        self.end_literals();
        (kind, number)
    }
}
