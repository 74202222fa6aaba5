//! A first pass over the plan of a file, which counts its buckets and learns its phrases.

use super::plan::{FilePlan, FileStep};
use crate::bits::{mix, scale};
use crate::dict::file::bucket::BucketWriter;
use crate::phrase::{PhraseTable, SMALL_TABLE_PHRASES, SampleTraining};
use crate::trie::Trie;

/// Fewer bytes of text would not pay for a table, of which the single bytes alone take 527.
const MIN_TEXT_BYTES: usize = 4096;
/// A table gets a phrase for this many bytes of text, as in a map, which can then adopt it. Four times
/// as many would make a file up to a tenth smaller, but take about all of the map's memory to learn.
const TEXT_BYTES_PER_PHRASE: usize = 1100;
/// The sample has one in this many texts, which is about a fifth of the map's memory.
const USUAL_STRIDE: usize = 12;
/// A sample is denser or thinner than usual to stay between these sizes.
const MIN_SAMPLE_BYTES: usize = 100_000;
const MAX_SAMPLE_BYTES: usize = 16_000_000;
/// Neighbours are more alike than texts in general, so it is better to take one in this many texts of
/// a bucket than to pass over more buckets. It is also slower, as a bucket is decomposed whole.
const STRIDE_IN_BUCKET: usize = 4;
/// Texts are dealt at random among so many runs. The keys come sorted, and training should not.
const RUNS: usize = 64;

pub(super) struct FirstPass {
    pub(super) buckets: u64,
    pub(super) table: Option<PhraseTable>,
}

/// Texts, each after a byte of length. They come in the order of their keys, and training needs them
/// in none. So each goes to one of a few runs by chance, which takes no memory for each text.
struct TextSample {
    runs: [Vec<u8>; RUNS],
    count: u64,
    text_bytes: usize,
}

impl TextSample {
    fn add(&mut self, text: &[u8]) {
        for chunk in text.chunks(u8::MAX.into()) {
            self.count += 1;
            self.text_bytes += chunk.len();
            let run = &mut self.runs[scale(mix(self.count), RUNS)];
            if run.capacity() - run.len() <= chunk.len() {
                run.reserve_exact(1 + chunk.len() + run.len() / 8);
            }
            run.push(chunk.len() as u8);
            run.extend_from_slice(chunk);
        }
    }

    /// A table for `stride` times as many texts, unless none would shorten them.
    fn train(&self, stride: usize) -> Option<PhraseTable> {
        let total_bytes = self
            .text_bytes
            .checked_mul(stride)
            .filter(|&bytes| bytes > 0)?;
        let training = SampleTraining {
            sample_bytes: self.text_bytes,
            total_bytes: total_bytes as u64,
            max_phrases: SMALL_TABLE_PHRASES + total_bytes / TEXT_BYTES_PER_PHRASE,
        };
        let runs = self.runs.iter().map(Vec::as_slice);
        let (table, bytes) = training.run(runs.clone().flat_map(texts), runs.rev().flat_map(texts));
        (bytes < total_bytes as f64).then_some(table)
    }
}

fn texts(mut run: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        let len = *run.split_off_first()?;
        run.split_off(..usize::from(len))
    })
}

impl FirstPass {
    /// `text_bytes` is about what the texts of all buckets take.
    pub(super) fn of<V, T: Trie>(plan: &mut FilePlan<V, T>, text_bytes: usize) -> Self {
        let stride = (text_bytes / MIN_SAMPLE_BYTES).clamp(1, USUAL_STRIDE);
        let stride = stride.max(text_bytes / MAX_SAMPLE_BYTES);
        let bucket_stride = (stride / STRIDE_IN_BUCKET).max(1);
        let text_stride = stride / bucket_stride;
        let mut sample = TextSample {
            runs: [const { Vec::new() }; RUNS],
            count: 0,
            text_bytes: 0,
        };
        let (mut buckets, mut keys, mut nodes) = (0, BucketWriter::default(), Vec::new());
        while let Some(step) = plan.next() {
            let FileStep::Bucket { .. } = step else {
                continue;
            };
            if text_bytes >= MIN_TEXT_BYTES && buckets % bucket_stride == 0 {
                plan.read_bucket(&mut keys, &mut nodes);
                let texts = keys.texts().skip(buckets / bucket_stride % text_stride);
                texts.step_by(text_stride).for_each(|text| sample.add(text));
            }
            buckets += 1;
        }
        plan.restart();
        Self {
            buckets: buckets as u64,
            table: sample.train(bucket_stride * text_stride),
        }
    }
}
