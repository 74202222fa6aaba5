//! A list as whole lines, converted to UTF-8 where it is in another encoding.
//!
//! Each decision rests on bytes at fixed places, and waits for them. So the result is the same
//! however a pipe cuts the list, and an ordinary line is passed on as soon as it has arrived.

use std::io::{self, Read};

use anyhow::{Result, anyhow, bail, ensure};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use lzpdt::dict::FileInfo;
use lzpdt::{DecodeError, Format};

use super::guess::{self, Line, is_line_end};
use super::{CHUNK, read_more};

/// The bytes that the encoding is guessed from.
const START_LEN: usize = 4096;
const ADVICE: &str = "--encoding names the list's encoding, and --raw takes the bytes as they are";

/// Whether the reader may wait for more of a list before it passes on the first line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pace {
    AtOnce,
    /// The writer may be waiting for the answer to each line.
    LineByLine,
}

/// Counts lines, whichever of LF, CRLF and CR ends them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LineCount([usize; 2]);

impl LineCount {
    /// The count after `text` too.
    pub(super) fn after(self, text: &[u8]) -> Self {
        let count = |end: u8| memchr::memchr_iter(end, text).count();
        Self([self.0[0] + count(b'\n'), self.0[1] + count(b'\r')])
    }

    /// The number of the next line, from 1.
    pub(super) fn next_number(self) -> usize {
        self.0[0].max(self.0[1]) + 1
    }
}

struct Transcoding {
    /// It fails on a malformed sequence: a replacement character would merge distinct keys.
    decoder: Decoder,
    /// The bytes that are yet to be converted.
    waiting: Vec<u8>,
    /// Where in the list those begin.
    offset: u64,
}

pub(super) struct TextLines<R> {
    input: R,
    has_ended: bool,
    /// Whether the user has named the encoding. It is then not doubted.
    is_named: bool,
    transcoding: Option<Transcoding>,
    text: Vec<u8>,
    /// How much of `text` the last call gave out, and how much is known to have no line end.
    given: usize,
    searched: usize,
    given_before: u64,
    lines_before: LineCount,
    /// It is reported once the lines before it have been given out.
    fault: Option<String>,
}

/// Some magic bytes could begin a key, so what follows must not be text either.
fn is_compressed(start: &[u8]) -> bool {
    start.len() > Format::DETECTION_LEN
        && str::from_utf8(start).is_err_and(|error| error.error_len().is_some())
        && Format::detect(start) != Err(DecodeError::UnknownFormat)
}

/// The part of `bytes` that the guess rests on; `None` if that has not all arrived.
fn deciding_part(bytes: &[u8], pace: Pace, is_named: bool) -> Option<&[u8]> {
    /// Enough to tell the marks of UTF-16 and UTF-32 apart.
    const MARK_LEN: usize = 4;
    let start = &bytes[..bytes.len().min(START_LEN)];
    if pace == Pace::LineByLine {
        if start.len() >= MARK_LEN && Encoding::for_bom(start).is_some() {
            return Some(&start[..MARK_LEN]);
        }
        let first_line = start
            .iter()
            .position(|&byte| is_line_end(byte))
            .map(|end| &start[..end]);
        if let Some(line) = first_line.filter(|line| is_named || guess::is_ordinary(line)) {
            return Some(line);
        }
    }
    (start.len() == START_LEN).then_some(start)
}

impl<R: Read> TextLines<R> {
    pub(super) fn new(input: R, named: Option<&'static Encoding>, pace: Pace) -> Result<Self> {
        let mut this = Self {
            input,
            has_ended: false,
            is_named: named.is_some(),
            transcoding: None,
            text: Vec::with_capacity(CHUNK),
            given: 0,
            searched: 0,
            given_before: 0,
            lines_before: LineCount::default(),
            fault: None,
        };
        while !this.has_ended && deciding_part(&this.text, pace, this.is_named).is_none() {
            this.read_more()?;
        }
        let start = deciding_part(&this.text, pace, this.is_named).unwrap_or(&this.text);
        ensure!(
            !start.starts_with(b"\xFF\xFE\0\0") && !start.starts_with(b"\0\0\xFE\xFF"),
            "the list is UTF-32; convert it with `iconv -f UTF-32 -t UTF-8`"
        );
        ensure!(
            !(is_compressed(start) && FileInfo::read(start).is_ok()),
            "this is a dictionary, not a key list; `dict list` prints its keys"
        );
        ensure!(
            !is_compressed(start),
            "this is compressed data, not a key list; decompress it into a pipe"
        );
        let unmarked = || Some((named.or_else(|| guess::unmarked_utf16(start))?, 0));
        // The mark of UTF-8 goes when its line is split off, as it may on any line.
        if let Some((encoding, mark_len)) = Encoding::for_bom(start).or_else(unmarked)
            && encoding != UTF_8
        {
            this.begin_converting(encoding, mark_len);
        }
        Ok(this)
    }

    /// Takes all that is in `text` for `encoding`, after a mark of `mark_len` bytes.
    fn begin_converting(&mut self, encoding: &'static Encoding, mark_len: usize) {
        self.transcoding = Some(Transcoding {
            decoder: encoding.new_decoder_without_bom_handling(),
            waiting: self.text.drain(..).skip(mark_len).collect(),
            offset: self.given_before + mark_len as u64,
        });
        self.searched = 0;
        self.convert();
    }

