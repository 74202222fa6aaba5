//! Saving, loading and viewing files.
//!
//! Saving and loading are one long call of the library each, so they run in the background. Their bytes
//! pass through a channel, as only the caller's thread may touch a Python file.

use std::io::{self, Cursor, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};

use lzpdt::dict::{FileInfo, InternerView, LoadError, MapView, Storable};
use lzpdt::fs::{MappedFile, Replaced};
use lzpdt::{Interner, Map};
use pyo3::prelude::*;

use super::store::{Loaded, Number, Viewed};
use crate::bytes::{read_some, write_all};
use crate::errors;
use crate::forks::Busy;
use crate::waiting::{Background, receive};

/// What is read from a file at once. The header of a dictionary is shorter.
const CHUNK_LEN: usize = 128 << 10;
/// The chunks that a save may be ahead of its file.
const CHUNKS_AHEAD: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Set,
    Map,
    Interner,
}

impl Kind {
    /// How to read a file that is wanted as this kind. A set takes the keys of all three kinds, and a map
    /// also takes ids. For any other file the library's error then says what was wanted.
    fn values_in(self, header: &FileInfo) -> FileValues {
        match self {
            Self::Interner => FileValues::Interner,
            _ if header.value_name == u32::stored_name() => FileValues::U32,
            Self::Set if header.value_name != i64::stored_name() => FileValues::None,
            _ => FileValues::I64,
        }
    }
}

enum FileValues {
    None,
    I64,
    U32,
    Interner,
}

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

/// Gives `write` the dictionary file, a chunk at a time.
fn save_by(
    py: Python,
    loaded: Arc<Loaded>,
    mut write: impl FnMut(&[u8]) -> PyResult<()>,
) -> PyResult<()> {
    let (chunks, mut receiver) = mpsc::sync_channel(CHUNKS_AHEAD);
    let work = Background::start(move || {
        let busy = Some(Busy::new());
        loaded.save(&mut ChunkSender { chunks, busy })
    })?;
    while let Some(chunk) = receive(py, &mut receiver)? {
        write(&chunk)?;
    }
    Ok(work.join(py)?)
}

pub fn save(loaded: Arc<Loaded>, file: &Bound<PyAny>) -> PyResult<()> {
    save_by(file.py(), loaded, |chunk| write_all(file, chunk))
}

/// An exception of a signal handler comes back inside the error.
pub fn save_to(py: Python, loaded: Arc<Loaded>, path: &Path) -> io::Result<Replaced> {
    py.detach(|| {
        lzpdt::fs::replace(path, |file| {
            let saved = Python::try_attach(|py| {
                let mut write = |chunk: &[u8]| py.detach(|| file.write_all(chunk));
                save_by(py, loaded, |chunk| {
                    write(chunk).map_err(|error| errors::of_file(error, path))
                })
            });
            let saved =
                saved.ok_or_else(|| io::Error::other("the interpreter is shutting down"))?;
            saved.map_err(io::Error::other)
        })
    })
}

struct ChunkReceiver {
    chunks: Receiver<Vec<u8>>,
    current: Cursor<Vec<u8>>,
}

impl Read for ChunkReceiver {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            self.current = Cursor::new(self.chunks.recv().unwrap_or_default());
        }
        self.current.read(buffer)
    }
}

fn converted<V: Number>(map: Map<V>, kind: Kind) -> Loaded {
    let pairs = map.into_iter();
    match kind {
        Kind::Set => Loaded::Set(pairs.map(|(key, _)| (key, ())).collect()),
        _ => Loaded::Map(pairs.map(|(key, value)| (key, value.to_i64())).collect()),
    }
}

fn read(kind: Kind, input: &mut dyn Read) -> Result<Loaded, LoadError> {
    let mut start = Vec::new();
    input.take(CHUNK_LEN as u64).read_to_end(&mut start)?;
    let (header, input) = (FileInfo::read(&start[..])?, (&start[..]).chain(input));
    Ok(match kind.values_in(&header) {
        FileValues::None => Loaded::Set(Map::load(input)?),
        FileValues::I64 if kind == Kind::Map => Loaded::Map(Map::load(input)?),
        FileValues::I64 => converted(Map::<i64>::load(input)?, kind),
        FileValues::U32 => converted(Map::<u32>::load(input)?, kind),
        FileValues::Interner => Loaded::Interner(Interner::load(input)?),
    })
}

pub fn load(kind: Kind, file: &Bound<PyAny>, name: Option<&str>) -> PyResult<Loaded> {
    let py = file.py();
    let ((sender, chunks), current) = (mpsc::channel(), Cursor::default());
    let mut work = Background::start(move || read(kind, &mut ChunkReceiver { chunks, current }))?;
    loop {
        py.check_signals()?;
        let chunk = read_some(file, CHUNK_LEN)?.as_bytes().to_vec();
        // Sending fails once the loader has found a fault.
        if chunk.is_empty() || sender.send(chunk).is_err() {
            break;
        }
    }
    drop(sender);
    work.wait(py)?;
    work.join(py)
        .map_err(|error| errors::of_loading(error, name))
}

pub fn view(kind: Kind, path: &Path) -> Result<Viewed, LoadError> {
    // SAFETY: the bytes must not change while they are mapped. `save` and the command replace a file and
    // never change it in place, and the manual tells other programs not to.
    let bytes = unsafe { MappedFile::open(path) }?;
    Ok(match kind.values_in(&FileInfo::read(bytes.as_ref())?) {
        FileValues::None => Viewed::Set(MapView::new(bytes)?),
        FileValues::I64 => Viewed::Map(MapView::new(bytes)?),
        FileValues::U32 => Viewed::Ids(MapView::new(bytes)?),
        FileValues::Interner => Viewed::Interner(InternerView::new(bytes)?),
    })
}
