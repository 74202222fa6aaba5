//! The buffer in front of a decoder's reader.

use std::io::{self, BufRead, ErrorKind, Read};
use std::ops::Range;

use lzpdt_codecs::{magic, z};

/// The buffer starts small, for short inputs, and doubles each time that a read fills it.
const FIRST_LEN: usize = 4 << 10;
const LARGEST_LEN: usize = 128 << 10;

/// Like `BufReader`, but it can look at several bytes without taking them, it tries again after an
/// interruption, and no read goes round it. So an empty buffer shows that a read ended right there.
#[derive(Debug)]
pub(super) struct Input<R: ?Sized> {
    buffer: Vec<u8>,
    unread: Range<usize>,
    pub(super) reader: R,
}

impl<R> Input<R> {
    pub(super) fn new(reader: R) -> Self {
        Self {
            buffer: Vec::new(),
            unread: 0..0,
            reader,
        }
    }
}

impl<R: Read + ?Sized> Input<R> {
    /// The bytes that have arrived.
    pub(super) fn buffered(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    /// Reads once more. False at the end of the input.
    pub(super) fn read_more(&mut self) -> io::Result<bool> {
        let was_filled = self.unread.end == self.buffer.len();
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        if was_filled {
            let len = (2 * self.buffer.len()).clamp(FIRST_LEN, LARGEST_LEN);
            self.buffer.resize(len, 0);
        }
        loop {
            match self.reader.read(&mut self.buffer[self.unread.end..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => {
                    let len = read?;
                    self.unread.end += len;
                    return Ok(len > 0);
                }
            }
        }
    }

    /// At least the next `len` bytes, which are few, unless the input ends first.
    pub(super) fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        while self.unread.len() < len && self.read_more()? {}
        Ok(self.buffered())
    }

    /// Whether the input goes on with a .Z file.
    pub(super) fn is_z(&mut self) -> io::Result<bool> {
        self.peek(z::MAGIC.len()).map(magic::is_z)
    }

    /// A reader of the bytes that have arrived, which then says that it would block.
    pub(super) fn without_waiting(&mut self) -> impl Read {
        struct Arrived<'a, R: ?Sized>(&'a mut Input<R>);
        impl<R: Read + ?Sized> Read for Arrived<'_, R> {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                match self.0.buffered() {
                    [] => Err(ErrorKind::WouldBlock.into()),
                    _ => self.0.read(buffer),
                }
            }
        }
        Arrived(self)
    }
}

impl<R: Read + ?Sized> BufRead for Input<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek(1)
    }

    fn consume(&mut self, len: usize) {
        self.unread.start += len;
    }
}

impl<R: Read + ?Sized> Read for Input<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}

/// `Read::read` for a type whose data comes through `BufRead`.
pub(super) fn read_buffered(
    source: &mut (impl BufRead + ?Sized),
    buffer: &mut [u8],
) -> io::Result<usize> {
    if buffer.is_empty() {
        return Ok(0);
    }
    let len = source.fill_buf()?.read(buffer)?;
    source.consume(len);
    Ok(len)
}