    fn convert(&mut self) {
        let Some(Transcoding {
            decoder,
            waiting,
            offset,
        }) = &mut self.transcoding
        else {
            return;
        };
        let (len, room) = (
            self.text.len(),
            decoder.max_utf8_buffer_length_without_replacement(waiting.len()),
        );
        self.text
            .resize(len + room.expect("a few chunks are short"), 0);
        let (result, read, written) = decoder.decode_to_utf8_without_replacement(
            waiting,
            &mut self.text[len..],
            self.has_ended,
        );
        self.text.truncate(len + written);
        waiting.clear();
        *offset += read as u64;
        if let DecoderResult::Malformed(len, after) = result {
            let (offset, name) = (
                *offset - u64::from(len) - u64::from(after),
                decoder.encoding().name(),
            );
            self.fault = Some(format!(
                "byte {offset} is not valid {name}, so the list is cut short or mixes encodings"
            ));
        }
    }

    fn read_more(&mut self) -> io::Result<()> {
        let buffer = self
            .transcoding
            .as_mut()
            .map_or(&mut self.text, |transcoding| &mut transcoding.waiting);
        self.has_ended = read_more(&mut self.input, buffer)? == 0;
        self.convert();
        Ok(())
    }

    /// The length of the whole lines in `text`.
    fn whole_len(&mut self) -> usize {
        if self.has_ended && self.fault.is_none() {
            return self.text.len();
        }
        let last_end = memchr::memrchr2(b'\n', b'\r', &self.text[self.searched..]);
        let len = last_end.map_or(0, |end| self.searched + end + 1);
        if len == 0 {
            self.searched = self.text.len();
        }
        len
    }

    fn start_of_line(&self, at: usize) -> usize {
        memchr::memrchr2(b'\n', b'\r', &self.text[..at]).map_or(0, |end| end + 1)
    }

    /// The start of the first line within `len` bytes that may not be bytes, and what it is;
    /// `None` for that if the next byte has to tell.
    fn first_odd_line(&self, len: usize) -> Option<(usize, Option<Line>)> {
        let mut from = 0;
        // UTF-16 has a NUL in each line end, and FF in its mark.
        while let Some(found) = memchr::memchr2(0, 0xFF, self.text.get(from..len)?) {
            let (start, rest) = (
                self.start_of_line(from + found),
                &self.text[from + found..len],
            );
            let end = memchr::memchr2(b'\n', b'\r', rest).map_or(len, |end| from + found + end);
            let (line, next) = (&self.text[start..end], self.text.get(end + 1).copied());
            if guess::needs_next_byte(line) && next.is_none() && !self.has_ended {
                return Some((start, None));
            }
            match guess::classify(line, next) {
                Line::Bytes => from = end + 1,
                odd => return Some((start, Some(odd))),
            }
        }
        None
    }

    /// The start of the first line within `len` bytes that was wrongly taken for UTF-16.
    fn first_misread_line(&self, encoding: &'static Encoding, len: usize) -> Option<usize> {
        let last_line = || {
            let start = self.start_of_line(len);
            let line = str::from_utf8(&self.text[start..len]).ok()?;
            (encoding == UTF_16BE && guess::ends_in_bytes(line)).then_some(start)
        };
        guess::first_misreading(&self.text[..len])
            .map(|at| self.start_of_line(at))
            .or_else(last_line)
    }

    /// The count of the lines so far, and the next whole lines with their ends: none at the end.
    pub(super) fn next_lines(&mut self) -> Result<(LineCount, &[u8])> {
        self.lines_before = self.lines_before.after(&self.text[..self.given]);
        self.given_before += self.given as u64;
        self.text.drain(..self.given);
        (self.given, self.searched) = (0, 0);
        let number = self.lines_before.next_number();
        loop {
            let mut len = self.whole_len();
            match self
                .transcoding
                .as_ref()
                .map(|transcoding| transcoding.decoder.encoding())
            {
                None => match self.first_odd_line(len) {
                    Some((0, Some(Line::Utf16(encoding, mark_len)))) => {
                        self.begin_converting(encoding, mark_len);
                        continue;
                    }
                    Some((0, Some(_))) => bail!(
                        "line {number} looks like UTF-16, unlike what comes before it; {ADVICE}"
                    ),
                    odd => len = odd.map_or(len, |(start, _)| start),
                },
                Some(encoding) if [UTF_16LE, UTF_16BE].contains(&encoding) && !self.is_named => {
                    match self.first_misread_line(encoding, len) {
                        Some(0) => bail!(
                            "line {number} is not {} as the list was taken to be, so it mixes encodings; {ADVICE}",
                            encoding.name()
                        ),
                        misread => len = misread.unwrap_or(len),
                    }
                }
                Some(_) => {}
            }
            if let Some(fault) = self.fault.as_ref().filter(|_| len == 0) {
                return Err(anyhow!("{fault} (line {number}); {ADVICE}"));
            }
            if len > 0 || self.has_ended {
                self.given = len;
                return Ok((self.lines_before, &self.text[..len]));
            }
            ensure!(
                self.text.len() <= lzpdt::dict::MAX_KEY_LEN,
                "line {number} is 4 GiB or longer"
            );
            self.read_more()?;
        }
    }
}
