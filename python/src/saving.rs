//! Writing what the library saves to a Python file or to a path.
//!
//! Saving is one long call of the library, so it runs in the background. Its bytes pass through a channel, as only the
//! caller's thread may touch a Python file.

use std::io::{self, Write};
use std::path::Path;
use std::sync::mpsc::{self, SyncSender};

use pyo3::prelude::*;

use crate::bytes::write_all;
use crate::errors;
use crate::forks::Busy;
use crate::waiting::{Background, receive};

/// The chunks that a save may be ahead of its file.
const CHUNKS_AHEAD: usize = 16;

/// A call of the library that writes a file.
pub type Save = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + Send>;

struct ChunkSender {
    chunks: SyncSender<Vec<u8>>,
    /// A save builds indexes of the dictionary. It lets a fork pass only while it waits for its file.
    busy: Option<Busy>,
}

impl Write for ChunkSender {
    /// It fails once the caller has been interrupted, which ends the save.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.busy = None;
        let sent = self.chunks.send(bytes.to_vec());
        self.busy = Some(Busy::new());
        sent.map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Gives `write` the file, a chunk at a time.
fn save_by(py: Python, save: Save, mut write: impl FnMut(&[u8]) -> PyResult<()>) -> PyResult<()> {
    let (chunks, mut receiver) = mpsc::sync_channel(CHUNKS_AHEAD);
    let work = Background::start(move || {
        let busy = Some(Busy::new());
        save(&mut ChunkSender { chunks, busy })
    })?;
    while let Some(chunk) = receive(py, &mut receiver)? {
        write(&chunk)?;
    }
    Ok(work.join(py)?)
}

pub fn to_file(save: Save, file: &Bound<PyAny>) -> PyResult<()> {
    save_by(file.py(), save, |chunk| write_all(file, chunk))
}

/// Replaces `path` in one step. Returns why the new file lacks some of the old one's access rights or attributes, if it does.
pub fn to_path(py: Python, save: Save, path: &Path) -> PyResult<Option<String>> {
    // An exception of a signal handler comes back inside the error.
    let replaced = py.detach(|| {
        lzpdt::fs::replace(path, |file| {
            let saved = Python::try_attach(|py| {
                let mut write = |chunk: &[u8]| py.detach(|| file.write_all(chunk));
                save_by(py, save, |chunk| {
                    write(chunk).map_err(|error| errors::of_file(error, path))
                })
            });
            let saved =
                saved.ok_or_else(|| io::Error::other("the interpreter is shutting down"))?;
            saved.map_err(io::Error::other)
        })
    });
    let replaced = replaced.map_err(|error| errors::of_file(error, path))?;
    Ok(replaced.access_error.map(|error| error.to_string()))
}
