//! Old versions and dictionaries.

use std::sync::mpsc;

use lzpdt::ReferenceError;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyIterator};

use crate::bytes::bytes_like;
use crate::errors::FormatError;
use crate::waiting::Background;

/// Up to so many bytes are compressed or decompressed in one call, which is too short to watch for signals.
pub(super) const LONGEST_RECORD: usize = 4 << 10;

#[pyclass(frozen, module = "lzpdt._native")]
pub struct Reference(pub(super) lzpdt::Reference);

fn exception(error: ReferenceError) -> PyErr {
    match error {
        ReferenceError::Damaged | ReferenceError::NewerVersion { .. } => {
            FormatError::new_err(error.to_string())
        }
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// The next few of `samples`; none at their end.
fn next_batch(samples: &mut Bound<PyIterator>) -> PyResult<Vec<Vec<u8>>> {
    const BATCH_LEN: usize = 1 << 20;
    let (mut batch, mut len) = (Vec::new(), 0);
    samples.py().check_signals()?;
    while len < BATCH_LEN
        && let Some(sample) = samples.next()
    {
        let not_bytes =
            || PyTypeError::new_err("each sample must be bytes, a bytearray or a memoryview");
        let sample = bytes_like(&sample?)?
            .ok_or_else(not_bytes)?
            .as_bytes()
            .to_vec();
        len += sample.len() + size_of_val(&sample);
        batch.push(sample);
    }
    Ok(batch)
}

#[pymethods]
impl Reference {
    #[new]
    fn new(py: Python, data: Bound<PyBytes>, may_be_trained: bool) -> PyResult<Self> {
        let data = PyBackedBytes::from(data);
        let made = py.detach(|| match may_be_trained {
            true => lzpdt::Reference::from_dictionary(data),
            false => lzpdt::Reference::new(data),
        });
        made.map(Self).map_err(exception)
    }

    /// The trainer has a thread of its own, so that it takes the samples as they come and Ctrl-C need not wait for it.
    #[staticmethod]
    fn train(samples: &Bound<PyAny>, size: usize) -> PyResult<Self> {
        let (py, mut samples) = (samples.py(), samples.try_iter()?);
        let (sender, batches) = mpsc::sync_channel::<Vec<Vec<u8>>>(1);
        let mut work = Background::start(move || {
            lzpdt::Reference::train(batches.into_iter().flatten(), size)
        })?;
        loop {
            let batch = next_batch(&mut samples)?;
            // The trainer hangs up at once if the size is wrong.
            if batch.is_empty() || py.detach(|| sender.send(batch)).is_err() {
                break;
            }
        }
        drop(sender);
        work.wait(py)?;
        work.join(py).map(Self).map_err(exception)
    }

    #[getter]
    fn checksum(&self) -> u32 {
        self.0.checksum()
    }

    #[getter]
    fn is_trained(&self) -> bool {
        self.0.is_trained()
    }

    fn to_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }
}
