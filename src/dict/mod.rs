//! A map, a set and an interner for byte strings, at a fraction of the memory of `HashMap`.
//!
//! ```
//! use lzpdt::Map;
//!
//! let mut sizes = Map::new();
//! sizes.insert("usr/bin/gzip", 98_136u32);
//! sizes.insert("usr/bin/gunzip", 2_346);
//! *sizes.entry("usr/lib/libz.so").or_default() += 121_280;
//!
//! assert_eq!(sizes.get("usr/bin/gzip"), Some(&98_136));
//! let programs: Vec<_> = sizes.with_prefix("usr/bin/").map(|(key, _)| key).collect();
//! assert_eq!(programs, [&b"usr/bin/gunzip"[..], b"usr/bin/gzip"]);
//! ```
//!
//! Keys share their prefixes in a dynamic path-decomposed trie (Kanda, Köppl, Tabei, Morita and
//! Fuketa, 2020), and what is left of long keys is coded with a [phrase table](crate::PhraseTable)
//! that the map learns as it grows. A key is not stored in one piece, so iterators hand out keys as
//! `Vec<u8>`.
//!
//! In a large map a lookup is slower than `HashMap`'s, and a tuned hash table is faster still. Inserting long keys is
//! several times slower than in a `HashMap`. [`get_many`](TrieMap::get_many) and
//! [`insert_many`](TrieMap::insert_many) save time by overlapping the cache misses of many keys.
//!
//! [`StringMap`] and [`StringSet`] have text for keys, and iterate in the order of `BTreeMap`. Every map, set and
//! interner can be saved to a file, if its values are [`Storable`]. A [`MapView`] searches such a file in place.
//!
//! Maps, sets and their views can [`search`](TrieMap::search) with an [`Automaton`], for typos and patterns. They
//! can also [count](TrieMap::count_with_prefix) the keys that have a prefix. A map finds the
//! [keys with the greatest values](TrieMap::top_with_prefix), and a view finds the [`rank`](MapView::rank) of a key.
//!
//! # Representations
//!
//! [`Map`], [`Set`] and [`Interner`] are a good default. The types behind them take any
//! [trie backend](crate::trie) and either label map, and the paper's six have names:
//!
//! | Alias | In the paper | Trie | Labels |
//! |---|---|---|---|
//! | [`PlainBonsaiMap`] | PDT-PB | plain m-Bonsai | plain |
//! | [`SparseBonsaiMap`] | PDT-SB | plain m-Bonsai | sparse |
//! | [`CompactBonsaiMap`] | PDT-CB | compact m-Bonsai | sparse |
//! | [`PlainFkMap`] | PDT-PFK | plain FK-hash | plain |
//! | [`SparseFkMap`] | PDT-SFK | plain FK-hash | sparse |
//! | [`CompactFkMap`] | PDT-CFK | compact FK-hash | sparse |
//!
//! All six pack their small subtrees into [bundles](Options::bundles), so only about one key in fifty
//! has a node in the trie, and they differ little. Without bundles they are the paper's structures.

mod bundle;
mod common_impls;
#[cfg(feature = "concurrent")]
mod concurrent;
mod counted;
mod dynpdt;
mod file;
mod interner;
mod labels;
mod learning;
mod map;
mod matching;
mod options;
mod order;
#[cfg(test)]
mod search_tests;
#[cfg(feature = "serde")]
mod serde_impls;
mod set;
mod stats;
mod strings;
#[cfg(test)]
mod tests;
mod tree;
mod view;

#[cfg(feature = "concurrent")]
pub use concurrent::{ConcurrentInterner, ConcurrentMap, ConcurrentSet};
pub use file::{FileInfo, LoadError, Persist, Storable};
pub use interner::{IdsExhausted, TrieInterner};
pub use labels::{LabelKind, Labels, Plain, Sparse};
pub use map::{
    Entry, IntoIter, IntoIterSorted, Iter, IterMut, OccupiedEntry, Range, RangeMut, TrieMap,
    VacantEntry,
};
pub use matching::Automaton;
#[cfg(any(feature = "fuzzy", feature = "regex"))]
pub use matching::AutomatonError;
#[cfg(feature = "fuzzy")]
pub use matching::Fuzzy;
#[cfg(feature = "regex")]
pub use matching::Pattern;
pub use options::{GroupSize, Options};
pub use order::KeyRange;
pub use set::{SetIntoIter, SetIter, SetRange, TrieSet};
pub use stats::{HeightBounds, Stats};
pub use strings::{StringMap, StringSet, Strings, TextKey};
pub use view::{InternerView, MapView, SetView, SetViewRange, ViewRange};

use crate::trie::{CompactBonsai, CompactFk, PlainBonsai, PlainFk};

/// The longest key: 4 GiB less a byte.
pub const MAX_KEY_LEN: usize = u32::MAX as usize;

/// A map from byte strings to `V`, in the default representation.
///
/// [`TrieMap`] has the methods and an example.
pub type Map<V> = SparseBonsaiMap<V>;
/// A set of byte strings, in the default representation.
///
/// [`TrieSet`] has the methods and an example.
pub type Set = TrieSet<PlainBonsai, Sparse>;
/// Byte strings and their ids, in the default representation.
///
/// [`TrieInterner`] has the methods and an example.
pub type Interner = TrieInterner<PlainBonsai, Sparse>;

/// Plain m-Bonsai with plain labels.
pub type PlainBonsaiMap<V> = TrieMap<V, PlainBonsai, Plain>;
/// Plain m-Bonsai with sparse labels.
pub type SparseBonsaiMap<V> = TrieMap<V, PlainBonsai, Sparse>;
/// Compact m-Bonsai with sparse labels: the smallest.
pub type CompactBonsaiMap<V> = TrieMap<V, CompactBonsai, Sparse>;
/// Plain FK-hash with plain labels.
pub type PlainFkMap<V> = TrieMap<V, PlainFk, Plain>;
/// Plain FK-hash with sparse labels.
pub type SparseFkMap<V> = TrieMap<V, PlainFk, Sparse>;
/// Compact FK-hash with sparse labels.
pub type CompactFkMap<V> = TrieMap<V, CompactFk, Sparse>;
