//! Making a bundle, and adding and removing entries in place.

use super::{Bundle, BundleEntry, BundleLayout, LabelCoding};
use crate::bits::Parcel;

/// The entries of a bundle, taken apart.
pub struct Unpacked<'a, V> {
    pub entries: Vec<BundleEntry<'a>>,
    pub values: Vec<V>,
    pub coding: LabelCoding,
}

impl<V> Unpacked<'_, V> {
    /// Takes out the entries from `index` on.
    pub fn split_off(&mut self, index: usize) -> Self {
        Self {
            entries: self.entries.split_off(index),
            values: self.values.split_off(index),
            coding: self.coding,
        }
    }

    pub fn pack(self) -> Bundle<V> {
        Bundle::new(&self.entries, self.values.into_iter(), self.coding)
    }
}

impl<V> Bundle<V> {
    /// A bundle of `entries`, which are in order, with a value for each.
    pub fn new(
        entries: &[BundleEntry],
        values: impl DoubleEndedIterator<Item = V> + ExactSizeIterator,
        coding: LabelCoding,
    ) -> Self {
        assert_eq!(entries.len(), values.len());
        if entries.is_empty() {
            return Self::default();
        }
        let layout = BundleLayout::of(entries, coding);
        let label_bytes: usize = entries.iter().map(|entry| entry.label.bytes.len()).sum();
        let mut parcel = Parcel::new(layout.room(layout.labels_at() + label_bytes), values);
        write_entries(parcel.bytes_mut(), layout, entries);
        Self(parcel)
    }

    /// Moves the values out, and lists the entries. The bundle is then only to be dropped.
    pub fn unpack(&mut self) -> Unpacked<'_, V> {
        Unpacked {
            values: self.take_values(),
            entries: self.entries().iter().collect(),
            coding: self.entries().coding(),
        }
    }

    /// Puts `entry` before entry `index`. Its label is in `coding`, as the others' are. If the
    /// parcel must grow, it takes `spare_percent` more than it needs, so that it is copied less often.
    #[inline(always)]
    pub fn insert(
        &mut self,
        index: usize,
        entry: BundleEntry,
        value: V,
        coding: LabelCoding,
        spare_percent: usize,
    ) {
        let old = self.entries();
        if old.len() == 0 || !old.layout.holds(entry) {
            return self.insert_in_new_layout(index, entry, value, coding);
        }
        let (label_at, end, old) = (old.label_at(index), old.label_at(old.len()), old.layout);
        let new = BundleLayout {
            count: old.count + 1,
            ..old
        };
        let needed = new.room(end + new.columns() + entry.label.bytes.len()) + size_of::<V>();
        if needed > self.0.bytes().len() {
            (self.0).set_room(needed + self.0.heap_bytes() * spare_percent / 100);
        }
        self.0.insert_value(index, value);

        // From the back, so that each byte moves once.
        let (bytes, label) = (self.0.bytes_mut(), entry.label.bytes);
        bytes.copy_within(label_at..end, label_at + new.columns() + label.len());
        bytes[label_at + new.columns()..][..label.len()].copy_from_slice(label);
        let (fields, mut moved_from) = (new.fields(entry), label_at);
        for column in (0..new.columns()).rev() {
            let at = old.column_at(column) + index;
            bytes.copy_within(at..moved_from, at + column + 1);
            (bytes[at + column], moved_from) = (fields[column], at);
        }
        new.write(bytes);
    }

    #[cold]
    fn insert_in_new_layout(
        &mut self,
        index: usize,
        entry: BundleEntry,
        value: V,
        coding: LabelCoding,
    ) {
        let mut unpacked = self.unpack();
        unpacked.values.insert(index, value);
        unpacked.entries.insert(index, entry);
        *self = Unpacked { coding, ..unpacked }.pack();
    }

    /// Removes entry `index` alone. The caller takes care of its children, and frees a long label.
    pub fn remove(&mut self, index: usize) -> V {
        let value = self.0.remove_value(index);
        let old = self.entries();
        if old.len() == 1 {
            *self = Self::default();
            return value;
        }
        let (label_at, size) = (old.label_at(index), old.entry(index).label.bytes.len());
        let (end, old) = (old.label_at(old.len()), old.layout);
        let (bytes, columns) = (self.0.bytes_mut(), old.columns());
        for column in 0..columns {
            let at = old.column_at(column) + index;
            let until = if column + 1 < columns {
                at + old.count
            } else {
                label_at
            };
            bytes.copy_within(at + 1..until, at - column);
        }
        bytes.copy_within(label_at + size..end, label_at - columns);
        let new = BundleLayout {
            count: old.count - 1,
            ..old
        };
        new.write(bytes);
        self.0.trim(new.room(end - columns - size));
        value
    }
}

fn write_entries(bytes: &mut [u8], layout: BundleLayout, entries: &[BundleEntry]) {
    layout.write(bytes);
    let mut label_at = layout.labels_at();
    for (index, &entry) in entries.iter().enumerate() {
        for (column, &field) in layout.fields(entry)[..layout.columns()].iter().enumerate() {
            bytes[layout.column_at(column) + index] = field;
        }
        let label = entry.label.bytes;
        bytes[label_at..][..label.len()].copy_from_slice(label);
        label_at += label.len();
    }
}
