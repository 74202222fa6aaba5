//! The map: searches by an automaton, counts, and the greatest values.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::TrieMap;
use crate::dict::matching::Search;
use crate::dict::order::KeyInterval;
use crate::dict::tree::{NodeRef, TreeNode, visit_values};
use crate::dict::{Automaton, KeyRange, Labels};
use crate::trie::Trie;

/// Up to so many keys that tie for the last place, beyond those that are wanted, are spelled and sorted.
const MOST_SPELLED_TIES: usize = 256;

impl<V, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    /// The keys that `automaton` matches and their values, in byte order. It skips all keys whose beginning the
    /// automaton rejects. [`Automaton`] has an example.
    pub fn search<A: Automaton>(&self, automaton: A) -> impl Iterator<Item = (Vec<u8>, &V)> {
        let mut search = Search::new(&self.tree, automaton);
        std::iter::from_fn(move || {
            let Ok(found) = search.next();
            found.and_then(|(key, node)| Some((key, self.tree.value(node)?)))
        })
    }

    pub(in crate::dict) fn count_within(&self, interval: &KeyInterval) -> usize {
        let mut count = 0;
        visit_values(&self.tree, interval, |_, values| count += values.len());
        count
    }

    /// The number of keys in `range`. Counting rebuilds no key, and takes about one step for every fifty keys.
    pub fn count_range(&self, range: impl KeyRange) -> usize {
        self.count_within(&KeyInterval::of(&range))
    }

    /// The number of keys that begin with `prefix`, as quickly as [`count_range`](Self::count_range).
    pub fn count_with_prefix(&self, prefix: impl AsRef<[u8]>) -> usize {
        self.count_within(&KeyInterval::with_prefix(prefix.as_ref()))
    }
}

impl<V: Ord, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    /// The `count` keys with the greatest values among the keys that begin with `prefix`. The greatest value comes
    /// first, and keys with equal values come in byte order.
    ///
    /// The method reads all values under the prefix. It rebuilds only a few keys, unless hundreds of keys tie for the
    /// last place. A [view](crate::dict::MapView::top_with_prefix) is quicker still for a short prefix.
    ///
    /// ```
    /// let uses = lzpdt::Map::from([("sea", 7), ("see", 90), ("seed", 7), ("tea", 99)]);
    /// assert_eq!(uses.top_with_prefix("se", 2), [(b"see".to_vec(), &90), (b"sea".to_vec(), &7)]);
    /// ```
    pub fn top_with_prefix(&self, prefix: impl AsRef<[u8]>, count: usize) -> Vec<(Vec<u8>, &V)> {
        let prefix = prefix.as_ref();
        let mut leaders = Leaders::new(count);
        visit_values(
            &self.tree,
            &KeyInterval::with_prefix(prefix),
            |first, values| {
                leaders.offer_run(first, values);
            },
        );
        let Some(&Leader(Reverse(least), _)) = leaders.best.peek() else {
            return Vec::new();
        };
        let spell = |value, node| (NodeRef::new(&self.tree, node).key(), value);
        let best = (leaders.best.into_iter()).map(|Leader(Reverse(value), node)| (value, node));
        let mut found: Vec<_>;
        if leaders.ties.len() <= MOST_SPELLED_TIES {
            let ties = leaders
                .ties
                .into_iter()
                .map(|node| (self.tree.value(node).unwrap_or(least), node));
            found = best
                .chain(ties)
                .map(|(value, node)| spell(value, node))
                .collect();
        } else {
            // With so many ties, going through the keys in order is likely to meet enough of them soon.
            found = best
                .filter(|&(value, _)| value > least)
                .map(|(value, node)| spell(value, node))
                .collect();
            let mut pairs = self.with_prefix(prefix);
            while found.len() < count
                && let Some((key, value)) = pairs.next_ref()
            {
                found.extend((value == least).then(|| (key.to_vec(), value)));
            }
        }
        found.sort_unstable_by(|a, b| b.1.cmp(a.1).then_with(|| a.0.cmp(&b.0)));
        found.truncate(count);
        found
    }
}

/// A value and its node. A heap of these has the least value on top.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Leader<'a, V>(Reverse<&'a V>, TreeNode);

/// The greatest values so far.
struct Leaders<'a, V> {
    count: usize,
    best: BinaryHeap<Leader<'a, V>>,
    /// Other nodes whose value equals the least of `best`. The list stops growing once it is too long to spell.
    ties: Vec<TreeNode>,
}

impl<'a, V: Ord> Leaders<'a, V> {
    fn new(count: usize) -> Self {
        let (best, ties) = (BinaryHeap::new(), Vec::new());
        Self { count, best, ties }
    }

    fn offer_run(&mut self, first: TreeNode, values: &'a [V]) {
        for (index, value) in values.iter().enumerate() {
            let is_full = self.best.len() == self.count;
            if is_full && self.best.peek().is_none_or(|least| value < least.0.0) {
                continue;
            }
            self.best.push(Leader(
                Reverse(value),
                first.with_index(first.index() + index),
            ));
            let Some(Leader(dropped, node)) = is_full.then(|| self.best.pop()).flatten() else {
                continue;
            };
            if self.best.peek().is_some_and(|least| least.0 != dropped) {
                self.ties.clear();
            } else if self.ties.len() <= MOST_SPELLED_TIES {
                self.ties.push(node);
            }
        }
    }
}
