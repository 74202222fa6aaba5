//! The state of an open file, which one thread uses at a time.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError, TryLockError};

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::MutexExt;

use crate::forks;

const NO_THREAD: usize = 0;

/// A number that no other live thread has.
fn this_thread() -> usize {
    thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| std::ptr::from_ref(mark).addr())
}

pub fn closed() -> PyErr {
    PyValueError::new_err("I/O operation on closed file")
}

/// A lock that is held while Python code runs. It raises where a plain one would wait for ever.
pub struct Exclusive<T> {
    /// `None` once the file is closed.
    state: Mutex<Option<T>>,
    holder: AtomicUsize,
    /// The [generation](forks::generation) in which the lock was made, or last taken.
    generation: AtomicUsize,
}

impl<T> Exclusive<T> {
    pub fn new(state: T) -> Self {
        Self {
            state: Mutex::new(Some(state)),
            holder: NO_THREAD.into(),
            generation: forks::generation().into(),
        }
    }

    /// Whether it comes from before a fork, and has not been used since.
    pub fn is_inherited(&self) -> bool {
        self.generation.load(Relaxed) != forks::generation()
    }

    /// Fails if the thread that has the lock will never give it up for this one.
    fn check_holder(&self) -> PyResult<()> {
        // SAFETY: it only reads a flag, which is cleared when the interpreter begins to stop its other threads.
        let is_exiting = unsafe { pyo3::ffi::Py_IsInitialized() } == 0;
        if self.holder.load(Relaxed) == this_thread() {
            Err(PyRuntimeError::new_err(
                "the file was used from within one of its own calls",
            ))
        } else if self.is_inherited() {
            Err(PyOSError::new_err(
                "another thread was using the file at the fork",
            ))
        } else if is_exiting {
            Err(PyOSError::new_err(
                "a daemon thread was using the file at exit",
            ))
        } else {
            Ok(())
        }
    }

    /// Runs `work` on the state, which it may take to close the file.
    #[inline]
    pub fn with_slot<R>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Option<T>) -> PyResult<R>,
    ) -> PyResult<R> {
        let failed = |_| PyOSError::new_err("an earlier call on the file has failed halfway");
        let mut state = match self.state.try_lock() {
            Ok(state) => state,
            Err(TryLockError::Poisoned(error)) => return Err(failed(error)),
            Err(TryLockError::WouldBlock) => {
                self.check_holder()?;
                self.state.lock_py_attached(py).map_err(failed)?
            }
        };
        self.holder.store(this_thread(), Relaxed);
        self.generation.store(forks::generation(), Relaxed);
        let result = work(&mut state);
        self.holder.store(NO_THREAD, Relaxed);
        result
    }

    /// Runs `work` on the state of a file that is open.
    #[inline]
    pub fn with<R>(&self, py: Python, work: impl FnOnce(&mut T) -> PyResult<R>) -> PyResult<R> {
        self.with_slot(py, |slot| work(slot.as_mut().ok_or_else(closed)?))
    }
}

impl<T> Drop for Exclusive<T> {
    fn drop(&mut self) {
        // A thread that a fork has left behind may have been halfway through a change.
        if matches!(self.state.try_lock(), Err(TryLockError::WouldBlock)) {
            std::mem::forget(
                self.state
                    .get_mut()
                    .unwrap_or_else(PoisonError::into_inner)
                    .take(),
            );
        }
    }
}
