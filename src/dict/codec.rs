//! Between a node's label and the few bytes that are stored for it.
//!
//! Most labels are stored as they are. An *encoded* one ends with a tag: the number of a common
//! suffix that it goes on with, or a mark that the bytes before are the address of a long label.
//! A stub has a copy of its target's stored label, so that a search need not read both, and then
//! the number of its portal and a tag.

use super::labels::{Code, Stored};
use super::suffixes::Suffixes;
use crate::bits::{Arena, common_prefix};
use crate::path::Branch;

const LONG: u8 = 253;
/// A stub's tag, or one more if the label in it is encoded.
const PORTAL: u8 = 254;
/// The longest label that is stored in place leaves room for a stub's additions.
const MAX_IN_PLACE: usize = Code::MAX_SIZE - 5;
const _: () = assert!(Suffixes::MAX <= LONG as usize);

/// Room for a stored label.
pub(super) type Scratch = [u8; Code::MAX_SIZE + 1];
pub(super) const SCRATCH: Scratch = [0; Code::MAX_SIZE + 1];

/// A label, in up to two parts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Label<'a> {
    head: &'a [u8],
    tail: &'a [u8],
}

impl<'a> Label<'a> {
    #[inline(always)]
    pub(super) fn whole(head: &'a [u8]) -> Self {
        Self { head, tail: &[] }
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.head.len() + self.tail.len()
    }

    #[inline(always)]
    pub(super) fn common_prefix(self, key: &[u8]) -> usize {
        let shared = common_prefix(self.head, key);
        if self.tail.is_empty() || shared < self.head.len() {
            return shared;
        }
        shared + common_prefix(self.tail, &key[shared..])
    }

    /// What the label itself does at `offset`.
    pub(super) fn branch_at(self, offset: usize) -> Branch {
        match offset.checked_sub(self.head.len()) {
            None => Branch::at(self.head, offset),
            Some(offset) => Branch::at(self.tail, offset),
        }
    }

    /// Appends the bytes from `start` up to `end`.
    #[inline]
    pub(super) fn append_to(self, out: &mut Vec<u8>, start: usize, end: usize) {
        let split = self.head.len();
        out.extend_from_slice(&self.head[start.min(split)..end.min(split)]);
        if end > split {
            out.extend_from_slice(&self.tail[start.saturating_sub(split)..end - split]);
        }
    }
}

/// For a stub, its portal and its target's stored label.
#[inline(always)]
pub(super) fn portal_of(stored: Stored<'_>) -> Option<(u32, Stored<'_>)> {
    match stored.bytes {
        [bytes @ .., a, b, c, d, tag] if stored.is_encoded && *tag >= PORTAL => {
            let is_encoded = *tag > PORTAL;
            Some((
                u32::from_le_bytes([*a, *b, *c, *d]),
                Stored { bytes, is_encoded },
            ))
        }
        _ => None,
    }
}

fn tagged<'a>(bytes: &[u8], tag: u8, scratch: &'a mut Scratch) -> Stored<'a> {
    scratch[..bytes.len()].copy_from_slice(bytes);
    scratch[bytes.len()] = tag;
    Stored {
        bytes: &scratch[..=bytes.len()],
        is_encoded: true,
    }
}

/// The label of a stub for a node that has the label `target`.
pub(super) fn stub_label<'a>(portal: u32, target: Stored, scratch: &'a mut Scratch) -> Stored<'a> {
    let bytes = [target.bytes, &portal.to_le_bytes()].concat();
    tagged(&bytes, PORTAL + u8::from(target.is_encoded), scratch)
}

/// What the labels of all pages share.
#[derive(Clone, Debug, Default)]
pub(super) struct Codec {
    pub(super) suffixes: Suffixes,
    /// Labels too long for a store. They stay here while their pages are rewritten.
    long: Arena,
}

impl Codec {
    /// `stored` must not be a portal.
    #[inline(always)]
    pub(super) fn decode<'a>(&'a self, stored: Stored<'a>) -> Label<'a> {
        match stored.bytes.split_last().filter(|_| stored.is_encoded) {
            None => Label::whole(stored.bytes),
            Some((&LONG, place)) => Label::whole(self.long_label(place)),
            Some((&tag, head)) => Label {
                head,
                tail: self.suffixes.get(tag),
            },
        }
    }

    fn long_label(&self, place: &[u8]) -> &[u8] {
        let (address, len) = place.split_first_chunk().expect("an address");
        let len = u32::from_le_bytes(len.try_into().expect("a length"));
        &self.long.from(u64::from_le_bytes(*address) as usize)[..len as usize]
    }

    #[inline]
    pub(super) fn encode<'a>(&mut self, label: &'a [u8], scratch: &'a mut Scratch) -> Stored<'a> {
        if label.len() > MAX_IN_PLACE {
            let mut place = [0; 12];
            place[..8].copy_from_slice(&(self.long.push(label) as u64).to_le_bytes());
            place[8..].copy_from_slice(&(label.len() as u32).to_le_bytes());
            return tagged(&place, LONG, scratch);
        }
        match self.suffixes.longest_of(label) {
            Some((tag, len)) => tagged(&label[..label.len() - len], tag, scratch),
            None => Stored {
                bytes: label,
                is_encoded: false,
            },
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.suffixes.heap_bytes() + self.long.heap_bytes()
    }
}
