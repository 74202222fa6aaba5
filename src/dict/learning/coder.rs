//! Storing the labels of bundles, as plain bytes or as the codes of a phrase table, and reading them back.

use std::cell::Cell;
use std::sync::Arc;

use super::SharedTable;
use crate::dict::bundle::{Bundle, Entries, LabelCoding};
use crate::dict::labels::{Label, LabelSize, LongLabels, StoredLabel};
use crate::phrase::PhraseTable;

/// A longer label is not coded, as every change of table would then stall on it.
pub const MAX_CODED_LEN: usize = 4096;

thread_local! {
    /// Room for the codes of one label. If each tree had its own, threads that take turns at a tree would pass it back and forth.
    static CODES: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

#[derive(Clone, Debug, Default)]
struct PhraseTables {
    /// Tables take turns in these two places. The older table is there only until all bundles have been recoded.
    by_parity: [Option<SharedTable>; 2],
    is_newest_odd: bool,
}

#[derive(Clone, Debug, Default)]
pub struct LabelCoder {
    long: LongLabels,
    tables: Option<Box<PhraseTables>>,
}

/// The stored forms of several labels.
#[derive(Debug, Default)]
pub struct StoredList {
    bytes: Vec<u8>,
    sizes: Vec<LabelSize>,
    coding: LabelCoding,
}

impl StoredList {
    pub fn coding(&self) -> LabelCoding {
        self.coding
    }

    pub fn iter(&self) -> impl Iterator<Item = StoredLabel<'_>> {
        self.sizes.iter().scan(0, |at, &size| {
            *at += size.bytes();
            Some(StoredLabel::at(&self.bytes, *at - size.bytes(), size))
        })
    }

    fn push(&mut self, stored: StoredLabel) {
        self.bytes.extend_from_slice(stored.bytes);
        self.sizes.push(stored.size());
    }
}

impl LabelCoder {
    /// The coding of a bundle that is started now.
    #[inline(always)]
    fn newest(&self) -> LabelCoding {
        self.tables
            .as_ref()
            .map_or(LabelCoding::default(), |tables| LabelCoding {
                is_odd_table: tables.is_newest_odd,
                is_coded: tables.by_parity[usize::from(tables.is_newest_odd)].is_some(),
            })
    }

    #[inline(always)]
    pub fn newest_table(&self) -> Option<&SharedTable> {
        let tables = self.tables.as_ref()?;
        tables.by_parity[usize::from(tables.is_newest_odd)].as_ref()
    }

    /// The size of the newest table; 0 if there is none.
    #[inline(always)]
    pub fn phrase_count(&self) -> usize {
        self.newest_table().map_or(0, |table| table.phrase_count())
    }

    #[inline(always)]
    pub fn long(&self) -> &LongLabels {
        &self.long
    }

    /// Frees what a label has outside its bundle.
    pub fn release(&mut self, stored: StoredLabel) {
        self.long.release(stored);
    }

    /// Whether a bundle has yet to be recoded with the newest table. That must happen before it gets a label.
    #[inline(always)]
    pub fn is_outdated(&self, entries: Entries) -> bool {
        entries.len() > 0 && entries.coding().is_odd_table != self.newest().is_odd_table
    }

    /// Recodes `bundle` if it is outdated, and returns the coding for new labels in it.
    #[inline(always)]
    pub fn bring_up_to_date<V>(&mut self, bundle: &mut Bundle<V>) -> LabelCoding {
        match bundle.entries() {
            entries if entries.len() == 0 => self.newest(),
            entries if self.is_outdated(entries) => self.recode(bundle),
            entries => entries.coding(),
        }
    }

    #[inline(never)]
    fn recode<V>(&mut self, bundle: &mut Bundle<V>) -> LabelCoding {
        let labels = self.store_again(bundle.entries());
        let mut unpacked = bundle.unpack();
        for (entry, label) in unpacked.entries.iter_mut().zip(labels.iter()) {
            entry.label = label;
        }
        unpacked.coding = labels.coding;
        *bundle = unpacked.pack();
        labels.coding
    }

    #[inline(always)]
    pub fn table(&self, coding: LabelCoding) -> Option<&PhraseTable> {
        let tables = self.tables.as_ref().filter(|_| coding.is_coded)?;
        tables.by_parity[usize::from(coding.is_odd_table)].as_deref()
    }

    #[inline(always)]
    pub fn read<'a>(&'a self, stored: StoredLabel<'a>, coding: LabelCoding) -> Label<'a> {
        self.long.read(stored, self.table(coding))
    }

