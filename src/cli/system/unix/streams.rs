//! Waiting for a pipe. Another program may have made it non-blocking, and that is not ours to undo.

use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;

/// Waits until `file` is ready for `events`. False if `patience` runs out first.
pub(super) fn until_ready(
    file: impl AsFd,
    events: PollFlags,
    patience: Option<Duration>,
) -> io::Result<bool> {
    let timeout = patience.and_then(|patience| Timespec::try_from(patience).ok());
    let ready = retry_on_intr(|| poll(&mut [PollFd::new(&file, events)], timeout.as_ref()))?;
    Ok(ready > 0)
}

/// A writer that waits where its file would refuse.
#[derive(Debug)]
pub struct Waiting<W>(pub W);

impl<W: Write + AsFd> Write for Waiting<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.0.write(bytes) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    until_ready(&self.0, PollFlags::OUT, None)?;
                }
                result => return result,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
