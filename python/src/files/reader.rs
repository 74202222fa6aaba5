//! Decoding a file, or a buffer all at once.

use std::io::BufRead;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lzpdt::Decoder;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use pyo3::{PyTraverseError, PyVisit};

use super::decoded_file::{DecodedFile, read_headers};
use super::exclusive::{Exclusive, closed};
use super::gathering::{Chunks, Gatherer, Until};
use super::read_options::ReadOptions;
use super::shared_file::SharedFile;
use super::source::Source;
use crate::calling::attribute;

/// A size as Python's files take it: `None` or a negative one means no limit.
fn limit(size: Option<isize>) -> usize {
    size.and_then(|size| size.try_into().ok())
        .unwrap_or(usize::MAX)
}

#[pyclass(frozen, module = "lzpdt._native")]
pub struct Reader {
    file: SharedFile,
    gatherer: Exclusive<Gatherer<DecodedFile>>,
    /// The gatherer's, so that `tell` need not wait for a read.
    position: AtomicU64,
}

impl Reader {
    #[inline]
    fn with<R>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Gatherer<DecodedFile>) -> PyResult<R>,
    ) -> PyResult<R> {
        self.gatherer.with(py, |gatherer| {
            let result = work(gatherer);
            self.position.store(gatherer.position, Relaxed);
            result
        })
    }
}

#[pymethods]
impl Reader {
    /// `origin` is the position of `file`, if that can seek.
    #[new]
    fn new(file: Py<PyAny>, origin: Option<u64>, options: &ReadOptions) -> Self {
        let file = SharedFile::new(file);
        let decoded = DecodedFile::new(Source::new(file.clone()), origin, options.clone());
        Self {
            file,
            gatherer: Exclusive::new(Gatherer::new(decoded)),
            position: 0.into(),
        }
    }

    fn read<'py>(&self, py: Python<'py>, size: Option<isize>) -> PyResult<Bound<'py, PyBytes>> {
        self.with(py, |gatherer| gatherer.read(py, limit(size), Until::Size))
    }

    fn read1<'py>(&self, py: Python<'py>, size: Option<isize>) -> PyResult<Bound<'py, PyBytes>> {
        self.with(py, |gatherer| {
            gatherer.read(py, limit(size), Until::ChunkEnd)
        })
    }

    fn readline<'py>(&self, py: Python<'py>, size: Option<isize>) -> PyResult<Bound<'py, PyBytes>> {
        self.with(py, |gatherer| {
            gatherer.read(py, limit(size), Until::LineEndAfter(0))
        })
    }

    /// Whole lines that have over `least` bytes together, or all that is left.
    fn read_lines<'py>(&self, py: Python<'py>, least: usize) -> PyResult<Bound<'py, PyBytes>> {
        self.with(py, |gatherer| {
            gatherer.read(py, usize::MAX, Until::LineEndAfter(least))
        })
    }

    /// Fills `room`, a flat `memoryview` of bytes, or as much of it as is left to read.
    fn read_into(&self, room: &Bound<PyAny>) -> PyResult<usize> {
        self.with(room.py(), |gatherer| gatherer.read_into(room))
    }

    fn peek<'py>(&self, py: Python<'py>, size: isize) -> PyResult<Bound<'py, PyBytes>> {
        self.with(py, |gatherer| {
            gatherer.peek(py, size.try_into().unwrap_or(0))
        })
    }

    /// The lines. `owner` is kept alive meanwhile, as the file closes when that is dropped.
    fn lines(this: Py<Self>, owner: Py<PyAny>) -> Lines {
        Lines {
            reader: this,
            owner,
        }
    }

    fn tell(&self) -> PyResult<u64> {
        (!self.file.is_released())
            .then(|| self.position.load(Relaxed))
            .ok_or_else(closed)
    }

    /// A step beyond either end stops there. After a failure the position is as before.
    fn seek(&self, py: Python, offset: i128, whence: u8) -> PyResult<u64> {
        self.with(py, |gatherer| {
            let base = match whence {
                0 => 0,
                1 => gatherer.position,
                _ => gatherer.chunks.decoded_len(py)?,
            };
            let target = offset.saturating_add(base.into()).clamp(0, u64::MAX.into()) as u64;
            if target != gatherer.position {
                gatherer.position = gatherer.chunks.go_to(py, target)?;
            }
            Ok(gatherer.position)
        })
    }

    /// Frees the decoder, which may hold threads and hundreds of megabytes, and lets go of the file.
    fn close(&self, py: Python) -> PyResult<()> {
        self.gatherer.with_slot(py, |slot| {
            *slot = None;
            self.file.release();
            Ok(())
        })
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        self.file.traverse(&visit)
    }

    fn __clear__(&self) {
        self.file.release();
    }
}

