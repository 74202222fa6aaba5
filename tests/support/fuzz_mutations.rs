//! Changing a map and a `BTreeMap` alike, as some bytes say.

use std::cell::Cell;
use std::collections::BTreeMap;

use lzpdt::dict::{Entry, Labels, Options, Plain, Sparse, TrieMap};
use lzpdt::trie::{CompactFk, PlainBonsai, Trie};

/// A key that gives its first bytes once, and its second ever after.
pub struct Fickle<'k> {
    bytes: [&'k [u8]; 2],
    has_been_read: Cell<bool>,
}

impl<'k> Fickle<'k> {
    pub fn new(first: &'k [u8], second: &'k [u8]) -> Self {
        let (bytes, has_been_read) = ([first, second], Cell::new(false));
        Self {
            bytes,
            has_been_read,
        }
    }
}

impl AsRef<[u8]> for Fickle<'_> {
    fn as_ref(&self) -> &[u8] {
        self.bytes[usize::from(self.has_been_read.replace(true))]
    }
}

/// The bytes that are left. After the last come zeros.
struct Script<'a>(&'a [u8]);

impl Script<'_> {
    fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    /// A run of one byte, which may be longer than a bundle allows, and a few more bytes.
    fn key(&mut self) -> Vec<u8> {
        let (shape, run_len) = (self.byte(), usize::from(self.byte()));
        let mut key = vec![
            shape & 0x81;
            [0, run_len % 4, run_len, 250 + run_len % 12]
                [usize::from(shape >> 1 & 3)]
        ];
        key.extend((0..shape >> 3 & 3).map(|_| self.byte()));
        key
    }

    /// Many keys from a few bytes: each is one key, cut at some place, with another ending.
    fn keys(&mut self) -> Vec<Vec<u8>> {
        let (stem, [count, step, cuts]) = (self.key(), [(); 3].map(|()| self.byte()));
        let key = |number: u8| {
            let cut = usize::from(number % (cuts % 8 + 1)).min(stem.len());
            let ending = [number.wrapping_mul(step), number];
            [
                &stem[..stem.len() - cut],
                &ending[..usize::from(cuts >> 3) % 3],
            ]
            .concat()
        };
        (0..count).map(key).collect()
    }
}

/// Takes from both ends of a range, and holds all the values at once.
fn lends_each_value_once<T: Trie, L: Labels<T>>(
    map: &mut TrieMap<Box<u32>, T, L>,
    oracle: &mut BTreeMap<Vec<u8>, Box<u32>>,
    script: &mut Script,
) {
    let (start, other, sides) = (script.key(), script.key(), script.byte());
    let mut ours = map.range_mut(Fickle::new(&start, &other)..);
    let (mut theirs, mut lent) = (oracle.range_mut(start..), Vec::new());
    for turn in 0..40 {
        let (found, expected) = match sides >> (turn % 8) & 1 {
            0 => (ours.next(), theirs.next()),
            _ => (ours.next_back(), theirs.next_back()),
        };
        assert_eq!(
            found.as_ref().map(|pair| &pair.0),
            expected.as_ref().map(|pair| pair.0)
        );
        lent.extend(
            found
                .zip(expected)
                .map(|(found, expected)| (found.1, expected.1)),
        );
    }
    for (value, expected) in lent {
        assert_eq!(
            std::mem::replace(value, Box::new(0)),
            std::mem::replace(expected, Box::new(0))
        );
    }
}

fn run<T: Trie, L: Labels<T>>(options: Options, script: &mut Script) {
    /// More would only make each run slow.
    const MOST_STEPS: u32 = 60;
    // The values are on the heap, so that a sanitizer sees one that is dropped twice or used later.
    let (mut map, mut oracle) = (
        TrieMap::<Box<u32>, T, L>::with_options(options),
        BTreeMap::new(),
    );
    for step in 0..MOST_STEPS {
        let value = || Box::new(step);
        let Some(operation) = script.0.split_off_first() else {
            break;
        };
        match operation % 12 {
            0 => {
                let key = script.key();
                assert_eq!(map.insert(&key, value()), oracle.insert(key, value()));
            }
            1 => {
                let (key, other) = (script.key(), script.key());
                let found = map.entry(Fickle::new(&key, &other)).or_insert_with(value);
                assert_eq!(found, oracle.entry(key.clone()).or_insert_with(value));
            }
            2 | 3 => {
                let (keys, other) = (script.keys(), script.key());
                map.insert_many(keys.iter().map(|key| (Fickle::new(key, &other), value())));
                oracle.extend(keys.into_iter().map(|key| (key, value())));
            }
            4 => {
                let (keys, other) = (script.keys(), script.key());
                map.for_each_entry(keys.iter().map(|key| Fickle::new(key, &other)), |entry| {
                    match entry {
                        Entry::Occupied(entry) => drop(entry.remove()),
                        Entry::Vacant(entry) => drop(entry.insert(value())),
                    }
                });
                for key in keys {
                    if oracle.remove(&key).is_none() {
                        oracle.insert(key, value());
                    }
                }
            }
            5 => (script.keys().iter())
                .for_each(|key| assert_eq!(map.remove(key), oracle.remove(key))),
            6 => (0..script.byte()).for_each(|_| assert_eq!(map.pop_first(), oracle.pop_first())),
            7 => (0..script.byte()).for_each(|_| assert_eq!(map.pop_last(), oracle.pop_last())),
            8 => lends_each_value_once(&mut map, &mut oracle, script),
            9 => {
                let (keys, other) = (script.keys(), script.key());
                let found = map.get_many(keys.iter().map(|key| Fickle::new(key, &other)));
                assert!(found.eq(keys.iter().map(|key| oracle.get(key))));
            }
            10 => {
                let prefix = script.key();
                map.remove_prefix(&prefix);
                oracle.retain(|key, _| !key.starts_with(&prefix));
            }
            _ => match script.byte() {
                0 => map.shrink_to_fit(),
                1 => map = map.clone(),
                modulus => {
                    let is_kept = |key: &[u8]| key.last().is_none_or(|byte| byte % modulus != 0);
                    map.retain(|key, _| is_kept(key));
                    oracle.retain(|key, _| is_kept(key));
                }
            },
        }
        let owned = |(key, value): (&Vec<u8>, _)| (key.clone(), value);
        assert_eq!(map.len(), oracle.len());
        assert_eq!(map.first_key_value(), oracle.first_key_value().map(owned));
        assert_eq!(map.last_key_value(), oracle.last_key_value().map(owned));
    }
    assert!(map.into_iter_sorted().eq(oracle));
}

/// The first byte chooses a representation, and the others are operations.
pub fn mutations(data: &[u8]) {
    let script = &mut Script(data);
    let choice = script.byte();
    let options = Options::new().seed(1).bundles(choice & 6 != 0);
    match choice & 1 {
        0 => run::<PlainBonsai, Sparse>(options, script),
        _ => run::<CompactFk, Plain>(options, script),
    }
}
