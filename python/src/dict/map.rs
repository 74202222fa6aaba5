//! The base class of maps.

use lzpdt::Map;
use lzpdt::dict::Entry;
use pyo3::exceptions::{PyOverflowError, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::base::Dictionary;
use super::bulk::change_with_each;
use super::mutable::add_key;
use super::shared::{SharedDictionary, wrong_kind};
use super::store::{Loaded, with_map};
use super::values::{Stored, Value, ValueType};
use super::with_values::ValueDictionary;
use crate::calling::items_of;
use crate::keys::{Batch, Purpose, Rows, in_batches};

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

fn stored<V: Stored>(value: &Value) -> PyResult<V> {
    V::of(value)
        .ok_or_else(|| PyRuntimeError::new_err("the type of the values changed during the call"))
}

/// Sets each of `keys` to what `value_of` gives for its index, and returns the values that they had.
fn set_all<'v, V: Stored, T>(
    map: &mut Map<V>,
    keys: &Batch<T>,
    value_of: impl Fn(usize) -> &'v Value,
) -> PyResult<Vec<Value>> {
    let values = (0..keys.len()).map(|index| stored(value_of(index)));
    let (mut values, mut old) = (
        values.collect::<PyResult<Vec<V>>>()?.into_iter(),
        Vec::new(),
    );
    for_each_entry(map, &mut keys.keys(), &mut |entry| {
        let value = values.next().expect("a value for each key");
        match entry {
            Entry::Occupied(mut entry) => old.push(entry.insert(value).into_value()),
            Entry::Vacant(entry) => _ = entry.insert(value),
        }
    });
    Ok(old)
}

type Visitor<'a, 'k, V> = &'a mut dyn FnMut(Entry<&'k [u8], V>);

/// Its arguments are not generic, so the library's loop is compiled once for each type of values.
fn for_each_entry<'k, V>(
    map: &mut Map<V>,
    keys: &mut dyn Iterator<Item = &'k [u8]>,
    visit: Visitor<'_, 'k, V>,
) {
    map.for_each_entry(keys, visit);
}

/// Adds `step` to a key's value for each of its rows. A sum that does not fit leaves that value as it was.
fn increment(loaded: &mut Loaded, rows: &Rows, step: &Value) -> PyResult<()> {
    let (keys, mut counts) = (&mut rows.keys().keys(), rows.counts().into_iter());
    let (mut next_count, mut fits) = (|| counts.next().expect("a count for each key"), true);
    match (loaded, step) {
        (Loaded::Ints(map), &Value::Int(step)) => for_each_entry(map, keys, &mut |entry| {
            let value = entry.or_default();
            match i64::try_from(i128::from(*value) + i128::from(step) * i128::from(next_count())) {
                Ok(sum) => *value = sum,
                Err(_) => fits = false,
            }
        }),
        (Loaded::Floats(map), &Value::Float(step)) => for_each_entry(map, keys, &mut |entry| {
            *entry.or_default() += step * f64::from(next_count())
        }),
        _ => return Err(wrong_kind()),
    }
    fits.then_some(())
        .ok_or_else(|| PyOverflowError::new_err("a sum must be from -2**63 to 2**63 - 1"))
}

#[pyclass(frozen, subclass, extends = ValueDictionary, module = "lzpdt._native")]
pub struct MapBase;

fn shared_of<'a>(map: &'a Bound<MapBase>) -> &'a SharedDictionary {
    &map.as_super().as_super().get().shared
}

#[pymethods]
impl MapBase {
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<PyTuple>, _kwargs: Option<&Bound<PyDict>>) -> PyClassInitializer<Self> {
        (Dictionary::of(Loaded::empty_map(ValueType::Int).into())
            .add_subclass(ValueDictionary::default()))
        .add_subclass(Self)
    }

    /// A map that has keys must keep the type of their values.
    fn _set_value_type(this: &Bound<Self>, value_type: ValueType) -> PyResult<()> {
        let shared = shared_of(this);
        match shared.value_type() {
            present if present == value_type => Ok(()),
            _ if shared.len(this.py())? == 0 => {
                shared.replace(this.py(), Loaded::empty_map(value_type).into())
            }
            present => Err(PyValueError::new_err(format!(
                "the map has values of type {} already",
                present.name()
            ))),
        }
    }

    fn __setitem__(this: &Bound<Self>, key: &Bound<PyAny>, value: &Bound<PyAny>) -> PyResult<()> {
        let value = shared_of(this).value_type().value_of(value)?;
        let old = add_key(
            shared_of(this),
            key,
            |loaded, key| with_map!(loaded, map => Ok(map.insert(key, stored(&value)?).map(Stored::into_value)), _ => Err(wrong_kind())),
        );
        old.map(drop)
    }

    fn __delitem__(this: &Bound<Self>, key: &Bound<PyAny>) -> PyResult<()> {
        let dictionary = this.as_super().as_super().get();
        dictionary
            ._remove(key, &PyTuple::empty(this.py()))
            .map(drop)
    }

    fn _set_default(
        this: &Bound<Self>,
        key: &Bound<PyAny>,
        value: &Bound<PyAny>,
    ) -> PyResult<Value> {
        fn or_insert<V: Stored>(map: &mut Map<V>, key: &[u8], value: &Value) -> PyResult<Value> {
            Ok(map
                .entry(key)
                .or_insert(stored(value)?)
                .clone()
                .into_value())
        }
        let value = shared_of(this).value_type().value_of(value)?;
        add_key(
            shared_of(this),
            key,
            |loaded, key| with_map!(loaded, map => or_insert(map, key, &value), _ => Err(wrong_kind())),
        )
    }

    fn _set_many(this: &Bound<Self>, items: &Bound<PyAny>) -> PyResult<()> {
        let shared = shared_of(this);
        let (key_type, value_type) = (shared.key_type(), shared.value_type());
        in_batches(
            items,
            Batch::default(),
            |item, batch| {
                let (key, value) = pair_of(item)?;
                batch.push(
                    key_type.encode(&key)?.as_bytes(),
                    value_type.value_of(&value)?,
                );
                Ok(batch.fills(1))
            },
            |batch| {
                let old = shared.change(items.py(), batch.len(), |loaded| {
                    with_map!(loaded, map => set_all(map, batch, |index| &batch.items()[index]), _ => Err(wrong_kind()))
                });
                batch.clear();
                old.map(|_| true)
            },
        )
    }

    /// Sets each of `keys` to `value`.
    fn _fill(this: &Bound<Self>, keys: &Bound<PyAny>, value: &Bound<PyAny>) -> PyResult<()> {
        let value = shared_of(this).value_type().value_of(value)?;
        change_with_each(
            shared_of(this),
            keys,
            Purpose::Adding,
            |loaded, rows| with_map!(loaded, map => set_all(map, rows.keys(), |_| &value), _ => Err(wrong_kind())),
        )
    }

    fn _increment(this: &Bound<Self>, keys: &Bound<PyAny>, step: &Bound<PyAny>) -> PyResult<()> {
        let value_type = shared_of(this).value_type();
        if !matches!(value_type, ValueType::Int | ValueType::Float) {
            let message = format!(
                "only values of int or float can be incremented, not of {}",
                value_type.name()
            );
            return Err(PyTypeError::new_err(message));
        }
        let step = value_type.value_of(step)?;
        change_with_each(
            shared_of(this),
            keys,
            Purpose::Tabulating,
            |loaded, rows| increment(loaded, rows, &step),
        )
    }
}
