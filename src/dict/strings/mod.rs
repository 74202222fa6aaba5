//! A map and a set whose keys are text.

mod iterators;
mod map;
mod set;

use std::fmt;
use std::ops::Deref;

pub use iterators::Strings;
pub use map::StringMap;
pub use set::StringSet;

use super::{LoadError, Map};

const ALL_TEXT: &str = "every key was inserted as text";

fn text(key: &[u8]) -> &str {
    str::from_utf8(key).expect(ALL_TEXT)
}

fn owned_text(key: Vec<u8>) -> String {
    String::from_utf8(key).expect(ALL_TEXT)
}

/// Checks that all keys of a map that has been loaded are text.
fn check_keys<V>(map: &Map<V>) -> Result<(), LoadError> {
    let mut pairs = map.iter();
    while let Some((key, _)) = pairs.next_ref() {
        if str::from_utf8(key).is_err() {
            return Err(LoadError::NotText { key: key.to_vec() });
        }
    }
    Ok(())
}

/// The key in an [`Entry`](super::Entry) of a [`StringMap`]. It dereferences to the key that was given.
#[derive(Clone, Copy)]
pub struct TextKey<K>(K);

impl<K> TextKey<K> {
    /// The key that was given.
    pub fn into_inner(self) -> K {
        self.0
    }
}

impl<K: AsRef<str>> AsRef<[u8]> for TextKey<K> {
    fn as_ref(&self) -> &[u8] {
        self.0.as_ref().as_bytes()
    }
}

impl<K> Deref for TextKey<K> {
    type Target = K;

    fn deref(&self) -> &K {
        &self.0
    }
}

impl<K: fmt::Debug> fmt::Debug for TextKey<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<K: fmt::Display> fmt::Display for TextKey<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
