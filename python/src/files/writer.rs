//! A file that compresses, for any number of threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PySlice};
use pyo3::{PyTraverseError, PyVisit, intern};

use super::WriteOptions;
use super::encoding::{ENCODED_AT_ONCE, Encoding};
use super::exclusive::{Exclusive, closed};
use super::shared_file::SharedFile;
use crate::bytes::flush;

#[pyclass(frozen, module = "lzpdt._native")]
pub struct Writer {
    file: SharedFile,
    encoding: Exclusive<Encoding>,
    /// The encoding's, so that `tell` need not wait for a write.
    position: AtomicU64,
}

impl Writer {
    fn with<R>(&self, py: Python, work: impl FnOnce(&mut Encoding) -> PyResult<R>) -> PyResult<R> {
        self.encoding.with(py, |encoding| {
            let result = work(encoding);
            self.position.store(encoding.position, Relaxed);
            result
        })
    }
}

#[pymethods]
impl Writer {
    /// `position` is what `tell` counts from.
    #[new]
    fn new(file: Py<PyAny>, options: &WriteOptions, position: u64) -> Self {
        let file = SharedFile::new(file);
        Self {
            encoding: Exclusive::new(Encoding::new(file.clone(), options, position)),
            file,
            position: position.into(),
        }
    }

    #[getter]
    fn closed(&self) -> bool {
        self.file.is_released()
    }

    /// Whether it comes from before a fork, and has not been used since.
    #[getter]
    fn is_inherited(&self) -> bool {
        self.encoding.is_inherited()
    }

    fn tell(&self) -> PyResult<u64> {
        (!self.closed())
            .then(|| self.position.load(Relaxed))
            .ok_or_else(closed)
    }

    /// `data` is `bytes`, or a flat `memoryview` of bytes, which is copied a piece at a time.
    fn write(&self, data: &Bound<PyAny>) -> PyResult<usize> {
        let (py, len) = (data.py(), data.len()?);
        self.with(py, |encoding| match data.cast() {
            Ok(bytes) => encoding.write(bytes),
            Err(_) => (0..len).step_by(ENCODED_AT_ONCE).try_for_each(|start| {
                let piece = data.get_item(PySlice::new(
                    py,
                    start as isize,
                    (start + ENCODED_AT_ONCE) as isize,
                    1,
                ))?;
                encoding.write(piece.call_method0(intern!(py, "tobytes"))?.cast()?)
            }),
        })?;
        Ok(len)
    }

    /// Writes zeros until the position is at least `target`, and returns that.
    fn pad_to(&self, py: Python, target: u64) -> PyResult<u64> {
        self.with(py, |encoding| {
            while let Some(missing @ 1..) = target.checked_sub(encoding.position) {
                encoding.write(&PyBytes::new_with(
                    py,
                    missing.min(ENCODED_AT_ONCE as u64) as usize,
                    |_| Ok(()),
                )?)?;
            }
            Ok(encoding.position)
        })
    }

    fn flush(&self, py: Python) -> PyResult<()> {
        self.with(py, |encoding| {
            encoding.flush(py)?;
            flush(&self.file.get(py)?)
        })
    }

    /// Ends the data, flushes the file and lets go of it.
    fn close(&self, py: Python) -> PyResult<()> {
        self.encoding.with_slot(py, |slot| {
            let Some(mut encoding) = slot.take() else {
                return Ok(());
            };
            let finished = encoding
                .finish(py)
                .and_then(|()| flush(&self.file.get(py)?));
            self.file.release();
            finished
        })
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        self.file.traverse(&visit)
    }

    fn __clear__(&self) {
        self.file.release();
    }
}
