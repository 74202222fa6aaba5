//! A Python file as the input of a decoder.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::bytes::bytes_read;

/// Python's numbers for where a seek counts from.
const SEEK_SET: u8 = 0;
const SEEK_CUR: u8 = 1;
pub const SEEK_END: u8 = 2;

/// An exception that a file has raised, until the decoder's caller raises it again.
///
/// A decoder that reads ahead may put an error off, and after most errors it refuses to go on. So it is
/// told only that the file would block, and keeps its place.
#[derive(Clone, Default)]
pub struct PendingException(Arc<Mutex<Option<PyErr>>>);

impl PendingException {
    fn replace(&self, exception: Option<PyErr>) -> Option<PyErr> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut slot, exception)
    }

    pub fn raise(&self) -> PyResult<()> {
        self.replace(None).map_or(Ok(()), Err)
    }
}

/// `read` and `seek` are callables, as those of a binary file. Each call takes the GIL for itself.
pub struct Source {
    pub read: Py<PyAny>,
    pub seek: Py<PyAny>,
    pub exception: PendingException,
}

impl Source {
    fn call<T>(&self, call: impl FnOnce(Python) -> PyResult<T>) -> io::Result<T> {
        let called = Python::try_attach(|py| {
            let result = py.check_signals().and_then(|()| call(py));
            result.map_err(|exception| {
                self.exception.replace(Some(exception));
                io::ErrorKind::WouldBlock.into()
            })
        });
        called.unwrap_or_else(|| Err(io::Error::other("the interpreter is shutting down")))
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.call(|py| {
            let data = bytes_read(self.read.bind(py).call1((buffer.len(),))?)?;
            let data = data.as_bytes();
            let too_long = || PyOSError::new_err("read() returned more bytes than were asked for");
            (buffer.get_mut(..data.len()).ok_or_else(too_long)?).copy_from_slice(data);
            Ok(data.len())
        })
    }
}

impl Seek for Source {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let arguments = match target {
            SeekFrom::Start(position) => (i128::from(position), SEEK_SET),
            SeekFrom::Current(step) => (step.into(), SEEK_CUR),
            SeekFrom::End(step) => (step.into(), SEEK_END),
        };
        self.call(|py| self.seek.bind(py).call1(arguments)?.extract())
    }
}
