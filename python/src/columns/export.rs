//! The columns that the package returns.

use std::ffi::{c_char, c_int};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::{Int32Type, Int64Type, UInt32Type};
use arrow_array::{Array, ArrayRef, BinaryArray, LargeBinaryArray, UInt32Array};
use arrow_buffer::{NullBufferBuilder, OffsetBuffer};
use arrow_schema::{DataType, Field};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyIterator, PyList};

use super::import::{ARRAY_CAPSULE, SCHEMA_CAPSULE, STREAM_CAPSULE};
use super::{Ids, huge_pages};
use crate::keys::KeyType;

/// A column of `uint32`, `large_string` or `large_binary`, which may have nulls.
///
/// `pyarrow.array`, `polars.Series` and `pandas.Series.from_arrow` take it.
#[pyclass(frozen, sequence, generic, module = "lzpdt")]
pub struct Column {
    /// Text is kept as bytes, which have the same layout.
    array: ArrayRef,
    data_type: DataType,
}

impl From<Ids> for Column {
    fn from(mut ids: Ids) -> Self {
        Self {
            array: Arc::new(UInt32Array::new(ids.numbers.into(), ids.nulls.finish())),
            data_type: DataType::UInt32,
        }
    }
}

/// Fails unless a column of text can hold `string`. `advice` ends the message of the error.
#[inline]
pub fn check_text(string: &[u8], advice: &str) -> PyResult<()> {
    if string.is_ascii() || str::from_utf8(string).is_ok() {
        return Ok(());
    }
    Err(PyValueError::new_err(format!(
        "a column of text cannot hold b'{}', which is not UTF-8; {advice}",
        string.escape_ascii()
    )))
}

pub struct StringsBuilder {
    bytes: Vec<u8>,
    offsets: Vec<i64>,
    nulls: NullBufferBuilder,
}

impl StringsBuilder {
    pub fn with_capacity(rows: usize) -> Self {
        let mut offsets = vec![0];
        huge_pages::reserve(&mut offsets, rows);
        Self {
            bytes: Vec::new(),
            offsets,
            nulls: NullBufferBuilder::new(rows),
        }
    }

    /// Makes room for so many more `rows`, if they are a little longer than the earlier ones on average.
    pub fn expect(&mut self, rows: usize) {
        // Long strings at the start must not make it ask for more addresses than the system gives.
        const MOST_BYTES: usize = 1 << 30;
        let mean_len = self.bytes.len() / self.offsets.len() + 2;
        huge_pages::reserve(
            &mut self.bytes,
            rows.saturating_mul(mean_len).min(MOST_BYTES),
        );
    }

    #[inline]
    pub fn push(&mut self, string: Option<&[u8]>) {
        self.bytes.extend_from_slice(string.unwrap_or_default());
        self.offsets.push(self.bytes.len() as i64);
        self.nulls.append(string.is_some());
    }

    /// For a column of text, the caller has passed each string to [`check_text`].
    pub fn finish(mut self, string_type: KeyType) -> Column {
        self.bytes.shrink_to_fit();
        let offsets = OffsetBuffer::new(self.offsets.into());
        Column {
            array: Arc::new(LargeBinaryArray::new(
                offsets,
                self.bytes.into(),
                self.nulls.finish(),
            )),
            data_type: match string_type {
                KeyType::Str => DataType::LargeUtf8,
                KeyType::Bytes => DataType::LargeBinary,
            },
        }
    }
}

fn schema_of(data_type: &DataType) -> FFI_ArrowSchema {
    FFI_ArrowSchema::try_from(Field::new("", data_type.clone(), true))
        .expect("the interface has these types")
}

/// What a stream of one array owns. The Arrow crates can export only streams of tables.
struct StreamState {
    data_type: DataType,
    unread: Option<ArrayRef>,
}

fn stream_of(state: StreamState) -> FFI_ArrowArrayStream {
    type Stream = FFI_ArrowArrayStream;
    // By the interface, a consumer makes one call at a time, on a stream that is not released, with room for the result.
    unsafe extern "C" fn get_schema(stream: *mut Stream, out: *mut FFI_ArrowSchema) -> c_int {
        // SAFETY: see above; the private data is the box that `stream_of` made.
        unsafe {
            out.write(schema_of(
                &(*(*stream).private_data().cast::<StreamState>()).data_type,
            ))
        };
        0
    }
    unsafe extern "C" fn get_next(stream: *mut Stream, out: *mut FFI_ArrowArray) -> c_int {
        // SAFETY: as in `get_schema`.
        unsafe {
            let array = (*(*stream).private_data().cast::<StreamState>())
                .unread
                .take();
            out.write(array.map_or_else(FFI_ArrowArray::empty, |array| {
                FFI_ArrowArray::new(&array.to_data())
            }));
        }
        0
    }
    extern "C" fn get_last_error(_: *mut Stream) -> *const c_char {
        std::ptr::null()
    }
    unsafe extern "C" fn release(stream: *mut Stream) {
        // SAFETY: as in `get_schema`. Marking the stream as released keeps the box from being freed twice.
        unsafe {
            drop(Box::from_raw(
                (*stream).private_data().cast::<StreamState>(),
            ));
            (*stream).set_release(None);
        }
    }
    let state = Box::into_raw(Box::new(state)).cast();
    // SAFETY: the four functions keep to the interface, with this state.
    unsafe {
        Stream::new_unchecked(
            Some(get_schema),
            Some(get_next),
            Some(get_last_error),
            Some(release),
            state,
        )
    }
}

