//! Training a dictionary: choosing its bytes, and counting the symbols of records that are coded with it.

use std::ops::{Range, RangeInclusive};

use lzpdt_codecs::History;
use lzpdt_codecs::free_ends::Recents;
use lzpdt_codecs::linked::{Model, Tally, write_direct};

use super::segments::Grams;
use super::{Reference, ReferenceError, dictionary_file};
use crate::bits::mix;
use crate::stream::Level;
use crate::stream::history::chains::Chains;
use crate::stream::history::direct::{self, Indexes};
use crate::stream::history::sources::Sources;

/// A longer sample counts as several. A dictionary matters most to the first few kilobytes of a text.
const LONGEST_SAMPLE: usize = 4 << 10;
/// Of more samples than this many bytes, an even share is kept.
const MOST_SAMPLED: usize = 32 << 20;
/// About the most bytes that a candidate is judged by, and that its codes are counted from.
const MOST_JUDGED: usize = 1 << 20;
/// One sample in this many is held out of a candidate, to judge it by.
const HELD_OUT_SHARE: usize = 8;
/// The candidates: the length of a gram, and that of a segment.
const SHAPES: [(usize, &[usize]); 2] = [(6, &[64, 256, 1024]), (8, &[128, 512, 2048])];
/// The tables of the codes may take one part in this many of a dictionary.
const TABLES_SHARE: usize = 2;

/// An even choice of samples, in a shuffled order.
struct Samples {
    text: Vec<u8>,
    ranges: Vec<Range<usize>>,
}

/// Gathers any number of samples within a bound on memory.
#[derive(Default)]
struct Reservoir {
    /// Each sample after a number that looks random. The samples with the lowest numbers are kept.
    kept: Vec<(u64, Box<[u8]>)>,
    memory: usize,
    seen: u64,
    /// A sample whose number is this or more would not be kept.
    bound: Option<u64>,
}

impl Reservoir {
    fn memory_of(sample: &[u8]) -> usize {
        sample.len() + size_of::<(u64, Box<[u8]>)>()
    }

    fn add(&mut self, sample: &[u8]) {
        for piece in sample.chunks(LONGEST_SAMPLE) {
            self.seen += 1;
            let number = mix(mix(self.seen));
            if self.bound.is_none_or(|bound| number < bound) {
                self.memory += Self::memory_of(piece);
                self.kept.push((number, piece.into()));
            }
            if self.memory > 2 * MOST_SAMPLED {
                self.thin_out();
            }
        }
    }

    fn thin_out(&mut self) {
        self.kept.sort_unstable_by_key(|&(number, _)| number);
        while self.memory > MOST_SAMPLED
            && let Some((number, sample)) = self.kept.pop()
        {
            (self.memory, self.bound) = (self.memory - Self::memory_of(&sample), Some(number));
        }
    }

    fn finish(mut self) -> Samples {
        self.thin_out();
        let (mut text, mut ranges) = (Vec::with_capacity(self.memory), Vec::new());
        for (_, sample) in self.kept {
            ranges.push(text.len()..text.len() + sample.len());
            text.extend(sample);
        }
        Samples { text, ranges }
    }
}

/// A dictionary with these tables and the last of `content`, in at most `size` bytes.
fn assemble(tables: &[u8], content: &[u8], size: usize) -> Reference {
    let room = size - dictionary_file::HEADER_LEN - tables.len();
    let file = dictionary_file::write(tables, &content[content.len().saturating_sub(room)..]);
    Reference::from_dictionary(file).expect("a dictionary that was just written")
}

