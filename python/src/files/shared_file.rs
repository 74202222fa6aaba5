//! The Python file under a reader or a writer.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use super::exclusive::closed;

/// All clones share one reference, which the garbage collector can see while the decoder or the encoder is locked.
#[derive(Clone)]
pub struct SharedFile(Arc<Mutex<Option<Py<PyAny>>>>);

impl SharedFile {
    pub fn new(file: Py<PyAny>) -> Self {
        Self(Arc::new(Mutex::new(Some(file))))
    }

    /// It is held only with the GIL, and while no Python code runs.
    fn slot(&self) -> MutexGuard<'_, Option<Py<PyAny>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let file = self.slot().as_ref().map(|file| file.bind(py).clone());
        file.ok_or_else(closed)
    }

    pub fn is_released(&self) -> bool {
        self.slot().is_none()
    }

    pub fn release(&self) {
        let file = self.slot().take();
        drop(file);
    }

    pub fn traverse(&self, visit: &PyVisit) -> Result<(), PyTraverseError> {
        visit.call(&*self.slot())
    }
}
