//! What any dictionary does with many keys at once.

use std::ops::Bound as End;

use pyo3::prelude::*;
use pyo3::types::PyList;

use super::iterator::{Ends, bounds_of};
use super::queries::Order;
use super::shared::{ALL_KEYS, SharedDictionary};
use super::store::Loaded;
use super::values::Value;
use crate::keys::{Batch, Purpose, Rows, for_each_batch};

/// Makes `change` with the rows of `keys`, some at a time. What it returns is dropped after the lock is given up.
pub fn change_with_each<T: Send>(
    shared: &SharedDictionary,
    keys: &Bound<PyAny>,
    purpose: Purpose,
    mut change: impl FnMut(&mut Loaded, &Rows) -> PyResult<T> + Send,
) -> PyResult<()> {
    for_each_batch(keys, shared.key_type(), purpose, &mut |rows| {
        let left = shared.change(keys.py(), rows.keys().len(), |loaded| change(loaded, rows));
        left.map(|_| true)
    })
}

/// Gives `take` the rows of `keys` and the values of their keys, for as long as it returns true.
fn look_up(
    shared: &SharedDictionary,
    keys: &Bound<PyAny>,
    mut take: impl FnMut(&Rows, Vec<Option<Value>>) -> PyResult<bool>,
) -> PyResult<()> {
    for_each_batch(keys, shared.key_type(), Purpose::Finding, &mut |rows| {
        let batch = rows.keys();
        take(
            rows,
            shared.query(keys.py(), batch.len(), |queries| queries.get_many(batch))?,
        )
    })
}

/// A list of what `answer` makes of the value of each of `keys`.
pub fn answers<'py>(
    shared: &SharedDictionary,
    keys: &Bound<'py, PyAny>,
    answer: impl Fn(Option<&Value>) -> PyResult<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyList>> {
    let (all, of_no_key) = (PyList::empty(keys.py()), answer(None)?);
    look_up(shared, keys, |rows, values| {
        let of_keys: Vec<_> = values
            .iter()
            .map(|value| answer(value.as_ref()))
            .collect::<PyResult<_>>()?;
        rows.spread(&of_keys)
            .try_for_each(|found| all.append(found.unwrap_or(&of_no_key)))?;
        Ok(true)
    })?;
    Ok(all)
}

/// Whether `test` holds for any batch of `keys` and their values. It reads no further than that batch.
pub fn finds_one(
    shared: &SharedDictionary,
    keys: &Bound<PyAny>,
    test: fn(&Rows, &[Option<Value>]) -> bool,
) -> PyResult<bool> {
    let mut is_found = false;
    look_up(shared, keys, |rows, values| {
        is_found = test(rows, &values);
        Ok(!is_found)
    })?;
    Ok(is_found)
}

fn remove_batch(loaded: &mut Loaded, keys: &Batch<()>) -> Vec<Value> {
    keys.keys().filter_map(|key| loaded.remove(key)).collect()
}

pub fn remove(shared: &SharedDictionary, keys: &Bound<PyAny>) -> PyResult<()> {
    change_with_each(shared, keys, Purpose::Finding, |loaded, rows| {
        Ok(remove_batch(loaded, rows.keys()))
    })
}

/// Removes the keys between `ends`, a batch at a time, and returns their number.
pub fn remove_between(py: Python, shared: &SharedDictionary, mut ends: Ends) -> PyResult<usize> {
    let mut count = 0;
    loop {
        let mut keys = Batch::default();
        shared.query(py, ALL_KEYS, |queries| {
            queries.scan(bounds_of(&ends), Order::Ascending, &mut |key, _| {
                keys.push(key, ());
                !keys.fills(1)
            })
        })?;
        count += shared
            .change(py, keys.len(), |loaded| Ok(remove_batch(loaded, &keys)))?
            .len();
        if !keys.fills(1) {
            return Ok(count);
        }
        ends.0 = End::Excluded(keys.key(keys.len() - 1).to_vec());
        py.check_signals()?;
    }
}
