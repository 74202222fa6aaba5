//! One interface over the library's maps, interners and views.

use std::io::{self, Write};
use std::ops::Bound;

use lzpdt::dict::{InternerView, LoadError, MapView, Storable};
use lzpdt::fs::MappedFile;
use lzpdt::{Interner, Map};

use super::batch::Batch;
use super::searches::Searches;

/// A type of values that Python sees as numbers. A set's, which has none, counts as zero.
pub trait Number: Storable + Copy + Ord + Send + Sync + 'static {
    fn to_i64(self) -> i64;
}

impl Number for () {
    fn to_i64(self) -> i64 {
        0
    }
}

impl Number for u32 {
    fn to_i64(self) -> i64 {
        self.into()
    }
}

impl Number for i64 {
    fn to_i64(self) -> i64 {
        self
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Ascending,
    Descending,
}

pub type Bounds<'a> = (Bound<&'a [u8]>, Bound<&'a [u8]>);

/// What can be asked of any dictionary. Only a view can fail, where its file is damaged.
pub trait Queries: Searches {
    fn len(&self) -> usize;

    fn get(&self, key: &[u8]) -> Result<Option<i64>, LoadError>;

    fn get_many(&self, keys: &Batch<bool>) -> Result<Vec<Option<i64>>, LoadError>;

    /// Calls `visit` with the keys within `bounds` and their values, for as long as it returns true.
    fn scan(
        &self,
        bounds: Bounds,
        order: Order,
        visit: &mut dyn FnMut(&[u8], i64) -> bool,
    ) -> Result<(), LoadError>;

    /// The lengths and values of the keys that `query` begins with, the shortest first.
    fn prefixes_of(&self, query: &[u8]) -> Result<Vec<(usize, i64)>, LoadError>;
}

impl<V: Number> Queries for Map<V> {
    fn len(&self) -> usize {
        self.len()
    }

    fn get(&self, key: &[u8]) -> Result<Option<i64>, LoadError> {
        Ok(self.get(key).map(|value| value.to_i64()))
    }

    fn get_many(&self, keys: &Batch<bool>) -> Result<Vec<Option<i64>>, LoadError> {
        Ok((self.get_many(keys.keys()))
            .map(|found| found.map(|value| value.to_i64()))
            .collect())
    }

    fn scan(
        &self,
        bounds: Bounds,
        order: Order,
        visit: &mut dyn FnMut(&[u8], i64) -> bool,
    ) -> Result<(), LoadError> {
        let mut pairs = self.range(bounds);
        match order {
            Order::Ascending => {
                while pairs
                    .next_ref()
                    .is_some_and(|(key, value)| visit(key, value.to_i64()))
                {}
            }
            Order::Descending => {
                while pairs
                    .next_back()
                    .is_some_and(|(key, value)| visit(&key, value.to_i64()))
                {}
            }
        }
        Ok(())
    }

    fn prefixes_of(&self, query: &[u8]) -> Result<Vec<(usize, i64)>, LoadError> {
        Ok((self.prefixes_of(query))
            .map(|(key, value)| (key.len(), value.to_i64()))
            .collect())
    }
}

impl<V: Number> Queries for MapView<V, MappedFile> {
    fn len(&self) -> usize {
        self.len()
    }

    fn get(&self, key: &[u8]) -> Result<Option<i64>, LoadError> {
        Ok(self.get(key)?.map(V::to_i64))
    }

    fn get_many(&self, keys: &Batch<bool>) -> Result<Vec<Option<i64>>, LoadError> {
        (self.get_many(keys.keys()))
            .map(|found| Ok(found?.map(V::to_i64)))
            .collect()
    }

    fn scan(
        &self,
        bounds: Bounds,
        order: Order,
        visit: &mut dyn FnMut(&[u8], i64) -> bool,
    ) -> Result<(), LoadError> {
        let mut pairs = self.range(bounds);
        match order {
            Order::Ascending => {
                while (pairs.next_ref().transpose()?)
                    .is_some_and(|(key, value)| visit(key, value.to_i64()))
                {}
            }
            Order::Descending => {
                while (pairs.next_back().transpose()?)
                    .is_some_and(|(key, value)| visit(&key, value.to_i64()))
                {}
            }
        }
        Ok(())
    }

    fn prefixes_of(&self, query: &[u8]) -> Result<Vec<(usize, i64)>, LoadError> {
        let found = self.prefixes_of(query)?.into_iter();
        Ok(found
            .map(|(key, value)| (key.len(), value.to_i64()))
            .collect())
    }
}

/// A dictionary in memory. A set is a map without values, whose file is the same.
#[derive(Clone)]
pub enum Loaded {
    Set(Map<()>),
    Map(Map<i64>),
    Interner(Interner),
}

impl Loaded {
    pub fn queries(&self) -> &dyn Queries {
        match self {
            Self::Set(set) => set,
            Self::Map(map) => map,
            Self::Interner(interner) => interner.as_map(),
        }
    }

    pub fn remove(&mut self, key: &[u8]) -> Option<i64> {
        match self {
            Self::Set(set) => set.remove(key).map(Number::to_i64),
            Self::Map(map) => map.remove(key),
            Self::Interner(interner) => interner.remove(key).map(Number::to_i64),
        }
    }

    pub fn clear(&mut self) {
        match self {
            Self::Set(set) => set.clear(),
            Self::Map(map) => map.clear(),
            Self::Interner(interner) => interner.clear(),
        }
    }

    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Set(set) => set.heap_bytes(),
            Self::Map(map) => map.heap_bytes(),
            Self::Interner(interner) => interner.heap_bytes(),
        }
    }

    pub fn save(&self, output: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Set(set) => set.save(output),
            Self::Map(map) => map.save(output),
            Self::Interner(interner) => interner.save(output),
        }
    }
}

/// A dictionary that is searched in its file.
pub enum Viewed {
    Set(MapView<(), MappedFile>),
    Map(MapView<i64, MappedFile>),
    /// The ids of an interner as the values of a map, or any other map of `u32`.
    Ids(MapView<u32, MappedFile>),
    Interner(InternerView<MappedFile>),
}

impl Viewed {
    pub fn queries(&self) -> &dyn Queries {
        match self {
            Self::Set(view) => view,
            Self::Map(view) => view,
            Self::Ids(view) => view,
            Self::Interner(view) => view.as_map(),
        }
    }
}
