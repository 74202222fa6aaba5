//! Iterating over a range of keys.
//!
//! The iterator borrows nothing. It fetches a batch of keys, and starts the next after the last of them.

use std::ops::Bound as End;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use super::base::Dictionary;
use super::queries::{Bounds, Order};
use super::shared::SharedDictionary;
use super::values::Value;
use crate::keys::Batch;

/// Each batch has twice the keys of the one before, so that a caller who wants few pays for few.
const FIRST_BATCH_KEYS: usize = 2;

#[derive(Clone, Copy)]
pub enum Yields {
    Keys,
    Values,
    Items,
}

/// The ends of a range.
pub type Ends = (End<Vec<u8>>, End<Vec<u8>>);

pub fn bounds_of(ends: &Ends) -> Bounds<'_> {
    (
        ends.0.as_ref().map(Vec::as_slice),
        ends.1.as_ref().map(Vec::as_slice),
    )
}

pub fn ends_of_prefix(prefix: &[u8]) -> Ends {
    let raised = prefix.iter().rposition(|&byte| byte < u8::MAX);
    let beyond = raised.map(|last| [&prefix[..last], &[prefix[last] + 1]].concat());
    (
        End::Included(prefix.to_vec()),
        beyond.map_or(End::Unbounded, End::Excluded),
    )
}

/// Where an iterator is.
struct Position {
    /// `None` once it has ended.
    dictionary: Option<Py<Dictionary>>,
    batch: Arc<FetchedBatch>,
    taken: usize,
}

/// Some keys, and the way on from them.
#[derive(Default)]
struct FetchedBatch {
    entries: Batch<Value>,
    /// What is left beyond them; `None` if nothing is.
    rest: Option<Ends>,
    /// The dictionary's version of its values when they were fetched.
    value_changes: u64,
}

impl FetchedBatch {
    /// The batch after this one, which has `rest`.
    fn next(
        &self,
        py: Python,
        shared: &SharedDictionary,
        rest: &Ends,
        order: Order,
    ) -> PyResult<Self> {
        let wanted = FIRST_BATCH_KEYS.max(2 * self.entries.len());
        let (mut entries, mut has_room) = (Batch::default(), true);
        let value_changes = shared.version().of_values;
        shared.query(py, wanted, |queries| {
            queries.scan(bounds_of(rest), order, &mut |key, value| {
                entries.push(key, value);
                has_room = entries.len() < wanted && !entries.fills(1);
                has_room
            })
        })?;
        let rest = (!has_room).then(|| {
            let after_last = End::Excluded(entries.key(entries.len() - 1).to_vec());
            match order {
                Order::Ascending => (after_last, rest.1.clone()),
                Order::Descending => (rest.0.clone(), after_last),
            }
        });
        Ok(Self {
            entries,
            rest,
            value_changes,
        })
    }
}

/// Threads may share it, and each key then goes to one of them.
#[pyclass(frozen, module = "lzpdt._native")]
pub struct DictionaryIterator {
    /// It is locked only with the GIL, and while no Python code runs. So nobody ever waits for it.
    position: Mutex<Position>,
    order: Order,
    yields: Yields,
    /// The dictionary's version of its keys at the start.
    key_changes: u64,
}

impl DictionaryIterator {
    pub fn new(dictionary: Bound<Dictionary>, ends: Ends, order: Order, yields: Yields) -> Self {
        let version = dictionary.get().shared.version();
        let batch = FetchedBatch {
            entries: Batch::default(),
            rest: Some(ends),
            value_changes: version.of_values,
        };
        let position = Position {
            dictionary: Some(dictionary.unbind()),
            batch: Arc::new(batch),
            taken: 0,
        };
        Self {
            position: Mutex::new(position),
            order,
            yields,
            key_changes: version.of_keys,
        }
    }

    fn position(&self) -> MutexGuard<'_, Position> {
        self.position.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn end(&self) {
        let mut position = self.position();
        let held = (
            position.dictionary.take(),
            std::mem::take(&mut position.batch),
        );
        // Dropping those may run Python code, so the lock is given up first.
        drop(position);
        drop(held);
    }

    fn item<'py>(
        &self,
        dictionary: &Bound<'py, Dictionary>,
        batch: &FetchedBatch,
        index: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, shared) = (dictionary.py(), &dictionary.get().shared);
        let (key, fetched) = (batch.entries.key(index), &batch.entries.items()[index]);
        // As in a `dict`, the value of a key that is there may be changed meanwhile.
        let value = || match shared.version().of_values == batch.value_changes {
            true => fetched.into_bound_py_any(py),
            false => (shared.query(py, 1, |queries| queries.get(key))?.as_ref())
                .unwrap_or(fetched)
                .into_bound_py_any(py),
        };
        match self.yields {
            Yields::Keys => shared.key_type().decode(py, key),
            Yields::Values => value(),
            Yields::Items => (shared.key_type().decode(py, key)?, value()?).into_bound_py_any(py),
        }
    }
}

#[pymethods]
impl DictionaryIterator {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        loop {
            let mut position = self.position();
            let Some(dictionary) = position
                .dictionary
                .as_ref()
                .map(|dictionary| dictionary.bind(py).clone())
            else {
                return Ok(None);
            };
            let (shared, batch, index) = (
                &dictionary.get().shared,
                Arc::clone(&position.batch),
                position.taken,
            );
            position.taken = batch.entries.len().min(index + 1);
            drop(position);
            if shared.version().of_keys != self.key_changes {
                // A view that has been closed raises its own error.
                shared.query(py, 1, |_| Ok(()))?;
                return Err(PyRuntimeError::new_err("the keys changed during iteration"));
            }
            if index < batch.entries.len() {
                return self.item(&dictionary, &batch, index).map(Some);
            }
            let Some(rest) = &batch.rest else {
                self.end();
                return Ok(None);
            };
            // `list` and its like run no bytecode, and so look for no signals themselves.
            py.check_signals()?;
            let next = Arc::new(batch.next(py, shared, rest, self.order)?);
            // Another thread may have fetched the same keys meanwhile.
            let mut position = self.position();
            if Arc::ptr_eq(&position.batch, &batch) {
                (position.batch, position.taken) = (next.clone(), 0);
            }
            drop(position);
        }
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        let position = self.position();
        for value in position.batch.entries.items() {
            if let Value::Object(object) = value {
                visit.call(object)?;
            }
        }
        visit.call(&position.dictionary)
    }

    fn __clear__(&self) {
        self.end();
    }
}
