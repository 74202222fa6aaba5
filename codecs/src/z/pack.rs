//! Packing LZW codes as `compress` does.

use super::{BLOCK_MODE, CLEAR, FIRST_FREE, FIRST_WIDTH, GROUP, MAGIC};

/// Turns codes into the bytes of a .Z file.
#[derive(Debug)]
pub struct Packer {
    widest: usize,
    width: usize,
    /// Codes since the start or the last clear.
    codes: usize,
    group: u128,
    grouped: usize,
    out: Vec<u8>,
    taken: u64,
}

impl Packer {
    /// Begins a file whose codes grow to `widest` bits, from 10 to 16.
    pub fn new(widest: u8) -> Self {
        Self {
            widest: widest.into(),
            width: FIRST_WIDTH,
            codes: 0,
            group: 0,
            grouped: 0,
            out: vec![MAGIC[0], MAGIC[1], BLOCK_MODE | widest],
            taken: 0,
        }
    }

    #[inline]
    fn end_group(&mut self, bytes: usize) {
        let len = self.out.len();
        self.out.extend_from_slice(&self.group.to_le_bytes());
        self.out.truncate(len + bytes);
        (self.group, self.grouped) = (0, 0);
    }

    /// Adds a code.
    #[inline]
    pub fn push(&mut self, code: u16) {
        self.group |= u128::from(code) << (self.grouped * self.width);
        self.grouped += 1;
        self.codes += 1;
        if self.grouped == GROUP {
            self.end_group(self.width);
            // In block mode the table fills each width at the end of a group.
            if self.width < self.widest && FIRST_FREE + self.codes > 1 << self.width {
                self.width += 1;
            }
        }
    }

    /// Tells the decoder to forget its phrases.
    pub fn clear(&mut self) {
        self.push(CLEAR as u16);
        if self.grouped > 0 {
            self.end_group(self.width);
        }
        (self.width, self.codes) = (FIRST_WIDTH, 0);
    }

    /// Ends the file with the codes of an unfinished group.
    pub fn finish(&mut self) {
        self.end_group((self.grouped * self.width).div_ceil(8));
    }

    /// The length of the file so far.
    pub fn file_len(&self) -> u64 {
        self.taken + (self.out.len() + self.grouped * self.width / 8) as u64
    }

    /// The finished bytes that have not been discarded.
    pub fn bytes(&self) -> &[u8] {
        &self.out
    }

    /// Discards the finished bytes, once they are written.
    pub fn discard_bytes(&mut self) {
        self.taken += self.out.len() as u64;
        self.out.clear();
    }
}
