//! One interface for reading the library's maps, interners and views.

use std::ops::Bound;

use lzpdt::Map;
use lzpdt::dict::{LoadError, MapView, Storable};

use super::searches::Searches;
use super::store::FileBytes;
use super::values::{Stored, Value};
use crate::keys::Batch;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Ascending,
    Descending,
}

pub type Bounds<'a> = (Bound<&'a [u8]>, Bound<&'a [u8]>);

/// What can be asked of any dictionary. Only a view can fail, where its file is damaged.
pub trait Queries: Searches {
    fn len(&self) -> usize;

    fn get(&self, key: &[u8]) -> Result<Option<Value>, LoadError>;

    fn get_many(&self, keys: &Batch<()>) -> Result<Vec<Option<Value>>, LoadError>;

    /// Calls `visit` with the keys within `bounds` and their values, for as long as it returns true.
    fn scan(
        &self,
        bounds: Bounds,
        order: Order,
        visit: &mut dyn FnMut(&[u8], Value) -> bool,
    ) -> Result<(), LoadError>;

    /// The lengths and values of the keys that `query` begins with, the shortest first.
    fn prefixes_of(&self, query: &[u8]) -> Result<Vec<(usize, Value)>, LoadError>;
}

fn copied<V: Stored>(value: &V) -> Value {
    value.clone().into_value()
}

impl<V: Stored> Queries for Map<V> {
    fn len(&self) -> usize {
        self.len()
    }

    fn get(&self, key: &[u8]) -> Result<Option<Value>, LoadError> {
        Ok(self.get(key).map(copied))
    }

    fn get_many(&self, keys: &Batch<()>) -> Result<Vec<Option<Value>>, LoadError> {
        Ok(self
            .get_many(keys.keys())
            .map(|found| found.map(copied))
            .collect())
    }

    fn scan(
        &self,
        bounds: Bounds,
        order: Order,
        visit: &mut dyn FnMut(&[u8], Value) -> bool,
    ) -> Result<(), LoadError> {
        let mut pairs = self.range(bounds);
        match order {
            Order::Ascending => {
                while pairs
                    .next_ref()
                    .is_some_and(|(key, value)| visit(key, copied(value)))
                {}
            }
            Order::Descending => {
                while pairs
                    .next_back()
                    .is_some_and(|(key, value)| visit(&key, copied(value)))
                {}
            }
        }
        Ok(())
    }

    fn prefixes_of(&self, query: &[u8]) -> Result<Vec<(usize, Value)>, LoadError> {
        Ok((self.prefixes_of(query))
            .map(|(key, value)| (key.len(), copied(value)))
            .collect())
    }
}

impl<V: Stored + Storable> Queries for MapView<V, FileBytes> {
    fn len(&self) -> usize {
        self.len()
    }

    fn get(&self, key: &[u8]) -> Result<Option<Value>, LoadError> {
        Ok(self.get(key)?.map(V::into_value))
    }

    fn get_many(&self, keys: &Batch<()>) -> Result<Vec<Option<Value>>, LoadError> {
        (self.get_many(keys.keys()))
            .map(|found| Ok(found?.map(V::into_value)))
            .collect()
    }

    fn scan(
        &self,
        bounds: Bounds,
        order: Order,
        visit: &mut dyn FnMut(&[u8], Value) -> bool,
    ) -> Result<(), LoadError> {
        let mut pairs = self.range(bounds);
        match order {
            Order::Ascending => {
                while (pairs.next_ref().transpose()?)
                    .is_some_and(|(key, value)| visit(key, value.into_value()))
                {}
            }
            Order::Descending => {
                while (pairs.next_back().transpose()?)
                    .is_some_and(|(key, value)| visit(&key, value.into_value()))
                {}
            }
        }
        Ok(())
    }

    fn prefixes_of(&self, query: &[u8]) -> Result<Vec<(usize, Value)>, LoadError> {
        let found = self.prefixes_of(query)?.into_iter();
        Ok(found
            .map(|(key, value)| (key.len(), value.into_value()))
            .collect())
    }
}
