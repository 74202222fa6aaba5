//! Reading and writing pipes. Another program may have made one non-blocking, and that is not ours to undo.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;

/// Standard input or output as a file, which has no buffer.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

fn until_ready(file: impl AsFd, events: PollFlags, patience: Option<Duration>) -> io::Result<bool> {
    let timeout = patience.and_then(|patience| Timespec::try_from(patience).ok());
    let ready = retry_on_intr(|| poll(&mut [PollFd::new(&file, events)], timeout.as_ref()))?;
    Ok(ready > 0)
}

/// Waits until `file` has something to read. False if `patience` runs out first.
pub fn until_readable(file: &File, patience: Option<Duration>) -> io::Result<bool> {
    until_ready(file, PollFlags::IN, patience)
}

/// As `Read::read`, but it waits where `file` would refuse.
pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match file.read(buffer) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => until_readable(file, None)?,
            result => return result,
        };
    }
}

/// As `Write::write`, but it waits where `file` would refuse.
pub fn write(mut file: impl Write + AsFd, bytes: &[u8]) -> io::Result<usize> {
    loop {
        match file.write(bytes) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                until_ready(&file, PollFlags::OUT, None)?
            }
            result => return result,
        };
    }
}
