//! Between the bytes of a label and what its record holds: the same bytes, or their phrase codes.

use super::bundle::{Entries, LabelCoding};
use super::labels::{Label, LabelSize, LongLabels, StoredLabel};
use crate::phrase::PhraseTable;

/// A longer label is not coded, as every change of table would then stall on it.
pub(super) const MAX_CODED_LEN: usize = 4096;

#[derive(Clone, Debug, Default)]
struct PhraseTables {
    /// The even one and the odd one. The older is there only until all bundles have been recoded.
    by_parity: [Option<PhraseTable>; 2],
    is_newest_odd: bool,
    /// Room for the codes of one label.
    codes: Vec<u8>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct LabelCoder {
    pub(super) long: LongLabels,
    tables: Option<Box<PhraseTables>>,
}

/// The stored forms of several labels.
#[derive(Debug, Default)]
pub(super) struct StoredList {
    bytes: Vec<u8>,
    sizes: Vec<LabelSize>,
    pub(super) coding: LabelCoding,
}

impl StoredList {
    pub(super) fn iter(&self) -> impl Iterator<Item = StoredLabel<'_>> {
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
    pub(super) fn newest(&self) -> LabelCoding {
        self.tables
            .as_ref()
            .map_or(LabelCoding::default(), |tables| LabelCoding {
                is_odd_table: tables.is_newest_odd,
                is_coded: tables.by_parity[usize::from(tables.is_newest_odd)].is_some(),
            })
    }

    /// Whether a bundle has yet to be recoded with the newest table. It must be before it changes.
    #[inline(always)]
    pub(super) fn is_outdated(&self, coding: LabelCoding) -> bool {
        coding.is_odd_table != self.newest().is_odd_table
    }

    #[inline(always)]
    pub(super) fn table(&self, coding: LabelCoding) -> Option<&PhraseTable> {
        let tables = self.tables.as_ref().filter(|_| coding.is_coded)?;
        tables.by_parity[usize::from(coding.is_odd_table)].as_ref()
    }

    #[inline(always)]
    pub(super) fn read<'a>(&'a self, stored: StoredLabel<'a>, coding: LabelCoding) -> Label<'a> {
        self.long.read(stored, self.table(coding))
    }

    /// The stored form of `label` in a bundle that is up to date, and all the bytes that it takes.
    /// `number` is room for that of a long label.
    #[inline(always)]
    pub(super) fn store<'a>(
        &'a mut self,
        label: &'a [u8],
        coding: LabelCoding,
        number: &'a mut [u8; 4],
    ) -> (StoredLabel<'a>, usize) {
        if coding.is_coded
            && label.len() <= MAX_CODED_LEN
            && let Some(PhraseTables {
                by_parity, codes, ..
            }) = self.tables.as_deref_mut()
            && let Some(table) = &by_parity[usize::from(coding.is_odd_table)]
        {
            codes.clear();
            table.encode_into(label, codes);
            return (self.long.store_codes(codes, number), codes.len());
        }
        (self.long.store(label, number), label.len())
    }

    /// Stores the labels of one bundle: in the newest table if that shortens them, or else plain.
    pub(super) fn store_all(&mut self, labels: &[&[u8]]) -> StoredList {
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
        let (mut start, mut ends, number) = (0, ends.into_iter(), &mut [0; 4]);
        for label in labels {
            let end = (list.coding.is_coded && is_codable(&label)).then(|| ends.next());
            list.push(match end.flatten() {
                Some(end) => {
                    (self.long).store_codes(&codes[std::mem::replace(&mut start, end)..end], number)
                }
                None => self.long.store(label, number),
            });
        }
        list
    }

    /// Whether a label is too long to be coded. It then stays where it is, whatever the table.
    pub(super) fn stays_plain(&self, stored: StoredLabel) -> bool {
        (self.long.plain(stored)).is_some_and(|label| label.len() > MAX_CODED_LEN)
    }

    /// As `store_all`, for the labels of a bundle that is about to be replaced. One that stays plain
    /// is left as it is, and is empty in the list.
    pub(super) fn store_again(&mut self, entries: Entries) -> StoredList {
        // Labels seldom shrink to less than a quarter.
        let mut bytes = Vec::with_capacity(4 * entries.label_at(entries.len()));
        let mut bounds = Vec::with_capacity(entries.len() + 1);
        bounds.push(0);
        for entry in entries.iter() {
            if !self.stays_plain(entry.label) {
                (self.read(entry.label, entries.coding())).append_to(&mut bytes);
                self.long.release(entry.label);
            }
            bounds.push(bytes.len());
        }
        let labels: Vec<_> = bounds
            .windows(2)
            .map(|label| &bytes[label[0]..label[1]])
            .collect();
        self.store_all(&labels)
    }

    /// Frees what only encoding needs, until the next label is stored.
    pub(super) fn drop_matchers(&mut self) {
        let tables = self
            .tables
            .iter_mut()
            .flat_map(|tables| &mut tables.by_parity);
        tables.flatten().for_each(PhraseTable::drop_matcher);
    }

    /// Makes every bundle outdated, to be recoded with `table` or as plain. There must be no older table left.
    pub(super) fn adopt(&mut self, table: Option<PhraseTable>) {
        self.drop_matchers();
        let tables = self.tables.get_or_insert_default();
        tables.is_newest_odd ^= true;
        tables.by_parity[usize::from(tables.is_newest_odd)] = table;
    }

    /// For when no bundle is outdated any more.
    pub(super) fn drop_older_table(&mut self) {
        if let Some(tables) = &mut self.tables {
            tables.by_parity[usize::from(!tables.is_newest_odd)] = None;
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let tables = self.tables.as_ref().map_or(0, |tables| {
            let each = tables
                .by_parity
                .iter()
                .flatten()
                .map(PhraseTable::heap_bytes);
            size_of::<PhraseTables>() + tables.codes.capacity() + each.sum::<usize>()
        });
        tables + self.long.heap_bytes()
    }
}
