//! A Bloom filter of a tree's keys, which spares the search for most absent keys.
//!
//! A Bloom filter can neither grow nor forget a key. So when the tree has outgrown it, it is dropped, and a new one is filled by
//! a scan of the keys. Each change of the tree takes the scan a little further, so that none stalls. The scan goes in
//! byte order, because a place in that order stays valid however the nodes move. Keys from that place on are not filtered yet.

use std::cell::Cell;
use std::ops::Bound;

use super::Tree;
use crate::bits::{Buffer, hash_bytes, scale, with_bit_instructions};
use crate::dict::order::{Direction, Ordered};
use crate::trie::Trie;

/// The size of a new filter. It is replaced when it has twice the keys, and then lets one absent key in twenty through.
const BITS_PER_KEY: usize = 14;
/// What one change of the tree scans. Tests take small steps, so that they often meet a filter that is half filled.
const SCANNED_BYTES_PER_CHANGE: usize = if cfg!(test) { 500 } else { 128 << 10 };
/// Finding a key takes about as long as spelling and hashing so many bytes.
const BYTES_PER_KEY: usize = 128;
/// The scan sets the bits of a key only so many keys later, when their word has arrived from memory.
const KEYS_IN_FLIGHT: usize = 16;

/// After so many hits in a row, a thread expects more, and does not ask filters until it misses.
const HITS_TO_SKIP_FILTERS: u8 = 8;

thread_local! {
    /// The hits in a row that this thread has had in trees with filters. It changes no result.
    static HITS_IN_A_ROW: Cell<u8> = const { Cell::new(0) };
}

/// The hash of a key. All its bits lie in one word of the filter, so a test is one cache miss.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeyHash(u64);

impl KeyHash {
    #[inline(always)]
    pub fn of(key: &[u8]) -> Self {
        Self(hash_bytes(key))
    }

    /// The four bits within the word. The low bits of the hash choose them, and the high bits choose the word.
    #[inline(always)]
    fn bits(self) -> u64 {
        ([0, 6, 12, 18].iter()).fold(0, |bits, shift| bits | 1 << (self.0 >> shift & 63))
    }
}

#[derive(Clone, Debug)]
pub struct KeyFilter {
    words: Buffer<u64>,
    /// The latest key. Its bits are set only with the next key, when their word has arrived from memory.
    waiting: Option<KeyHash>,
    /// The keys of the tree when the filter was begun, and how many have been added since.
    first_keys: usize,
    added_keys: usize,
    /// The least key that the scan has not reached; `None` once it has ended.
    unscanned: Option<Vec<u8>>,
}

impl Default for KeyFilter {
    fn default() -> Self {
        Self::for_keys(0)
    }
}

impl KeyFilter {
    fn for_keys(keys: usize) -> Self {
        Self {
            words: Buffer::zeroed(keys.div_ceil(u64::BITS as usize) * BITS_PER_KEY),
            waiting: None,
            first_keys: keys,
            added_keys: 0,
            unscanned: Some(Vec::new()),
        }
    }

    #[inline(always)]
    fn word_of(&self, hash: KeyHash) -> usize {
        scale(hash.0, self.words.len())
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: KeyHash) {
        self.words.prefetch(self.word_of(hash));
    }

    /// False only if the tree lacks `key`, whose hash is `hash`.
    #[inline(always)]
    pub fn may_have(&self, key: &[u8], hash: KeyHash) -> bool {
        let has_bits = |&word: &u64| word & hash.bits() == hash.bits();
        self.words.get(self.word_of(hash)).is_none_or(has_bits)
            || self.waiting == Some(hash)
            || self.unscanned.as_deref().is_some_and(|least| key >= least)
    }

    /// What `search` finds for `key`, unless the filter rules that out.
    ///
    /// Asking the filter is a cache miss, which would make each hit up to half as slow again. So it is skipped among hits.
    #[inline(always)]
    pub fn guard<N>(&self, key: &[u8], search: impl FnOnce() -> Option<N>) -> Option<N> {
        let hits = HITS_IN_A_ROW.get();
        let found = (hits >= HITS_TO_SKIP_FILTERS || self.may_have(key, KeyHash::of(key)))
            .then(search)
            .flatten();
        HITS_IN_A_ROW.set(hits.saturating_add(1) * u8::from(found.is_some()));
        found
    }

