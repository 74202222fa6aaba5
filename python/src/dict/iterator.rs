//! Iterating over a range of keys.
//!
//! The iterator borrows nothing. It fetches a batch of keys, and starts the next after the last of them.

use std::ops::Bound as End;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use super::batch::Batch;
use super::classes::Dictionary;
use super::shared::{SharedDictionary, Version};
use super::store::Order;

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
    /// What is left beyond the batch; `None` if nothing is.
    rest: Option<Ends>,
    order: Order,
    batch: Batch<i64>,
    taken: usize,
    /// That of the keys is from the start, and that of the values from the fetching of the batch.
    version: Version,
}

impl Position {
    fn fetch(&mut self, py: Python, shared: &SharedDictionary) -> PyResult<()> {
        let Some((lower, upper)) = &mut self.rest else {
            return Ok(());
        };
        let (wanted, order) = (FIRST_BATCH_KEYS.max(2 * self.batch.len()), self.order);
        let (mut batch, mut has_room) = (Batch::default(), true);
        self.version.of_values = shared.version().of_values;
        shared.query(py, wanted, |queries| {
            let bounds = (
                lower.as_ref().map(Vec::as_slice),
                upper.as_ref().map(Vec::as_slice),
            );
            queries.scan(bounds, order, &mut |key, value| {
                batch.push(key, value);
                has_room = batch.len() < wanted && !batch.is_full();
                has_room
            })
        })?;
        if has_room {
            self.rest = None;
        } else {
            let near = if order == Order::Ascending {
                lower
            } else {
                upper
            };
            *near = End::Excluded(batch.entry(batch.len() - 1).0.to_vec());
        }
        (self.batch, self.taken) = (batch, 0);
        Ok(())
    }
}

#[pyclass(module = "lzpdt._native")]
pub struct DictionaryIterator {
    /// `None` once it has ended.
    dictionary: Option<Py<Dictionary>>,
    position: Position,
    yields: Yields,
}

impl DictionaryIterator {
    pub fn new(dictionary: Bound<Dictionary>, ends: Ends, order: Order, yields: Yields) -> Self {
        let position = Position {
            rest: Some(ends),
            order,
            batch: Batch::default(),
            taken: 0,
            version: dictionary.get().shared.version(),
        };
        Self {
            dictionary: Some(dictionary.unbind()),
            position,
            yields,
        }
    }
}

#[pymethods]
impl DictionaryIterator {
    fn __iter__(this: PyRef<Self>) -> PyRef<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (Some(dictionary), position) = (&self.dictionary, &mut self.position) else {
            return Ok(None);
        };
        let shared = &dictionary.get().shared;
        if position.taken == position.batch.len() {
            // `list` and its like run no bytecode, and so look for no signals themselves.
            py.check_signals()?;
            position.fetch(py, shared)?;
        }
        let version = shared.version();
        if version.of_keys != position.version.of_keys {
            return Err(PyRuntimeError::new_err("the keys changed during iteration"));
        }
        if position.taken == position.batch.len() {
            self.dictionary = None;
            return Ok(None);
        }
        let (key, fetched) = position.batch.entry(position.taken);
        position.taken += 1;
        // As in a `dict`, the value of a key that is there may be changed meanwhile.
        let value = || match version.of_values == position.version.of_values {
            true => Ok(fetched),
            false => (shared.query(py, 1, |queries| queries.get(key)))
                .map(|value| value.unwrap_or(fetched)),
        };
        match self.yields {
            Yields::Keys => shared.key_type().decode(py, key),
            Yields::Values => value()?.into_bound_py_any(py),
            Yields::Items => (shared.key_type().decode(py, key)?, value()?).into_bound_py_any(py),
        }
        .map(Some)
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        visit.call(&self.dictionary)
    }

    fn __clear__(&mut self) {
        self.dictionary = None;
    }
}
