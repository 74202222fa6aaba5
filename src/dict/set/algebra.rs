//! The set: comparing and combining two.

use std::cmp::Ordering;

use super::{SetIter, TrieSet};
use crate::dict::Labels;
use crate::trie::Trie;

/// The keys of two sets in byte order, each with whether both have it.
fn merged<T: Trie, L: Labels<T>>(
    a: SetIter<T, L>,
    b: SetIter<T, L>,
) -> impl Iterator<Item = (Vec<u8>, bool)> {
    let (mut a, mut b) = (a.peekable(), b.peekable());
    std::iter::from_fn(move || {
        let order = match (a.peek(), b.peek()) {
            (Some(a), Some(b)) => a.cmp(b),
            (Some(_), None) => Ordering::Less,
            (None, _) => Ordering::Greater,
        };
        let (from_a, from_b) = (a.next_if(|_| order.is_le()), b.next_if(|_| order.is_ge()));
        Some((from_a.or(from_b)?, order.is_eq()))
    })
}

/// The `keys` for which `is_wanted` is true. The others are not allocated.
fn filtered<T: Trie, L: Labels<T>>(
    mut keys: SetIter<T, L>,
    is_wanted: impl Fn(&[u8]) -> bool,
) -> impl Iterator<Item = Vec<u8>> {
    std::iter::from_fn(move || {
        loop {
            let key = keys.next_ref()?;
            if is_wanted(key) {
                return Some(key.to_vec());
            }
        }
    })
}

impl<T: Trie, L: Labels<T>> TrieSet<T, L> {
    /// The keys that are in either set, in byte order.
    pub fn union<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Vec<u8>> {
        merged(self.iter_sorted(), other.iter_sorted()).map(|(key, _)| key)
    }

    /// The keys that are in both sets, in byte order. Its time is in proportion to the smaller set.
    pub fn intersection<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Vec<u8>> {
        let (smaller, larger) = if self.len() <= other.len() {
            (self, other)
        } else {
            (other, self)
        };
        filtered(smaller.iter_sorted(), |key| larger.contains(key))
    }

    /// The keys that are in this set and not in `other`, in byte order.
    pub fn difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Vec<u8>> {
        filtered(self.iter_sorted(), |key| !other.contains(key))
    }

    /// The keys that are in just one of the sets, in byte order.
    pub fn symmetric_difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Vec<u8>> {
        let keys = merged(self.iter_sorted(), other.iter_sorted());
        keys.filter_map(|(key, is_in_both)| (!is_in_both).then_some(key))
    }

    /// Whether `other` has every key of this set.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.len() <= other.len()
            && filtered(self.iter(), |key| !other.contains(key))
                .next()
                .is_none()
    }

    /// Whether this set has every key of `other`.
    pub fn is_superset(&self, other: &Self) -> bool {
        other.is_subset(self)
    }

    /// Whether no key is in both sets.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.intersection(other).next().is_none()
    }
}
