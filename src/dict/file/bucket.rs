//! Up to 64 keys: some small subtrees of one [node](super::node), whose keys are neighbours.
//!
//! ```text
//! | count, coded | 2 widths | least offset | offsets | sizes | texts | values |
//! ```
//!
//! Each key is one path. Its *offset* is where it leaves the path above it, counted from the start of
//! the node's label, and its *text* is all that it has from there on. Paths lie in preorder, and of
//! two siblings the one that leaves later comes first. That order needs no links: a path's parent is
//! the nearest before it that has a smaller offset. It also means that each key has exactly its first
//! `offset` bytes in common with the key before it, which is all that a search has to know.
//!
//! ```text
//! the node's label   technics
//! offset 6           ······que
//! offset 5           ·····ology
//! offset 9           ·········ical
//! ```

use std::io::{self, Write};
use std::ops::Range;

use super::column::{self, Column};
use super::error::Fault;
use super::pages::Body;
use super::values::{StoredValue, ValueSize};
use crate::bits::{VECTOR_LEN, at_most_u8, low_mask, masked_sum, varint};
use crate::path::{Branch, Comparison};
use crate::phrase::PhraseTable;

/// A search scans the offsets of all keys, a vector at a time. Fewer would be little quicker, and take more room.
pub(super) const MAX_KEYS: usize = 64;
/// A flag in the first byte, whose lower bits are the number of keys minus one.
const CODED_BIT: u8 = MAX_KEYS as u8;
/// The bit above it, which must be clear.
const RESERVED_BIT: u8 = CODED_BIT << 1;
/// The first byte, and the widths of the two columns.
const HEAD_LEN: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(super) struct KeyBucket<'a> {
    /// Where it begins in the file.
    position: usize,
    pub(super) count: usize,
    /// The table that its texts are coded with, unless they are plain.
    table: Option<&'a PhraseTable>,
    least_offset: usize,
    offsets: Column<'a>,
    sizes: Column<'a>,
    /// The texts, and then the values.
    rest: &'a [u8],
}

impl<'a> KeyBucket<'a> {
    /// `table` is asked for only if the bucket is coded.
    #[inline(always)]
    pub(super) fn parse(
        body: Body<'a>,
        region: Range<usize>,
        table: impl FnOnce() -> Result<&'a PhraseTable, Fault>,
    ) -> Result<Self, Fault> {
        let position = region.start;
        let fault = Fault::new(position, "the bucket that begins here is malformed");
        let mut rest = body.get(region)?;
        let Some(&[first @ ..RESERVED_BIT, offset_width, size_width]) = rest.split_off(..HEAD_LEN)
        else {
            return Err(fault);
        };
        let count = usize::from(first % CODED_BIT) + 1;
        Ok(Self {
            position,
            count,
            table: (first >= CODED_BIT).then(table).transpose()?,
            least_offset: varint::take_size(&mut rest).ok_or(fault)?,
            offsets: Column::take(&mut rest, count, offset_width).ok_or(fault)?,
            sizes: Column::take(&mut rest, count, size_width).ok_or(fault)?,
            rest,
        })
    }

    pub(super) fn fault(&self, reason: &'static str) -> Fault {
        Fault::new(self.position, reason)
    }

    /// The offset of each key, and where its text lies.
    #[inline(always)]
    pub(super) fn keys(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let mut end = 0usize;
        (0..self.count).map(
            #[inline(always)]
            move |index| {
                let start = end;
                end = start.saturating_add(self.sizes.size(index));
                let offset = self.least_offset.saturating_add(self.offsets.size(index));
                (offset, start..end)
            },
        )
    }

