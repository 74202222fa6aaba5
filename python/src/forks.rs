//! Letting the child of a fork find every dictionary whole and unlocked.
//!
//! A child has only the thread that forked. That thread holds the GIL, so no other is in the midst of work that
//! keeps the GIL. Work on a dictionary without the GIL is marked as [`Busy`], and a fork waits until none is.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

/// They are plain counters, as a lock could itself be held at the fork.
static BUSY_THREADS: AtomicUsize = AtomicUsize::new(0);
static FORKING_THREADS: AtomicUsize = AtomicUsize::new(0);
static GENERATION: AtomicUsize = AtomicUsize::new(0);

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
            if FORKING_THREADS.load(SeqCst) == 0 {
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

/// Makes every later fork wait for the busy threads.
///
/// The C library calls these handlers after all of Python's. One of Python's may wait for a lock of the user's, whose
/// holder must still be able to become busy.
#[cfg(unix)]
pub fn watch() -> std::io::Result<()> {
    extern "C" fn before() {
        FORKING_THREADS.fetch_add(1, SeqCst);
        while BUSY_THREADS.load(SeqCst) > 0 {
            wait_a_moment();
        }
    }
    extern "C" fn after_in_parent() {
        FORKING_THREADS.fetch_sub(1, SeqCst);
    }
    extern "C" fn after_in_child() {
        FORKING_THREADS.store(0, SeqCst);
        BUSY_THREADS.store(0, SeqCst);
        GENERATION.fetch_add(1, SeqCst);
    }
    // SAFETY: the handlers only count and sleep, and Python never unloads a module's code.
    match unsafe { libc::pthread_atfork(Some(before), Some(after_in_parent), Some(after_in_child)) }
    {
        0 => Ok(()),
        error => Err(std::io::Error::from_raw_os_error(error)),
    }
}