    /// Gives `put` the stored form of `label` for a bundle that is up to date, and returns all the bytes that the label takes.
    #[inline(always)]
    pub fn store(
        &mut self,
        label: &[u8],
        coding: LabelCoding,
        put: impl FnOnce(StoredLabel),
    ) -> usize {
        // A thread that is ending has no room of its own any more.
        let codes = (self.table(coding).filter(|_| label.len() <= MAX_CODED_LEN)).map(|table| {
            let mut codes = CODES.try_with(Cell::take).unwrap_or_default();
            codes.clear();
            table.encode_into(label, &mut codes);
            codes
        });
        let bytes = codes.as_deref().unwrap_or(label);
        put(self.long.store(bytes, codes.is_some(), &mut [0; 4]));
        let len = bytes.len();
        if let Some(codes) = codes {
            let _ = CODES.try_with(|room| room.set(codes));
        }
        len
    }

    /// Stores the labels of one bundle: in the newest table if that shortens them, or else plain.
    pub fn store_all(&mut self, labels: &[&[u8]]) -> StoredList {
        let is_codable = |label: &&&[u8]| label.len() <= MAX_CODED_LEN;
        let plain_bytes: usize = labels
            .iter()
            .filter(is_codable)
            .map(|label| label.len())
            .sum();
        let mut list = StoredList {
            bytes: Vec::with_capacity(plain_bytes),
            sizes: Vec::with_capacity(labels.len()),
            coding: self.newest(),
        };
        let (mut codes, mut ends) = (Vec::new(), Vec::new());
        if let Some(table) = self.table(list.coding) {
            (codes, ends) = (
                Vec::with_capacity(plain_bytes),
                Vec::with_capacity(labels.len()),
            );
            table.encode_many(labels.iter().filter(is_codable), |label| {
                codes.extend_from_slice(label);
                ends.push(codes.len());
            });
            list.coding.is_coded = codes.len() < plain_bytes;
        }
        let (mut start, mut ends) = (0, ends.into_iter());
        for label in labels {
            let is_coded = list.coding.is_coded && is_codable(&label);
            let end = is_coded.then(|| ends.next()).flatten();
            let bytes = end.map_or(*label, |end| {
                &codes[std::mem::replace(&mut start, end)..end]
            });
            list.push(self.long.store(bytes, is_coded, &mut [0; 4]));
        }
        list
    }

    /// Whether a label is too long to be coded. It then stays where it is, whatever the table.
    pub fn stays_plain(&self, stored: StoredLabel) -> bool {
        (self.long.plain(stored)).is_some_and(|label| label.len() > MAX_CODED_LEN)
    }

    /// As `store_all`, for the labels of a bundle that is about to be replaced.
    fn store_again(&mut self, entries: Entries) -> StoredList {
        // Labels seldom shrink to less than a quarter.
        let mut bytes = Vec::with_capacity(4 * entries.label_at(entries.len()));
        let mut ranges = Vec::with_capacity(entries.len());
        for entry in entries.iter() {
            ranges.push((!self.stays_plain(entry.label)).then(|| {
                let start = bytes.len();
                (self.read(entry.label, entries.coding())).append_to(&mut bytes);
                self.long.release(entry.label);
                start..bytes.len()
            }));
        }
        let mut labels = Vec::with_capacity(ranges.len());
        labels.extend(ranges.iter().flatten().map(|range| &bytes[range.clone()]));
        let recoded = self.store_all(&labels);
        if recoded.sizes.len() == entries.len() {
            return recoded;
        }
        let (mut all, mut labels) = (StoredList::default(), recoded.iter());
        for (entry, range) in entries.iter().zip(ranges) {
            all.push(range.and_then(|_| labels.next()).unwrap_or(entry.label));
        }
        all.coding = recoded.coding;
        all
    }

    /// Frees what only encoding needs, until the next label is stored. A table that another tree has too stays as it is.
    pub fn drop_matchers(&mut self) {
        let tables = self
            .tables
            .iter_mut()
            .flat_map(|tables| &mut tables.by_parity);
        tables
            .flatten()
            .filter_map(Arc::get_mut)
            .for_each(PhraseTable::drop_matcher);
    }

    /// Makes every bundle outdated, to be recoded with `table` or as plain. There must be no older table left.
    pub fn adopt(&mut self, table: Option<SharedTable>) {
        self.drop_matchers();
        let tables = self.tables.get_or_insert_default();
        tables.is_newest_odd ^= true;
        tables.by_parity[usize::from(tables.is_newest_odd)] = table;
    }

    /// For when no bundle is outdated any more.
    pub fn drop_older_table(&mut self) {
        if let Some(tables) = &mut self.tables {
            tables.by_parity[usize::from(!tables.is_newest_odd)] = None;
        }
    }

    pub fn tables(&self) -> impl Iterator<Item = &SharedTable> {
        (self.tables.iter()).flat_map(|tables| tables.by_parity.iter().flatten())
    }

    /// Without the `tables`, which may be shared.
    pub fn heap_bytes(&self) -> usize {
        let own = self.tables.as_deref().map_or(0, size_of_val);
        own + self.long.heap_bytes()
    }
}
