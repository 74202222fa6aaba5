//! Choosing the filters of a block, and the stride of its adaptive models, by trials on samples.

use lzpdt_codecs::frame::Coding;
use lzpdt_codecs::{Filter, Filters, Stride};

use super::finder::MakeFinder;
use super::parser::{Effort, Parser};
use super::records::{guess_records, has_calls, sample_of};
use crate::stream::Progress;

/// Each part of this length gets its own filter, as a large block may hold code, tables and text.
const PART_LEN: usize = 256 << 10;
/// A trial takes one byte in this many, but not fewer than `SHORTEST_SAMPLE`.
const SAMPLE_SHARE: usize = 16;
const SHORTEST_SAMPLE: usize = 8 << 10;
const LONGEST_SAMPLE: usize = 256 << 10;
/// The levels with tables look only for records up to this length, to save time.
const SHORT_RECORDS: usize = 32;

/// A sample that shrinks this many times needs no filter.
const VANISHING: usize = 64;

/// What a filter's trial is multiplied by, in percent. A sample has few far repeats, so it shows
/// too little of how differences spoil those, and of how absolute addresses make them.
fn handicap(filter: Filter) -> usize {
    match filter {
        Filter::None => 100,
        Filter::Delta(_) => 108,
        Filter::Branches => 99,
    }
}

fn sample_len(len: usize) -> usize {
    (len / SAMPLE_SHARE).clamp(SHORTEST_SAMPLE, LONGEST_SAMPLE)
}

/// Has a trie of its own, so that the one for whole blocks keeps its size.
pub(super) struct FilterTrials(Parser);

impl FilterTrials {
    pub(super) fn new(make_finder: MakeFinder) -> Self {
        Self(Parser::new(make_finder))
    }

    fn coded_len(&mut self, sample: &[u8], coding: Coding, stride: Option<Stride>) -> usize {
        let how = (Effort::FOR_SAMPLES, coding);
        let coded = self
            .0
            .code(sample, how, stride, Vec::new(), &Progress::default());
        coded.payload.len()
    }

    /// The best filter for `part`, and the length of its records if it seems to have any.
    fn filter_for(&mut self, part: &[u8], coding: Coding) -> (Filter, Option<Stride>) {
        let longest = match coding {
            Coding::Tables => SHORT_RECORDS,
            Coding::Adaptive => Stride::MAX,
        };
        let records = guess_records(part, longest);
        let stride = records.map(|records| records.stride);
        let sample = sample_of(part, sample_len(part.len()), stride.map_or(1, Stride::get));
        let differing = records.filter(|records| records.has_small_differences);
        let filters = [
            has_calls(&sample).then_some(Filter::Branches),
            differing.map(|records| Filter::Delta(records.stride)),
        ];
        if filters == [None; 2] {
            return (Filter::None, stride);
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
        (best.1, stride)
    }

    /// Filters `text`. Returns how, and the stride that the models should know, if any.
    /// `block_parser` is for trials on all of it.
    pub(super) fn filter(
        &mut self,
        text: &mut [u8],
        (effort, coding): (Effort, Coding),
        block_parser: &mut Parser,
        progress: &Progress,
    ) -> (Filters, Option<Stride>) {
        let (mut filters, mut without_deltas) = (Filters::default(), Filters::default());
        let mut bytes_by_stride = [0; Stride::MAX + 1];
        for part in text
            .chunks(PART_LEN)
            .take_while(|_| !progress.is_abandoned())
        {
            let (filter, stride) = self.filter_for(part, coding);
            filters.push(filter, part.len());
            without_deltas.push(
                if filter == Filter::Branches {
                    filter
                } else {
                    Filter::None
                },
                part.len(),
            );
            bytes_by_stride[stride.map_or(0, Stride::get)] += part.len();
        }
        // A repeat is lost if it and its source are filtered differently, and no sample shows that.
        if filters.is_mixed() && filters != without_deltas {
            let mut coded_len = |filters: &Filters| {
                filters.apply(text);
                let how = (effort.for_block_trials(), Coding::Tables);
                let coded = block_parser.code(text, how, None, Vec::new(), progress);
                filters.undo(text);
                coded.payload.len()
            };
            if coded_len(&without_deltas) <= coded_len(&filters) {
                filters = without_deltas;
            }
        }
        filters.apply(text);
        // Records of one byte have no columns to tell apart.
        let commonest = (2..=Stride::MAX).max_by_key(|&stride| bytes_by_stride[stride]);
        let stride =
            commonest.filter(|&stride| coding == Coding::Adaptive && bytes_by_stride[stride] > 0);
        let stride = stride.and_then(Stride::new).filter(|&stride| {
            let sample = sample_of(text, sample_len(text.len()), stride.get());
            self.coded_len(&sample, coding, Some(stride)) < self.coded_len(&sample, coding, None)
        });
        (filters, stride)
    }
}
