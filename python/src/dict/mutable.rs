//! The base classes of sets and interners.

use lzpdt::dict::IdsExhausted;
use lzpdt::{Interner, Map};
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::base::Dictionary;
use super::bulk::change_with_each;
use super::shared::{SharedDictionary, wrong_kind};
use super::store::Loaded;
use super::with_values::ValueDictionary;
use crate::columns::{Column, Ids};
use crate::keys::{Purpose, for_each_batch};

/// Makes `change` with one `key`.
pub(super) fn add_key<T: Send>(
    shared: &SharedDictionary,
    key: &Bound<PyAny>,
    change: impl FnOnce(&mut Loaded, &[u8]) -> PyResult<T> + Send,
) -> PyResult<T> {
    let encoded = shared.key_type().encode(key)?;
    let encoded = encoded.as_bytes();
    shared.change(key.py(), 1, |loaded| change(loaded, encoded))
}

fn as_set(loaded: &mut Loaded) -> PyResult<&mut Map<()>> {
    match loaded {
        Loaded::Set(set) => Ok(set),
        _ => Err(wrong_kind()),
    }
}

fn as_interner(loaded: &mut Loaded) -> PyResult<&mut Interner> {
    match loaded {
        Loaded::Interner(interner) => Ok(interner),
        _ => Err(wrong_kind()),
    }
}

#[pyclass(frozen, subclass, extends = Dictionary, module = "lzpdt._native")]
pub struct SetBase;

#[pymethods]
impl SetBase {
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<PyTuple>, _kwargs: Option<&Bound<PyDict>>) -> PyClassInitializer<Self> {
        Dictionary::of(Loaded::Set(Map::new()).into()).add_subclass(Self)
    }

    /// Adds `key`, unless it is there.
    #[pyo3(signature = (key, /))]
    fn add(this: &Bound<Self>, key: &Bound<PyAny>) -> PyResult<()> {
        add_key(&this.as_super().get().shared, key, |loaded, key| {
            as_set(loaded)?.insert(key, ());
            Ok(())
        })
    }

    fn _add_many(this: &Bound<Self>, keys: &Bound<PyAny>) -> PyResult<()> {
        change_with_each(
            &this.as_super().get().shared,
            keys,
            Purpose::Adding,
            |loaded, rows| {
                as_set(loaded)?.insert_many(rows.keys().keys().map(|key| (key, ())));
                Ok(())
            },
        )
    }

    /// Adds those of `keys` that `filter` has.
    fn _add_found(this: &Bound<Self>, keys: &Bound<PyAny>, filter: &Dictionary) -> PyResult<()> {
        let (py, shared) = (this.py(), &this.as_super().get().shared);
        for_each_batch(keys, shared.key_type(), Purpose::Finding, &mut |rows| {
            let keys = rows.keys();
            let values = filter
                .shared
                .query(py, keys.len(), |queries| queries.get_many(keys))?;
            let found = keys
                .keys()
                .zip(&values)
                .filter_map(|(key, value)| value.as_ref().map(|_| (key, ())));
            let found = Vec::from_iter(found);
            shared.change(py, found.len(), |loaded| {
                Ok(as_set(loaded)?.insert_many(found))
            })?;
            Ok(true)
        })
    }
}

fn exhausted(error: IdsExhausted) -> PyErr {
    PyOverflowError::new_err(error.to_string())
}

#[pyclass(frozen, subclass, extends = ValueDictionary, module = "lzpdt._native")]
pub struct InternerBase;

impl InternerBase {
    /// Interns `keys`, and gives `take` the id of each row.
    fn intern_all(
        this: &Bound<Self>,
        keys: &Bound<PyAny>,
        purpose: Purpose,
        mut take: impl FnMut(Option<u32>) + Send,
    ) -> PyResult<()> {
        let shared = &this.as_super().as_super().get().shared;
        change_with_each(shared, keys, purpose, |loaded, rows| {
            let ids = as_interner(loaded)?
                .intern_many(rows.keys().keys())
                .map_err(exhausted)?;
            rows.spread(&ids).for_each(|id| take(id.copied()));
            Ok(())
        })
    }
}

#[pymethods]
impl InternerBase {
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<PyTuple>, _kwargs: Option<&Bound<PyDict>>) -> PyClassInitializer<Self> {
        (Dictionary::of(Loaded::Interner(Interner::new()).into())
            .add_subclass(ValueDictionary::default()))
        .add_subclass(Self)
    }

    /// The id of `key`, which gets the next one if it is new.
    #[pyo3(signature = (key, /))]
    fn intern(this: &Bound<Self>, key: &Bound<PyAny>) -> PyResult<u32> {
        add_key(
            &this.as_super().as_super().get().shared,
            key,
            |loaded, key| as_interner(loaded)?.try_intern(key).map_err(exhausted),
        )
    }

    /// What `intern` gives for each of `keys`, and faster. A null of a column gives `None`.
    #[pyo3(signature = (keys, /))]
    fn intern_many(this: &Bound<Self>, keys: &Bound<PyAny>) -> PyResult<Vec<Option<u32>>> {
        let mut ids = Vec::new();
        Self::intern_all(this, keys, Purpose::Adding, |id| ids.push(id))?;
        Ok(ids)
    }

    /// Interns a column or an iterable, and returns a column of the ids. A null or `None` stays a null.
    #[pyo3(signature = (keys, /))]
    fn encode(this: &Bound<Self>, keys: &Bound<PyAny>) -> PyResult<Column> {
        let mut ids = Ids::default();
        Self::intern_all(this, keys, Purpose::Tabulating, |id| ids.push(id))?;
        Ok(ids.into())
    }

    /// Interns `keys`, and builds no list of their ids.
    #[pyo3(signature = (keys, /))]
    fn update(this: &Bound<Self>, keys: &Bound<PyAny>) -> PyResult<()> {
        Self::intern_all(this, keys, Purpose::Adding, drop)
    }
}
