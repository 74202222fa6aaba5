//! An even sample of any number of strings, in bounded memory.

use super::{PhraseTable, SampleTraining};
use crate::bits::mix;

/// The most that the sample holds, its bookkeeping included.
const MAX_SAMPLE_BYTES: usize = 32_000_000;
/// A longer string is sampled in parts, so that a few huge ones cannot fill the sample.
const MAX_PART_LEN: usize = 1024;

#[derive(Clone, Copy, Debug)]
struct SampledText {
    /// A hash of its place among all parts. It decides whether it stays, and when it is read.
    lot: u64,
    start: u32,
    len: u32,
}

#[derive(Debug, Default)]
pub(super) struct StringSample {
    parts: Vec<SampledText>,
    bytes: Vec<u8>,
    /// A part is kept if its lot begins with this many zero bits.
    halvings: u32,
    offered_parts: u64,
    offered_bytes: u64,
}

impl StringSample {
    pub(super) fn offer(&mut self, string: &[u8]) {
        self.offered_bytes += string.len() as u64;
        for part in string.chunks(MAX_PART_LEN) {
            self.offered_parts += 1;
            let lot = mix(self.offered_parts);
            if lot.leading_zeros() >= self.halvings {
                let (start, len) = (self.bytes.len() as u32, part.len() as u32);
                self.parts.push(SampledText { lot, start, len });
                self.bytes.extend_from_slice(part);
                if self.bytes.len() + size_of_val(&self.parts[..]) > MAX_SAMPLE_BYTES {
                    self.halve();
                }
            }
        }
    }

    fn halve(&mut self) {
        self.halvings += 1;
        let mut kept = 0;
        self.parts.retain_mut(|part| {
            let stays = part.lot.leading_zeros() >= self.halvings;
            if stays {
                let start = std::mem::replace(&mut part.start, kept as u32) as usize;
                self.bytes
                    .copy_within(start..start + part.len as usize, kept);
                kept += part.len as usize;
            }
            stays
        });
        self.bytes.truncate(kept);
    }

    pub(super) fn train(mut self) -> PhraseTable {
        // In a sorted list, the table would otherwise fill with the phrases of its first part.
        self.parts.sort_unstable_by_key(|part| part.lot);
        let training = SampleTraining {
            sample_bytes: self.bytes.len(),
            total_bytes: self.offered_bytes,
            max_phrases: usize::MAX,
        };
        let strings =
            (self.parts.iter()).map(|part| &self.bytes[part.start as usize..][..part.len as usize]);
        training.run(strings.clone(), strings.rev()).0
    }
}
