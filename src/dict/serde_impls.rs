//! `serde` support.
//!
//! A map is a map, a set a sequence, and an interner its next id and its map, each in key order. In
//! a text format a key is a string if it is UTF-8, and otherwise bytes; as JSON allows only strings
//! as keys, a map with any other key is a sequence of pairs there. A map or a set of texts has the
//! form of `BTreeMap<String, V>` or `BTreeSet<String>`.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{Serialize, Serializer};

use super::{Labels, StringMap, StringSet, TrieInterner, TrieMap, TrieSet};
use crate::trie::Trie;

struct SerdeKey(Vec<u8>);

impl Serialize for SerdeKey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match str::from_utf8(&self.0) {
            Ok(text) if serializer.is_human_readable() => serializer.serialize_str(text),
            _ => serializer.serialize_bytes(&self.0),
        }
    }
}

struct KeyVisitor;

impl<'de> Visitor<'de> for KeyVisitor {
    type Value = SerdeKey;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a string or bytes")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<SerdeKey, E> {
        self.visit_bytes(text.as_bytes())
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<SerdeKey, E> {
        Ok(SerdeKey(bytes.to_vec()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut bytes: A) -> Result<SerdeKey, A::Error> {
        std::iter::from_fn(|| bytes.next_element::<u8>().transpose())
            .collect::<Result<_, _>>()
            .map(SerdeKey)
    }
}

impl<'de> Deserialize<'de> for SerdeKey {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(KeyVisitor)
        } else {
            deserializer.deserialize_byte_buf(KeyVisitor)
        }
    }
}

impl AsRef<[u8]> for SerdeKey {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl<V: Serialize, T: Trie, L: Labels<T>> Serialize for TrieMap<V, T, L> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let pairs = self
            .iter_sorted()
            .map(|(key, value)| (SerdeKey(key), value));
        if serializer.is_human_readable() && self.keys().any(|key| str::from_utf8(&key).is_err()) {
            serializer.collect_seq(pairs)
        } else {
            serializer.collect_map(pairs)
        }
    }
}

/// Collects a `C` from a sequence of items `X`.
struct Items<C, X>(PhantomData<(C, X)>);

impl<'de, C: FromIterator<X>, X: Deserialize<'de>> Visitor<'de> for Items<C, X> {
    type Value = C;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a sequence of keys")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<C, A::Error> {
        std::iter::from_fn(|| items.next_element::<X>().transpose()).collect()
    }
}

/// Collects a `C` from a map of `K` to `V`, or from a sequence of such pairs.
struct Pairs<C, K, V>(PhantomData<(C, K, V)>);

impl<'de, C: FromIterator<(K, V)>, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de>
    for Pairs<C, K, V>
{
    type Value = C;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("keys with values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut pairs: A) -> Result<C, A::Error> {
        std::iter::from_fn(|| pairs.next_entry::<K, V>().transpose()).collect()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, pairs: A) -> Result<C, A::Error> {
        Items::<C, (K, V)>(PhantomData).visit_seq(pairs)
    }
}

impl<'de, V: Deserialize<'de>, T: Trie, L: Labels<T>> Deserialize<'de> for TrieMap<V, T, L> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let visitor = Pairs::<Self, SerdeKey, V>(PhantomData);
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(visitor)
        } else {
            deserializer.deserialize_map(visitor)
        }
    }
}

impl<T: Trie, L: Labels<T>> Serialize for TrieSet<T, L> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter_sorted().map(SerdeKey))
    }
}

impl<'de, T: Trie, L: Labels<T>> Deserialize<'de> for TrieSet<T, L> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Items::<Self, SerdeKey>(PhantomData))
    }
}

impl<T: Trie, L: Labels<T>> Serialize for TrieInterner<T, L> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.next_id(), self.as_map()).serialize(serializer)
    }
}

impl<'de, T: Trie, L: Labels<T>> Deserialize<'de> for TrieInterner<T, L> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (next_id, map) = Deserialize::deserialize(deserializer)?;
        let interner = Some(Self::from_parts(map, next_id)).filter(Self::has_valid_ids);
        interner.ok_or_else(|| de::Error::custom("an id is repeated, or has not been given out"))
    }
}

impl<V: Serialize> Serialize for StringMap<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self)
    }
}

impl<'de, V: Deserialize<'de>> Deserialize<'de> for StringMap<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Pairs::<Self, String, V>(PhantomData))
    }
}

impl Serialize for StringSet {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

impl<'de> Deserialize<'de> for StringSet {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Items::<Self, String>(PhantomData))
    }
}
