//! Choosing the filters of a block, and the stride of its adaptive models, by trials on samples.

use lzpdt_codecs::frame::Coding;
use lzpdt_codecs::repeats::Repeat;
use lzpdt_codecs::{Filter, Filters, PageOffset, Stride};

use super::effort::{Effort, Strategy};
use super::finder::MakeFinder;
use super::parser::{Parser, Subject};
use super::rows::{guess_rows, has_calls, sample_of};
use crate::stream::Progress;

/// Each region of this length gets its own filter, as a large block may hold code, tables and text.
const REGION_LEN: usize = 256 << 10;
/// In a run of x86-64 code, one region in this many has a trial.
const REGIONS_PER_CODE_TRIAL: usize = 4;
/// A trial takes one byte in this many, but not fewer than `SHORTEST_SAMPLE`.
const SAMPLE_SHARE: usize = 16;
const SHORTEST_SAMPLE: usize = 8 << 10;
const LONGEST_SAMPLE: usize = 256 << 10;
/// The levels with tables look only for rows up to this length, to save time.
const SHORT_ROWS: usize = 32;

/// The bytes of an ARM64 instruction.
const INSTRUCTION_LEN: usize = 4;

/// A sample that shrinks this many times needs no filter.
const VANISHING: usize = 64;

/// What a filter's trial is multiplied by, in percent. A sample has few far repeats, so it shows
/// too little of how differences spoil those, and of how absolute addresses make them.
fn handicap(filter: Filter) -> usize {
    match filter {
        Filter::None => 100,
        Filter::Delta(_) => 108,
        Filter::Branches | Filter::Arm64(_) => 99,
    }
}

fn sample_len(len: usize) -> usize {
    (len / SAMPLE_SHARE).clamp(SHORTEST_SAMPLE, LONGEST_SAMPLE)
}

/// Turns the filters that fit the regions of a rest, each with its length, into those for their places in the block.
fn place_in_block<'a>(
    regions: impl Iterator<Item = (&'a mut Filter, usize)>,
    mut repeats: &[Repeat],
) {
    let (mut start, mut removed) = (0, 0);
    for (filter, len) in regions {
        // What is cut out within a region moves its bytes apart, so its middle stands for all.
        while let [repeat, later @ ..] = repeats
            && repeat.start - removed <= start + len / 2
        {
            (removed, repeats) = (removed + repeat.size(), later);
        }
        if let Filter::Arm64(offset) = filter {
            *offset = offset.moved_to(start + removed);
        }
        start += len;
    }
}

/// Has a trie of its own, so that the one for whole blocks keeps its size.
pub(super) struct FilterTrials(Parser);

impl FilterTrials {
    pub(super) fn new(make_finder: MakeFinder) -> Self {
        Self(Parser::new(make_finder))
    }

    fn coded_len(&mut self, sample: &[u8], coding: Coding, stride: Option<Stride>) -> usize {
        self.coded_len_with_effort((Effort::FOR_SAMPLES, coding), sample, stride)
    }

    fn coded_len_with_effort(
        &mut self,
        how: (Effort, Coding),
        sample: &[u8],
        stride: Option<Stride>,
    ) -> usize {
        let subject = Subject {
            stride,
            ..Subject::plain(sample)
        };
        let (coded, _) = self.0.code(subject, how, Vec::new(), &Progress::default());
        coded.payload.len()
    }

