//! A Python file as the input of a decoder.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyOSError;
use pyo3::intern;
use pyo3::prelude::*;

use super::shared_file::SharedFile;
use crate::bytes::read_some;
use crate::calling::{call_method, index};

/// Python's numbers for where a seek counts from.
const SEEK_SET: u8 = 0;
const SEEK_CUR: u8 = 1;
pub const SEEK_END: u8 = 2;

/// Each call takes the GIL for itself.
#[derive(Clone)]
pub struct Source {
    file: SharedFile,
    /// An exception that the file has raised, until the decoder's caller raises it again.
    ///
    /// A decoder that reads ahead may put an error off, and after most errors it refuses to go on. So it is
    /// told only that the file would block, and keeps its place.
    exception: Arc<Mutex<Option<PyErr>>>,
}

impl Source {
    pub fn new(file: SharedFile) -> Self {
        let exception = Arc::default();
        Self { file, exception }
    }

    fn replace_exception(&self, exception: Option<PyErr>) -> Option<PyErr> {
        let mut slot = self
            .exception
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut slot, exception)
    }

    pub fn take_exception(&self) -> Option<PyErr> {
        self.replace_exception(None)
    }

    fn call<T>(&self, call: impl FnOnce(&Bound<PyAny>) -> PyResult<T>) -> io::Result<T> {
        let called = Python::try_attach(|py| {
            let result = py.check_signals().and_then(|()| call(&self.file.get(py)?));
            result.map_err(|exception| {
                self.replace_exception(Some(exception));
                io::ErrorKind::WouldBlock.into()
            })
        });
        called.unwrap_or_else(|| Err(io::Error::other("the interpreter is shutting down")))
    }

    /// As `seek`, for a caller that has the GIL.
    pub fn move_to(&self, py: Python, target: SeekFrom) -> PyResult<u64> {
        seek(&self.file.get(py)?, target)
    }
}

fn seek(file: &Bound<PyAny>, target: SeekFrom) -> PyResult<u64> {
    let py = file.py();
    let arguments = match target {
        SeekFrom::Start(position) => (i128::from(position), SEEK_SET),
        SeekFrom::Current(step) => (step.into(), SEEK_CUR),
        SeekFrom::End(step) => (step.into(), SEEK_END),
    };
    if target != SeekFrom::Current(0) {
        call_method(file, intern!(py, "seek"), arguments)?;
    }
    // Not every `seek` returns the position.
    index(&call_method(file, intern!(py, "tell"), ())?)?.extract()
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.call(|file| {
            let data = read_some(file, buffer.len())?;
            let data = data.as_bytes();
            let too_long = || PyOSError::new_err("read() returned more bytes than were asked for");
            (buffer.get_mut(..data.len()).ok_or_else(too_long)?).copy_from_slice(data);
            Ok(data.len())
        })
    }
}

impl Seek for Source {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.call(|file| seek(file, target))
    }
}
