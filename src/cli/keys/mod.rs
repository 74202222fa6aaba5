//! Reading key lists as people save them. Every command reads its keys through here.

mod guess;
mod names;
mod numbers;
mod source;
mod text;

use std::fmt;
use std::io::{self, Read};

use anyhow::{Context, Result, anyhow, ensure};
use encoding_rs::Encoding;
use lzpdt::Format;
use lzpdt::dict::MAX_KEY_LEN;

use self::text::{LineCount, Pace, TextLines};
use crate::console::Verbosity;
use crate::files::Input;

const CHUNK: usize = 128 << 10;

/// How a list is cut into keys.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Key lists")]
pub struct ListFormat {
    /// Split on LF only and change no byte: CR, byte-order marks and blank lines count
    #[arg(long, conflicts_with = "null")]
    raw: bool,
    /// Keys end with NUL, in the input and the output; no byte is changed
    #[arg(short = 'z', long)]
    null: bool,
    /// Convert the list to UTF-8 from this encoding, such as windows-1252, shift_jis or utf-16le
    #[arg(long, value_name = "NAME", value_parser = names::encoding, conflicts_with_all = ["raw", "null"])]
    encoding: Option<&'static Encoding>,
}

/// Appends what one read gives to `buffer`, and returns its length: 0 at the end.
fn read_more(input: &mut impl Read, buffer: &mut Vec<u8>) -> io::Result<usize> {
    let len = buffer.len();
    buffer.resize(len + CHUNK, 0);
    let read = loop {
        match input.read(&mut buffer[len..]) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            read => break read,
        }
    };
    buffer.truncate(len + read.as_ref().unwrap_or(&0));
    read
}

/// The keys of whole lines of text.
fn keys_of_lines(lines: &[u8]) -> Vec<&[u8]> {
    let mut start = 0;
    let ends = memchr::memchr2_iter(b'\n', b'\r', lines).chain([lines.len()]);
    let keys = ends.map(|end| &lines[std::mem::replace(&mut start, end + 1)..end]);
    // Lists that were joined have a mark where each began.
    let keys = keys.map(|key| key.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(key));
    keys.filter(|key| !key.is_empty()).collect()
}

/// A fault in one line of a batch. The reader, which knows where the batch lies, makes a message of it.
#[derive(Debug, thiserror::Error)]
#[error("{fault}")]
struct BadLine {
    index: usize,
    fault: String,
}

/// Puts the name of the list, and the line that `number_of` gives for an index, before a [`BadLine`].
fn placed(
    error: anyhow::Error,
    name: &str,
    number_of: impl FnOnce(usize) -> usize,
) -> anyhow::Error {
    match error.downcast::<BadLine>() {
        Ok(BadLine { index, fault }) => anyhow!("{name}: line {}: {fault}", number_of(index)),
        Err(other) => other,
    }
}

/// The number of the line that has `key`, which is a part of `lines`.
fn line_of(key: &[u8], lines: &[u8], lines_before: LineCount) -> usize {
    let start = key.as_ptr().addr() - lines.as_ptr().addr();
    lines_before.after(&lines[..start]).next_number()
}

/// Takes a batch of keys, and returns whether to go on.
type OnKeys<'a> = &'a mut dyn FnMut(&[&[u8]]) -> Result<bool>;

/// Cuts `input` at each `terminator`, and changes no byte.
fn read_unchanged(mut input: impl Read, name: &str, terminator: u8, take: OnKeys) -> Result<()> {
    let (mut pending, mut keys_before) = (Vec::new(), 0);
    loop {
        let searched = pending.len();
        let has_ended = read_more(&mut input, &mut pending).with_context(|| name.to_owned())? == 0;
        let end = match memchr::memrchr(terminator, &pending[searched..]) {
            None if has_ended && pending.is_empty() => return Ok(()),
            None if has_ended => Some(pending.len()),
            end => end.map(|end| searched + end),
        };
        ensure!(
            pending.len() <= MAX_KEY_LEN,
            "{name}: key {} is 4 GiB or longer",
            keys_before + 1
        );
        let Some(end) = end else { continue };
        let (ends, mut start) = (
            memchr::memchr_iter(terminator, &pending[..end]).chain([end]),
            0,
        );
        let keys: Vec<_> = ends
            .map(|end| &pending[std::mem::replace(&mut start, end + 1)..end])
            .collect();
        let goes_on =
            take(&keys).map_err(|error| placed(error, name, |index| keys_before + index + 1))?;
        if !goes_on || has_ended {
            return Ok(());
        }
        keys_before += keys.len();
        pending.drain(..=end);
    }
}

impl ListFormat {
    /// What ends a key in the output.
    pub fn terminator(self) -> u8 {
        if self.null { 0 } else { b'\n' }
    }

    fn is_text(self) -> bool {
        !self.raw && !self.null
    }
}

/// Reads key lists, and gives each kind of warning at most once however many there are.
#[derive(Debug)]
pub struct KeyReader {
    format: ListFormat,
    verbosity: Verbosity,
    has_warned: bool,
    warns_of_numbers: bool,
}

impl KeyReader {
    pub fn new(format: ListFormat, verbosity: Verbosity) -> Self {
        Self {
            format,
            verbosity,
            has_warned: false,
            warns_of_numbers: false,
        }
    }

