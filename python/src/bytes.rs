//! Getting at the bytes of Python objects.

use pyo3::exceptions::{PyBlockingIOError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView};

/// `bytes` itself, or a copy of a `bytearray` or a `memoryview`, which another thread could change.
pub fn bytes_like<'py>(object: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyBytes>>> {
    if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(Some(bytes.clone()));
    }
    if !object.is_instance_of::<PyByteArray>() && !object.is_instance_of::<PyMemoryView>() {
        return Ok(None);
    }
    let copy = PyMemoryView::from(object)?.call_method0("tobytes")?;
    Ok(Some(copy.cast_into()?))
}

/// What a file's `read` has returned.
pub fn bytes_read<'py>(data: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    if data.is_none() {
        return Err(PyBlockingIOError::new_err("the file has no data ready"));
    }
    bytes_like(&data)?.ok_or_else(|| {
        PyTypeError::new_err("the file must be open in binary mode, so that read() returns bytes")
    })
}
