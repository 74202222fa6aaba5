//! The keys that a benchmark runs on.

use std::fs;

use serde::{Deserialize, Serialize};

use crate::corpora::{self, Random};
use crate::support::corpus;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum KeyOrder {
    /// The lists are shuffled, each by itself.
    AsListed,
    Sorted,
    Reshuffled,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KeySource {
    /// The names of key lists with commas between, or `uris` for generated ones.
    lists: String,
    order: KeyOrder,
    count: usize,
}

impl KeySource {
    pub fn shuffled(lists: &str) -> Self {
        Self {
            lists: lists.into(),
            order: KeyOrder::AsListed,
            count: usize::MAX,
        }
    }

    pub fn in_order(self, order: KeyOrder) -> Self {
        Self { order, ..self }
    }

    pub fn first(self, count: usize) -> Self {
        Self { count, ..self }
    }

    /// The keys in their order, each with a line end.
    pub fn read(&self) -> Vec<u8> {
        let mut list = Vec::new();
        for name in self.lists.split(',') {
            match name {
                "uris" => {
                    corpora::for_each_uri(self.count, 1, |uri| list.extend([uri, b"\n"].concat()))
                }
                _ => list.extend(fs::read(corpus("keys", name)).unwrap()),
            }
        }
        let (mut keys, mut random) = (lines(&list), Random(2));
        keys.truncate(self.count);
        match self.order {
            KeyOrder::Sorted => keys.sort_unstable(),
            KeyOrder::Reshuffled => {
                (1..keys.len()).for_each(|last| keys.swap(last, random.below(last + 1)))
            }
            KeyOrder::AsListed => {}
        }
        joined(keys)
    }
}

/// Keys lie in the order of their use, so that reading one is no cache miss.
fn joined<'a>(keys: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut list = Vec::new();
    for key in keys {
        list.extend_from_slice(key);
        list.push(b'\n');
    }
    list
}

pub fn lines(list: &[u8]) -> Vec<&[u8]> {
    list[..list.len() - 1]
        .split(|&byte| byte == b'\n')
        .collect()
}