    /// For a command that has `--values`: `read_all` warns if a list looks as if that had been forgotten.
    pub fn warning_of_numbers(mut self) -> Self {
        self.warns_of_numbers = true;
        self
    }

    fn warn_once(&mut self, message: fmt::Arguments) {
        if !std::mem::replace(&mut self.has_warned, true) {
            self.verbosity.warn(message);
        }
    }

    /// Gives the keys of `input` to `take` in batches, each as soon as it has arrived. `take`
    /// returns whether to go on.
    pub fn read_while(
        &mut self,
        input: &mut Input,
        mut take: impl FnMut(&[&[u8]]) -> Result<bool>,
    ) -> Result<()> {
        let pace = if input.state.is_file() {
            Pace::AtOnce
        } else {
            Pace::LineByLine
        };
        self.read_at(pace, input, &mut take)
    }

    fn read_at(&mut self, pace: Pace, input: &mut Input, take: OnKeys) -> Result<()> {
        let (name, mut keys_before) = (input.name.clone(), 0);
        if !self.format.is_text() {
            let (terminator, mut is_start) = (self.format.terminator(), true);
            return read_unchanged(input, &name, terminator, &mut |keys| {
                if std::mem::take(&mut is_start) && Format::detect(keys[0]).is_ok() {
                    self.warn_once(format_args!(
                        "{name}: looks compressed, but --raw and -z take its bytes as they are; decompress it into a pipe"
                    ));
                }
                take(keys)
            });
        }
        let input = source::open(input).with_context(|| name.clone())?;
        let mut text =
            TextLines::new(input, self.format.encoding, pace).with_context(|| name.clone())?;
        loop {
            let (lines_before, lines) = text.next_lines().with_context(|| name.clone())?;
            if lines.is_empty() {
                return Ok(());
            }
            ensure!(
                lines.len() <= MAX_KEY_LEN,
                "{name}: key {} is 4 GiB or longer",
                keys_before + 1
            );
            let keys = keys_of_lines(lines);
            if self.warns_of_numbers
                && keys_before == 0
                && !keys.is_empty()
                && numbers::split(&keys, true).is_ok()
            {
                self.warns_of_numbers = false;
                self.verbosity.warn(format_args!(
                    "{name}: its lines end with a tab and a number, which are part of the keys unless the dictionary is built with --values"
                ));
            }
            self.check_text(&name, lines, (keys_before, lines_before));
            keys_before += keys.len();
            let number_of = |index: usize| line_of(keys[index], lines, lines_before);
            if !take(&keys).map_err(|error| placed(error, &name, number_of))? {
                return Ok(());
            }
        }
    }

    /// As `read_while`, to the end.
    pub fn read(
        &mut self,
        input: &mut Input,
        mut take: impl FnMut(&[&[u8]]) -> Result<()>,
    ) -> Result<()> {
        self.read_while(input, |keys| take(keys).map(|()| true))
    }

    /// As `read`, for one list after another, each with a progress bar. Nobody waits for an answer,
    /// so it may read ahead.
    pub fn read_all(
        &mut self,
        inputs: &mut [Input],
        mut take: impl FnMut(&[&[u8]]) -> Result<()>,
    ) -> Result<()> {
        inputs.iter_mut().try_for_each(|input| {
            let shows_progress = !self.verbosity.quiet && !input.is_terminal();
            let _bar = input.task().count(shows_progress, &input.consumed);
            self.read_at(Pace::AtOnce, input, &mut |keys| take(keys).map(|()| true))
        })
    }

    /// As `read_all`, for lines that have a key, a tab and an integer.
    pub fn read_all_with_numbers(
        &mut self,
        inputs: &mut [Input],
        mut take: impl FnMut(&[(&[u8], i64)]),
    ) -> Result<()> {
        self.warns_of_numbers = false;
        inputs.chunks_mut(1).try_for_each(|input| {
            let mut is_start = true;
            self.read_all(input, |lines| {
                take(&numbers::split(lines, is_start)?);
                is_start &= lines.is_empty();
                Ok(())
            })
        })
    }

    fn check_text(
        &mut self,
        name: &str,
        lines: &[u8],
        (keys_before, lines_before): (usize, LineCount),
    ) {
        let is_plain =
            |bytes: &[u8]| str::from_utf8(bytes).is_ok() && memchr::memchr(0, bytes).is_none();
        if self.has_warned || is_plain(lines) {
            return;
        }
        let keys = keys_of_lines(lines);
        let odd = keys.iter().position(|key| !is_plain(key)).unwrap_or(0);
        let line = line_of(keys[odd], lines, lines_before);
        let (fault, advice) = match str::from_utf8(keys[odd]) {
            Ok(_) => (
                "has a NUL byte",
                "-z splits on NUL, and --encoding converts",
            ),
            Err(_) => (
                "is not UTF-8",
                "--encoding converts a list, and --raw takes it as it is",
            ),
        };
        let number = keys_before + odd + 1;
        self.warn_once(format_args!(
            "{name}: key {number} {fault}, and keeps its bytes; {advice} (line {line})"
        ));
    }
}
