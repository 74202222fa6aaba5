//! Between the bytes of a label and what its record holds: the same bytes, or their phrase codes.

use super::bundle::{Coding, Entries};
use super::labels::{Label, LongLabels, Size, Stored};
use crate::phrase::PhraseTable;

/// A longer label is not coded, as every change of table would then stall on it.
const MAX_CODED_LEN: usize = 4096;

#[derive(Clone, Debug, Default)]
struct Tables {
    /// The even one and the odd one. The older is there only until all bundles have been recoded.
    by_parity: [Option<PhraseTable>; 2],
    is_newest_odd: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Coder {
    pub(super) long: LongLabels,
    tables: Option<Box<Tables>>,
}

/// Room for the stored form of one label.
#[derive(Debug, Default)]
pub(super) struct Scratch {
    codes: Vec<u8>,
    long_number: [u8; 4],
}

/// The stored forms of several labels.
#[derive(Debug, Default)]
pub(super) struct StoredList {
    bytes: Vec<u8>,
    sizes: Vec<Size>,
    pub(super) coding: Coding,
}

impl StoredList {
    pub(super) fn iter(&self) -> impl Iterator<Item = Stored<'_>> {
        self.sizes.iter().scan(0, |at, &size| {
            *at += size.bytes();
            Some(Stored::at(&self.bytes, *at - size.bytes(), size))
        })
    }

    fn push(&mut self, stored: Stored) {
        self.bytes.extend_from_slice(stored.bytes);
        self.sizes.push(stored.size());
    }
}

#[inline(always)]
fn table_for(tables: &Option<Box<Tables>>, coding: Coding) -> Option<&PhraseTable> {
    let tables = tables.as_ref().filter(|_| coding.is_coded)?;
    tables.by_parity[usize::from(coding.is_odd_table)].as_ref()
}

impl Coder {
    /// The coding of a bundle that is started now.
    #[inline(always)]
    pub(super) fn newest(&self) -> Coding {
        Coding {
            is_odd_table: (self.tables.as_ref()).is_some_and(|tables| tables.is_newest_odd),
            is_coded: self.tables.is_some(),
        }
    }

    /// Whether a bundle has yet to be recoded with the newest table. It must be before it changes.
    #[inline(always)]
    pub(super) fn is_outdated(&self, coding: Coding) -> bool {
        coding.is_odd_table != self.newest().is_odd_table
    }

    #[inline(always)]
    pub(super) fn table(&self, coding: Coding) -> Option<&PhraseTable> {
        table_for(&self.tables, coding)
    }

    #[inline(always)]
    pub(super) fn read<'a>(&'a self, stored: Stored<'a>, coding: Coding) -> Label<'a> {
        self.long.read(stored, self.table(coding))
    }

    #[inline(always)]
    pub(super) fn store<'a>(
        &mut self,
        label: &'a [u8],
        coding: Coding,
        scratch: &'a mut Scratch,
    ) -> Stored<'a> {
        let Some(table) = table_for(&self.tables, coding).filter(|_| label.len() <= MAX_CODED_LEN)
        else {
            return self.long.store(label, &mut scratch.long_number);
        };
        table.encode_into(label, &mut scratch.codes);
        self.long
            .store_codes(&scratch.codes, &mut scratch.long_number)
    }

    /// Stores the labels of one bundle: in the newest table if that shortens them, or else plain.
    pub(super) fn store_all(&mut self, labels: &[&[u8]]) -> StoredList {
        let is_codable = |label: &&&[u8]| label.len() <= MAX_CODED_LEN;
        let (mut list, mut codes, mut ends) = (StoredList::default(), Vec::new(), Vec::new());
        list.coding = self.newest();
        if let Some(table) = self.table(list.coding) {
            table.encode_many(labels.iter().filter(is_codable), |label| {
                codes.extend_from_slice(label);
                ends.push(codes.len());
            });
            let plain_bytes: usize = labels
                .iter()
                .filter(is_codable)
                .map(|label| label.len())
                .sum();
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

    /// As `store_all`, for the labels of a bundle that is about to be replaced.
    pub(super) fn store_again(&mut self, entries: Entries) -> StoredList {
        let (mut bytes, mut bounds) = (Vec::new(), vec![0]);
        for entry in entries.iter() {
            self.read(entry.label, entries.coding())
                .append_to(&mut bytes);
            self.long.release(entry.label);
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

    /// Makes every bundle outdated. There must be no older table left.
    pub(super) fn adopt(&mut self, table: PhraseTable) {
        self.drop_matchers();
        let tables = self.tables.get_or_insert_default();
        tables.is_newest_odd ^= true;
        tables.by_parity[usize::from(tables.is_newest_odd)] = Some(table);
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
            size_of::<Tables>() + each.sum::<usize>()
        });
        tables + self.long.heap_bytes()
    }
}
