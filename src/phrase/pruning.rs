//! Choosing which candidates stay, once their uses have been counted.
//!
//! A parse always takes the longest phrase, so a short one is little used while longer ones cover it.
//! Dropping each by its own count would drop both. So phrases are judged from the longest, and one that
//! is dropped hands its uses to the shorter ones that would spell it instead.

use std::cmp::Reverse;

use super::TrainingPlan;
use super::codebook::Codebook;
use super::matcher::Matcher;

/// Without a phrase, its text takes one more code, which is mostly of two bytes.
const BYTES_SAVED_PER_USE: f64 = 2.0;
/// Each threshold that is tried is this much higher than the one before.
const THRESHOLD_STEP: f64 = 1.15;

#[derive(Clone, Copy, Debug)]
struct CandidatePhrase {
    number: u16,
    /// The phrases that spell it otherwise.
    component_count: u8,
    /// With fewer uses, it saves less than its place costs.
    least_uses: f32,
}

/// The phrases that stay at one threshold.
#[derive(Debug)]
pub(super) struct Selection {
    /// The number and the uses of each, in no particular order.
    kept: Vec<(u16, u32)>,
    short_codes: usize,
    /// What the strings that were counted take in codes, and what falls to them of the table.
    pub(super) code_bytes: f64,
    table_bytes: f64,
}

#[derive(Debug)]
pub(super) struct Pruning<'a> {
    phrases: &'a Codebook,
    uses: Vec<u32>,
    single_bytes: Vec<u16>,
    /// All others, the longest first, and the components of each.
    candidates: Vec<CandidatePhrase>,
    components: Vec<u16>,
    /// The strings that were counted, over all that the table will encode.
    sampled_share: f64,
    phrase_overhead: usize,
}

impl<'a> Pruning<'a> {
    pub(super) fn new(
        phrases: &'a Codebook,
        matcher: Matcher,
        uses: Vec<u32>,
        read_bytes: usize,
        plan: TrainingPlan,
    ) -> Self {
        let sampled_share = read_bytes as f64 / plan.total_bytes.max(1) as f64;
        let mut numbers: Vec<u16> = (0..phrases.len()).map(|number| number as u16).collect();
        numbers.sort_by_key(|&number| Reverse(phrases.phrase(number.into()).len()));
        let single_bytes = numbers.split_off(phrases.len() - 256);
        let mut components = Vec::new();
        let candidates = numbers.into_iter().map(|number| {
            let (phrase, first_component) = (phrases.phrase(number.into()), components.len());
            let prefix = matcher.parse(&phrase[..phrase.len() - 1]).next();
            let prefix = prefix.expect("a candidate has two bytes or more");
            let rest = matcher.parse(&phrase[phrases.phrase(prefix).len()..]);
            components.extend(
                [prefix]
                    .into_iter()
                    .chain(rest)
                    .map(|component| component as u16),
            );
            let cost = (phrase.len() + plan.phrase_overhead) as f64 * sampled_share;
            CandidatePhrase {
                number,
                component_count: (components.len() - first_component) as u8,
                least_uses: (cost / BYTES_SAVED_PER_USE) as f32,
            }
        });
        Self {
            phrases,
            uses,
            single_bytes,
            candidates: candidates.collect(),
            components,
            sampled_share,
            phrase_overhead: plan.phrase_overhead,
        }
    }

    /// `None` if more than `max_phrases` stay.
    fn select(&self, threshold: f64, max_phrases: usize) -> Option<Selection> {
        let (mut uses, mut components, mut kept) =
            (self.uses.clone(), &self.components[..], Vec::new());
        let mut table_bytes = 0;
        for &CandidatePhrase {
            number,
            component_count,
            least_uses,
        } in &self.candidates
        {
            let own_components = components
                .split_off(..usize::from(component_count))
                .unwrap_or_default();
            let own_uses = uses[usize::from(number)];
            // The fraction separates the many that have the same small count.
            let score = f64::from(own_uses) + f64::from(number % 16) / 16.0;
            if score >= threshold && own_uses as f32 > least_uses {
                kept.push((number, own_uses));
                table_bytes += self.phrases.phrase(number.into()).len() + self.phrase_overhead;
            } else {
                (own_components.iter())
                    .for_each(|&component| uses[usize::from(component)] += own_uses);
            }
        }
        kept.extend((self.single_bytes.iter()).map(|&number| (number, uses[usize::from(number)])));
        let fits =
            |&short_codes: &usize| kept.len() <= Codebook::capacity(short_codes).min(max_phrases);
        let short_codes = (0..=256).rfind(fits)?;
        kept.select_nth_unstable_by_key(short_codes.min(255), |&(number, uses)| {
            (Reverse(uses), number)
        });
        let total = |phrases: &[(u16, u32)]| {
            phrases
                .iter()
                .map(|phrase| f64::from(phrase.1))
                .sum::<f64>()
        };
        Some(Selection {
            code_bytes: 2.0 * total(&kept) - total(&kept[..short_codes]),
            table_bytes: table_bytes as f64 * self.sampled_share,
            kept,
            short_codes,
        })
    }

    /// Ever fewer phrases, from the most that `max_phrases` allows down to the single bytes.
    fn selections(&self, max_phrases: usize) -> impl Iterator<Item = Selection> {
        let thresholds = std::iter::successors(Some(1.0), |last| Some(last * THRESHOLD_STEP));
        let mut selections =
            thresholds.filter_map(move |threshold| self.select(threshold, max_phrases));
        std::iter::successors(selections.next(), move |last| {
            (last.kept.len() > 256).then(|| selections.next())?
        })
    }

    /// As many as are allowed, for more to be joined from.
    pub(super) fn largest(&self, max_phrases: usize) -> Selection {
        (self.selections(max_phrases).next()).expect("the single bytes always fit")
    }

    /// The one that takes the fewest bytes. Fewer phrases leave more codes of one byte.
    pub(super) fn best(&self, max_phrases: usize) -> Selection {
        let bytes = |selection: &Selection| selection.code_bytes + selection.table_bytes;
        let best = (self.selections(max_phrases)).min_by(|a, b| bytes(a).total_cmp(&bytes(b)));
        best.expect("the single bytes always fit")
    }

    /// The phrases of `selection`, the most used first.
    pub(super) fn codebook(&self, mut selection: Selection) -> Codebook {
        (selection.kept).sort_unstable_by_key(|&(number, uses)| (Reverse(uses), number));
        let phrases =
            (selection.kept.iter()).map(|&(number, _)| self.phrases.phrase(number.into()));
        Codebook::new(phrases, selection.short_codes)
    }
}