impl Column {
    /// The array as `wanted`, if that is one of the usual types and the rows fit.
    fn converted(&self, wanted: &DataType) -> Option<ArrayRef> {
        let ids = self.array.as_primitive_opt::<UInt32Type>();
        Some(match (&self.data_type, wanted) {
            (_, DataType::Int32) => {
                Arc::new(ids?.try_unary::<_, Int32Type, _>(i32::try_from).ok()?)
            }
            (_, DataType::Int64) => Arc::new(ids?.unary::<_, Int64Type>(i64::from)),
            (DataType::LargeUtf8, DataType::Utf8) | (DataType::LargeBinary, DataType::Binary) => {
                let (offsets, bytes, nulls) = self.array.as_binary::<i64>().clone().into_parts();
                let offsets: Option<Vec<_>> = offsets
                    .iter()
                    .map(|&offset| i32::try_from(offset).ok())
                    .collect();
                Arc::new(BinaryArray::new(
                    OffsetBuffer::new(offsets?.into()),
                    bytes,
                    nulls,
                ))
            }
            _ => return None,
        })
    }

    /// What to export for a consumer's `request`. The interface allows it to keep its own type.
    fn as_requested(&self, request: Option<Bound<PyCapsule>>) -> PyResult<Self> {
        let pointer = request
            .as_ref()
            .map(|request| request.pointer_checked(Some(SCHEMA_CAPSULE)));
        // SAFETY: a capsule of that name holds a schema, and `request` keeps it alive.
        let schema = pointer
            .transpose()?
            .map(|pointer| unsafe { pointer.cast::<FFI_ArrowSchema>().as_ref() });
        let wanted = schema
            .filter(|schema| schema.release().is_some())
            .and_then(|schema| DataType::try_from(schema).ok());
        let converted = wanted.and_then(|wanted| Some((self.converted(&wanted)?, wanted)));
        let (array, data_type) =
            converted.unwrap_or_else(|| (self.array.clone(), self.data_type.clone()));
        Ok(Self { array, data_type })
    }

    fn item<'py>(&self, py: Python<'py>, row: usize) -> PyResult<Bound<'py, PyAny>> {
        let string = || self.array.as_binary::<i64>().value(row);
        match self.data_type {
            _ if self.array.is_null(row) => Ok(py.None().into_bound(py)),
            DataType::UInt32 => self
                .array
                .as_primitive::<UInt32Type>()
                .value(row)
                .into_bound_py_any(py),
            DataType::LargeUtf8 => KeyType::Str.decode(py, string()),
            _ => KeyType::Bytes.decode(py, string()),
        }
    }
}

#[pymethods]
impl Column {
    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        PyCapsule::new_with_value(py, schema_of(&self.data_type), SCHEMA_CAPSULE)
    }

    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyCapsule>>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        let column = self.as_requested(requested_schema)?;
        let array = FFI_ArrowArray::new(&column.array.to_data());
        Ok((
            column.__arrow_c_schema__(py)?,
            PyCapsule::new_with_value(py, array, ARRAY_CAPSULE)?,
        ))
    }

    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyCapsule>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        let Self { array, data_type } = self.as_requested(requested_schema)?;
        let unread = Some(array);
        PyCapsule::new_with_value(
            py,
            stream_of(StreamState { data_type, unread }),
            STREAM_CAPSULE,
        )
    }

    fn __len__(&self) -> usize {
        self.array.len()
    }

    fn __getitem__<'py>(&self, py: Python<'py>, row: isize) -> PyResult<Bound<'py, PyAny>> {
        let len = self.array.len();
        let row = if row < 0 {
            len.checked_add_signed(row)
        } else {
            Some(row as usize)
        };
        let outside = || PyIndexError::new_err("the column has no such row");
        self.item(py, row.filter(|&row| row < len).ok_or_else(outside)?)
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.to_pylist(py)?.try_iter()
    }

    /// The rows as Python objects, with `None` for a null.
    pub fn to_pylist<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let rows = PyList::empty(py);
        (0..self.array.len()).try_for_each(|row| rows.append(self.item(py, row)?))?;
        Ok(rows)
    }

    #[getter]
    fn null_count(&self) -> usize {
        self.array.null_count()
    }

    fn __repr__(&self) -> String {
        let kind = match self.data_type {
            DataType::UInt32 => "uint32",
            DataType::LargeUtf8 => "large_string",
            _ => "large_binary",
        };
        format!("<lzpdt.Column of {kind}, length {}>", self.array.len())
    }
}
