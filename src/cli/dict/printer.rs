//! Printing keys from a dictionary.

use std::io::{BufWriter, Write};

use anyhow::{Context, Result};

use super::write_key;
use crate::console::{Verbosity, printable};
use crate::files::Output;

/// Prints keys, and warns once if one would read back as several.
pub struct KeyPrinter {
    output: BufWriter<Output>,
    is_null_terminated: bool,
    verbosity: Verbosity,
    has_warned: bool,
}

impl KeyPrinter {
    pub fn new(is_null_terminated: bool, verbosity: Verbosity) -> Result<Self> {
        Ok(Self {
            output: Output::standard(&[])?.buffered(),
            is_null_terminated,
            verbosity,
            has_warned: false,
        })
    }

    pub fn print(&mut self, key: &[u8]) -> Result<()> {
        let (terminator, split, what) = match self.is_null_terminated {
            true => (0, memchr::memchr(0, key), "a NUL, and so prints as several"),
            false => (
                b'\n',
                memchr::memchr2(b'\n', b'\r', key),
                "a line end, and so prints as several; -z ends keys with NUL",
            ),
        };
        if split.is_some() && !std::mem::replace(&mut self.has_warned, true) {
            /// Enough of a key to know it by.
            const SHOWN_LEN: usize = 60;
            let start = printable(&key[..key.len().min(SHOWN_LEN)]);
            self.verbosity
                .warn(format_args!("the key `{start}` holds {what}"));
        }
        write_key(&mut self.output, key, terminator).with_context(|| self.name())
    }

    pub fn flush(&mut self) -> Result<()> {
        self.output.flush().with_context(|| self.name())
    }

    fn name(&self) -> String {
        self.output.get_ref().name.clone()
    }
}
