//! Reading key lists as people save them. Every command reads its keys through here.

mod decode;

use std::io::{self, Read};

use anyhow::{Context, Result, ensure};
use encoding_rs::Encoding;
use lzpdt::dict::MAX_KEY_LEN;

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
    #[arg(long, value_name = "NAME", value_parser = encoding, conflicts_with_all = ["raw", "null"])]
    encoding: Option<&'static Encoding>,
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let find = |name: &str| Encoding::for_label_no_replacement(name.as_bytes());
    let spellings = [
        name.into(),
        name.replace(['-', '_'], ""),
        name.to_lowercase().replace("utf16", "utf-16"),
    ];
    spellings
        .iter()
        .find_map(|name| find(name))
        .ok_or("unknown encoding; try a name such as windows-1252 or utf-16le")
}

impl ListFormat {
    /// What ends a key in the output.
    pub fn terminator(self) -> u8 {
        if self.null { 0 } else { b'\n' }
    }

    fn is_text(self) -> bool {
        !self.raw && !self.null
    }

    /// The end of the last whole key in `bytes`.
    fn last_end(self, bytes: &[u8]) -> Option<usize> {
        let other = if self.is_text() {
            b'\r'
        } else {
            self.terminator()
        };
        memchr::memrchr2(self.terminator(), other, bytes)
    }

    /// The keys of `bytes`, which end with a whole key but without its terminator.
    fn split(self, bytes: &[u8]) -> Vec<&[u8]> {
        let other = if self.is_text() {
            b'\r'
        } else {
            self.terminator()
        };
        let ends = memchr::memchr2_iter(self.terminator(), other, bytes).chain([bytes.len()]);
        let mut start = 0;
        let keys = ends.map(|end| &bytes[std::mem::replace(&mut start, end + 1)..end]);
        if !self.is_text() {
            return keys.collect();
        }
        // Lists that were joined have a mark where each began.
        let keys = keys.map(|key| key.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(key));
        keys.filter(|key| !key.is_empty()).collect()
    }
}

/// Reads key lists, and warns at most once however many there are.
#[derive(Debug)]
pub struct KeyReader {
    format: ListFormat,
    verbosity: Verbosity,
    has_warned: bool,
}

impl KeyReader {
    pub fn new(format: ListFormat, verbosity: Verbosity) -> Self {
        Self {
            format,
            verbosity,
            has_warned: false,
        }
    }

    /// Gives the keys of `input` to `take` in batches, each as soon as it has arrived. `take`
    /// returns whether to go on.
    pub fn read_while(
        &mut self,
        input: &mut Input,
        mut take: impl FnMut(&[&[u8]]) -> Result<bool>,
    ) -> Result<()> {
        let name = input.name.clone();
        let mut source: Box<dyn Read> = match self.format.is_text() {
            true => decode::as_utf8(input, self.format.encoding).with_context(|| name.clone())?,
            false => Box::new(input),
        };
        let (mut chunk, mut pending, mut keys_before) = (vec![0; CHUNK], Vec::new(), 0);
        loop {
            let len = match source.read(&mut chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                read => read.with_context(|| name.clone())?,
            };
            let end = match self.format.last_end(&chunk[..len]) {
                None if len == 0 && pending.is_empty() => return Ok(()),
                None if len == 0 => Some(pending.len()),
                end => end.map(|end| pending.len() + end),
            };
            pending.extend_from_slice(&chunk[..len]);
            ensure!(
                pending.len() <= MAX_KEY_LEN,
                "{name}: key {} is 4 GiB or longer",
                keys_before + 1
            );
            let Some(end) = end else { continue };
            let keys = self.format.split(&pending[..end]);
            self.check_text(&name, &pending[..end], &keys, keys_before);
            keys_before += keys.len();
            if !take(&keys)? || len == 0 {
                return Ok(());
            }
            pending.drain(..=end);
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

    /// As `read`, for one list after another, each with a progress bar.
    pub fn read_all(
        &mut self,
        inputs: &mut [Input],
        mut take: impl FnMut(&[&[u8]]) -> Result<()>,
    ) -> Result<()> {
        inputs.iter_mut().try_for_each(|input| {
            let shows_progress = !self.verbosity.quiet && !input.is_terminal();
            let _bar = input.task().count(shows_progress, &input.consumed);
            self.read(input, &mut take)
        })
    }

    fn check_text(&mut self, name: &str, bytes: &[u8], keys: &[&[u8]], keys_before: usize) {
        let is_plain =
            |bytes: &[u8]| str::from_utf8(bytes).is_ok() && memchr::memchr(0, bytes).is_none();
        if self.has_warned || !self.format.is_text() || is_plain(bytes) {
            return;
        }
        self.has_warned = true;
        let odd = keys.iter().position(|key| !is_plain(key)).unwrap_or(0);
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
        self.verbosity.warn(format_args!(
            "{name}: key {number} {fault}, and keeps its bytes; {advice}"
        ));
    }
}
