//! Saving, loading and viewing files.
//!
//! Saving and loading are one long call of the library each, so they run in the background. Their bytes
//! pass through a channel, as only the caller's thread may touch a Python file.

use std::fs::File;
use std::io::{self, Cursor, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};

use lzpdt::dict::{FileInfo, InternerView, LoadError, MapView, Storable};
use lzpdt::{Interner, Map};
use memmap2::Mmap;
use pyo3::prelude::*;

use super::store::{Loaded, Number, Viewed};
use crate::bytes::{bytes_read, write_all};
use crate::errors;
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

struct ChunkSender(SyncSender<Vec<u8>>);

impl Write for ChunkSender {
    /// It fails once the caller has been interrupted, which ends the save.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn save(loaded: Arc<Loaded>, file: &Bound<PyAny>) -> PyResult<()> {
    let py = file.py();
    let (sender, mut chunks) = mpsc::sync_channel(CHUNKS_AHEAD);
    let work = Background::start(move || loaded.save(&mut ChunkSender(sender)))?;
    while let Some(chunk) = receive(py, &mut chunks)? {
        write_all(file, &chunk)?;
    }
    Ok(work.join(py)?)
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

pub fn load(kind: Kind, read_file: &Bound<PyAny>, name: Option<&str>) -> PyResult<Loaded> {
    let py = read_file.py();
    let ((sender, chunks), current) = (mpsc::channel(), Cursor::default());
    let mut work = Background::start(move || read(kind, &mut ChunkReceiver { chunks, current }))?;
    loop {
        py.check_signals()?;
        let chunk = bytes_read(read_file.call1((CHUNK_LEN,))?)?
            .as_bytes()
            .to_vec();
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
    let bytes = unsafe { Mmap::map(&File::open(path)?) }?;
    Ok(match kind.values_in(&FileInfo::read(&bytes[..])?) {
        FileValues::None => Viewed::Set(MapView::new(bytes)?),
        FileValues::I64 => Viewed::Map(MapView::new(bytes)?),
        FileValues::U32 => Viewed::Ids(MapView::new(bytes)?),
        FileValues::Interner => Viewed::Interner(InternerView::new(bytes)?),
    })
}
