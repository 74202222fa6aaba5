//! The queries that only a trie can answer, over the library's maps and views.

use lzpdt::Map;
use lzpdt::dict::{Fuzzy, LoadError, MapView, Pattern, Storable};

use super::queries::Bounds;
use super::store::FileBytes;
use super::values::{Stored, Value};

pub type Pair = (Vec<u8>, Value);

#[derive(Clone, Copy)]
pub enum Matcher<'a> {
    Fuzzy(&'a Fuzzy),
    Pattern(&'a Pattern),
}

pub trait Searches {
    /// The first `limit` matches.
    fn search(&self, matcher: Matcher, limit: usize) -> Result<Vec<Pair>, LoadError>;

    fn count(&self, bounds: Bounds) -> Result<usize, LoadError>;

    /// `None` unless it is a view.
    fn ranks(&self) -> Option<&dyn Ranks> {
        None
    }
}

pub trait Greatest {
    fn top(&self, prefix: &[u8], count: usize) -> Result<Vec<Pair>, LoadError>;
}

pub trait Ranks {
    fn rank(&self, key: &[u8]) -> Result<Option<usize>, LoadError>;

    fn select(&self, rank: usize) -> Result<Option<Pair>, LoadError>;
}

pub fn owned<V: Stored>((key, value): (Vec<u8>, V)) -> Pair {
    (key, value.into_value())
}

fn copied<V: Stored>((key, value): (Vec<u8>, &V)) -> Pair {
    owned((key, value.clone()))
}

impl<V: Stored> Searches for Map<V> {
    fn search(&self, matcher: Matcher, limit: usize) -> Result<Vec<Pair>, LoadError> {
        let pairs: &mut dyn Iterator<Item = _> = match matcher {
            Matcher::Fuzzy(fuzzy) => &mut self.search(fuzzy),
            Matcher::Pattern(pattern) => &mut self.search(pattern),
        };
        Ok(pairs.take(limit).map(copied).collect())
    }

    fn count(&self, bounds: Bounds) -> Result<usize, LoadError> {
        Ok(self.count_range(bounds))
    }
}

impl<V: Stored + Ord> Greatest for Map<V> {
    fn top(&self, prefix: &[u8], count: usize) -> Result<Vec<Pair>, LoadError> {
        Ok(self
            .top_with_prefix(prefix, count)
            .into_iter()
            .map(copied)
            .collect())
    }
}

impl<V: Stored + Storable> Searches for MapView<V, FileBytes> {
    fn search(&self, matcher: Matcher, limit: usize) -> Result<Vec<Pair>, LoadError> {
        let pairs: &mut dyn Iterator<Item = _> = match matcher {
            Matcher::Fuzzy(fuzzy) => &mut self.search(fuzzy),
            Matcher::Pattern(pattern) => &mut self.search(pattern),
        };
        pairs.take(limit).map(|pair| pair.map(owned)).collect()
    }

    fn count(&self, bounds: Bounds) -> Result<usize, LoadError> {
        self.count_range(bounds)
    }

    fn ranks(&self) -> Option<&dyn Ranks> {
        Some(self)
    }
}

impl<V: Stored + Storable + Ord> Greatest for MapView<V, FileBytes> {
    fn top(&self, prefix: &[u8], count: usize) -> Result<Vec<Pair>, LoadError> {
        Ok(self
            .top_with_prefix(prefix, count)?
            .into_iter()
            .map(owned)
            .collect())
    }
}

impl<V: Stored + Storable> Ranks for MapView<V, FileBytes> {
    fn rank(&self, key: &[u8]) -> Result<Option<usize>, LoadError> {
        self.rank(key)
    }

    fn select(&self, rank: usize) -> Result<Option<Pair>, LoadError> {
        Ok(self.select(rank)?.map(owned))
    }
}
