//! Bytes to and from Python objects and files.

use pyo3::exceptions::{PyAttributeError, PyBlockingIOError, PyTypeError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyMemoryView, PyType};

use crate::calling::{attribute, call_method, index};

pub fn is_bytes_like(object: &Bound<PyAny>) -> bool {
    object.is_instance_of::<PyBytes>()
        || object.is_instance_of::<PyByteArray>()
        || object.is_instance_of::<PyMemoryView>()
}

/// `bytes` itself, or a copy of a `bytearray` or a `memoryview`, which another thread could change.
pub fn bytes_like<'py>(object: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyBytes>>> {
    if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(Some(bytes.clone()));
    }
    if !is_bytes_like(object) {
        return Ok(None);
    }
    let copy = PyMemoryView::from(object)?.call_method0("tobytes")?;
    Ok(Some(copy.cast_into()?))
}

fn would_block(py: Python, message: &'static str) -> PyErr {
    let number = py.import("errno").and_then(|errno| errno.getattr("EAGAIN"));
    number.map_or_else(
        |error| error,
        |number| PyBlockingIOError::new_err((number.unbind(), message)),
    )
}

/// Up to `most` bytes of a binary file, and none only at its end.
pub fn read_some<'py>(file: &Bound<'py, PyAny>, mut most: usize) -> PyResult<Bound<'py, PyBytes>> {
    static BUFFERED_READER: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = file.py();
    // On a pipe, `read` would wait for more than the writer has flushed.
    if file.is_exact_instance(BUFFERED_READER.import(py, "io", "BufferedReader")?) {
        let data = call_method(file, intern!(py, "read1"), (most,))?;
        if let Ok(data) = data.cast_into::<PyBytes>()
            && !data.as_bytes().is_empty()
        {
            return Ok(data);
        }
        // `read1` gives no bytes for a pause of a non-blocking file too, and only `read` tells that from the end.
        most = 1;
    }
    let data = call_method(file, intern!(py, "read"), (most,))?;
    if data.is_none() {
        return Err(would_block(py, "the file has no data ready"));
    }
    bytes_like(&data)?.ok_or_else(|| {
        PyTypeError::new_err("the file must be open in binary mode, so that read() returns bytes")
    })
}

/// How many of `len` bytes a `write` of `file` has taken, by its `answer`.
fn taken_len(file: &Bound<PyAny>, answer: &Bound<PyAny>, len: usize) -> PyResult<usize> {
    let py = file.py();
    if answer.is_none() {
        let binary = py.import(intern!(py, "lzpdt._binary"))?;
        let took_none = call_method(&binary, intern!(py, "may_take_nothing"), (file,))?;
        return Ok(if took_none.is_truthy()? { 0 } else { len });
    }
    match index(answer) {
        Ok(count) if !answer.is_instance_of::<PyBool>() => {
            Ok(count.extract().unwrap_or(0).min(len))
        }
        Err(error) if !error.is_instance_of::<PyTypeError>(py) => Err(error),
        _ => Ok(len),
    }
}

/// Writes all of `bytes` to a binary file. It is not in Python, where a signal handler could raise halfway.
pub fn write_all(file: &Bound<PyAny>, mut bytes: &[u8]) -> PyResult<()> {
    /// The most that is copied for one `write`.
    const LONGEST_WRITE: usize = 4 << 20;
    let py = file.py();
    while !bytes.is_empty() {
        let len = bytes.len().min(LONGEST_WRITE);
        let answer = call_method(
            file,
            intern!(py, "write"),
            (PyBytes::new(py, &bytes[..len]),),
        )?;
        let written = taken_len(file, &answer, len)?;
        if written == 0 {
            return Err(would_block(py, "the file takes no more data"));
        }
        bytes = &bytes[written..];
    }
    Ok(())
}

/// Flushes `file`, if it has a way to.
pub fn flush(file: &Bound<PyAny>) -> PyResult<()> {
    let (py, name) = (file.py(), intern!(file.py(), "flush"));
    match attribute(file, name) {
        Err(error) if error.is_instance_of::<PyAttributeError>(py) => Ok(()),
        _ => call_method(file, name, ()).map(drop),
    }
}
