//! Long labels. A parcel is copied whenever it grows, so it keeps only the number of a long label.

use super::{Label, LabelSize, StoredLabel};
use crate::bits::u32_at;
use crate::phrase::PhraseTable;

/// The bytes that a parcel has for a label that is not coded.
pub fn stored_len(label: &[u8]) -> usize {
    match label.len() > LabelSize::MAX.into() {
        true => size_of::<u32>(),
        false => label.len(),
    }
}

#[derive(Clone, Debug)]
enum LongSlot {
    Plain(Box<[u8]>),
    /// Codes of the phrase table of the bundle that has the slot's number.
    Coded(Box<[u8]>),
    Free {
        next: Option<u32>,
    },
}

#[derive(Clone, Debug, Default)]
pub struct LongLabels {
    slots: Vec<LongSlot>,
    first_free: Option<u32>,
}

impl LongLabels {
    /// Keeps `bytes` here if they are too many for a parcel, and then writes their number to `number`.
    #[inline(always)]
    pub fn store<'a>(
        &mut self,
        mut bytes: &'a [u8],
        is_coded: bool,
        number: &'a mut [u8; 4],
    ) -> StoredLabel<'a> {
        let is_long = bytes.len() > LabelSize::MAX.into();
        if is_long {
            let slot = if is_coded {
                LongSlot::Coded
            } else {
                LongSlot::Plain
            };
            *number = self.add(slot(bytes.into())).to_le_bytes();
            bytes = number;
        }
        StoredLabel { bytes, is_long }
    }

    #[cold]
    fn add(&mut self, slot: LongSlot) -> u32 {
        let Some(number) = self.first_free else {
            self.slots.push(slot);
            return u32::try_from(self.slots.len() - 1).expect("fewer than 2^32 long labels");
        };
        if let LongSlot::Free { next } = std::mem::replace(&mut self.slots[number as usize], slot) {
            self.first_free = next;
        }
        number
    }

    /// The label that `stored` is or names, in a parcel whose labels are coded with `table`.
    #[inline(always)]
    pub fn read<'a>(
        &'a self,
        stored: StoredLabel<'a>,
        table: Option<&'a PhraseTable>,
    ) -> Label<'a> {
        let bytes = match stored
            .is_long
            .then(|| &self.slots[u32_at(stored.bytes, 0) as usize])
        {
            None => stored.bytes,
            Some(LongSlot::Coded(codes)) => codes,
            Some(LongSlot::Plain(bytes)) => return Label::Plain(bytes),
            Some(LongSlot::Free { .. }) => unreachable!("a label is released when its node goes"),
        };
        table.map_or(Label::Plain(bytes), |table| Label::Coded(bytes, table))
    }

    /// All the bytes that are stored for a label, whether or not they are codes.
    #[inline(always)]
    pub fn bytes<'a>(&'a self, stored: StoredLabel<'a>) -> &'a [u8] {
        let (Label::Plain(bytes) | Label::Coded(bytes, _)) = self.read(stored, None);
        bytes
    }

    /// The long label that `stored` names, if that label is not coded.
    pub fn plain(&self, stored: StoredLabel) -> Option<&[u8]> {
        match &self.slots[stored.is_long.then(|| u32_at(stored.bytes, 0))? as usize] {
            LongSlot::Plain(label) => Some(label),
            LongSlot::Coded(_) | LongSlot::Free { .. } => None,
        }
    }

    /// Frees the long label that `stored` names, if any.
    pub fn release(&mut self, stored: StoredLabel) {
        if stored.is_long {
            let number = u32_at(stored.bytes, 0);
            let next = self.first_free.replace(number);
            self.slots[number as usize] = LongSlot::Free { next };
        }
    }

    pub fn heap_bytes(&self) -> usize {
        let bytes = self.slots.iter().map(|slot| match slot {
            LongSlot::Plain(bytes) | LongSlot::Coded(bytes) => bytes.len(),
            LongSlot::Free { .. } => 0,
        });
        self.slots.capacity() * size_of::<LongSlot>() + bytes.sum::<usize>()
    }
}
