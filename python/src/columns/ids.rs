//! Ids on their way to and from a column.

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, UInt32Type};
use arrow_array::{Array, downcast_integer_array};
use arrow_buffer::NullBufferBuilder;
use arrow_schema::DataType;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use super::huge_pages;
use super::import::Slices;
use crate::calling::{index, items_of};
use crate::keys::is_missing;

/// An id or a null for each row.
pub struct Ids {
    /// Any number stands where the row is null.
    pub(super) numbers: Vec<u32>,
    pub(super) nulls: NullBufferBuilder,
}

impl Default for Ids {
    fn default() -> Self {
        Self {
            numbers: Vec::new(),
            nulls: NullBufferBuilder::new(0),
        }
    }
}

/// pandas turns integers with nulls into floats.
fn has_ids(data_type: &DataType) -> bool {
    data_type.is_integer() || matches!(data_type, DataType::Float64 | DataType::Null)
}

/// `None` for a NaN, which pandas has in place of a null.
fn of_float(id: f64) -> Option<PyResult<u32>> {
    let is_whole = f64::from(id as u32) == id;
    (!id.is_nan()).then(|| {
        is_whole
            .then_some(id as u32)
            .ok_or_else(|| PyKeyError::new_err(id))
    })
}

impl Ids {
    /// Reads a column or an iterable. It raises `KeyError` for a number that cannot be an id.
    pub fn of(object: &Bound<PyAny>) -> PyResult<Self> {
        let (py, mut ids) = (object.py(), Self::default());
        if let Some(mut slices) = Slices::of(object, has_ids, "integers")? {
            py.detach(|| {
                while let Some(array) = slices.next()? {
                    huge_pages::reserve(&mut ids.numbers, array.len() + slices.rows_in_sight());
                    ids.append(&array)?;
                }
                PyResult::Ok(())
            })?;
            return Ok(ids);
        }
        for item in items_of(object)? {
            let item = item?;
            ids.push(match index(&item) {
                Ok(id) => Some(id.extract().map_err(|_| PyKeyError::new_err(id.unbind()))?),
                Err(_) if is_missing(&item)? => None,
                Err(error) => {
                    of_float(item.cast::<PyFloat>().map_err(|_| error)?.value()).transpose()?
                }
            });
            py.check_signals()?;
        }
        Ok(ids)
    }

    fn append(&mut self, array: &dyn Array) -> PyResult<()> {
        if let Some(array) = array.as_primitive_opt::<UInt32Type>() {
            self.numbers.extend_from_slice(array.values());
            match array.nulls() {
                Some(nulls) => self.nulls.append_buffer(nulls),
                None => self.nulls.append_n_non_nulls(array.len()),
            }
            return Ok(());
        }
        let of_integer = |id: i128| u32::try_from(id).map_err(|_| PyKeyError::new_err(id));
        let mut push = |id: Option<PyResult<u32>>| id.transpose().map(|id| self.push(id));
        downcast_integer_array!(
            array => array.iter().try_for_each(|id| push(id.map(|id| of_integer(id.into())))),
            DataType::Float64 => (array.as_primitive::<Float64Type>().iter()).try_for_each(|id| push(id.and_then(of_float))),
            _ => (0..array.len()).try_for_each(|_| push(None)),
        )
    }

    #[inline]
    pub fn push(&mut self, id: Option<u32>) {
        self.numbers.push(id.unwrap_or(0));
        self.nulls.append(id.is_some());
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    #[inline]
    pub fn get(&self, row: usize) -> Option<u32> {
        self.nulls.is_valid(row).then(|| self.numbers[row])
    }

    pub fn iter(&self) -> impl Iterator<Item = Option<u32>> {
        (0..self.len()).map(|row| self.get(row))
    }
}