    /// Calls `visit` with the index, the offset and the text of each key whose offset is at most `reach`. It returns the
    /// `reach` for the keys after that key.
    #[inline(always)]
    pub(super) fn visit_within(
        &self,
        mut reach: usize,
        mut visit: impl FnMut(usize, usize, Range<usize>) -> Result<usize, Fault>,
    ) -> Result<(), Fault> {
        if !(self.offsets.is_narrow() && self.sizes.is_narrow()) {
            for (index, (offset, text)) in self.keys().enumerate() {
                if offset <= reach {
                    reach = visit(index, offset, text)?;
                }
            }
            return Ok(());
        }
        let mut texts_start = 0;
        for first in (0..self.count).step_by(VECTOR_LEN) {
            let (offsets, sizes) = (self.offsets.vector(first), self.sizes.vector(first));
            let mut unseen = low_mask((self.count - first) as u32) as u32;
            loop {
                let Some(most) = reach.checked_sub(self.least_offset) else {
                    return Ok(());
                };
                let candidates = unseen & at_most_u8(offsets, most.min(u8::MAX.into()) as u8);
                if candidates == 0 {
                    break;
                }
                let lane = candidates.trailing_zeros() as usize;
                let start = texts_start + masked_sum(sizes, lane, u8::MAX);
                let offset = self.least_offset + usize::from(offsets[lane]);
                reach = visit(
                    first + lane,
                    offset,
                    start..start + usize::from(sizes[lane]),
                )?;
                unseen &= !1 << lane;
            }
            texts_start += masked_sum(sizes, VECTOR_LEN, u8::MAX);
        }
        Ok(())
    }

