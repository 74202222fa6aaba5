//! A dictionary that threads and iterators share.
//!
//! No Python code runs while the lock is held, as it could use the same dictionary and wait for ever. And
//! nobody waits for the lock while holding the GIL, which would stop all threads. The lock's holder never
//! needs the GIL, so a [fork](crate::forks) can wait for it.
//!
//! A map of Python objects is used only with the GIL, so the garbage collector never finds it locked or changing. Objects
//! that leave it are dropped after the lock is given up, as that may run their finalizers.

use std::ops::Deref;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LockResult, PoisonError, RwLock};

use lzpdt::dict::LoadError;
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use super::queries::Queries;
use super::searches::Greatest;
use super::store::{Loaded, Viewed};
use super::values::ValueType;
use crate::errors;
use crate::forks::Busy;
use crate::keys::KeyType;
use crate::saving::Save;

/// Work on fewer keys than this keeps the GIL, as getting it back can take a thousand times as long.
const FEWEST_KEYS_WITHOUT_GIL: usize = 256;
/// For work that takes longer than finding any number of keys.
pub const ALL_KEYS: usize = usize::MAX;

#[derive(Clone)]
pub enum Contents {
    /// A save holds a second reference. A change meanwhile makes a copy, and so neither waits for the other.
    Loaded(Arc<Loaded>),
    /// With the name of its file, if it has one.
    Viewed(Arc<Viewed>, Option<String>),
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

    pub fn value_type(&self) -> ValueType {
        match self {
            Self::Loaded(loaded) => loaded.value_type(),
            Self::Viewed(view, _) => view.value_type(),
            Self::Closed => ValueType::Int,
        }
    }

    fn needs_gil(&self) -> bool {
        self.value_type() == ValueType::Object
    }

    fn file_name(&self) -> Option<&str> {
        match self {
            Self::Viewed(_, name) => name.as_deref(),
            _ => None,
        }
    }

    /// What `ask` gets from a dictionary whose values are integers.
    pub fn ask_greatest<T>(
        &self,
        ask: impl FnOnce(&dyn Greatest) -> Result<T, LoadError>,
    ) -> PyResult<T> {
        let greatest = match self {
            Self::Loaded(loaded) => loaded.greatest(),
            Self::Viewed(view, _) => view.greatest(),
            Self::Closed => return Err(closed()),
        };
        ask(greatest.ok_or_else(wrong_kind)?)
            .map_err(|error| errors::of_loading(error, self.file_name()))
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
                    .map_err(|error| errors::of_loading(error, name.as_deref())),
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
    /// That of the contents, as a number. It can be read without the lock.
    value_type: AtomicU8,
    key_changes: AtomicU64,
    value_changes: AtomicU64,
}

impl SharedDictionary {
    pub fn new(contents: Contents) -> Self {
        Self {
            value_type: (contents.value_type() as u8).into(),
            contents: RwLock::new(contents),
            has_bytes_keys: false.into(),
            key_changes: 0.into(),
            value_changes: 0.into(),
        }
    }

    pub fn key_type(&self) -> KeyType {
        KeyType::of(self.has_bytes_keys.load(Relaxed))
    }

    pub fn value_type(&self) -> ValueType {
        ValueType::ALL[usize::from(self.value_type.load(Relaxed))]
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
        self.without_gil(py, || self.contents.read(), |contents| look(&contents))
    }

    /// Runs `work` with what `lock` gives. It keeps the GIL only for a map of Python objects.
    fn without_gil<G: Deref<Target = Contents>, T: Send>(
        &self,
        py: Python,
        lock: impl Fn() -> LockResult<G> + Sync,
        work: impl FnOnce(G) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        let mut work = Some(work);
        let mut run = |contents| work.take().expect("it runs once")(contents);
        if self.value_type() != ValueType::Object {
            let result = py.detach(|| {
                let _busy = Busy::new();
                match lock() {
                    // Another thread has given it objects meanwhile.
                    Ok(contents) if contents.needs_gil() => None,
                    contents => Some(contents.map_err(broken).and_then(&mut run)),
                }
            });
            if let Some(result) = result {
                return result;
            }
        }
        run(lock().map_err(broken)?)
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
        self.without_gil(
            py,
            || self.contents.write(),
            |mut contents| edit(&mut contents),
        )
    }

    /// As `inspect`, for what any open dictionary can answer.
    pub fn query<T: Send>(
        &self,
        py: Python,
        keys: usize,
        ask: impl FnOnce(&dyn Queries) -> Result<T, LoadError> + Send,
    ) -> PyResult<T> {
        self.inspect(py, keys, |contents| {
            let queries = match contents {
                Contents::Loaded(loaded) => loaded.queries(),
                Contents::Viewed(view, _) => view.queries(),
                Contents::Closed => return Err(closed()),
            };
            ask(queries).map_err(|error| errors::of_loading(error, contents.file_name()))
        })
    }

    pub fn len(&self, py: Python) -> PyResult<usize> {
        self.query(py, 1, |queries| Ok(queries.len()))
    }

    /// What saves the dictionary as it is now, whatever changes follow.
    pub fn snapshot(&self, py: Python) -> PyResult<Save> {
        let loaded = self.inspect(py, 1, |contents| match contents.needs_gil() {
            true => Err(PyTypeError::new_err(
                "a map with value_type=object cannot be saved; pickle it, or use int, float, str or bytes",
            )),
            false => contents.loaded().cloned(),
        })?;
        Ok(Box::new(move |output| loaded.save(output)))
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
        let old = self.edit(py, 1, |slot| {
            if !matches!(contents, Contents::Closed) {
                self.value_type.store(contents.value_type() as u8, Relaxed);
            }
            self.key_changes.fetch_add(1, Relaxed);
            Ok(std::mem::replace(slot, contents))
        });
        old.map(drop)
    }

    /// Shows the garbage collector the Python objects in it.
    pub fn traverse(&self, visit: &PyVisit) -> Result<(), PyTraverseError> {
        if self.value_type() == ValueType::Object
            && let Ok(contents) = self.contents.read()
            && let Contents::Loaded(loaded) = &*contents
            && let Loaded::Objects(map) = &**loaded
        {
            map.values().try_for_each(|object| visit.call(object))?;
        }
        Ok(())
    }
}
