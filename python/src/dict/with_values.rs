//! The base class of the dictionaries that have values: maps, interners and their views.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use super::base::Dictionary;
use super::classes::missing;
use super::shared::{ALL_KEYS, Contents};
use super::values::Value;
use super::{bulk, keys_of_ids};
use crate::columns::{Column, Ids};

#[pyclass(frozen, subclass, extends = Dictionary, module = "lzpdt._native")]
#[derive(Default)]
pub struct ValueDictionary {
    has_given_key: AtomicBool,
}

#[pymethods]
impl ValueDictionary {
    /// A view that is not open yet.
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<PyTuple>, _kwargs: Option<&Bound<PyDict>>) -> PyClassInitializer<Self> {
        Dictionary::of(Contents::Closed).add_subclass(Self::default())
    }

    fn __getitem__(this: &Bound<Self>, key: &Bound<PyAny>) -> PyResult<Value> {
        this.as_super()
            .get()
            .value(key)?
            .ok_or_else(|| missing(key))
    }

    /// The value of `key`, or else `default`.
    #[pyo3(signature = (key, /, default = None))]
    fn get<'py>(
        this: &Bound<'py, Self>,
        key: &Bound<'py, PyAny>,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        value_or(
            this.py(),
            this.as_super().get().value(key)?.as_ref(),
            default.as_ref(),
        )
    }

    /// What `get` gives for each of `keys`, in about half the time.
    #[pyo3(signature = (keys, /, default = None))]
    fn get_many<'py>(
        this: &Bound<'py, Self>,
        keys: &Bound<'py, PyAny>,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyList>> {
        bulk::answers(&this.as_super().get().shared, keys, |value| {
            value_or(keys.py(), value, default.as_ref())
        })
    }

    /// The key that has `id` in an interner.
    fn _key<'py>(this: &Bound<'py, Self>, id: u32) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, shared) = (this.py(), &this.as_super().get().shared);
        // The first call builds an index of all keys.
        let keys = if this.get().has_given_key.swap(true, Relaxed) {
            1
        } else {
            ALL_KEYS
        };
        let key = shared.inspect(py, keys, |contents| contents.key(id))?;
        key.map(|key| shared.key_type().decode(py, &key))
            .transpose()
    }

    fn _decode(this: &Bound<Self>, ids: &Bound<PyAny>) -> PyResult<Column> {
        keys_of_ids::decode(this.py(), &this.as_super().get().shared, &Ids::of(ids)?)
    }

    fn _keys_by_id(this: &Bound<Self>) -> PyResult<Column> {
        keys_of_ids::keys_by_id(this.py(), &this.as_super().get().shared)
    }

    fn _next_id(this: &Bound<Self>) -> PyResult<u64> {
        (this.as_super().get().shared).inspect(this.py(), 1, Contents::next_id)
    }
}

fn value_or<'py>(
    py: Python<'py>,
    value: Option<&Value>,
    default: Option<&Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Some(value) => value.into_bound_py_any(py),
        None => default.into_bound_py_any(py),
    }
}
