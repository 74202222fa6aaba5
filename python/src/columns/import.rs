//! Taking the arrays of a column from the object that has them.

use std::ffi::{CStr, c_int};

use arrow_array::cast::AsArray;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{Array, ArrayRef, NullArray, make_array};
use arrow_buffer::NullBuffer;
use arrow_schema::{ArrowError, DataType};
use pyo3::exceptions::{PyException, PyOSError, PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyList, PyTuple};

use crate::calling::call_method;

pub(super) const SCHEMA_CAPSULE: &CStr = c"arrow_schema";
pub(super) const ARRAY_CAPSULE: &CStr = c"arrow_array";
pub(super) const STREAM_CAPSULE: &CStr = c"arrow_array_stream";

/// A longer array is read in slices, so that what is derived from one takes little memory.
const SLICE_ROWS: usize = 1 << 16;

fn offers_arrow(object: &Bound<PyAny>) -> PyResult<bool> {
    // The class is asked, as a column of a data frame could be taken for an attribute.
    let (py, class) = (object.py(), object.get_type());
    Ok(class.hasattr(intern!(py, "__arrow_c_array__"))?
        || class.hasattr(intern!(py, "__arrow_c_stream__"))?)
}

/// Whether `object` is a series, an index, an array or a data frame of pandas.
fn is_of_pandas(object: &Bound<PyAny>) -> PyResult<bool> {
    object.get_type().hasattr(intern!(object.py(), "isna"))
}

/// For a call that expects a column. Iterating a data frame of pandas would give the names of its columns.
pub fn refuse_data_frame(object: &Bound<PyAny>) -> PyResult<()> {
    match is_pandas_frame(object)? {
        true => Err(PyTypeError::new_err("expected a column, not a data frame")),
        false => Ok(()),
    }
}

fn is_pandas_frame(object: &Bound<PyAny>) -> PyResult<bool> {
    Ok(is_of_pandas(object)? && object.get_type().hasattr(intern!(object.py(), "columns"))?)
}

/// Whether `object` offers Arrow data, or is of pandas.
#[pyfunction]
pub fn is_column(object: &Bound<PyAny>) -> PyResult<bool> {
    let is_plain =
        object.is_exact_instance_of::<PyList>() || object.is_exact_instance_of::<PyTuple>();
    Ok(!is_plain && (offers_arrow(object)? || is_of_pandas(object)?))
}

/// Polars gives a column of Python objects as their addresses. It has no other column of bytes with a fixed size.
fn has_addresses(object: &Bound<PyAny>, data_type: &DataType) -> PyResult<bool> {
    Ok(matches!(data_type, DataType::FixedSizeBinary(_))
        && object.get_type().module()?.to_str()?.starts_with("polars."))
}

fn invalid(error: ArrowError) -> PyErr {
    PyValueError::new_err(format!("cannot read the Arrow column: {error}"))
}

/// `code` is what a call of `stream` has returned.
fn check(stream: &mut FFI_ArrowArrayStream, code: c_int) -> PyResult<()> {
    if code == 0 {
        return Ok(());
    }
    // SAFETY: the interface allows this call after an error. It gives null, or a string that lasts until the next call.
    let reason = stream.get_last_error().and_then(|get| unsafe {
        let text = get(stream);
        (!text.is_null()).then(|| CStr::from_ptr(text).to_string_lossy().into_owned())
    });
    let reason = reason.unwrap_or_else(|| format!("error {code}"));
    Err(PyOSError::new_err(format!(
        "the Arrow stream has failed: {reason}"
    )))
}

fn released() -> PyErr {
    PyValueError::new_err("the Arrow data has been consumed already")
}

enum Source {
    Array(Option<FFI_ArrowArray>),
    Stream(FFI_ArrowArrayStream),
}

impl Source {
    fn of(object: &Bound<PyAny>) -> PyResult<(Self, DataType)> {
        let py = object.py();
        let pointer_in = |capsule: &Bound<PyAny>, name| {
            let pointer = capsule.cast::<PyCapsule>()?.pointer_checked(Some(name));
            pointer.map(|pointer| pointer.as_ptr())
        };
        let (source, schema);
        if object
            .get_type()
            .hasattr(intern!(py, "__arrow_c_array__"))?
        {
            let capsules: (Bound<PyAny>, Bound<PyAny>) =
                call_method(object, intern!(py, "__arrow_c_array__"), ())?.extract()?;
            // SAFETY: a capsule of each name holds that structure, and the interface lets a consumer move it out.
            let array = unsafe {
                schema = FFI_ArrowSchema::from_raw(pointer_in(&capsules.0, SCHEMA_CAPSULE)?.cast());
                FFI_ArrowArray::from_raw(pointer_in(&capsules.1, ARRAY_CAPSULE)?.cast())
            };
            if array.is_released() {
                return Err(released());
            }
            source = Self::Array(Some(array));
        } else {
            let capsule = call_method(object, intern!(py, "__arrow_c_stream__"), ())?;
            let pointer = pointer_in(&capsule, STREAM_CAPSULE)?;
            // SAFETY: as above.
            let mut stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.cast()) };
            let get_schema = stream
                .release()
                .and(stream.get_schema())
                .ok_or_else(released)?;
            let mut filled = FFI_ArrowSchema::empty();
            // SAFETY: the stream is not released, and `filled` is room for a schema.
            let code = unsafe { get_schema(&mut stream, &mut filled) };
            check(&mut stream, code)?;
            (source, schema) = (Self::Stream(stream), filled);
        }
        if schema.release().is_none() {
            return Err(released());
        }
        Ok((source, DataType::try_from(&schema).map_err(invalid)?))
    }

    fn next(&mut self) -> PyResult<Option<FFI_ArrowArray>> {
        let stream = match self {
            Self::Array(array) => return Ok(array.take()),
            Self::Stream(stream) => stream,
        };
        let (get_next, mut array) = (
            stream.get_next().ok_or_else(released)?,
            FFI_ArrowArray::empty(),
        );
        // SAFETY: the stream is not released, and `array` is room for an array.
        let code = unsafe { get_next(stream, &mut array) };
        check(stream, code)?;
        Ok((!array.is_released()).then_some(array))
    }
}