impl Samples {
    /// Codes the `judges` with `dictionary`. Returns their bytes, and tables that would suit them.
    fn judge(&self, dictionary: &Reference, judges: &[Range<usize>]) -> (usize, Vec<u8>) {
        let (mut tally, mut coded) = (Tally::new(dictionary.preset()), Vec::new());
        for range in judges {
            let sources = Sources {
                history: History::new(dictionary.content(), [&[]; 2]),
                text: &self.text[range.clone()],
            };
            let indexes = Indexes {
                own: &mut Chains::new(range.len()),
                first_place: 0,
                reference: Some(dictionary.chains()),
                far: &[],
            };
            *tally.recents() = Recents::default();
            let (repeats, _) = direct::parse(sources, indexes, &mut tally, Level::DEFAULT);
            write_direct(sources.text, &repeats, &mut tally, &mut coded);
        }
        (coded.len(), tally.tables())
    }

    /// Tables for `content`, counted under `tables`, and what the `judges` took under those.
    fn retabled(
        &self,
        (tables, content): (&[u8], &[u8]),
        size: usize,
        judges: &[Range<usize>],
    ) -> (usize, Vec<u8>) {
        let (len, better) = self.judge(&assemble(tables, content, size), judges);
        let fits = better.len() <= size / TABLES_SHARE;
        (len, if fits { better } else { tables.to_vec() })
    }

    fn train(&self, size: usize) -> Reference {
        // A sample that is in the dictionary would be one long repeat, and tell nothing of other records.
        let judged = self
            .ranges
            .partition_point(|range| range.end <= MOST_JUDGED);
        let (judges, others) = self
            .ranges
            .split_at(judged.min(self.ranges.len() / HELD_OUT_SHARE));
        let untrained = Tally::new(lzpdt_codecs::linked::Preset::untrained()).tables();
        let mut candidates = Vec::new();
        for (gram_len, segment_lens) in SHAPES {
            let first = others[0].start;
            let ranges: Vec<_> = others
                .iter()
                .map(|range| range.start - first..range.end - first)
                .collect();
            let grams = Grams::count(&self.text[first..], &ranges, gram_len);
            for &segment_len in segment_lens {
                let content = grams.clone().choose(size, segment_len.min(size / 4));
                let (_, tables) = self.retabled((&untrained, &content), size, judges);
                let (len, tables) = self.retabled((&tables, &content), size, judges);
                candidates.push((len, tables, content));
            }
        }
        let (_, tables, mut content) =
            (candidates.into_iter().min_by_key(|candidate| candidate.0)).expect("some shapes");
        // Where little recurs, the samples themselves are the best guess of what is to come.
        let spare = size.saturating_sub(content.len()).min(self.text.len());
        content.splice(..0, self.text[self.text.len() - spare..].iter().copied());
        assemble(&tables, &content, size)
    }
}

impl Reference {
    /// The sizes that [`train`](Self::train) takes. Beyond 1 MiB, short records gain little.
    pub const TRAINED_SIZES: RangeInclusive<usize> = 256..=16 << 20;

    /// Trains a dictionary of at most `size` bytes for records like `samples`.
    ///
    /// A size of about 100 KB suits most records. The samples should have some hundred times as many bytes as the
    /// dictionary. If they have over 32 MiB, training uses an evenly spread subset.
    ///
    /// The same samples always give the same dictionary, but another version of lzpdt may give a different dictionary.
    ///
    /// # Errors
    /// Returns [`ReferenceError::BadSize`] if `size` is outside [`TRAINED_SIZES`](Self::TRAINED_SIZES). Returns
    /// [`ReferenceError::NoSamples`] if there are no samples, or all samples are empty.
    pub fn train(
        samples: impl IntoIterator<Item: AsRef<[u8]>>,
        size: usize,
    ) -> Result<Self, ReferenceError> {
        if !Self::TRAINED_SIZES.contains(&size) {
            return Err(ReferenceError::BadSize { size });
        }
        let mut reservoir = Reservoir::default();
        for sample in samples {
            reservoir.add(sample.as_ref());
        }
        let samples = reservoir.finish();
        match samples.ranges.is_empty() {
            true => Err(ReferenceError::NoSamples),
            false => Ok(samples.train(size)),
        }
    }
}
