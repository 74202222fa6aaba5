//! Bytes to and from Python objects and files.

use pyo3::exceptions::{PyBlockingIOError, PyTypeError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyType};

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

/// Writes all of `bytes` to a binary file. It is not in Python, where a signal handler could raise halfway.
pub fn write_all(file: &Bound<PyAny>, mut bytes: &[u8]) -> PyResult<()> {
    /// The most that is copied for one `write`.
    const LONGEST_WRITE: usize = 4 << 20;
    static RAW_FILE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = file.py();
    while !bytes.is_empty() {
        let len = bytes.len().min(LONGEST_WRITE);
        let answer = file.call_method1(
            pyo3::intern!(py, "write"),
            (PyBytes::new(py, &bytes[..len]),),
        )?;
        bytes = match answer.extract::<usize>().ok() {
            Some(written) if written == len => &bytes[len..],
            // Only a raw file may take less than it is given, and others need not say how much they took.
            _ if !file.is_instance(RAW_FILE.import(py, "io", "RawIOBase")?)? => &bytes[len..],
            Some(written) if (1..len).contains(&written) => &bytes[written..],
            _ => return Err(PyBlockingIOError::new_err("the file takes no more data")),
        };
    }
    Ok(())
}
