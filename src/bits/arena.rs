//! Bytes that are only ever appended.

use super::Buffer;

#[derive(Clone, Debug, Default)]
pub(crate) struct Arena {
    bytes: Buffer<u8>,
    len: usize,
}

impl Arena {
    /// Returns the address of the copy.
    #[inline(always)]
    pub(crate) fn push(&mut self, bytes: &[u8]) -> usize {
        let address = self.len;
        self.len += bytes.len();
        self.bytes.ensure(self.len);
        self.bytes[address..self.len].copy_from_slice(bytes);
        address
    }

    /// The bytes from `address` on.
    #[inline(always)]
    pub(crate) fn from(&self, address: usize) -> &[u8] {
        &self.bytes[address..]
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, address: usize) {
        self.bytes.prefetch(address);
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.bytes.heap_bytes()
    }
}
