//! Encoding. The encoder writes to memory, on any thread, and only the caller's thread touches the file.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lzpdt::{Encoder, EncoderOptions, Level, ZEncoder};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::waiting::Background;

/// The encoder gets this much at a time, beside which starting a thread costs nothing. Smaller writes are
/// gathered.
const PIECE_LEN: usize = 4 << 20;
/// Less than this takes a few tenths of a second at any level, and is compressed on the caller's thread.
const QUICK_LEN: usize = 256 << 10;

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What has been encoded, and has not gone to the file yet.
#[derive(Clone, Default)]
struct Outbox(Arc<Mutex<Vec<u8>>>);

impl Write for Outbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        locked(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

enum AnyEncoder {
    Frame(Box<Encoder<Outbox>>, EncoderOptions),
    Z(ZEncoder<Outbox>),
}

/// What follows the writing of some bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Then {
    GoOn,
    Flush,
    Finish,
}

impl AnyEncoder {
    fn frame(outbox: &Outbox, options: EncoderOptions) -> Self {
        Self::Frame(
            Box::new(Encoder::with_options(outbox.clone(), options)),
            options,
        )
    }

    fn encode(&mut self, bytes: &[u8], then: Then) -> io::Result<()> {
        let encoder: &mut dyn Write = match self {
            Self::Frame(encoder, _) => encoder,
            Self::Z(encoder) => encoder,
        };
        encoder.write_all(bytes)?;
        match then {
            Then::GoOn => Ok(()),
            Then::Flush => encoder.flush(),
            Then::Finish => match self {
                Self::Frame(encoder, _) => encoder.try_finish(),
                Self::Z(encoder) => encoder.try_finish(),
            },
        }
    }
}

#[pyclass(module = "lzpdt._native")]
pub struct Writer {
    /// `None` after an error, which has left a gap in the file, and once it has finished.
    encoder: Option<AnyEncoder>,
    outbox: Outbox,
    /// A callable that writes all the bytes that it is given.
    write_all: Py<PyAny>,
    gathered: Vec<u8>,
    /// The bytes that the encoder has got since it was flushed, and so the most that it has yet to compress.
    unflushed: usize,
}

impl Writer {
    /// Gives `input` to the encoder, and sends what comes out to the file.
    ///
    /// If a signal handler raises meanwhile, the blocks under way are stored as they are and their frame
    /// ends, so that nothing is lost. Later writes go to a new frame, and are compressed again.
    fn encode(
        &mut self,
        py: Python,
        input: impl AsRef<[u8]> + Send + 'static,
        then: Then,
    ) -> PyResult<()> {
        let failed = || PyOSError::new_err("an earlier write has failed");
        let mut encoder = self.encoder.take().ok_or_else(failed)?;
        let backlog = self.unflushed.saturating_add(input.as_ref().len());
        self.unflushed = if then == Then::GoOn { backlog } else { 0 };
        let mut interruption = Ok(());
        match &encoder {
            AnyEncoder::Frame(frame, options) if backlog >= QUICK_LEN => {
                let (progress, options) = (frame.progress(), *options);
                let mut work = Background::start(move || {
                    encoder.encode(input.as_ref(), then).map(|()| encoder)
                })?;
                interruption = work.wait(py).inspect_err(|_| progress.stop_compressing());
                encoder = work.join(py)?;
                if interruption.is_err() {
                    py.detach(|| encoder.encode(&[], Then::Finish))?;
                    (encoder, self.unflushed) = (AnyEncoder::frame(&self.outbox, options), 0);
                }
            }
            _ => py.detach(|| {
                let input = input;
                encoder.encode(input.as_ref(), then)
            })?,
        }
        let encoded = std::mem::take(&mut *locked(&self.outbox.0));
        for piece in encoded.chunks(PIECE_LEN) {
            self.write_all.call1(py, (PyBytes::new(py, piece),))?;
        }
        self.encoder = (then != Then::Finish).then_some(encoder);
        interruption
    }

    fn encode_gathered(&mut self, py: Python, then: Then) -> PyResult<()> {
        let gathered = std::mem::take(&mut self.gathered);
        self.encode(py, gathered, then)
    }

    fn around(write_all: Py<PyAny>, make: impl FnOnce(&Outbox) -> AnyEncoder) -> Self {
        let outbox = Outbox::default();
        Self {
            encoder: Some(make(&outbox)),
            outbox,
            write_all,
            gathered: Vec::new(),
            unflushed: 0,
        }
    }
}

/// A part of a `bytes`, which another thread can read without a copy.
struct BytesPart(PyBackedBytes, std::ops::Range<usize>);

impl AsRef<[u8]> for BytesPart {
    fn as_ref(&self) -> &[u8] {
        &self.0[self.1.clone()]
    }
}

#[pymethods]
impl Writer {
    #[staticmethod]
    fn lzpdt(
        write_all: Py<PyAny>,
        level: i64,
        threads: usize,
        block_size: Option<usize>,
    ) -> PyResult<Self> {
        let no_level = || PyValueError::new_err(format!("level must be from 1 to 9, not {level}"));
        let level = level
            .try_into()
            .ok()
            .and_then(Level::new)
            .ok_or_else(no_level)?;
        let mut options = EncoderOptions::new().level(level).threads(threads);
        if let Some(bytes) = block_size {
            if !(1..=lzpdt::MAX_BLOCK_SIZE).contains(&bytes) {
                let message = format!(
                    "block_size must be from 1 to {}, not {bytes}",
                    lzpdt::MAX_BLOCK_SIZE
                );
                return Err(PyValueError::new_err(message));
            }
            options = options.block_size(bytes);
        }
        Ok(Self::around(write_all, |outbox| {
            AnyEncoder::frame(outbox, options)
        }))
    }

    #[staticmethod]
    fn z(write_all: Py<PyAny>) -> Self {
        Self::around(write_all, |outbox| {
            AnyEncoder::Z(ZEncoder::new(outbox.clone()))
        })
    }

    fn write(&mut self, data: Bound<PyBytes>) -> PyResult<usize> {
        let (py, len) = (data.py(), data.as_bytes().len());
        if self.encoder.is_none()
            || !self.gathered.is_empty() && self.gathered.len() + len > PIECE_LEN
        {
            self.encode_gathered(py, Then::GoOn)?;
        }
        if len < QUICK_LEN {
            self.gathered.extend_from_slice(data.as_bytes());
            return Ok(len);
        }
        if !self.gathered.is_empty() {
            self.encode_gathered(py, Then::GoOn)?;
        }
        for start in (0..len).step_by(PIECE_LEN) {
            let piece = BytesPart(data.clone().into(), start..len.min(start + PIECE_LEN));
            self.encode(py, piece, Then::GoOn)?;
            py.check_signals()?;
        }
        Ok(len)
    }

    fn flush(&mut self, py: Python) -> PyResult<()> {
        self.encode_gathered(py, Then::Flush)
    }

    /// After an error, which has been raised already, it writes nothing: the file then reads as cut short.
    fn finish(&mut self, py: Python) -> PyResult<()> {
        match self.encoder {
            Some(_) => self.encode_gathered(py, Then::Finish),
            None => Ok(()),
        }
    }
}
