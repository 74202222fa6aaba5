//! Old versions and dictionaries.

use lzpdt::ReferenceError;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::errors::FormatError;
use crate::keys::{KeyType, Purpose, for_each_batch};
use crate::training;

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

    #[staticmethod]
    fn train(samples: &Bound<PyAny>, size: usize) -> PyResult<Self> {
        let trained = training::train(
            samples.py(),
            |send| for_each_batch(samples, KeyType::Bytes, Purpose::Coding, send),
            move |samples| lzpdt::Reference::train(samples, size),
        );
        trained?.map(Self).map_err(exception)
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
