//! Keys in one allocation, so that the library can work on many at once without the GIL.

/// Each key has an item.
pub struct Batch<T> {
    bytes: Vec<u8>,
    /// Where each key starts, and where the last ends.
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Batch<T> {
    fn default() -> Self {
        Self {
            bytes: Vec::new(),
            starts: vec![0],
            items: Vec::new(),
        }
    }
}

/// A full batch takes about as long as a thread may keep the GIL, and little memory.
pub(super) const MAX_KEYS: usize = 8192;
const MAX_BYTES: usize = 512 << 10;

impl<T> Batch<T> {
    #[inline]
    pub fn push(&mut self, key: &[u8], item: T) {
        self.bytes.extend_from_slice(key);
        self.starts.push(self.bytes.len());
        self.items.push(item);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Whether it holds as much as so many full batches.
    #[inline]
    pub fn fills(&self, batches: usize) -> bool {
        self.len() >= batches * MAX_KEYS || self.bytes.len() >= batches * MAX_BYTES
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.starts.truncate(1);
        self.items.clear();
    }

    #[inline]
    pub fn key(&self, index: usize) -> &[u8] {
        &self.bytes[self.starts[index]..self.starts[index + 1]]
    }

    pub fn keys(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|index| self.key(index))
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }
}
