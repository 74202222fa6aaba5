//! The values of a bucket, which lie at its end and are read from there.
//!
//! ```text
//! of 1 to 8 bytes      | differences from the least | least | width |
//! of any other size    | value | value | ...
//! of varying sizes     | value | value | ... | ends | width |
//! ```

use std::io::{self, Write};

use super::Storable;
use super::column::{self, Column};
use super::error::Fault;

/// The bytes of each value; `None` if they vary.
pub(super) type ValueSize = Option<usize>;

const WORD_LEN: usize = 8;

fn number_of(bytes: &[u8]) -> u64 {
    (bytes.iter().rev()).fold(0, |number, &byte| number << 8 | u64::from(byte))
}

#[derive(Clone, Copy, Debug)]
enum ValueBytes<'a> {
    /// The first so many bytes of a number.
    Unpacked([u8; WORD_LEN], usize),
    InPlace(&'a [u8]),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::dict) struct StoredValue<'a> {
    bytes: ValueBytes<'a>,
    /// Where its bucket begins in the file.
    position: usize,
}

impl<'a> StoredValue<'a> {
    /// Value `index` of the `count` that `bucket` ends with.
    #[inline(always)]
    pub(super) fn at(
        mut bucket: &'a [u8],
        count: usize,
        index: usize,
        size: ValueSize,
        position: usize,
    ) -> Option<Self> {
        let bytes = match size {
            Some(size @ 1..=WORD_LEN) => {
                let width = *bucket.split_off_last()?;
                let least = number_of(bucket.split_off(bucket.len().checked_sub(size)?..)?);
                let difference = Column::take_last(&mut bucket, count, width)?.get(index);
                ValueBytes::Unpacked(least.wrapping_add(difference).to_le_bytes(), size)
            }
            Some(size) => {
                let start = bucket.len().checked_sub(size.checked_mul(count - index)?)?;
                ValueBytes::InPlace(&bucket[start..start + size])
            }
            None => {
                let width = *bucket.split_off_last()?;
                let ends = Column::take_last(&mut bucket, count, width)?;
                let values = &bucket[bucket.len().checked_sub(ends.size(count - 1))?..];
                let start = index.checked_sub(1).map_or(0, |before| ends.size(before));
                ValueBytes::InPlace(values.get(start..ends.size(index))?)
            }
        };
        Some(Self { bytes, position })
    }

    #[inline]
    pub(in crate::dict) fn restore<V: Storable>(&self) -> Result<V, Fault> {
        let mut bytes = match &self.bytes {
            ValueBytes::Unpacked(word, size) => &word[..*size],
            ValueBytes::InPlace(bytes) => bytes,
        };
        let value = V::restore(&mut bytes).filter(|_| bytes.is_empty());
        let reason = "a value is not valid for its type";
        value.ok_or(Fault::new(self.position, reason))
    }
}

/// Writes the values of one bucket after another. It holds only one value at a time, as they may be large.
#[derive(Debug, Default)]
pub(super) struct ValueWriter {
    bytes: Vec<u8>,
    /// For each value of the bucket: itself, if it fits a word, or else where it ends.
    numbers: Vec<u64>,
}

impl ValueWriter {
    /// Writes the `values` of a bucket. Where they fit a word each, it returns them as numbers.
    pub(super) fn write<'v, V: Storable + 'v>(
        &mut self,
        values: impl Iterator<Item = &'v V>,
        output: &mut impl Write,
    ) -> io::Result<&[u64]> {
        self.numbers.clear();
        for value in values {
            self.bytes.clear();
            value.store(&mut self.bytes);
            if V::STORED_SIZE.is_some_and(|size| size != self.bytes.len()) {
                let message = format!("a `{}` is not of its STORED_SIZE", V::stored_name());
                return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
            }
            if let Some(..=WORD_LEN) = V::STORED_SIZE {
                self.numbers.push(number_of(&self.bytes));
            } else {
                output.write_all(&self.bytes)?;
                let start = self.numbers.last().copied().unwrap_or(0);
                self.numbers.push(start + self.bytes.len() as u64);
            }
        }
        self.write_numbers(V::STORED_SIZE, output)?;
        Ok(&self.numbers)
    }

    fn write_numbers(&mut self, size: ValueSize, output: &mut impl Write) -> io::Result<()> {
        let numbers = self.numbers.iter().copied();
        let (least, least_len) = match size {
            Some(size @ 1..=WORD_LEN) => (numbers.clone().min().unwrap_or(0), size),
            Some(_) => return Ok(()),
            None => (0, 0),
        };
        let differences = numbers.map(|number| number - least);
        let width = column::width_for(differences.clone().max().unwrap_or(0));
        self.bytes.clear();
        column::write(&mut self.bytes, width, differences)?;
        self.bytes.extend(&least.to_le_bytes()[..least_len]);
        self.bytes.push(width);
        output.write_all(&self.bytes)
    }
}
