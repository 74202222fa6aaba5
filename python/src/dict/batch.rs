//! Gathering keys, so that the library can work on many at once without the GIL.

use pyo3::prelude::*;

use crate::calling::items_of;

/// Keys in one allocation, each with an item, which can be used without the GIL.
pub struct Batch<T> {
    bytes: Vec<u8>,
    /// Where each key ends, and its item.
    entries: Vec<(usize, T)>,
}

impl<T> Default for Batch<T> {
    fn default() -> Self {
        Self {
            bytes: Vec::new(),
            entries: Vec::new(),
        }
    }
}

impl<T: Copy> Batch<T> {
    /// A batch takes about as long as a thread may keep the GIL, and little memory.
    const MAX_KEYS: usize = 8192;
    const MAX_BYTES: usize = 512 << 10;

    pub fn push(&mut self, key: &[u8], item: T) {
        self.bytes.extend_from_slice(key);
        self.entries.push((self.bytes.len(), item));
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_full(&self) -> bool {
        self.len() >= Self::MAX_KEYS || self.bytes.len() >= Self::MAX_BYTES
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.entries.clear();
    }

    pub fn entry(&self, index: usize) -> (&[u8], T) {
        let start = index
            .checked_sub(1)
            .map_or(0, |before| self.entries[before].0);
        let (end, item) = self.entries[index];
        (&self.bytes[start..end], item)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], T)> {
        (0..self.len()).map(|index| self.entry(index))
    }

    pub fn keys(&self) -> impl Iterator<Item = &[u8]> {
        self.iter().map(|(key, _)| key)
    }
}

/// Lets `gather` put each of `items` into a batch, and gives each full batch to `process`.
///
/// If the iterable or `gather` raises, the items before that are still processed, as by `set.update`.
pub fn in_batches<'py, T: Copy>(
    items: &Bound<'py, PyAny>,
    mut gather: impl FnMut(Bound<'py, PyAny>, &mut Batch<T>) -> PyResult<()>,
    mut process: impl FnMut(&Batch<T>) -> PyResult<()>,
) -> PyResult<()> {
    let mut batch = Batch::default();
    for item in items_of(items)? {
        if let Err(error) = item.and_then(|item| gather(item, &mut batch)) {
            return process(&batch).and(Err(error));
        }
        if batch.is_full() {
            process(&batch)?;
            batch.clear();
            items.py().check_signals()?;
        }
    }
    process(&batch)
}
