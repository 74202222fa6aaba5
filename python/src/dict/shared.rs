//! A dictionary that threads and iterators share.
//!
//! No Python code runs while the lock is held, as it could use the same dictionary and wait for ever. And
//! nobody waits for the lock while holding the GIL, which would stop all threads. The lock's holder never
//! needs the GIL, so a [fork](crate::forks) can wait for it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, PoisonError, RwLock};

use lzpdt::dict::LoadError;
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;

use super::keys::KeyType;
use super::store::{Loaded, Queries, Viewed};
use crate::errors;
use crate::forks::Busy;

/// Work on fewer keys than this keeps the GIL, as getting it back can take a thousand times as long.
const FEWEST_KEYS_WITHOUT_GIL: usize = 256;

#[derive(Clone)]
pub enum Contents {
    /// A save holds a second reference. A change meanwhile makes a copy, and so neither waits for the other.
    Loaded(Arc<Loaded>),
    /// With the name of its file.
    Viewed(Arc<Viewed>, String),
    Closed,
}

impl From<Loaded> for Contents {
    fn from(loaded: Loaded) -> Self {
        Self::Loaded(Arc::new(loaded))
    }
}

impl Contents {
    pub fn loaded(&self) -> PyResult<&Arc<Loaded>> {
        match self {
            Self::Loaded(loaded) => Ok(loaded),
            _ => Err(wrong_kind()),
        }
    }

    /// The key that has `id` in an interner.
    pub fn key(&self, id: u32) -> PyResult<Option<Vec<u8>>> {
        match self {
            Self::Loaded(loaded) => match &**loaded {
                Loaded::Interner(interner) => Ok(interner.key(id)),
                _ => Err(wrong_kind()),
            },
            Self::Viewed(view, name) => match &**view {
                Viewed::Interner(view) => view
                    .key(id)
                    .map_err(|error| errors::of_loading(error, Some(name))),
                _ => Err(wrong_kind()),
            },
            Self::Closed => Err(closed()),
        }
    }

    pub fn next_id(&self) -> PyResult<u64> {
        match self {
            Self::Loaded(loaded) => match &**loaded {
                Loaded::Interner(interner) => Ok(interner.next_id()),
                _ => Err(wrong_kind()),
            },
            Self::Viewed(view, _) => match &**view {
                Viewed::Interner(view) => Ok(view.next_id()),
                _ => Err(wrong_kind()),
            },
            Self::Closed => Err(closed()),
        }
    }
}

fn closed() -> PyErr {
    PyValueError::new_err("the view is closed")
}

pub fn wrong_kind() -> PyErr {
    PyTypeError::new_err("this kind of dictionary cannot do that")
}

fn broken<T>(_: PoisonError<T>) -> PyErr {
    PyRuntimeError::new_err("an earlier change of the dictionary has failed halfway")
}

/// How often a dictionary has changed.
#[derive(Clone, Copy)]
pub struct Version {
    pub of_keys: u64,
    /// It counts every call that may have changed anything.
    pub of_values: u64,
}

pub struct SharedDictionary {
    contents: RwLock<Contents>,
    has_bytes_keys: AtomicBool,
    key_changes: AtomicU64,
    value_changes: AtomicU64,
}

impl SharedDictionary {
    pub fn new(contents: Contents) -> Self {
        Self {
            contents: RwLock::new(contents),
            has_bytes_keys: false.into(),
            key_changes: 0.into(),
            value_changes: 0.into(),
        }
    }

    pub fn key_type(&self) -> KeyType {
        match self.has_bytes_keys.load(Relaxed) {
            true => KeyType::Bytes,
            false => KeyType::Str,
        }
    }

    pub fn set_key_type(&self, key_type: KeyType) {
        self.has_bytes_keys
            .store(key_type == KeyType::Bytes, Relaxed);
    }

    pub fn version(&self) -> Version {
        Version {
            of_keys: self.key_changes.load(Relaxed),
            of_values: self.value_changes.load(Relaxed),
        }
    }

    /// Runs `look`, which takes about as long as finding so many `keys`.
    pub fn inspect<T: Send>(
        &self,
        py: Python,
        keys: usize,
        look: impl FnOnce(&Contents) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        if keys < FEWEST_KEYS_WITHOUT_GIL
            && let Ok(contents) = self.contents.try_read()
        {
            return look(&contents);
        }
        py.detach(|| {
            let _busy = Busy::new();
            let contents = self.contents.read().map_err(broken)?;
            look(&contents)
        })
    }

    /// As `inspect`, for a change.
    fn edit<T: Send>(
        &self,
        py: Python,
        keys: usize,
        edit: impl FnOnce(&mut Contents) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        if keys < FEWEST_KEYS_WITHOUT_GIL
            && let Ok(mut contents) = self.contents.try_write()
        {
            return edit(&mut contents);
        }
        py.detach(|| {
            let _busy = Busy::new();
            let mut contents = self.contents.write().map_err(broken)?;
            edit(&mut contents)
        })
    }

    /// As `inspect`, for what any open dictionary can answer.
    pub fn query<T: Send>(
        &self,
        py: Python,
        keys: usize,
        ask: impl FnOnce(&dyn Queries) -> Result<T, LoadError> + Send,
    ) -> PyResult<T> {
        self.inspect(py, keys, |contents| {
            let (queries, name) = match contents {
                Contents::Loaded(loaded) => (loaded.queries(), None),
                Contents::Viewed(view, name) => (view.queries(), Some(name.as_str())),
                Contents::Closed => return Err(closed()),
            };
            ask(queries).map_err(|error| errors::of_loading(error, name))
        })
    }

    /// The dictionary as it is now, whatever changes follow.
    pub fn snapshot(&self, py: Python) -> PyResult<Arc<Loaded>> {
        self.inspect(py, 1, |contents| contents.loaded().cloned())
    }

    /// Runs `change`, which adds or else removes up to so many `keys`.
    pub fn change<T: Send>(
        &self,
        py: Python,
        keys: usize,
        change: impl FnOnce(&mut Loaded) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        self.edit(py, keys, |contents| {
            let Contents::Loaded(loaded) = contents else {
                return Err(wrong_kind());
            };
            let (len, loaded) = (loaded.queries().len(), Arc::make_mut(loaded));
            let result = change(loaded);
            if loaded.queries().len() != len {
                self.key_changes.fetch_add(1, Relaxed);
            }
            self.value_changes.fetch_add(1, Relaxed);
            result
        })
    }

    pub fn replace(&self, py: Python, contents: Contents) -> PyResult<()> {
        self.edit(py, 1, |slot| {
            *slot = contents;
            self.key_changes.fetch_add(1, Relaxed);
            Ok(())
        })
    }
}
