//! Training a large table and a small one on a sample that is at hand, and keeping the better.

use super::codebook::Codebook;
use super::{PhraseTable, SMALL_TABLE_PHRASES, Trainer, TrainingPlan};

/// What each stage of training reads at most, which keeps it to about a second in all.
const MAX_STAGE_BYTES: usize = 8_000_000;
/// The same for a small table. It is also what two tables are compared on.
const SMALL_STAGE_BYTES: usize = 200_000;
/// Each round joins the phrases that the one before has kept, and so reaches longer ones.
const ROUNDS: usize = 3;

/// The training of a table that is to be saved.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SampleTraining {
    pub(crate) sample_bytes: usize,
    /// The bytes of all the strings that the sample stands for.
    pub(crate) total_bytes: u64,
    pub(crate) max_phrases: usize,
}

impl SampleTraining {
    /// The best table, and what it and the codes of all strings should take. `strings` are the sample in
    /// no particular order, and `others` are the same, beginning with those that come late.
    pub(crate) fn run<'a>(
        self,
        strings: impl Iterator<Item = &'a [u8]> + Clone,
        others: impl Iterator<Item = &'a [u8]> + Clone,
    ) -> (PhraseTable, f64) {
        let max_phrases =
            (Codebook::capacity(0).min(256 + self.sample_bytes / 8)).min(self.max_phrases);
        let sizes = [
            (max_phrases, MAX_STAGE_BYTES),
            (SMALL_TABLE_PHRASES, SMALL_STAGE_BYTES),
        ];
        let [large, small] = sizes.map(|(max_phrases, stage_bytes)| {
            let mut trainer = Trainer::new(TrainingPlan {
                max_phrases,
                rounds: ROUNDS,
                stage_bytes: stage_bytes.min(self.sample_bytes),
                total_bytes: self.total_bytes,
                // A saved table has a byte of length for each phrase.
                phrase_overhead: 1,
            });
            let mut strings = strings.clone().cycle();
            while !trainer.is_done()
                && let Some(string) = strings.next()
            {
                trainer.read(string);
            }
            let mut table = trainer.finish();
            let bytes = self.expected_bytes(&table, others.clone());
            table.drop_matcher();
            (table, bytes)
        });
        if small.1 <= large.1 { small } else { large }
    }

    fn expected_bytes<'a>(
        self,
        table: &PhraseTable,
        strings: impl Iterator<Item = &'a [u8]>,
    ) -> f64 {
        let (mut plain_bytes, mut code_bytes) = (0, 0);
        let strings = strings.take_while(|string| {
            let is_wanted = plain_bytes < SMALL_STAGE_BYTES;
            plain_bytes += if is_wanted { string.len() } else { 0 };
            is_wanted
        });
        table.encode_many(strings, |codes| code_bytes += codes.len());
        let phrases = table.codebook.phrases();
        let table_bytes: usize = phrases.map(|phrase| 1 + phrase.len()).sum();
        table_bytes as f64 + self.total_bytes as f64 * code_bytes as f64 / plain_bytes.max(1) as f64
    }
}
