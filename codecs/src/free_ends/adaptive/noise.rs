//! The bytes of a block's runs of noise, joined and cut into coded strings.

use crate::error::{BAD_SECTION, Fault};
use crate::{ans, varint};

/// The most bytes of one string.
const MAX_STRING_LEN: usize = 1 << 17;

#[derive(Debug, Default)]
pub(super) struct NoiseWriter {
    waiting: Vec<u8>,
    strings: Vec<u8>,
}

impl NoiseWriter {
    pub(super) fn add(&mut self, mut bytes: &[u8]) {
        while let Some(rest_of_string) = bytes.split_off(..MAX_STRING_LEN - self.waiting.len()) {
            self.waiting.extend_from_slice(rest_of_string);
            self.write_string();
        }
        self.waiting.extend_from_slice(bytes);
    }

    fn write_string(&mut self) {
        varint::write(&mut self.strings, self.waiting.len());
        ans::encode(&self.waiting, &mut self.strings);
        self.waiting.clear();
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        if !self.waiting.is_empty() {
            self.write_string();
        }
        self.strings
    }
}

#[derive(Debug)]
pub(super) struct NoiseReader<'a> {
    strings: &'a [u8],
    decoder: ans::AnsDecoder,
    string: Vec<u8>,
    taken: usize,
}

impl<'a> NoiseReader<'a> {
    pub(super) const BYTES: usize = MAX_STRING_LEN + ans::AnsDecoder::BYTES;

    pub(super) fn new(strings: &'a [u8]) -> Self {
        Self {
            strings,
            decoder: ans::AnsDecoder::default(),
            string: Vec::new(),
            taken: 0,
        }
    }

    /// Fills `out` with the next bytes.
    pub(super) fn read(&mut self, mut out: &mut [u8]) -> Result<(), Fault> {
        while !out.is_empty() {
            if self.taken == self.string.len() {
                let len = varint::take(&mut self.strings)?;
                if !(1..=MAX_STRING_LEN).contains(&len) {
                    return Err(BAD_SECTION);
                }
                self.string.reserve_exact(len.saturating_sub(self.taken));
                self.string.resize(len, 0);
                self.decoder.decode(&mut self.strings, &mut self.string)?;
                self.taken = 0;
            }
            let len = out.len().min(self.string.len() - self.taken);
            out[..len].copy_from_slice(&self.string[self.taken..][..len]);
            (out, self.taken) = (&mut out[len..], self.taken + len);
        }
        Ok(())
    }

    pub(super) fn is_used_up(&self) -> bool {
        self.strings.is_empty() && self.taken == self.string.len()
    }
}
