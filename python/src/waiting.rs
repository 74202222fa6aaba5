//! Waiting for long work in a way that Ctrl-C can end.
//!
//! Python runs signal handlers only on its main thread, and only when that asks. So a library call that
//! may take seconds runs on a thread of its own, while the caller asks now and then.

use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use pyo3::prelude::*;

/// Too short for a person to notice, and long enough that other threads seldom lose the GIL to it.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// The next message, or `None` once the sender has gone. It fails if a signal handler raises.
pub fn receive<T: Send>(py: Python, receiver: &mut Receiver<T>) -> PyResult<Option<T>> {
    loop {
        py.check_signals()?;
        let receiver = &mut *receiver;
        match py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
            Ok(message) => return Ok(Some(message)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
}

/// Work on another thread. If it is dropped, the work goes on and its result is lost.
pub struct Background<T> {
    thread: JoinHandle<T>,
    /// Nothing is sent. The sender goes when the work ends, in any way.
    ended: Receiver<()>,
}

impl<T: Send + 'static> Background<T> {
    pub fn start(work: impl FnOnce() -> T + Send + 'static) -> io::Result<Self> {
        let (sender, ended) = mpsc::channel();
        let thread = thread::Builder::new().name("lzpdt".into()).spawn(move || {
            let _sender = sender;
            work()
        })?;
        Ok(Self { thread, ended })
    }

    /// Returns when the work has ended. It fails if a signal handler raises.
    pub fn wait(&mut self, py: Python) -> PyResult<()> {
        receive(py, &mut self.ended).map(drop)
    }

    /// Waits for the result, whatever signals come.
    pub fn join(self, py: Python) -> T {
        let result = py.detach(|| self.thread.join());
        result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
