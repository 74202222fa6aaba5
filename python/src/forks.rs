//! Letting the child of a fork find every dictionary whole and unlocked.
//!
//! A child has only the thread that forked. That thread holds the GIL, so no other is in the midst of work that
//! keeps the GIL. Work on a dictionary without the GIL is marked as [`Busy`], and a fork waits until none is.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use pyo3::prelude::*;

/// They are plain counters, as a lock could itself be held at the fork.
static BUSY_THREADS: AtomicUsize = AtomicUsize::new(0);
static FORKING_THREADS: AtomicUsize = AtomicUsize::new(0);
static GENERATION: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// Other handlers of a fork run on the forking thread too, and must not wait for it.
    static IS_FORKING: Cell<bool> = const { Cell::new(false) };
}

fn wait_a_moment() {
    std::thread::sleep(Duration::from_micros(200));
}

/// How many forks lie between the first process and this one.
pub fn generation() -> usize {
    GENERATION.load(SeqCst)
}

/// While this lives, no thread forks. Its holder must not need the GIL, nor wait for Python code.
pub struct Busy(());

impl Busy {
    pub fn new() -> Self {
        loop {
            BUSY_THREADS.fetch_add(1, SeqCst);
            let busy = Self(());
            if FORKING_THREADS.load(SeqCst) == 0 || IS_FORKING.get() {
                return busy;
            }
            drop(busy);
            wait_a_moment();
        }
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        BUSY_THREADS.fetch_sub(1, SeqCst);
    }
}

#[pyfunction]
pub fn before_fork(py: Python) {
    IS_FORKING.set(true);
    FORKING_THREADS.fetch_add(1, SeqCst);
    while BUSY_THREADS.load(SeqCst) > 0 {
        py.detach(wait_a_moment);
    }
}

#[pyfunction]
pub fn after_fork_in_parent() {
    // The package may have been imported by another handler of this very fork.
    if IS_FORKING.replace(false) {
        FORKING_THREADS.fetch_sub(1, SeqCst);
    }
}

#[pyfunction]
pub fn after_fork_in_child() {
    IS_FORKING.set(false);
    FORKING_THREADS.store(0, SeqCst);
    BUSY_THREADS.store(0, SeqCst);
    GENERATION.fetch_add(1, SeqCst);
}