    #[inline(always)]
    fn set(&mut self, hash: KeyHash) {
        let word = self.word_of(hash);
        self.words[word] |= hash.bits();
    }

    /// Adds keys of `tree` that the scan has not reached, until it has spent `budget` bytes.
    #[inline(always)]
    fn scan<V, T: Trie>(&mut self, tree: &Tree<V, T>, mut budget: usize) {
        let Some(least) = self.unscanned.take() else {
            return;
        };
        let Ok(mut cursor) = tree.seek(Direction::Ascending, Bound::Included(&least));
        let (mut in_flight, mut turn) = ([None; KEYS_IN_FLIGHT], 0);
        while let Ok(Some(_)) = tree.advance(&mut cursor) {
            let key = cursor.as_ref();
            if budget == 0 {
                self.unscanned = Some(key.to_vec());
                break;
            }
            budget = budget.saturating_sub(BYTES_PER_KEY + key.len());
            let hash = KeyHash::of(key);
            self.prefetch(hash);
            turn = (turn + 1) % KEYS_IN_FLIGHT;
            in_flight[turn].replace(hash).inspect(|&old| self.set(old));
        }
        (in_flight.into_iter().flatten()).for_each(|hash| self.set(hash));
    }

    pub fn heap_bytes(&self) -> usize {
        self.words.heap_bytes() + self.unscanned.as_ref().map_or(0, Vec::capacity)
    }
}

/// Must follow the insertion of `key`.
#[inline(always)]
pub fn note_new_key<V, T: Trie>(tree: &mut Tree<V, T>, key: &[u8]) {
    if let Some(filter) = tree.filter_mut() {
        filter.added_keys += 1;
        if filter.added_keys <= filter.first_keys {
            let hash = KeyHash::of(key);
            filter.prefetch(hash);
            filter.waiting.replace(hash).inspect(|&old| filter.set(old));
        }
        keep_up(tree, 1);
    }
}

/// Begins a new filter if the old one no longer suits the tree, and takes the scan on for so many `changes`.
#[inline(always)]
pub fn keep_up<V, T: Trie>(tree: &mut Tree<V, T>, changes: usize) {
    let keys = tree.len();
    let Some(filter) = tree.filter_mut() else {
        return;
    };
    let is_overfull = filter.added_keys > filter.first_keys || keys > 2 * filter.first_keys;
    if is_overfull || keys < filter.first_keys / 2 {
        // The old words go first, so that the two are never held together.
        *filter = KeyFilter::default();
        *filter = KeyFilter::for_keys(keys);
    }
    if filter.unscanned.is_some() {
        scan_on(tree, changes.saturating_mul(SCANNED_BYTES_PER_CHANGE));
    }
}

#[inline(never)]
fn scan_on<V, T: Trie>(tree: &mut Tree<V, T>, budget: usize) {
    const HAS_FILTER: &str = "the caller has seen the filter";
    let mut filter = std::mem::take(tree.filter_mut().expect(HAS_FILTER));
    with_bit_instructions(
        #[inline(always)]
        || filter.scan(tree, budget),
    );
    *tree.filter_mut().expect(HAS_FILTER) = filter;
}

#[test]
fn most_absent_keys_are_rejected_after_any_change() {
    use crate::dict::{Map, Options};
    let key = |number: usize| format!("{}{number}", "/".repeat(number % 40));
    let check = |map: &Map<()>| {
        let filter = map.tree.filter().unwrap();
        let passes = |key: &String| filter.may_have(key.as_bytes(), KeyHash::of(key.as_bytes()));
        assert!((100_000..102_000).map(key).filter(passes).count() < 200);
    };
    let options = Options::new().seed(1).filter(true);
    let mut map = Map::with_options(options);
    map.extend((0..8000).map(|number| (key(number), ())));
    check(&map);
    check(&map.clone());
    let mut file = Vec::new();
    map.save(&mut file).unwrap();
    check(&Map::load_with(&file[..], options).unwrap());
    (0..6800).for_each(|number| map.remove(key(number)).unwrap());
    check(&map);
    map.shrink_to_fit();
    check(&map);
}
