//! Random operations and options for the tests against a model.

use std::ops::Bound;

use proptest::prelude::*;

use crate::bits::mix;
use crate::dict::{GroupSize, Options};

pub(super) type OwnedKey = Vec<u8>;

#[derive(Clone, Debug)]
pub(super) enum Operation {
    Insert(OwnedKey),
    InsertMany(Vec<OwnedKey>),
    /// Keys in ascending order, and then ever longer ones, which makes paths rotate.
    InsertSorted(Vec<OwnedKey>),
    Count(OwnedKey),
    Remove(OwnedKey),
    RemoveNth(usize),
    KeepAllBut(u32),
    RemovePrefix(OwnedKey),
    Pop(Vec<Side>),
    Query(OwnedKey),
    Range(Bound<OwnedKey>, Bound<OwnedKey>, Vec<Side>),
    Compare,
    Clone,
    Shrink,
    Reload,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Side {
    Front,
    Back,
}

impl Side {
    fn take<I: DoubleEndedIterator>(self, items: &mut I) -> Option<I::Item> {
        match self {
            Self::Front => items.next(),
            Self::Back => items.next_back(),
        }
    }
}

/// All `items`, taken from each of `ends` in turn.
pub(super) fn from_ends<I: DoubleEndedIterator>(mut items: I, ends: &[Side]) -> Vec<I::Item> {
    let taken = ends
        .iter()
        .cycle()
        .map_while(|end| end.take(&mut items))
        .collect();
    assert!(items.next().is_none() && items.next_back().is_none());
    taken
}

fn ends() -> impl Strategy<Value = Vec<Side>> {
    prop::collection::vec(prop::sample::select(&[Side::Front, Side::Back][..]), 1..6)
}

fn bound() -> impl Strategy<Value = Bound<OwnedKey>> {
    prop_oneof![
        3 => key().prop_map(Bound::Included),
        3 => key().prop_map(Bound::Excluded),
        1 => Just(Bound::Unbounded),
    ]
}

fn sorted(mut keys: Vec<OwnedKey>) -> Vec<OwnedKey> {
    keys.sort();
    let last = keys.last().cloned().unwrap_or_default();
    keys.extend(
        (0..last.len())
            .step_by(3)
            .map(|len| [&last, &last[..len]].concat()),
    );
    keys
}

/// Bytes that no small table shortens.
fn noise(seed: u64, len: usize) -> OwnedKey {
    (0..len as u64)
        .map(|at| (mix(seed << 32 | at) >> 56) as u8)
        .collect()
}

/// Keys of a few parts, so that they share prefixes and suffixes, and some labels are long.
fn key() -> impl Strategy<Value = OwnedKey> {
    let part = prop_oneof![
        8 => prop::sample::select(&[0, 1, b'a', 0xFF][..]).prop_map(|byte| vec![byte]),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
        2 => Just(b".html".to_vec()),
        1 => (0..300usize).prop_map(|len| vec![b'a'; len]),
        1 => (0..4u64, 0..200usize).prop_map(|(seed, len)| noise(seed, len)),
    ];
    prop::collection::vec(part, 0..7).prop_map(|parts| parts.concat())
}

pub(super) fn operation() -> impl Strategy<Value = Operation> {
    prop_oneof![
        30 => key().prop_map(Operation::Insert),
        6 => prop::collection::vec(key(), 0..150).prop_map(Operation::InsertMany),
        2 => prop::collection::vec(key(), 0..150).prop_map(|keys| Operation::InsertSorted(sorted(keys))),
        2 => key().prop_map(Operation::RemovePrefix),
        8 => ends().prop_map(Operation::Pop),
        4 => (bound(), bound(), ends()).prop_map(|(lower, upper, ends)| Operation::Range(lower, upper, ends)),
        8 => key().prop_map(Operation::Count),
        8 => key().prop_map(Operation::Remove),
        16 => any::<usize>().prop_map(Operation::RemoveNth),
        1 => (1..6u32).prop_map(Operation::KeepAllBut),
        12 => key().prop_map(Operation::Query),
        1 => Just(Operation::Compare),
        1 => Just(Operation::Clone),
        1 => Just(Operation::Shrink),
        1 => Just(Operation::Reload),
    ]
}

pub(super) fn options() -> impl Strategy<Value = Options> {
    let lambda = prop::sample::select(&[1, 2, 8, 15, 32, 1000][..]);
    let parts =
        prop::sample::select(&[(true, true), (true, true), (true, false), (false, false)][..]);
    let miniature = (prop_oneof![3 => 2..20u8, 1 => 20..=255u8], 0..400u32);
    (
        lambda,
        prop::sample::select(GroupSize::ALL),
        parts,
        miniature,
        any::<u64>(),
    )
        .prop_map(
            |(lambda, size, (bundles, phrases), (entries, training_bytes), seed)| {
                (Options::new().lambda(lambda).group_size(size).seed(seed))
                    .bundles(bundles)
                    .phrases(phrases)
                    .filter(seed % 2 == 0)
                    .in_miniature(entries, training_bytes)
            },
        )
}