    /// The best filter for `region`, as if that began its block, and the length of its rows if it seems to have any.
    /// A region that `follows_code`, and has calls too, is taken for x86-64 code without a trial. A wrong guess lasts only
    /// until the next trial, and the audit still shows whether the filter hides repeats.
    fn filter_for(
        &mut self,
        region: &[u8],
        coding: Coding,
        follows_code: bool,
    ) -> (Filter, Option<Stride>) {
        let longest = match coding {
            Coding::Tables => SHORT_ROWS,
            Coding::Adaptive => Stride::MAX,
        };
        let rows = guess_rows(region, longest);
        let stride = rows.map(|rows| rows.stride);
        let sample_in = |unit| sample_of(region, sample_len(region.len()), unit);
        let row_len = stride.map_or(1, Stride::get);
        // The words of ARM64 code must keep their places in the sample, as rows must.
        let words = sample_in(row_len * INSTRUCTION_LEN);
        let arm64 = PageOffset::of_words_in(&words);
        let sample = arm64.map_or_else(|| sample_in(row_len), |_| words);
        let differing = rows.filter(|rows| rows.has_small_differences);
        let filters = [
            has_calls(&sample).then_some(Filter::Branches),
            arm64.map(Filter::Arm64),
            differing.map(|rows| Filter::Delta(rows.stride)),
        ];
        match filters {
            [None, None, None] => return (Filter::None, stride),
            [Some(branches), None, None] if follows_code => return (branches, stride),
            _ => {}
        }
        let plain_len = self.coded_len(&sample, coding, stride);
        let mut best = (plain_len * handicap(Filter::None), Filter::None);
        for filter in filters
            .into_iter()
            .flatten()
            .filter(|_| plain_len > sample.len() / VANISHING)
        {
            let mut filtered = sample.clone();
            filter.apply(&mut filtered, 0);
            let len = self.coded_len(&filtered, coding, stride) * handicap(filter);
            if len < best.0 {
                best = (len, filter);
            }
        }
        match best.1 {
            Filter::Arm64(offset) => (
                Filter::Arm64(offset.with_pages_of(region)),
                Stride::new(INSTRUCTION_LEN),
            ),
            filter => (filter, stride),
        }
    }

    /// The filters for `rest`, from which `repeats` are cut out, and the stride that the models should know, if any.
    /// `block_parser` is for trials on all of it.
    pub(super) fn choose(
        &mut self,
        (rest, repeats): (&mut [u8], &[Repeat]),
        (effort, coding): (Effort, Coding),
        block_parser: &mut Parser,
        progress: &Progress,
    ) -> (Filters, Option<Stride>) {
        let regions = rest
            .chunks(REGION_LEN)
            .take_while(|_| !progress.is_abandoned());
        let mut guesses: Vec<((Filter, Option<Stride>), usize)> = Vec::new();
        for (index, region) in regions.enumerate() {
            let follows_code = index % REGIONS_PER_CODE_TRIAL != 0
                && matches!(guesses.last(), Some(((Filter::Branches, _), _)));
            guesses.push((self.filter_for(region, coding, follows_code), region.len()));
        }
        place_in_block(
            guesses.iter_mut().map(|((filter, _), len)| (filter, *len)),
            repeats,
        );
        let spans = |change: &dyn Fn(Filter) -> Filter| {
            let mut filters = Filters::default();
            for &((filter, _), len) in &guesses {
                filters.push(change(filter), len);
            }
            filters
        };
        let mut bytes_by_stride = [0; Stride::MAX + 1];
        for &((_, stride), len) in &guesses {
            bytes_by_stride[stride.map_or(0, Stride::get)] += len;
        }
        let commonest = |shortest| {
            (shortest..=Stride::MAX)
                .filter(|&stride| bytes_by_stride[stride] > 0)
                .max_by_key(|&stride| bytes_by_stride[stride])
                .and_then(Stride::new)
        };

        let mut filters = spans(&|filter| filter);
        let without_deltas = spans(&|filter| match filter {
            Filter::Delta(_) => Filter::None,
            _ => filter,
        });
        // A repeat is lost if it and its source are filtered differently, and no sample shows that.
        if filters.is_mixed() && filters != without_deltas {
            let delta = commonest(1).map_or(Filter::None, Filter::Delta);
            let with_delta = guesses
                .iter()
                .filter(|((filter, _), _)| *filter == delta)
                .count();
            let mut coded_len = |filters: &Filters| {
                filters.apply(rest, repeats.iter().copied());
                let how = (effort.for_block_trials(), Coding::Tables);
                let (coded, _) = block_parser.code(Subject::plain(rest), how, Vec::new(), progress);
                filters.undo(rest, repeats.iter().copied());
                coded.payload.len()
            };
            let (plain_len, mixed_len) = (coded_len(&without_deltas), coded_len(&filters));
            let has_time = matches!(effort.strategy, Strategy::ByPrice(_));
            if plain_len <= mixed_len {
                filters = without_deltas;
            } else if has_time && 2 * with_delta >= guesses.len() {
                let all_delta = spans(&|_| delta);
                if coded_len(&all_delta) * handicap(delta) < mixed_len * 100 {
                    filters = all_delta;
                }
            }
        }
        if coding == Coding::Tables {
            return (filters, None);
        }
        filters.apply(rest, repeats.iter().copied());
        // Rows of one byte have no columns to tell apart.
        let is_table = filters.has_deltas() && !filters.is_mixed();
        let stride = self.stride_for(rest, commonest(2), is_table);
        filters.undo(rest, repeats.iter().copied());
        (filters, stride)
    }

