//! The strong baseline of `bench dict`: a hash table of offsets into one buffer. `benches/` measures it too.

use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

/// Stands for a length that follows in four bytes.
const LONG: u8 = u8::MAX;
const VALUE_LEN: usize = size_of::<u32>();

/// A map with no allocation for each key. Its keys, with up to nine more bytes each, must fit in 4 GiB.
#[derive(Default)]
pub struct Arena {
    offsets: HashTable<u32>,
    /// For each key its value, its length and its bytes.
    entries: Vec<u8>,
    hasher: DefaultHashBuilder,
}

#[inline]
fn u32_at(entries: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(*entries[at..].first_chunk().expect("an entry is whole"))
}

#[inline]
fn key_at(entries: &[u8], offset: u32) -> &[u8] {
    let at = offset as usize + VALUE_LEN;
    match entries[at] {
        LONG => &entries[at + 5..][..u32_at(entries, at + 1) as usize],
        len => &entries[at + 1..][..len.into()],
    }
}

impl Arena {
    pub fn len(&self) -> usize {
        self.offsets.len()
    }

    #[inline]
    pub fn get(&self, key: &[u8]) -> Option<u32> {
        let is_it = |&offset: &u32| key_at(&self.entries, offset) == key;
        let offset = self.offsets.find(self.hasher.hash_one(key), is_it)?;
        Some(u32_at(&self.entries, *offset as usize))
    }

    #[inline]
    pub fn insert(&mut self, key: &[u8], value: u32) {
        let Self {
            offsets,
            entries,
            hasher,
        } = self;
        let is_it = |&offset: &u32| key_at(entries, offset) == key;
        let rehash = |&offset: &u32| hasher.hash_one(key_at(entries, offset));
        match offsets.entry(hasher.hash_one(key), is_it, rehash) {
            Entry::Occupied(found) => {
                entries[*found.get() as usize..][..VALUE_LEN].copy_from_slice(&value.to_le_bytes());
            }
            Entry::Vacant(vacancy) => {
                vacancy.insert(entries.len().try_into().expect("the keys fit in 4 GiB"));
                entries.extend(value.to_le_bytes());
                match u8::try_from(key.len()) {
                    Ok(len) if len != LONG => entries.push(len),
                    _ => entries.extend([LONG].into_iter().chain((key.len() as u32).to_le_bytes())),
                }
                entries.extend_from_slice(key);
            }
        }
    }
}

#[test]
fn keys_of_any_length_keep_their_last_value() {
    let (mut arena, zeros) = (Arena::default(), [0; 300]);
    for value in 0..600 {
        arena.insert(&zeros[..value as usize % 300], value);
    }
    assert!((0..300).all(|len| arena.get(&zeros[..len]) == Some(len as u32 + 300)));
    assert_eq!((arena.len(), arena.get(&zeros)), (300, None));
}