/// An iterator that runs no Python code for a line. It has its owner's attributes, as a file is its own iterator.
#[pyclass(frozen, module = "lzpdt._native")]
pub struct Lines {
    reader: Py<Reader>,
    owner: Py<PyAny>,
}

#[pymethods]
impl Lines {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __getattr__<'py>(&self, name: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
        attribute(self.owner.bind(name.py()), name)
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let line = self.reader.get().readline(py, None)?;
        Ok(Some(line).filter(|line| !line.as_bytes().is_empty()))
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        visit.call(&self.reader)?;
        visit.call(&self.owner)
    }
}

/// The length that the frames of `file` decode to. It reads only their headers, from the present position on.
#[pyfunction]
pub fn decoded_len(file: Bound<PyAny>, options: &ReadOptions) -> PyResult<u64> {
    let py = file.py();
    let blocks = read_headers(py, &Source::new(SharedFile::new(file.unbind())), options)?;
    Ok(blocks
        .map_err(|error| options.exception(error))?
        .decoded_len())
}

/// The decoded positions at which `file` can be divided, and its end; `None` if it has no blocks.
#[pyfunction]
pub fn split_points(file: Bound<PyAny>, options: &ReadOptions) -> PyResult<Option<Vec<u64>>> {
    let blocks = read_headers(
        file.py(),
        &Source::new(SharedFile::new(file.clone().unbind())),
        options,
    )?;
    // A stream reports any fault of the data, once it has given what lies before that.
    Ok(blocks.ok().map(|blocks| {
        blocks
            .split_points()
            .chain([blocks.decoded_len()])
            .collect()
    }))
}

/// Chunks that are asked for in order.
struct DecodedBuffer<'a> {
    decoder: Decoder<&'a [u8]>,
    /// The positions of the bytes that the decoder has ready.
    chunk: Range<u64>,
    options: &'a ReadOptions,
}

impl Chunks for DecodedBuffer<'_> {
    fn chunk_at(&mut self, py: Python, position: u64) -> PyResult<&[u8]> {
        if position == self.chunk.end {
            py.check_signals()?;
            self.decoder
                .consume((self.chunk.end - self.chunk.start) as usize);
            let filled = py.detach(|| self.decoder.fill_buf().map(<[u8]>::len));
            self.chunk =
                position..position + filled.map_err(|error| self.options.exception(error))? as u64;
        }
        Ok(&self.decoder.fill_buf()?[(position - self.chunk.start) as usize..])
    }
}

#[pyfunction]
pub fn decompress<'py>(
    py: Python<'py>,
    data: &[u8],
    options: &ReadOptions,
) -> PyResult<Bound<'py, PyBytes>> {
    if let Some(record) = options.short_record(data) {
        return Ok(PyBytes::new(py, &record));
    }
    let (decoder, chunk) = (options.decoder_of(data), 0..0);
    Gatherer::new(DecodedBuffer {
        decoder,
        chunk,
        options,
    })
    .read(py, usize::MAX, Until::Size)
}
