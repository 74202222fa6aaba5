//! Reading many keys, from an Arrow column or from any iterable.

use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyString};

use super::batch::MAX_KEYS;
use super::key_type::{KeyType, too_long};
use super::rows::Rows;
use crate::calling::items_of;
use crate::columns::{StringColumn, is_column, refuse_data_frame};

/// The more rows are read ahead, the more repeats are found among them.
const LONG_READ_AHEAD: usize = 1 << 18;

/// What keys are read for. It decides what becomes of an item that is no key, and how far ahead the keys are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Such an item raises `TypeError`.
    Adding,
    /// Such an item is absent.
    Finding,
    /// As `Adding`, but a [missing value](is_missing) is a null. Even an iterable is read far ahead.
    Tabulating,
    /// As `Tabulating`, for samples and for the strings of a phrase table. Repeats are not merged.
    Coding,
}

impl Purpose {
    fn rows(self, is_of_column: bool) -> Rows {
        let is_long = is_of_column || self == Self::Tabulating;
        Rows::new(
            if is_long { LONG_READ_AHEAD } else { MAX_KEYS },
            self != Self::Coding,
        )
    }
}

/// Whether `item` is `None`, or what pandas has for a missing value.
#[pyfunction]
pub fn is_missing(item: &Bound<PyAny>) -> PyResult<bool> {
    Ok(item.is_none()
        || item
            .cast::<PyFloat>()
            .is_ok_and(|number| number.value().is_nan())
        || item.get_type().name()? == "NAType")
}

/// Lets `gather` put each of `items` into `batch`, and say whether that is full. `process` then empties it, and says whether to go on.
///
/// If the iterable or `gather` raises, the items before that are still processed, as by `set.update`.
pub fn in_batches<'py, B>(
    items: &Bound<'py, PyAny>,
    mut batch: B,
    mut gather: impl FnMut(Bound<'py, PyAny>, &mut B) -> PyResult<bool>,
    mut process: impl FnMut(&mut B) -> PyResult<bool>,
) -> PyResult<()> {
    for item in items_of(items)? {
        match item.and_then(|item| gather(item, &mut batch)) {
            Err(error) => return process(&mut batch).and(Err(error)),
            Ok(true) if !process(&mut batch)? => return Ok(()),
            Ok(true) => items.py().check_signals()?,
            Ok(false) => {}
        }
    }
    process(&mut batch).map(drop)
}

/// Python lends the bytes of an ASCII string for free. For any other string it would keep a copy for good, which is larger than
/// the key is in a set. Only that call tells the two apart, so it is tried after so many ASCII strings in a row.
const ASCII_RUN: usize = 64;

/// As [`for_each_batch`], for a column that is open already.
pub fn read_column(
    py: Python,
    mut column: StringColumn,
    purpose: Purpose,
    process: &mut dyn FnMut(&Rows) -> PyResult<bool>,
) -> PyResult<()> {
    let mut rows = purpose.rows(true);
    loop {
        let has_more = py.detach(|| {
            let mut is_too_long = false;
            let has_more = column.read_while(|key| {
                match key {
                    Some(key) if key.len() > lzpdt::dict::MAX_KEY_LEN => is_too_long = true,
                    Some(key) => rows.push_key(key),
                    None => rows.push_null(),
                }
                !is_too_long && !rows.is_full()
            });
            if is_too_long {
                Err(too_long())
            } else {
                has_more
            }
        });
        let goes_on = process(&rows)?;
        if !goes_on || !has_more? {
            return Ok(());
        }
        rows.clear();
        py.check_signals()?;
    }
}

/// Gives `process` the rows of `keys`, some at a time, for as long as it returns true.
///
/// A column of text or of bytes suits either `key_type`, as text is stored as its UTF-8.
pub fn for_each_batch(
    keys: &Bound<PyAny>,
    key_type: KeyType,
    purpose: Purpose,
    process: &mut dyn FnMut(&Rows) -> PyResult<bool>,
) -> PyResult<()> {
    if let Some(column) = StringColumn::of(keys)? {
        return read_column(keys.py(), column, purpose, process);
    }
    let wants_column = matches!(purpose, Purpose::Tabulating | Purpose::Coding);
    if wants_column {
        refuse_data_frame(keys)?;
    }
    // A column that is iterated has nulls all the same.
    let has_nulls = wants_column || is_column(keys)?;
    let mut ascii_run = 0;
    let gather = |item: Bound<PyAny>, rows: &mut Rows| {
        if ascii_run >= ASCII_RUN
            && let Ok(text) = item.cast_exact::<PyString>()
            && let Ok(key) = text.to_str()
            && key.len() <= lzpdt::dict::MAX_KEY_LEN
        {
            ascii_run *= usize::from(key.is_ascii());
            rows.push_key(key.as_bytes());
            return Ok(rows.is_full());
        }
        let key = match purpose {
            Purpose::Finding => key_type.encode_query(&item)?,
            _ if !key_type.is_type_of(&item) && has_nulls && is_missing(&item)? => None,
            Purpose::Coding => Some(key_type.encode_as("a string", &item)?),
            _ => Some(key_type.encode(&item)?),
        };
        match key.as_ref().map(|key| key.as_bytes()) {
            Some(key) => {
                ascii_run =
                    (ascii_run + 1) * usize::from(key_type == KeyType::Str && key.is_ascii());
                rows.push_key(key);
            }
            None if has_nulls && is_missing(&item)? => rows.push_null(),
            None => rows.push_other(),
        }
        Ok(rows.is_full())
    };
    in_batches(keys, purpose.rows(false), gather, |rows| {
        let goes_on = process(rows);
        rows.clear();
        goes_on
    })
}