    /// Whether the adaptive code of a sample of `text` is clearly smaller with the `other` effort than with the `usual` one.
    pub(super) fn clearly_gains_by_other_effort(
        &mut self,
        text: &[u8],
        stride: Option<Stride>,
        [usual, other]: [Effort; 2],
    ) -> bool {
        /// In percent. Ordinary text gains up to 1.5% by an effort that ignores the time to decode.
        const CLEAR_GAIN: usize = 2;
        let sample = sample_of(text, sample_len(text.len()), stride.map_or(1, Stride::get));
        let [usual, other] = [usual, other].map(|effort| {
            // A trie that may grow is allotted more nodes than the memory of the trials allows for.
            let nodes = effort.nodes.min(LONGEST_SAMPLE / 4);
            self.coded_len_with_effort(
                (Effort { nodes, ..effort }, Coding::Adaptive),
                &sample,
                stride,
            )
        });
        100 * usual > (100 + CLEAR_GAIN) * other
    }

    /// The stride under which a sample of the filtered `text` is smallest, if any is better than none.
    fn stride_for(&mut self, text: &[u8], guess: Option<Stride>, is_table: bool) -> Option<Stride> {
        /// Binary data is often made of words, even where no length of a row stands out.
        const WORD_LEN: usize = 2;
        /// What the trial of words is multiplied by, in percent, as a stride makes decoding slower.
        const WORD_HANDICAP: usize = 102;
        /// The same for the stride of a table of numbers. Its models learn slowly, so a sample shows too little gain.
        const TABLE_HANDICAP: usize = 98;
        let guess_handicap = if is_table { TABLE_HANDICAP } else { 100 };
        let len = sample_len(text.len());
        let mut is_better = |stride: Stride, handicap: usize| {
            let sample = sample_of(text, len, stride.get());
            let [with, without] = [Some(stride), None]
                .map(|stride| self.coded_len(&sample, Coding::Adaptive, stride));
            with * handicap < without * 100
        };
        guess
            .filter(|&stride| is_better(stride, guess_handicap))
            .or_else(|| {
                Stride::new(WORD_LEN).filter(|&word| {
                    guess != Some(word) && text.contains(&0) && is_better(word, WORD_HANDICAP)
                })
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::mix;
    use crate::stream::Level;
    use crate::stream::lzd::finder::finder_on;
    use crate::trie::PlainBonsai;

    #[test]
    fn a_sample_shows_where_pricing_the_time_to_decode_costs_much() {
        let usual = Level::SMALLEST.settings().effort;
        let efforts = [usual, usual.ignoring_decoding_time().unwrap()];
        let mut trials = FilterTrials::new(finder_on::<PlainBonsai>);
        // Reads of bases, each with a line of qualities.
        let reads: Vec<u8> = (0..400_000)
            .map(|at| match at % 202 {
                100 | 201 => b'\n',
                ..100 => b"ACGT"[(mix(at) >> 62) as usize],
                _ => b"FFFF::,#"[(mix(at) >> 61) as usize],
            })
            .collect();
        assert!(trials.clearly_gains_by_other_effort(&reads, None, efforts));
        let source = include_bytes!("by_price/mod.rs");
        assert!(!trials.clearly_gains_by_other_effort(source, None, efforts));
    }
}
