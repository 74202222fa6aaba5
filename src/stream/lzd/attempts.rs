//! Coding the rest of a block by its guesses, and again in other ways where the result puts those in doubt.

use std::ops::RangeInclusive;

use lzpdt_codecs::frame::Coding;
use lzpdt_codecs::repeats::Repeat;
use lzpdt_codecs::{Coded, Filters, Stride};

use super::audit::Losses;
use super::effort::{Effort, Strategy};
use super::filtering::FilterTrials;
use super::finder::MakeFinder;
use super::parser::{Parser, Subject};
use crate::stream::repeats::Sample;
use crate::stream::{Level, Progress};

/// A block that shrinks this many times is so regular that its size hangs on a few early choices,
/// and a lower level may be luckier. Beyond the range, there are no bytes left to gain.
const VERY_REGULAR: RangeInclusive<usize> = 100..=250_000;
/// So is one with more pieces than this for each byte of its code. Ordinary data has about one.
const REGULAR_PIECES: usize = 4;
/// In a block up to this long, adaptive models may not have learned enough to beat stored tables.
const SHORT_BLOCK: usize = 1 << 20;
/// The levels with tables have time for a second attempt only at a block up to this long, which shrinks this
/// many times.
const TINY_BLOCK: usize = 64 << 10;
const TINY_AND_REGULAR: usize = 16;
/// The stride of a longer block was chosen on samples large enough to trust.
const WELL_SAMPLED_BLOCK: usize = 4 << 20;
/// The stride of pixels and of most numbers.
const PIXEL_LEN: usize = 4;
/// A block that shrinks this many times has few tokens, so there is time to parse it twice with full effort.
const QUICK_TO_PARSE: usize = 4;

/// What is left of a block when its long repeats are cut out.
pub(super) struct Rest<'b> {
    pub(super) bytes: &'b mut [u8],
    pub(super) repeats: &'b [Repeat],
    /// The code of `repeats`, which the payload begins with.
    pub(super) list: &'b [u8],
    pub(super) samples: &'b [Sample],
}

/// One way to code a rest.
#[derive(Clone)]
struct Plan {
    effort: Effort,
    coding: Coding,
    filters: Filters,
    stride: Option<Stride>,
}

impl Plan {
    /// In percent. Differences often gain more than they hide, and the greedy levels have no time to find out.
    fn tolerated_hiding(&self) -> u32 {
        let is_greedy = matches!(self.effort.strategy, Strategy::Greedy(_));
        self.effort.tolerance.hidden << u32::from(is_greedy && self.filters.has_deltas())
    }
}

/// The smallest code so far, and how it was made.
struct Best {
    plan: Plan,
    coded: Coded,
}

pub(super) struct RestCoder {
    parser: Parser,
    trials: FilterTrials,
}

/// Whether the size of `coded`, which is the code of `len` bytes, may hang on luck.
fn is_regular(coded: &Coded, planned: Coding, len: usize) -> bool {
    let ratio = len / coded.payload.len();
    match planned {
        Coding::Tables => len <= TINY_BLOCK && ratio >= TINY_AND_REGULAR,
        Coding::Adaptive => {
            VERY_REGULAR.contains(&ratio) || coded.pieces > REGULAR_PIECES * coded.payload.len()
        }
    }
}

impl RestCoder {
    pub(super) fn new(make_finder: MakeFinder) -> Self {
        Self {
            parser: Parser::new(make_finder),
            trials: FilterTrials::new(make_finder),
        }
    }

