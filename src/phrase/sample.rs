//! An even sample of any number of strings, in bounded memory.

use super::{PhraseTable, SampleTraining};
use crate::bits::mix;

/// The most that the sample holds, its bookkeeping included.
const MAX_SAMPLE_BYTES: usize = 32_000_000;
/// A longer string is sampled in excerpts, so that a few huge ones cannot fill the sample.
const MAX_EXCERPT_LEN: usize = 1024;

#[derive(Clone, Copy, Debug)]
struct SampledText {
    /// A hash of its place among all excerpts. It decides whether it stays, and when it is read.
    lot: u64,
    start: u32,
    len: u32,
}

#[derive(Debug, Default)]
pub(super) struct StringSample {
    excerpts: Vec<SampledText>,
    bytes: Vec<u8>,
    /// An excerpt is kept if its lot begins with this many zero bits.
    halvings: u32,
    offered_excerpts: u64,
    offered_bytes: u64,
}

impl StringSample {
    pub(super) fn offer(&mut self, string: &[u8]) {
        self.offered_bytes += string.len() as u64;
        for excerpt in string.chunks(MAX_EXCERPT_LEN) {
            self.offered_excerpts += 1;
            let lot = mix(self.offered_excerpts);
            if lot.leading_zeros() >= self.halvings {
                let (start, len) = (self.bytes.len() as u32, excerpt.len() as u32);
                self.excerpts.push(SampledText { lot, start, len });
                self.bytes.extend_from_slice(excerpt);
                if self.bytes.len() + size_of_val(&self.excerpts[..]) > MAX_SAMPLE_BYTES {
                    self.halve();
                }
            }
        }
    }

    fn halve(&mut self) {
        self.halvings += 1;
        let mut kept = 0;
        self.excerpts.retain_mut(|excerpt| {
            let stays = excerpt.lot.leading_zeros() >= self.halvings;
            if stays {
                let start = std::mem::replace(&mut excerpt.start, kept as u32) as usize;
                self.bytes
                    .copy_within(start..start + excerpt.len as usize, kept);
                kept += excerpt.len as usize;
            }
            stays
        });
        self.bytes.truncate(kept);
    }

    pub(super) fn train(mut self) -> PhraseTable {
        // In a sorted list, the table would otherwise fill with the phrases of its first part.
        self.excerpts.sort_unstable_by_key(|excerpt| excerpt.lot);
        let training = SampleTraining {
            sample_bytes: self.bytes.len(),
            total_bytes: self.offered_bytes,
            max_phrases: usize::MAX,
        };
        let strings = (self.excerpts.iter())
            .map(|excerpt| &self.bytes[excerpt.start as usize..][..excerpt.len as usize]);
        training.run(strings.clone(), strings.rev()).0
    }
}
