//! The four backends against a `HashMap`.

use std::collections::{HashMap, HashSet};

use lzpdt::trie::{
    CompactBonsai, CompactFk, Edge, Error, Options, PlainBonsai, PlainFk, Trie, Upward,
};
use proptest::prelude::*;

use crate::corpora::Random;
use crate::support::seeded;

/// A trie beside its model, in which nodes are numbered as they come.
struct Pair<T> {
    trie: T,
    model: HashMap<(usize, u64), usize>,
    ids: Vec<usize>,
    growths: usize,
}

impl<T: Trie> Pair<T> {
    fn grown(options: Options, alphabet: u64, steps: usize, seed: u64) -> Self {
        let trie = T::with_options(options).unwrap();
        let (ids, model) = (vec![trie.root()], HashMap::new());
        let mut pair = Self {
            trie,
            model,
            ids,
            growths: 0,
        };
        let mut random = Random(seed);
        for _ in 0..steps {
            // Deep paths and wide nodes both occur.
            let back = random.skewed(pair.ids.len());
            let parent = if random.below(2) == 0 {
                back
            } else {
                pair.ids.len() - 1 - back
            };
            pair.add(parent, random.word() % alphabet);
        }
        pair
    }

    fn add(&mut self, parent: usize, symbol: u64) {
        let known = self
            .model
            .get(&(parent, symbol))
            .map(|&node| self.ids[node]);
        assert_eq!(self.trie.child(self.ids[parent], symbol), known);
        let capacity = self.trie.capacity();
        let added = self.trie.add_child(self.ids[parent], symbol).unwrap();
        assert_eq!(added.is_new, known.is_none());
        self.growths += usize::from(self.trie.capacity() != capacity);
        if let Some(moves) = added.relocation {
            let mut owners = vec![usize::MAX; self.trie.id_bound()];
            self.ids
                .iter()
                .enumerate()
                .for_each(|(node, &id)| owners[id] = node);
            moves.permute(&mut owners);
            assert_eq!(moves.iter().count(), self.ids.len());
            for (node, id) in self.ids.iter_mut().enumerate() {
                *id = moves.new_id(*id).unwrap();
                assert_eq!(owners[*id], node);
            }
        }
        if added.is_new {
            self.model.insert((parent, symbol), self.ids.len());
            self.ids.push(added.node);
        }
    }

    fn edges(&self) -> HashSet<Edge> {
        let edge = |(&(parent, symbol), &child): (&(usize, u64), &usize)| Edge {
            parent: self.ids[parent],
            symbol,
            child: self.ids[child],
        };
        self.model.iter().map(edge).collect()
    }

    fn checked(self) -> Self {
        assert_eq!(self.trie.len(), self.ids.len());
        assert_eq!(self.trie.edges().collect::<HashSet<_>>(), self.edges());
        for edge in self.edges() {
            assert_eq!(self.trie.child(edge.parent, edge.symbol), Some(edge.child));
        }
        self
    }
}

fn check_bonsai<T: Upward>(pair: Pair<T>) {
    let pair = pair.checked();
    for edge in pair.edges() {
        assert_eq!(pair.trie.parent(edge.child), Some(edge.parent));
        assert_eq!(pair.trie.edge(edge.child), Some(edge.symbol));
    }
    assert_eq!(pair.trie.parent(pair.trie.root()), None);
}

fn check_fk<T: Trie>(pair: Pair<T>) {
    let pair = pair.checked();
    assert!(pair.ids.iter().copied().eq(0..pair.ids.len()));
}

proptest! {
    #![proptest_config(seeded(40))]

    /// Loads up to 99% reach all three displacement levels of the compact tables.
    #[test]
    fn backends_match_the_model(
        alphabet in prop::sample::select(vec![1, 2, 3, 256, 257, 3856, 1 << 20, 1 << 45]),
        load in prop::sample::select(vec![30, 90, 99]),
        growth in 110..250u32,
        steps in 0..4000usize,
        seed: u64,
    ) {
        let options = Options::new(alphabet).seed(seed).max_load_percent(load).growth_percent(growth);
        check_bonsai(Pair::<PlainBonsai>::grown(options, alphabet, steps, seed));
        check_bonsai(Pair::<CompactBonsai>::grown(options, alphabet, steps, seed));
        check_fk(Pair::<PlainFk>::grown(options, alphabet, steps, seed));
        check_fk(Pair::<CompactFk>::grown(options, alphabet, steps, seed));
    }
}

#[test]
fn a_large_trie_grows_many_times_from_a_tiny_start() {
    assert!(CompactBonsai::new(256).unwrap().heap_bytes() < 64);
    let pair = Pair::<CompactBonsai>::grown(Options::new(1 << 16), 1 << 16, 300_000, 7);
    assert!(pair.growths > 30);
    // 16 bits of quotient and 4 of displacement, at a load of 69% or more, and the overflow.
    assert!(pair.trie.heap_bytes() < pair.trie.len() * 4);
    assert!(pair.trie.peak_heap_bytes() > pair.trie.heap_bytes());
    check_bonsai(pair);
}

fn refuses_misuse<T: Trie>() {
    let mut trie = T::new(10).unwrap();
    let unknown_symbol = Error::UnknownSymbol {
        symbol: 10,
        alphabet: 10,
    };
    assert_eq!(trie.add_child(0, 10).unwrap_err(), unknown_symbol);
    assert_eq!(trie.add_child(3, 0).unwrap_err(), Error::UnknownNode(3));
    assert_eq!(
        (trie.child(usize::MAX, 0), trie.child(0, u64::MAX)),
        (None, None)
    );
    assert!(matches!(trie.reserve(usize::MAX), Err(Error::Full { .. })));

    // With 55-bit symbols, ids soon run out of their word.
    let mut trie = T::new(1 << 55).unwrap();
    let failure = (0..200).find_map(|symbol| trie.add_child(0, symbol).err());
    assert!(matches!(failure, Some(Error::Full { .. })));
    assert!((0..trie.len() as u64 - 1).all(|symbol| trie.child(0, symbol).is_some()));
    trie.clear();
    assert_eq!((trie.is_empty(), trie.child(0, 0)), (true, None));
}

#[test]
fn misuse_and_overflow_are_errors() {
    refuses_misuse::<PlainBonsai>();
    refuses_misuse::<CompactBonsai>();
    refuses_misuse::<PlainFk>();
    refuses_misuse::<CompactFk>();
}
