//! An even sample of any number of strings, in bounded memory.

use super::codebook::Codebook;
use super::{PhraseTable, Plan, SMALL_TABLE_PHRASES, Trainer};
use crate::bits::mix;

/// The most that the sample holds, its bookkeeping included.
const MAX_BYTES: usize = 32_000_000;
/// A longer string is sampled in parts, so that a few huge ones cannot fill the sample.
const MAX_PART_LEN: usize = 1024;
/// What each stage of training reads at most, which keeps it to about a second in all.
const MAX_STAGE_BYTES: usize = 8_000_000;
/// The same for a small table. It is also what two tables are compared on.
const SMALL_STAGE_BYTES: usize = 200_000;
const ROUNDS: usize = 3;

#[derive(Clone, Copy, Debug)]
struct Part {
    /// A hash of its place among all parts. It decides whether it stays, and when it is read.
    lot: u64,
    start: u32,
    len: u32,
}

#[derive(Debug, Default)]
pub(super) struct Sample {
    parts: Vec<Part>,
    bytes: Vec<u8>,
    /// A part is kept if its lot begins with this many zero bits.
    halvings: u32,
    offered_parts: u64,
    offered_bytes: u64,
}

impl Sample {
    pub(super) fn offer(&mut self, string: &[u8]) {
        self.offered_bytes += string.len() as u64;
        for part in string.chunks(MAX_PART_LEN) {
            self.offered_parts += 1;
            let lot = mix(self.offered_parts);
            if lot.leading_zeros() >= self.halvings {
                let (start, len) = (self.bytes.len() as u32, part.len() as u32);
                self.parts.push(Part { lot, start, len });
                self.bytes.extend_from_slice(part);
                if self.bytes.len() + size_of_val(&self.parts[..]) > MAX_BYTES {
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
        let large = (
            Codebook::capacity(0).min(256 + self.bytes.len() / 8),
            MAX_STAGE_BYTES,
        );
        let [large, small] =
            [large, (SMALL_TABLE_PHRASES, SMALL_STAGE_BYTES)].map(|(max_phrases, stage_bytes)| {
                self.train_by(Plan {
                    max_phrases,
                    rounds: ROUNDS,
                    stage_bytes: stage_bytes.min(self.bytes.len()),
                    total_bytes: self.offered_bytes,
                    // A saved table has a byte of length for each phrase.
                    phrase_overhead: 1,
                })
            });
        let mut best = if self.expected_bytes(&small) <= self.expected_bytes(&large) {
            small
        } else {
            large
        };
        best.drop_matcher();
        best
    }

    fn strings(&self) -> impl DoubleEndedIterator<Item = &[u8]> + Clone {
        (self.parts.iter()).map(|part| &self.bytes[part.start as usize..][..part.len as usize])
    }

    fn train_by(&self, plan: Plan) -> PhraseTable {
        let (mut trainer, mut strings) = (Trainer::new(plan), self.strings().cycle());
        while !trainer.is_done()
            && let Some(string) = strings.next()
        {
            trainer.read(string);
        }
        trainer.finish()
    }

    /// What `table` and the codes of all that was offered would take.
    fn expected_bytes(&self, table: &PhraseTable) -> f64 {
        let (mut plain_bytes, mut code_bytes) = (0, 0);
        let strings = self.strings().rev().take_while(|string| {
            let is_wanted = plain_bytes < SMALL_STAGE_BYTES;
            plain_bytes += if is_wanted { string.len() } else { 0 };
            is_wanted
        });
        table.encode_many(strings, |codes| code_bytes += codes.len());
        let table_bytes: usize = table
            .codebook
            .phrases()
            .map(|phrase| 1 + phrase.len())
            .sum();
        table_bytes as f64
            + self.offered_bytes as f64 * code_bytes as f64 / plain_bytes.max(1) as f64
    }
}