    #[inline(always)]
    fn stored(&self, text: Range<usize>) -> Result<&'a [u8], Fault> {
        (self.rest.get(text)).ok_or(self.fault("a text lies outside its bucket"))
    }

    #[inline(always)]
    pub(super) fn append_text(&self, text: Range<usize>, bytes: &mut Vec<u8>) -> Result<(), Fault> {
        let stored = self.stored(text)?;
        let Some(table) = self.table else {
            bytes.extend_from_slice(stored);
            return Ok(());
        };
        (table.decode_into(stored, bytes)).map_err(|_| self.fault("a code names no phrase"))
    }

    #[inline(always)]
    fn compare(&self, text: Range<usize>, query: &[u8]) -> Result<Comparison, Fault> {
        let stored = self.stored(text)?;
        Ok(match self.table {
            Some(table) => table.compare(stored, query),
            None => Comparison::of(stored, query),
        })
    }

    /// How the path with `text` leaves its parent.
    #[inline(always)]
    pub(super) fn branch_of(&self, text: Range<usize>) -> Result<Branch, Fault> {
        let stored = self.stored(text)?;
        let first_byte = match self.table {
            Some(table) => table.compare(stored, &[]).label_byte,
            None => stored.first().copied(),
        };
        Ok(first_byte.map_or(Branch::END, Branch::byte))
    }

    /// The index of `query`, of which the node's label has the first `shared` bytes.
    ///
    /// A key whose offset is greater than `shared` differs from the query where the key before it does,
    /// and is passed over. One with a smaller offset shows that the path which the query has been
    /// following has no child for it.
    #[inline(always)]
    pub(super) fn find(&self, query: &[u8], mut shared: usize) -> Result<Option<usize>, Fault> {
        if !(self.offsets.is_narrow() && self.sizes.is_narrow()) {
            let mut found = None;
            self.find_prefixes(query, shared, |len, index| {
                found = found.or((len == query.len()).then_some(index));
                Ok(())
            })?;
            return Ok(found);
        }
        let mut texts_start = 0;
        for first in (0..self.count).step_by(VECTOR_LEN) {
            let (offsets, sizes) = (self.offsets.vector(first), self.sizes.vector(first));
            let mut unseen = low_mask((self.count - first) as u32) as u32;
            loop {
                let Some(wanted) = shared.checked_sub(self.least_offset) else {
                    return Ok(None);
                };
                let candidates = unseen & at_most_u8(offsets, wanted.min(u8::MAX.into()) as u8);
                if candidates == 0 {
                    break;
                }
                let lane = candidates.trailing_zeros() as usize;
                if usize::from(offsets[lane]) < wanted {
                    return Ok(None);
                }
                let start = texts_start + masked_sum(sizes, lane, u8::MAX);
                let text = start..start + usize::from(sizes[lane]);
                let comparison = self.compare(text, &query[shared..])?;
                shared += comparison.shared;
                if shared == query.len() && comparison.label_byte.is_none() {
                    return Ok(Some(first + lane));
                }
                unseen &= !1 << lane;
            }
            texts_start += masked_sum(sizes, VECTOR_LEN, u8::MAX);
        }
        Ok(None)
    }

    /// How many keys are less than `query`, and whether it is a key too. `shared` is as in `find`.
    ///
    /// A key that is passed over there compares with the query as the key before it does. Before the first is the node's label.
    #[inline(always)]
    pub(super) fn count_less(
        &self,
        query: &[u8],
        mut shared: usize,
        is_label_less: bool,
    ) -> Result<(usize, bool), Fault> {
        let (mut is_less, mut count, mut is_present) = (is_label_less, 0, false);
        for (offset, text) in self.keys() {
            if offset <= shared {
                let comparison = self.compare(text, &query[offset..])?;
                shared = offset + comparison.shared;
                let (own, other) = (comparison.label_byte, query.get(shared).copied());
                (is_less, is_present) = (own < other, is_present || own == other);
            }
            count += usize::from(is_less);
        }
        Ok((count, is_present))
    }

    /// Calls `visit` with the length and the index of each key that `query` begins with. `shared` is
    /// as in `find`.
    pub(super) fn find_prefixes(
        &self,
        query: &[u8],
        mut shared: usize,
        mut visit: impl FnMut(usize, usize) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        for (index, (offset, text)) in self.keys().enumerate() {
            if offset <= shared {
                let comparison = self.compare(text, &query[offset..])?;
                shared = offset + comparison.shared;
                if comparison.label_byte.is_none() {
                    visit(shared, index)?;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn value(&self, index: usize, size: ValueSize) -> Result<StoredValue<'a>, Fault> {
        StoredValue::at(self.rest, self.count, index, size, self.position)
            .ok_or(self.fault("a value lies outside its bucket"))
    }
}

/// Strings, one after the other.
#[derive(Debug, Default)]
struct Texts {
    bytes: Vec<u8>,
    sizes: Vec<usize>,
}

impl Texts {
    fn clear(&mut self) {
        self.bytes.clear();
        self.sizes.clear();
    }

    fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.bytes[..];
        (self.sizes.iter()).map_while(move |&size| rest.split_off(..size))
    }
}

/// The keys of a bucket that is about to be written.
#[derive(Debug, Default)]
pub(super) struct BucketWriter {
    offsets: Vec<usize>,
    plain: Texts,
    coded: Texts,
    head: Vec<u8>,
}

impl BucketWriter {
    pub(super) fn clear(&mut self) {
        self.offsets.clear();
        self.plain.clear();
    }

    /// Adds a key, whose text is the byte of its `branch` and then its `label`.
    #[inline]
    pub(super) fn push(&mut self, offset: usize, branch: Option<u8>, label: &[u8]) {
        self.offsets.push(offset);
        self.plain.bytes.extend(branch);
        self.plain.bytes.extend_from_slice(label);
        (self.plain.sizes).push(usize::from(branch.is_some()) + label.len());
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &[u8]> {
        self.plain.iter()
    }

    /// Writes all but the values, in the phrases of `table` if that is shorter.
    pub(super) fn write(
        &mut self,
        table: Option<&PhraseTable>,
        output: &mut impl Write,
    ) -> io::Result<()> {
        self.coded.clear();
        if let Some(table) = table {
            table.encode_many(self.plain.iter(), |codes| {
                self.coded.bytes.extend_from_slice(codes);
                self.coded.sizes.push(codes.len());
            });
        }
        let (texts, coded_bit) = match table {
            Some(_) if self.coded.bytes.len() < self.plain.bytes.len() => (&self.coded, CODED_BIT),
            _ => (&self.plain, 0),
        };
        let least_offset = self.offsets.iter().copied().min().unwrap_or(0);
        let offsets = (self.offsets.iter()).map(|offset| (offset - least_offset) as u64);
        let sizes = texts.sizes.iter().map(|&size| size as u64);
        let [offset_width, size_width] = [offsets.clone().max(), sizes.clone().max()]
            .map(|max| column::width_for(max.unwrap_or(0)));

        let (head, first) = (&mut self.head, (self.offsets.len() - 1) as u8 | coded_bit);
        head.clear();
        head.extend([first, offset_width, size_width]);
        varint::push(head, least_offset as u64);
        column::write(&mut *head, offset_width, offsets)?;
        column::write(&mut *head, size_width, sizes)?;
        output.write_all(head)?;
        output.write_all(&texts.bytes)
    }
}