/// The rows of a column, a slice at a time. Reading them needs no GIL.
pub(super) struct Slices {
    source: Source,
    /// It is a struct of one field if the object is a table.
    source_type: DataType,
    /// What is left of the latest array.
    rest: Option<ArrayRef>,
}

fn column_type(source_type: &DataType) -> &DataType {
    match source_type {
        DataType::Struct(fields) if fields.len() == 1 => fields[0].data_type(),
        other => other,
    }
}

impl Slices {
    /// `None` if `object` is to be iterated instead. `wanted` names the types that `is_wanted` accepts.
    ///
    /// A pandas object needs pyarrow to give Arrow data, and may hold what Arrow cannot. It is iterated then, and so is a data
    /// frame, which yields the names of its columns. Numbers are iterated too, and are then absent or refused as in a list.
    pub fn of(
        object: &Bound<PyAny>,
        is_wanted: fn(&DataType) -> bool,
        wanted: &str,
    ) -> PyResult<Option<Self>> {
        if !is_column(object)? || is_pandas_frame(object)? {
            return Ok(None);
        }
        let (py, is_of_pandas) = (object.py(), is_of_pandas(object)?);
        let taken = match offers_arrow(object)? {
            true => Source::of(object),
            false => (py.import("pandas")).and_then(|pandas| {
                Source::of(&call_method(&pandas, intern!(py, "Series"), (object,))?)
            }),
        };
        let (source, source_type) = match taken {
            Err(error) if is_of_pandas && error.is_instance_of::<PyException>(py) => {
                return Ok(None);
            }
            taken => taken?,
        };
        match column_type(&source_type) {
            _ if has_addresses(object, &source_type)? => return Ok(None),
            found if has_addresses(object, found)? => {
                return Err(PyTypeError::new_err(
                    "expected a column, not a table of Python objects",
                ));
            }
            found if is_wanted(found) => {}
            _ if is_of_pandas || source_type.is_primitive() || source_type == DataType::Boolean => {
                return Ok(None);
            }
            DataType::Struct(fields) => {
                let message = format!("expected one column, not a table of {}", fields.len());
                return Err(PyTypeError::new_err(message));
            }
            found => {
                return Err(PyTypeError::new_err(format!(
                    "expected a column of {wanted}, not of {found}"
                )));
            }
        }
        let rest = None;
        Ok(Some(Self {
            source,
            source_type,
            rest,
        }))
    }

    pub fn data_type(&self) -> &DataType {
        column_type(&self.source_type)
    }

    /// The rows that are known to be left.
    pub fn rows_in_sight(&self) -> usize {
        self.rest.as_ref().map_or(0, Array::len)
    }

    fn next_array(&mut self) -> PyResult<Option<ArrayRef>> {
        let Some(array) = self.source.next()? else {
            return Ok(None);
        };
        // Polars gives such an array a buffer, which the importer would refuse.
        if *self.data_type() == DataType::Null {
            return Ok(Some(std::sync::Arc::new(NullArray::new(array.len()))));
        }
        // SAFETY: the array has the type of its schema. Its producer is native code, and is trusted to keep to the interface.
        let data = unsafe { from_ffi_and_data_type(array, self.source_type.clone()) };
        let array = make_array(data.map_err(invalid)?);
        let Some(table) = array.as_struct_opt() else {
            return Ok(Some(array));
        };
        let column = table.column(0);
        if table.null_count() == 0 {
            return Ok(Some(column.clone()));
        }
        let nulls = NullBuffer::union(table.nulls(), column.nulls());
        let data = column.to_data().into_builder().nulls(nulls).build();
        Ok(Some(make_array(data.map_err(invalid)?)))
    }

    /// `None` at the end.
    pub fn next(&mut self) -> PyResult<Option<ArrayRef>> {
        let array = match self.rest.take() {
            None => self.next_array()?,
            rest => rest,
        };
        Ok(array.map(|array| {
            let len = array.len().min(SLICE_ROWS);
            self.rest = (len < array.len()).then(|| array.slice(len, array.len() - len));
            array.slice(0, len)
        }))
    }
}
