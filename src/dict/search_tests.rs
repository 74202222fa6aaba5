//! Searches, counts, ranks and the greatest values against a plain scan. The model tests call these.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::{Bound, RangeBounds};

use super::{Automaton, Labels, MapView, TrieMap};
use crate::bits::mix;
use crate::trie::Trie;

type Model = BTreeMap<Vec<u8>, u32>;
type Pairs = Vec<(Vec<u8>, u32)>;

/// An automaton whose state is a hash of the bytes. It dies and matches by chance.
struct Arbitrary {
    seed: u64,
    /// It dies at one byte in so many.
    lifetime: u64,
}

impl Automaton for Arbitrary {
    type State = u64;

    fn start(&self) -> u64 {
        self.seed
    }

    fn step(&self, &state: &u64, byte: u8) -> Option<u64> {
        let next = mix(state.rotate_left(17) ^ (u64::from(byte) + 1));
        (!(next >> 32).is_multiple_of(self.lifetime)).then_some(next)
    }

    fn is_match(&self, state: &u64) -> bool {
        !(state >> 20).is_multiple_of(3)
    }
}

/// What a plain scan answers for one key, which is taken as a prefix and as a seed.
struct Expected {
    automaton: Arbitrary,
    matches: Pairs,
    with_prefix: usize,
    top: Pairs,
    top_count: usize,
}

impl Expected {
    fn new(model: &Model, key: &[u8]) -> Self {
        let seed = key.iter().fold(model.len() as u64, |seed, &byte| {
            mix(seed + u64::from(byte) + 1)
        });
        let lifetime = [4, 20, 300, 1 << 31][seed as usize % 4];
        let automaton = Arbitrary { seed, lifetime };
        let pairs = || model.iter().map(|(key, &value)| (key.clone(), value));
        let is_match = |key: &[u8]| {
            let last = key
                .iter()
                .try_fold(seed, |state, &byte| automaton.step(&state, byte));
            last.is_some_and(|state| automaton.is_match(&state))
        };
        let mut top = Vec::from_iter(pairs().filter(|pair| pair.0.starts_with(key)));
        let (with_prefix, top_count) = (top.len(), (seed >> 8) as usize % 12);
        top.sort_by_key(|pair| Reverse(pair.1));
        top.truncate(top_count);
        Self {
            matches: pairs().filter(|pair| is_match(&pair.0)).collect(),
            automaton,
            with_prefix,
            top,
            top_count,
        }
    }
}

pub(super) fn check_map<T: Trie, L: Labels<T>>(
    map: &TrieMap<u32, T, L>,
    model: &Model,
    key: &[u8],
) {
    let (expected, owned) = (
        Expected::new(model, key),
        |(key, &value): (Vec<u8>, &u32)| (key, value),
    );
    assert_eq!(
        Vec::from_iter(map.search(&expected.automaton).map(owned)),
        expected.matches
    );
    assert_eq!(map.count_with_prefix(key), expected.with_prefix);
    let top = map.top_with_prefix(key, expected.top_count);
    assert_eq!(Vec::from_iter(top.into_iter().map(owned)), expected.top);
}

pub(super) fn check_view(view: &MapView<u32, &[u8]>, model: &Model, key: &[u8]) {
    let expected = Expected::new(model, key);
    assert_eq!(
        Vec::from_iter(view.search(&expected.automaton).map(Result::unwrap)),
        expected.matches
    );
    assert_eq!(view.count_with_prefix(key).unwrap(), expected.with_prefix);
    assert_eq!(
        view.top_with_prefix(key, expected.top_count).unwrap(),
        expected.top
    );
    assert_eq!(
        view.rank(key).unwrap(),
        model.keys().position(|known| known == key)
    );
}

pub(super) fn check_ranks(view: &MapView<u32, &[u8]>, model: &Model) {
    for (rank, (key, &value)) in model.iter().enumerate() {
        assert_eq!(view.rank(key).unwrap(), Some(rank));
        assert_eq!(view.select(rank).unwrap(), Some((key.clone(), value)));
    }
    assert_eq!(view.select(model.len()).unwrap(), None);
}

pub(super) fn count_in(model: &Model, range: &(Bound<Vec<u8>>, Bound<Vec<u8>>)) -> usize {
    model.keys().filter(|&key| range.contains(key)).count()
}
