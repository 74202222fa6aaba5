//! The base classes of the three dictionaries that take new keys.

use lzpdt::dict::IdsExhausted;
use lzpdt::{Interner, Map};
use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::base::Dictionary;
use super::batch::{Batch, in_batches};
use super::shared::{SharedDictionary, wrong_kind};
use super::store::Loaded;
use super::with_values::ValueDictionary;
use crate::calling::{index, items_of};

/// Makes `change` with each batch of `keys`.
fn add_keys(
    shared: &SharedDictionary,
    keys: &Bound<PyAny>,
    mut change: impl FnMut(&mut Loaded, &Batch<()>) -> PyResult<()> + Send,
) -> PyResult<()> {
    let key_type = shared.key_type();
    in_batches(
        keys,
        |key, batch| {
            key_type
                .encode(&key)
                .map(|key| batch.push(key.as_bytes(), ()))
        },
        |batch| shared.change(keys.py(), batch.len(), |loaded| change(loaded, batch)),
    )
}

/// Makes `change` with one `key`.
fn add_key<T: Send>(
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

fn as_map(loaded: &mut Loaded) -> PyResult<&mut Map<i64>> {
    match loaded {
        Loaded::Map(map) => Ok(map),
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
        add_keys(&this.as_super().get().shared, keys, |loaded, batch| {
            as_set(loaded)?.insert_many(batch.iter());
            Ok(())
        })
    }
}

fn stored_value(value: &Bound<PyAny>) -> PyResult<i64> {
    index(value)?.extract().map_err(|error: PyErr| {
        match error.is_instance_of::<PyOverflowError>(value.py()) {
            true => PyOverflowError::new_err("a value must be from -2**63 to 2**63 - 1"),
            false => error,
        }
    })
}

/// The two items of any iterable, as `dict` takes them.
fn pair_of<'py>(item: Bound<'py, PyAny>) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>)> {
    if item.is_exact_instance_of::<PyTuple>() {
        return item.extract();
    }
    let mut parts = items_of(&item)?;
    let mut next = || parts.next().transpose();
    match (next()?, next()?, next()?) {
        (Some(key), Some(value), None) => Ok((key, value)),
        _ => Err(PyValueError::new_err("each item must be a key and a value")),
    }
}

#[pyclass(frozen, subclass, extends = ValueDictionary, module = "lzpdt._native")]
pub struct MapBase;

#[pymethods]
impl MapBase {
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<PyTuple>, _kwargs: Option<&Bound<PyDict>>) -> PyClassInitializer<Self> {
        (Dictionary::of(Loaded::Map(Map::new()).into()).add_subclass(ValueDictionary::default()))
            .add_subclass(Self)
    }

    fn __setitem__(this: &Bound<Self>, key: &Bound<PyAny>, value: &Bound<PyAny>) -> PyResult<()> {
        let value = stored_value(value)?;
        add_key(
            &this.as_super().as_super().get().shared,
            key,
            |loaded, key| {
                as_map(loaded)?.insert(key, value);
                Ok(())
            },
        )
    }

    fn __delitem__(this: &Bound<Self>, key: &Bound<PyAny>) -> PyResult<()> {
        this.as_super()
            .as_super()
            .get()
            ._remove_present(key)
            .map(drop)
    }

    fn _set_default(this: &Bound<Self>, key: &Bound<PyAny>, value: &Bound<PyAny>) -> PyResult<i64> {
        let value = stored_value(value)?;
        add_key(
            &this.as_super().as_super().get().shared,
            key,
            |loaded, key| Ok(*as_map(loaded)?.entry(key).or_insert(value)),
        )
    }

    fn _set_many(this: &Bound<Self>, items: &Bound<PyAny>) -> PyResult<()> {
        let shared = &this.as_super().as_super().get().shared;
        let key_type = shared.key_type();
        in_batches(
            items,
            |item, batch| {
                let (key, value) = pair_of(item)?;
                batch.push(key_type.encode(&key)?.as_bytes(), stored_value(&value)?);
                Ok(())
            },
            |batch| {
                shared.change(items.py(), batch.len(), |loaded| {
                    as_map(loaded)?.insert_many(batch.iter());
                    Ok(())
                })
            },
        )
    }
}

fn exhausted(error: IdsExhausted) -> PyErr {
    PyOverflowError::new_err(error.to_string())
}

#[pyclass(frozen, subclass, extends = ValueDictionary, module = "lzpdt._native")]
pub struct InternerBase;

impl InternerBase {
    fn intern_all(
        this: &Bound<Self>,
        keys: &Bound<PyAny>,
        mut take: impl FnMut(Vec<u32>) + Send,
    ) -> PyResult<()> {
        add_keys(
            &this.as_super().as_super().get().shared,
            keys,
            |loaded, batch| {
                let ids = as_interner(loaded)?.intern_many(batch.keys());
                ids.map(&mut take).map_err(exhausted)
            },
        )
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

    /// What `intern` gives for each of `keys`, and faster.
    #[pyo3(signature = (keys, /))]
    fn intern_many(this: &Bound<Self>, keys: &Bound<PyAny>) -> PyResult<Vec<u32>> {
        let mut all = Vec::new();
        Self::intern_all(this, keys, |ids| all.extend(ids))?;
        Ok(all)
    }

    /// Interns `keys`, and builds no list of their ids.
    #[pyo3(signature = (keys, /))]
    fn update(this: &Bound<Self>, keys: &Bound<PyAny>) -> PyResult<()> {
        Self::intern_all(this, keys, drop)
    }
}
