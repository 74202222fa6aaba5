//! A string of bytes that grows in a [`Buffer`], for blocks that are large enough to want huge pages.

use std::ops::{Deref, DerefMut};

use super::Buffer;

#[derive(Debug, Default)]
pub(crate) struct ByteVec {
    buffer: Buffer<u8>,
    len: usize,
}

impl ByteVec {
    /// Empties the string, and lends at least `len` bytes to write the next one in. If the room was
    /// as long before, it still has its bytes.
    pub(crate) fn room(&mut self, len: usize) -> &mut [u8] {
        self.len = 0;
        self.buffer.discard_and_fit(len);
        &mut self.buffer
    }

    /// Makes the string the first `len` bytes of its room.
    pub(crate) fn set_len(&mut self, len: usize) {
        assert!(len <= self.buffer.len());
        self.len = len;
    }

    /// Appends `bytes`. The room doubles as it must, but not beyond `max_len`.
    pub(crate) fn extend_within(&mut self, bytes: &[u8], max_len: usize) {
        let len = self.len + bytes.len();
        if len > self.buffer.len() {
            self.buffer.grow((2 * self.len).min(max_len).max(len));
        }
        self.buffer[self.len..len].copy_from_slice(bytes);
        self.len = len;
    }
}

impl Deref for ByteVec {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.buffer[..self.len]
    }
}

impl DerefMut for ByteVec {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.buffer[..self.len]
    }
}
