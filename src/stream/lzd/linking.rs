//! Coding a block whose *links*, the repeats from its history, are cut out. Short links are a guess, which is checked.

use lzpdt_codecs::linked;
use lzpdt_codecs::repeats::{self, Repeat};

use super::attempts::Rest;
use super::{LIST_SHARE, LzdCompressor, Strategy, rows};
use crate::bits::ByteVec;
use crate::stream::compressor::{Compressed, Compressor, List};
use crate::stream::repeats::{Findings, Sample};
use crate::stream::{Level, Progress};

/// If its history has all but one part in this many of a block, a pass over the whole would take longer than parsing the rest.
const NEGLIGIBLE_REST: usize = 64;
/// A link to the history that is this long is cheaper than any parse of its bytes.
const SURE_LINK: usize = 256;

impl LzdCompressor {
    /// Codes `text` with all its `links`, or with only the long ones if that is smaller.
    pub(super) fn code_with_best_links(
        &mut self,
        text: &mut [u8],
        links: &[Repeat],
        out: Vec<u8>,
        progress: &Progress,
    ) -> Compressed {
        let linked = self.code_linked(text, links, out, progress);
        if !self.links_may_cost(text, links, linked.len(), &progress.uncounted()) {
            return linked;
        }
        let long: Vec<_> = links
            .iter()
            .copied()
            .filter(|link| link.size() >= SURE_LINK)
            .collect();
        let other = match &long[..] {
            [] => self.compress(text, Vec::new(), &progress.uncounted()),
            long => self.code_linked(text, long, Vec::new(), &progress.uncounted()),
        };
        std::cmp::min_by_key(linked, other, Compressed::len)
    }

    /// Codes `text` with its `links` to the history cut out, and its own long repeats.
    fn code_linked(
        &mut self,
        text: &[u8],
        links: &[Repeat],
        out: Vec<u8>,
        progress: &Progress,
    ) -> Compressed {
        let linked_len = repeats::total_size(links.iter().copied());
        let found = match text.len() - linked_len < text.len() / NEGLIGIBLE_REST {
            true => Findings::default(),
            false => self
                .repeat_finder
                .find(text, self.level.settings().effort.reach()),
        };
        let repeats = &found.long_among(links);
        // The history is not at hand to put these repeats back, so the rest is a copy.
        let rest_len = text.len() - repeats::total_size(repeats.iter().copied());
        let mut bytes = ByteVec::default();
        for (run, start) in repeats::runs(repeats.iter().copied(), rest_len) {
            bytes.extend_within(&text[start..][..run.len()], rest_len);
        }
        let rest = Rest {
            bytes: &mut bytes,
            repeats,
            list: &linked::write_list(repeats),
            samples: &Sample::outside(&found.samples, repeats),
        };
        Compressed {
            coded: self.code_rest(rest, out, progress),
            list: List::Linked(repeats.len()),
        }
    }

    /// Whether `text` may take less than `linked_len` bytes without its short `links`. In regular data the parser
    /// needs only a byte or two for what a link names in four, and cutting spoils the columns of rows.
    fn links_may_cost(
        &mut self,
        text: &[u8],
        links: &[Repeat],
        linked_len: usize,
        progress: &Progress,
    ) -> bool {
        /// About the bytes of a link, with what it spoils around it.
        const LINK_COST: usize = 6;
        let short = links.iter().filter(|link| link.size() < SURE_LINK);
        let has_time = matches!(self.level.settings().effort.strategy, Strategy::ByPrice(_));
        let share = if has_time { 4 * LIST_SHARE } else { LIST_SHARE };
        let is_mostly_long = repeats::total_size(links.iter().copied()) > SURE_LINK * links.len();
        if short.count() * LINK_COST * share < linked_len
            || is_mostly_long && !has_time
            || progress.is_abandoned()
        {
            return false;
        }
        // Estimates run high, so allow an eighth more. The slow levels have time to allow double.
        let allowance = if has_time { linked_len } else { linked_len / 8 };
        self.estimated_len(text, progress) <= (linked_len + allowance) as u64
    }

    /// About the payload of `text` on its own.
    fn estimated_len(&mut self, text: &[u8], progress: &Progress) -> u64 {
        let mut coded_sample = |len: usize| {
            let mut sample = rows::sample_of(text, len, 1);
            let found = self.repeat_finder.find(&sample, usize::MAX);
            let mut rest = Rest {
                bytes: &mut sample,
                repeats: &[],
                list: &[],
                samples: &found.samples,
            };
            let coded = self.rest_coder.code(
                &mut rest,
                self.level.min(Level::DEFAULT),
                Vec::new(),
                progress,
            );
            (sample.len() as u64, coded.payload.len() as u64)
        };
        // The start of a text is dear, so the rest is taken to cost what the second half of a sample adds.
        let len = (text.len() / 32).clamp(48 << 10, 256 << 10);
        let [(half, coded_half), (whole, coded)] = [len / 2, len].map(&mut coded_sample);
        coded
            + (text.len() as u64 - whole) * coded.saturating_sub(coded_half) / (whole - half).max(1)
    }
}
