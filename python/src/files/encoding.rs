//! Encoding. The encoder writes to memory, on any thread, and only the caller's thread touches the file.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lzpdt::{Encoder, ZEncoder};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use super::WriteOptions;
use super::shared_file::SharedFile;
use crate::bytes::write_all;
use crate::waiting::Background;

/// The encoder gets this much at a time, beside which starting a thread costs nothing. Smaller writes are
/// gathered.
pub const ENCODED_AT_ONCE: usize = 4 << 20;
/// A shorter write is copied to those before it, and so seldom has to release the GIL.
const GATHERED_WRITE_LEN: usize = 256 << 10;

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
    Frame(Box<Encoder<Outbox>>),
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
    fn new(outbox: &Outbox, options: &WriteOptions) -> Self {
        match options.frame {
            Some(frame) => Self::Frame(Box::new(Encoder::with_reference(
                outbox.clone(),
                frame,
                &options.reference,
            ))),
            None => Self::Z(ZEncoder::new(outbox.clone())),
        }
    }

    fn encode(&mut self, bytes: &[u8], then: Then) -> io::Result<()> {
        let encoder: &mut dyn Write = match self {
            Self::Frame(encoder) => encoder,
            Self::Z(encoder) => encoder,
        };
        encoder.write_all(bytes)?;
        match then {
            Then::GoOn => Ok(()),
            Then::Flush => encoder.flush(),
            Then::Finish => match self {
                Self::Frame(encoder) => encoder.try_finish(),
                Self::Z(encoder) => encoder.try_finish(),
            },
        }
    }
}

pub struct Encoding {
    /// `None` after an error, which has left a gap in the file, and once it has finished.
    encoder: Option<AnyEncoder>,
    outbox: Outbox,
    file: SharedFile,
    gathered: Vec<u8>,
    /// The bytes that the encoder has got since it was flushed, and so the most that it has yet to compress.
    unflushed: usize,
    options: WriteOptions,
    /// It counts the bytes that have been taken.
    pub position: u64,
}

impl Encoding {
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
            AnyEncoder::Frame(frame) if backlog > self.options.quick_len => {
                let progress = frame.progress();
                let mut work = Background::start(move || {
                    encoder.encode(input.as_ref(), then).map(|()| encoder)
                })?;
                interruption = work.wait(py).inspect_err(|_| progress.stop_compressing());
                encoder = work.join(py)?;
                if interruption.is_err() {
                    py.detach(|| encoder.encode(&[], Then::Finish))?;
                    (encoder, self.unflushed) = (AnyEncoder::new(&self.outbox, &self.options), 0);
                }
            }
            _ => {
                let bytes = input.as_ref();
                py.detach(|| encoder.encode(bytes, then))?;
            }
        }
        // A signal that is waiting would otherwise raise inside the file, and nobody could tell what that took.
        interruption = interruption.and_then(|()| py.check_signals());
        let encoded = std::mem::take(&mut *locked(&self.outbox.0));
        write_all(&self.file.get(py)?, &encoded)?;
        self.encoder = (then != Then::Finish).then_some(encoder);
        interruption
    }

    fn encode_gathered(&mut self, py: Python, then: Then) -> PyResult<()> {
        let gathered = std::mem::take(&mut self.gathered);
        self.encode(py, gathered, then)
    }
}

/// A part of a `bytes`, which another thread can read without a copy.
struct BytesPart(PyBackedBytes, std::ops::Range<usize>);

impl AsRef<[u8]> for BytesPart {
    fn as_ref(&self) -> &[u8] {
        &self.0[self.1.clone()]
    }
}

impl Encoding {
    pub fn new(file: SharedFile, options: &WriteOptions, position: u64) -> Self {
        let outbox = Outbox::default();
        Self {
            encoder: Some(AnyEncoder::new(&outbox, options)),
            outbox,
            file,
            gathered: Vec::new(),
            unflushed: 0,
            options: options.clone(),
            position,
        }
    }

    pub fn write(&mut self, data: &Bound<PyBytes>) -> PyResult<()> {
        let (py, len) = (data.py(), data.as_bytes().len());
        if self.encoder.is_none()
            || !self.gathered.is_empty() && self.gathered.len() + len > ENCODED_AT_ONCE
        {
            self.encode_gathered(py, Then::GoOn)?;
        }
        if len < GATHERED_WRITE_LEN {
            self.gathered.extend_from_slice(data.as_bytes());
            self.position += len as u64;
            return Ok(());
        }
        if !self.gathered.is_empty() {
            self.encode_gathered(py, Then::GoOn)?;
        }
        for start in (0..len).step_by(ENCODED_AT_ONCE) {
            let piece = BytesPart(data.clone().into(), start..len.min(start + ENCODED_AT_ONCE));
            self.position += piece.1.len() as u64;
            self.encode(py, piece, Then::GoOn)?;
        }
        Ok(())
    }

    pub fn flush(&mut self, py: Python) -> PyResult<()> {
        self.encode_gathered(py, Then::Flush)
    }

    /// After an error, which has been raised already, it writes nothing: the file then reads as cut short.
    pub fn finish(&mut self, py: Python) -> PyResult<()> {
        match self.encoder {
            Some(_) => self.encode_gathered(py, Then::Finish),
            None => Ok(()),
        }
    }
}