    /// The smallest payload that `level` finds for the block of `rest`. `out` is an empty buffer to reuse.
    pub(super) fn code(
        &mut self,
        rest: &mut Rest,
        level: Level,
        out: Vec<u8>,
        progress: &Progress,
    ) -> Coded {
        let uncounted = &progress.uncounted();
        let plan = self.guess(rest, level, uncounted);
        let (coded, losses) = self.follow(&plan, rest, out, progress);
        let is_regular = is_regular(&coded, plan.coding, rest.bytes.len());
        let is_short = plan.coding == Coding::Adaptive && rest.bytes.len() <= SHORT_BLOCK;
        let mut best = Best { plan, coded };
        if losses.blames_filters(best.plan.tolerated_hiding()) {
            let plan = Plan {
                filters: Filters::default(),
                effort: best.plan.effort.with_early_index(),
                ..best.plan.clone()
            };
            self.attempt(plan, rest, &mut best, uncounted);
        }
        // Literals are priced above their size, to make decoding quicker. That costs much where literals are cheap and
        // copies are short, as in sequencing reads. A sample cannot settle it, so the block is coded both ways.
        if let Some(effort) = best.plan.effort.ignoring_decoding_time()
            && best.plan.filters == Filters::default()
            && (self.trials).clearly_gains_by_other_effort(
                rest.bytes,
                best.plan.stride,
                [best.plan.effort, effort],
            )
        {
            let plan = Plan {
                effort,
                ..best.plan.clone()
            };
            self.attempt(plan, rest, &mut best, uncounted);
        }
        if is_regular || is_short || self.tables_beat_stride(level, rest, &mut best, uncounted) {
            for lower in level
                .lower_levels()
                .take_while(|_| !progress.is_abandoned())
            {
                // Level 8 seldom beats level 9 as it is, so on binary data it tries a stride of four instead.
                let tries_pixels =
                    !is_regular && best.plan.stride.is_none() && rest.bytes.contains(&0);
                self.attempt_level(lower, tries_pixels, rest, &mut best, uncounted);
            }
        }
        best.coded
    }

    /// A stride can make literals so cheap at first that the parse never learns what copies would save.
    /// This makes a quick attempt without the stride, keeps it in `best` if it is smaller, and says whether it is.
    fn tables_beat_stride(
        &mut self,
        level: Level,
        rest: &mut Rest,
        best: &mut Best,
        progress: &Progress,
    ) -> bool {
        let (Some(_), len) = (best.plan.stride, best.coded.payload.len()) else {
            return false;
        };
        if rest.bytes.len() > WELL_SAMPLED_BLOCK {
            return false;
        }
        // Either takes about a twentieth of the time that has been spent.
        let quick_level = match level {
            Level::SMALLEST => Level::DEFAULT,
            _ => Level::FASTEST,
        };
        let quick = Plan {
            effort: quick_level.settings().effort,
            coding: Coding::Tables,
            filters: best.plan.filters.clone(),
            stride: None,
        };
        self.attempt(quick, rest, best, progress) < len
    }

    fn attempt_level(
        &mut self,
        level: Level,
        tries_pixels: bool,
        rest: &mut Rest,
        best: &mut Best,
        progress: &Progress,
    ) {
        let (mut effort, coding) = (level.effort_for(rest.bytes.len()), level.settings().coding);
        let (mut plan, len) = (best.plan.clone(), best.coded.payload.len());
        if coding != plan.coding {
            plan = self.guess(rest, level, progress);
        } else if coding == Coding::Adaptive && tries_pixels {
            // A stride can help a parse by price where no sample shows it.
            plan.stride = Stride::new(PIXEL_LEN);
            if rest.bytes.len() / len >= QUICK_TO_PARSE {
                effort = plan.effort;
            }
        }
        self.attempt(Plan { effort, ..plan }, rest, best, progress);
    }

    fn guess(&mut self, rest: &mut Rest, level: Level, progress: &Progress) -> Plan {
        let (effort, coding) = (level.effort_for(rest.bytes.len()), level.settings().coding);
        let (filters, stride) = (self.trials).choose(
            (rest.bytes, rest.repeats),
            (effort, coding),
            &mut self.parser,
            progress,
        );
        Plan {
            effort,
            coding,
            filters,
            stride,
        }
    }

    /// Keeps the code by `plan` if it is the best so far. Returns its length.
    fn attempt(
        &mut self,
        plan: Plan,
        rest: &mut Rest,
        best: &mut Best,
        progress: &Progress,
    ) -> usize {
        if progress.is_abandoned() {
            return usize::MAX;
        }
        let (coded, _) = self.follow(&plan, rest, Vec::new(), progress);
        let len = coded.payload.len();
        if len < best.coded.payload.len() {
            *best = Best { plan, coded };
        }
        len
    }

    fn follow(
        &mut self,
        plan: &Plan,
        rest: &mut Rest,
        mut out: Vec<u8>,
        progress: &Progress,
    ) -> (Coded, Losses) {
        out.extend(rest.list);
        plan.filters.write(&mut out);
        plan.filters.apply(rest.bytes, rest.repeats.iter().copied());
        let subject = Subject {
            text: rest.bytes,
            stride: plan.stride,
            samples: rest.samples,
        };
        let result = (self.parser).code(subject, (plan.effort, plan.coding), out, progress);
        plan.filters.undo(rest.bytes, rest.repeats.iter().copied());
        result
    }
}
