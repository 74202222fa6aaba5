//! Joining decoded chunks into the result of one read, so that an exception loses none of them.
//!
//! `io.BufferedReader` drops what it has gathered when its file raises. Here that is kept for the next read. So
//! reading can go on after a pause of a non-blocking file, an interruption, or the end of a file that still grows.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PySlice};

use super::source::SEEK_END;

/// Decoded bytes go to Python in pieces that are still in the cache when they are copied again.
const PIECE_LEN: usize = 128 << 10;
/// A block of the default level, so that one of those needs no second copy.
const LONGEST_PIECE: usize = 4 << 20;

pub trait Chunks {
    /// Some decoded bytes from `position` on; none at the end.
    fn chunk_at(&mut self, py: Python, position: u64) -> PyResult<&[u8]>;
}

/// Where a read ends, if it has not reached its size or the end before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    Size,
    /// The first line end that follows so many bytes.
    LineEndAfter(usize),
    /// It waits for the file only if nothing is ready.
    ChunkEnd,
}

impl Until {
    /// How much of `chunk` a read takes that has `gathered` bytes and wants `most` in all, and whether it is then complete.
    #[inline]
    fn measure(self, chunk: &[u8], gathered: usize, most: usize) -> (usize, bool) {
        let len = chunk.len().min(most - gathered);
        let line_end = match self {
            Self::LineEndAfter(least) => {
                let skipped = least.saturating_sub(gathered).min(len);
                memchr::memchr(b'\n', &chunk[skipped..len]).map(|at| skipped + at)
            }
            _ => None,
        };
        match line_end {
            Some(at) => (at + 1, true),
            None => (
                len,
                gathered + len == most || len == 0 || self == Self::ChunkEnd,
            ),
        }
    }
}

pub struct Gatherer<C> {
    pub chunks: C,
    /// Where the next read begins.
    pub position: u64,
    /// What a read had gathered when it failed, after the position of its first byte.
    kept: Option<(u64, Py<PyBytes>)>,
}

impl<C: Chunks> Gatherer<C> {
    pub fn new(chunks: C) -> Self {
        let (position, kept) = (0, None);
        Self {
            chunks,
            position,
            kept,
        }
    }

    #[inline]
    fn chunk_at<'a>(&'a mut self, py: Python<'a>, position: u64) -> PyResult<&'a [u8]> {
        self.kept.take_if(|(start, kept)| {
            !(*start..*start + kept.as_bytes(py).len() as u64).contains(&position)
        });
        match &self.kept {
            Some((start, kept)) => Ok(&kept.as_bytes(py)[(position - start) as usize..]),
            None => self.chunks.chunk_at(py, position),
        }
    }

    /// Some of the next bytes, which stay to be read.
    pub fn peek<'py>(&mut self, py: Python<'py>, wanted: usize) -> PyResult<Bound<'py, PyBytes>> {
        const LEAST: usize = 4096;
        let chunk = self.chunk_at(py, self.position)?;
        Ok(PyBytes::new(
            py,
            &chunk[..chunk.len().min(wanted.clamp(LEAST, PIECE_LEN))],
        ))
    }

    /// The first piece of a read, and whether that is all of it.
    #[inline]
    fn first_piece<'py>(
        &mut self,
        py: Python<'py>,
        most: usize,
        until: Until,
    ) -> PyResult<(Bound<'py, PyBytes>, bool)> {
        // A read that is tried again goes on with its own bytes, so that many pauses cost no more copies than one.
        let is_retry = |(start, kept): &mut (u64, Py<PyBytes>)| {
            *start == self.position && !until.measure(kept.as_bytes(py), 0, most).1
        };
        if let Some((_, kept)) = self.kept.take_if(is_retry) {
            return Ok((kept.into_bound(py), false));
        }
        let chunk = self.chunk_at(py, self.position)?;
        let (len, is_all) = until.measure(&chunk[..chunk.len().min(LONGEST_PIECE)], 0, most);
        Ok((PyBytes::new(py, &chunk[..len]), is_all))
    }

    /// Up to `most` bytes.
    #[inline]
    pub fn read<'py>(
        &mut self,
        py: Python<'py>,
        most: usize,
        until: Until,
    ) -> PyResult<Bound<'py, PyBytes>> {
        if most == 0 {
            return Ok(PyBytes::new(py, &[]));
        }
        let (mut bytes, is_all) = self.first_piece(py, most, until)?;
        if !is_all {
            bytes = self.complete(bytes, most, until)?;
        }
        // A signal that has come meanwhile would otherwise raise when the bytes are gone from here.
        if let Err(exception) = py.check_signals() {
            self.kept.get_or_insert((self.position, bytes.unbind()));
            return Err(exception);
        }
        self.position += bytes.as_bytes().len() as u64;
        Ok(bytes)
    }

    /// As `read`, into a flat `memoryview` of bytes.
    pub fn read_into(&mut self, room: &Bound<PyAny>) -> PyResult<usize> {
        let (py, start, most, mut len) = (room.py(), self.position, room.len()?, 0);
        let slice = |start: usize, end: usize| PySlice::new(py, start as isize, end as isize, 1);
        let mut fill = || {
            while len < most
                && let chunk @ [_, ..] = self.chunk_at(py, start + len as u64)?
            {
                let piece = &chunk[..chunk.len().min(most - len).min(PIECE_LEN)];
                room.set_item(slice(len, len + piece.len()), PyBytes::new(py, piece))?;
                len += piece.len();
            }
            py.check_signals()
        };
        if let Err(exception) = fill() {
            let gathered = room.get_item(slice(0, len))?.call_method0("tobytes")?;
            self.kept
                .get_or_insert((start, gathered.cast_into()?.unbind()));
            return Err(exception);
        }
        self.position += len as u64;
        Ok(len)
    }

    /// Adds to `first` until the read is complete.
    fn complete<'py>(
        &mut self,
        first: Bound<'py, PyBytes>,
        most: usize,
        until: Until,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (py, start, mut len) = (first.py(), self.position, first.as_bytes().len());
        match self.chunk_at(py, start + len as u64).map(<[u8]>::is_empty) {
            Ok(false) => {}
            Ok(true) => return Ok(first),
            Err(exception) => {
                self.kept = Some((start, first.unbind()));
                return Err(exception);
            }
        }
        // A `BytesIO` grows one `bytes` in place and hands it over without a copy, which a `Vec` cannot.
        let all = py
            .import(intern!(py, "io"))?
            .call_method1(intern!(py, "BytesIO"), (first,))?;
        all.call_method1(intern!(py, "seek"), (0, SEEK_END))?;
        let mut is_all = false;
        while !is_all {
            let chunk = match self.chunk_at(py, start + len as u64) {
                Ok(chunk) => &chunk[..chunk.len().min(PIECE_LEN)],
                Err(exception) => {
                    self.kept = Some((start, value_of(&all)?.unbind()));
                    return Err(exception);
                }
            };
            let taken;
            (taken, is_all) = until.measure(chunk, len, most);
            all.call_method1(intern!(py, "write"), (PyBytes::new(py, &chunk[..taken]),))?;
            len += taken;
        }
        value_of(&all)
    }
}

fn value_of<'py>(bytes_io: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    Ok(bytes_io
        .call_method0(intern!(bytes_io.py(), "getvalue"))?
        .cast_into()?)
}
