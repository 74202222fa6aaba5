//! Decoding: from front to back, by blocks, and all at once.

use std::io::{self, BufRead, Seek, SeekFrom};

use lzpdt::{Decoder, DecoderOptions, SeekDecoder};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::source::{PendingException, SEEK_END, Source};
use crate::errors;

/// Decoded bytes go to Python in pieces that are still in the cache when they are copied again.
const PIECE_LEN: usize = 128 << 10;
/// A block of the default level, so that one of those needs no second copy.
const LONGEST_READ: usize = 4 << 20;
/// More than the largest block that the format allows can need.
const AMPLE_MEMORY: u64 = 2 << 30;

#[pyclass(frozen, module = "lzpdt._native")]
pub struct ReadOptions {
    decoder: DecoderOptions,
    name: Option<String>,
}

#[pymethods]
impl ReadOptions {
    #[new]
    fn new(
        threads: usize,
        max_output: Option<u64>,
        memory_limit: Option<u64>,
        name: Option<String>,
    ) -> Self {
        // A failed allocation would end the interpreter, so a block that cannot fit is refused. Any limit
        // makes a decoder give its memory back after each block, so none is set where all blocks fit.
        let scarce = Some(lzpdt::available_memory()).filter(|&bytes| bytes < AMPLE_MEMORY);
        let decoder = DecoderOptions::new()
            .threads(threads)
            .max_output(max_output.unwrap_or(u64::MAX))
            .memory_limit(
                memory_limit
                    .into_iter()
                    .chain(scarce)
                    .min()
                    .unwrap_or(u64::MAX),
            );
        Self { decoder, name }
    }
}

/// A decoder of any kind, and what its errors need.
struct Decoding<D> {
    decoder: D,
    exception: PendingException,
    name: Option<String>,
    /// Where the next decoded byte is. It is kept here, where no exception can come between it and a read.
    position: u64,
}

impl<D: BufRead + Send> Decoding<D> {
    fn new(decoder: D, exception: PendingException, options: &ReadOptions) -> Self {
        Self {
            decoder,
            exception,
            name: options.name.clone(),
            position: 0,
        }
    }

    /// Calls `take` with the next decoded bytes, which are none at the end, and passes as many as it says.
    fn advance<T>(
        &mut self,
        py: Python,
        take: impl FnOnce(&[u8]) -> PyResult<(usize, T)>,
    ) -> PyResult<T> {
        py.check_signals()?;
        let decoder = &mut self.decoder;
        let decoded = py.detach(move || decoder.fill_buf());
        self.exception.raise()?;
        let (len, taken) =
            take(decoded.map_err(|error| errors::of_decoding(error, self.name.as_deref()))?)?;
        self.decoder.consume(len);
        self.position += len as u64;
        Ok(taken)
    }

    fn read<'py>(&mut self, py: Python<'py>, most: usize) -> PyResult<Bound<'py, PyBytes>> {
        self.advance(py, |decoded| {
            let len = decoded.len().min(most).min(LONGEST_READ);
            Ok((len, PyBytes::new(py, &decoded[..len])))
        })
    }

    fn read_all<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (first, second) = (self.read(py, LONGEST_READ)?, self.read(py, PIECE_LEN)?);
        if second.as_bytes().is_empty() {
            return Ok(first.into_any());
        }
        // A `BytesIO` grows one `bytes` in place and hands it over without a copy, which a `Vec` cannot.
        let all = py
            .import(intern!(py, "io"))?
            .call_method1("BytesIO", (first,))?;
        all.call_method1("seek", (0, SEEK_END))?;
        let write = all.getattr("write")?;

        write.call1((second,))?;
        let append = |decoded: &[u8]| {
            for piece in decoded.chunks(PIECE_LEN) {
                write.call1((PyBytes::new(py, piece),))?;
            }
            Ok((decoded.len(), !decoded.is_empty()))
        };
        while self.advance(py, append)? {}
        all.call_method0("getvalue")
    }
}

/// Decodes either format from front to back, and never seeks.
#[pyclass(module = "lzpdt._native")]
pub struct StreamReader(Decoding<Decoder<Source>>);

#[pymethods]
impl StreamReader {
    #[new]
    fn new(read: Bound<PyAny>, options: &ReadOptions) -> Self {
        let exception = PendingException::default();
        let source = Source {
            seek: read.py().None(),
            read: read.unbind(),
            exception: exception.clone(),
        };
        let decoder = Decoder::with_options(source, options.decoder);
        Self(Decoding::new(decoder, exception, options))
    }

    fn read<'py>(&mut self, py: Python<'py>, most: usize) -> PyResult<Bound<'py, PyBytes>> {
        self.0.read(py, most)
    }

    fn read_all<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.0.read_all(py)
    }

    #[getter]
    fn position(&self) -> u64 {
        self.0.position
    }

    /// Passes up to `most` bytes, and returns how many; none at the end.
    fn skip(&mut self, py: Python, most: u64) -> PyResult<usize> {
        self.0.advance(py, |decoded| {
            let len = most.min(decoded.len() as u64) as usize;
            Ok((len, len))
        })
    }
}

/// Decodes only those blocks of an lzpdt file that are read.
#[pyclass(module = "lzpdt._native")]
pub struct BlockReader(Decoding<SeekDecoder<Source>>);

#[pymethods]
impl BlockReader {
    /// Reads all block headers, from the file's present position on.
    #[new]
    fn new(py: Python, read: Py<PyAny>, seek: Py<PyAny>, options: &ReadOptions) -> PyResult<Self> {
        let exception = PendingException::default();
        let source = Source {
            read,
            seek,
            exception: exception.clone(),
        };
        let decoder = py.detach(|| SeekDecoder::with_options(source, options.decoder));
        exception.raise()?;
        let decoder =
            decoder.map_err(|error| errors::of_decoding(error, options.name.as_deref()))?;
        Ok(Self(Decoding::new(decoder, exception, options)))
    }

    fn read<'py>(&mut self, py: Python<'py>, most: usize) -> PyResult<Bound<'py, PyBytes>> {
        self.0.read(py, most)
    }

    fn read_all<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.0.read_all(py)
    }

    #[getter]
    fn position(&self) -> u64 {
        self.0.position
    }

    #[getter]
    fn size(&self) -> u64 {
        self.0.decoder.decoded_len()
    }

    fn seek(&mut self, position: u64) -> io::Result<()> {
        self.0.position = self.0.decoder.seek(SeekFrom::Start(position))?;
        Ok(())
    }
}

#[pyfunction]
pub fn decompress<'py>(
    py: Python<'py>,
    data: &[u8],
    options: &ReadOptions,
) -> PyResult<Bound<'py, PyAny>> {
    let decoder = Decoder::with_options(data, options.decoder);
    Decoding::new(decoder, PendingException::default(), options).read_all(py)
}
