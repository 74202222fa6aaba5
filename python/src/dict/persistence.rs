//! Loading and viewing dictionary files.
//!
//! Loading is one long call of the library, so it runs in the background. Its bytes pass through a channel, as only the
//! caller's thread may touch a Python file.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{self, Receiver};

use lzpdt::dict::{FileInfo, InternerView, LoadError, MapView, Storable};
use lzpdt::{Interner, Map};
use pyo3::prelude::*;

use super::store::{FileBytes, Loaded, Viewed, with_map};
use crate::bytes::read_some;
use crate::errors;
use crate::waiting::Background;

/// What is read from a file at once. The header of a dictionary is shorter.
const CHUNK_LEN: usize = 128 << 10;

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
        match &header.value_name {
            _ if self == Self::Interner => FileValues::Interner,
            name if *name == u32::stored_name() => FileValues::Ids,
            name if *name == f64::stored_name() => FileValues::Floats,
            name if *name == String::stored_name() => FileValues::Strs,
            name if *name == Vec::<u8>::stored_name() => FileValues::Bytes,
            name if *name == i64::stored_name() || self == Self::Map => FileValues::Ints,
            _ => FileValues::None,
        }
    }
}

enum FileValues {
    None,
    Ints,
    Floats,
    Strs,
    Bytes,
    Ids,
    Interner,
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

/// The keys of `map`, each with what `convert` makes of its value.
fn converted<V, W>(map: Map<V>, convert: fn(V) -> W) -> Map<W> {
    let pairs: &mut dyn Iterator<Item = _> =
        &mut map.into_iter().map(|(key, value)| (key, convert(value)));
    pairs.collect()
}

fn read(kind: Kind, input: &mut dyn Read) -> Result<Loaded, LoadError> {
    let mut start = Vec::new();
    input.take(CHUNK_LEN as u64).read_to_end(&mut start)?;
    let (header, input) = (FileInfo::read(&start[..])?, (&start[..]).chain(input));
    let loaded = match kind.values_in(&header) {
        FileValues::None => return Ok(Loaded::Set(Map::load(input)?)),
        FileValues::Ints => Loaded::Ints(Map::load(input)?),
        FileValues::Floats => Loaded::Floats(Map::load(input)?),
        FileValues::Strs => Loaded::Strs(Map::load(input)?),
        FileValues::Bytes => Loaded::Bytes(Map::load(input)?),
        FileValues::Ids if kind == Kind::Set => {
            return Ok(Loaded::Set(converted(Map::<u32>::load(input)?, drop)));
        }
        FileValues::Ids => Loaded::Ints(converted(Map::<u32>::load(input)?, i64::from)),
        FileValues::Interner => Loaded::Interner(Interner::load(input)?),
    };
    Ok(match kind {
        Kind::Set => {
            with_map!(loaded, map => Loaded::Set(converted(map, drop)), interner => Loaded::Interner(interner))
        }
        Kind::Map | Kind::Interner => loaded,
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

pub fn view(kind: Kind, bytes: FileBytes) -> Result<Viewed, LoadError> {
    Ok(match kind.values_in(&FileInfo::read(bytes.as_ref())?) {
        FileValues::None => Viewed::Set(MapView::new(bytes)?),
        FileValues::Ints => Viewed::Ints(MapView::new(bytes)?),
        FileValues::Floats => Viewed::Floats(MapView::new(bytes)?),
        FileValues::Strs => Viewed::Strs(MapView::new(bytes)?),
        FileValues::Bytes => Viewed::Bytes(MapView::new(bytes)?),
        FileValues::Ids => Viewed::Ids(MapView::new(bytes)?),
        FileValues::Interner => Viewed::Interner(InternerView::new(bytes)?),
    })
}
