//! The queries that only a trie can answer, over the library's maps and views.

use lzpdt::Map;
use lzpdt::dict::{Fuzzy, LoadError, MapView, Pattern};
use lzpdt::fs::MappedFile;

use super::store::{Bounds, Number};

pub type Pair = (Vec<u8>, i64);

#[derive(Clone, Copy)]
pub enum Matcher<'a> {
    Fuzzy(&'a Fuzzy),
    Pattern(&'a Pattern),
}

pub trait Searches {
    /// The first `limit` matches.
    fn search(&self, matcher: Matcher, limit: usize) -> Result<Vec<Pair>, LoadError>;

    fn count(&self, bounds: Bounds) -> Result<usize, LoadError>;

    fn top(&self, prefix: &[u8], count: usize) -> Result<Vec<Pair>, LoadError>;

    /// `None` unless it is a view.
    fn ranks(&self) -> Option<&dyn Ranks> {
        None
    }
}

pub trait Ranks {
    fn rank(&self, key: &[u8]) -> Result<Option<usize>, LoadError>;

    fn select(&self, rank: usize) -> Result<Option<Pair>, LoadError>;
}

fn numbered<V: Number>((key, value): (Vec<u8>, V)) -> Pair {
    (key, value.to_i64())
}

impl<V: Number> Searches for Map<V> {
    fn search(&self, matcher: Matcher, limit: usize) -> Result<Vec<Pair>, LoadError> {
        let pairs: &mut dyn Iterator<Item = _> = match matcher {
            Matcher::Fuzzy(fuzzy) => &mut self.search(fuzzy),
            Matcher::Pattern(pattern) => &mut self.search(pattern),
        };
        Ok(pairs
            .take(limit)
            .map(|(key, &value)| numbered((key, value)))
            .collect())
    }

    fn count(&self, bounds: Bounds) -> Result<usize, LoadError> {
        Ok(self.count_range(bounds))
    }

    fn top(&self, prefix: &[u8], count: usize) -> Result<Vec<Pair>, LoadError> {
        let pairs = self.top_with_prefix(prefix, count).into_iter();
        Ok(pairs.map(|(key, &value)| numbered((key, value))).collect())
    }
}

impl<V: Number> Searches for MapView<V, MappedFile> {
    fn search(&self, matcher: Matcher, limit: usize) -> Result<Vec<Pair>, LoadError> {
        let pairs: &mut dyn Iterator<Item = _> = match matcher {
            Matcher::Fuzzy(fuzzy) => &mut self.search(fuzzy),
            Matcher::Pattern(pattern) => &mut self.search(pattern),
        };
        pairs.take(limit).map(|pair| pair.map(numbered)).collect()
    }

    fn count(&self, bounds: Bounds) -> Result<usize, LoadError> {
        self.count_range(bounds)
    }

    fn top(&self, prefix: &[u8], count: usize) -> Result<Vec<Pair>, LoadError> {
        Ok(self
            .top_with_prefix(prefix, count)?
            .into_iter()
            .map(numbered)
            .collect())
    }

    fn ranks(&self) -> Option<&dyn Ranks> {
        Some(self)
    }
}

impl<V: Number> Ranks for MapView<V, MappedFile> {
    fn rank(&self, key: &[u8]) -> Result<Option<usize>, LoadError> {
        self.rank(key)
    }

    fn select(&self, rank: usize) -> Result<Option<Pair>, LoadError> {
        Ok(self.select(rank)?.map(numbered))
    }
}
