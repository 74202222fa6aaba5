//! The greedy and the lazy parse.

use std::hint::select_unpredictable as select;

use lzpdt_codecs::free_ends::{MIN_NEW_LEN, MIN_RECENT_LEN};

use super::key::PhraseKey;
use super::nearby::Nearby;
use super::partial_parse::PartialParse;
use super::path::Match;
use super::phrases::{MARGIN, OpenPhrases, WalkMatches, WalkMode};
use crate::bits::{common_prefix, u64_at};
use crate::trie::Trie;

/// About the bits that a byte costs if no copy covers it.
const BYTE_BITS: i32 = 5;
/// About the bits of a copy from the latest distance, and from an older recent one.
const LATEST_BITS: i32 = 5;
const OLDER_BITS: i32 = 6;
/// About the bits of a copy from the trie and from nearby, besides those of its distance.
const BY_PIECES_BITS: i32 = 5;
const BY_BYTES_BITS: i32 = 7;
// No copy that is too short for the format ever has a gain.
const _: () =
    assert!((MIN_RECENT_LEN as i32 - 1) * BYTE_BITS <= LATEST_BITS && LATEST_BITS <= OLDER_BITS);
/// What a later copy must gain beyond this one, as it costs a literal to wait for.
const DELAY_BITS: i32 = 3;
/// After each two to this power literals in a row, the parse takes steps of one byte more.
const HASTE_BITS: u32 = 6;
/// The last positions of a copy, which become nearby sources.
const NEARBY_IN_COPY: usize = 8;

/// How hard the greedy parse looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stream) struct GreedyEffort {
    /// A shorter match than this is put off if the trie has a better one at the next position.
    pub(in crate::stream) lazy_below: u32,
    /// Whether to try all recent distances, and the latest place of the next bytes too.
    pub(in crate::stream) looks_nearby: bool,
    /// How many depths of a walk to prefetch. That pays once the trie outgrows the cache.
    pub(in crate::stream) prefetched_depths: usize,
}

/// Few enough for the first-level cache.
const NEARBY_SLOTS: usize = 4096;
pub(super) type GreedyNearby = Nearby<MIN_NEW_LEN, NEARBY_SLOTS>;

#[derive(Clone, Copy, Default)]
struct RatedMatch {
    found: Match,
    /// About the bits that it saves. None is worth taking unless that is positive.
    gain: i32,
}

impl RatedMatch {
    #[inline(always)]
    fn new(found: Match, cost: i32) -> Self {
        let gain = found.len as i32 * BYTE_BITS - cost;
        Self { found, gain }
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        select(other.gain > self.gain, other, self)
    }
}

#[inline(always)]
fn distance_bits(found: Match) -> i32 {
    (found.distance | 1).ilog2() as i32
}

#[inline(always)]
fn from_trie(WalkMatches { first, latest }: WalkMatches) -> RatedMatch {
    let choice = |found| RatedMatch::new(found, BY_PIECES_BITS + distance_bits(found));
    choice(latest).or(choice(first))
}

/// The match at `position` with the text `distance` back.
#[inline(always)]
fn match_at(text: &[u8], position: usize, distance: usize) -> Match {
    let source = position - distance;
    let len = match u64_at(text, source) ^ u64_at(text, position) {
        0 => common_prefix(&text[source..], &text[position..]),
        difference => difference.trailing_zeros() as usize / 8,
    };
    Match::new(len, distance)
}

#[inline(always)]
fn from_recent(text: &[u8], position: usize, distance: u32, cost: i32) -> RatedMatch {
    RatedMatch::new(match_at(text, position, distance as usize), cost)
}

/// The best match that needs no trie.
#[inline(always)]
fn without_trie(
    parse: &PartialParse,
    nearby: &mut GreedyNearby,
    position: usize,
    looks_nearby: bool,
) -> RatedMatch {
    let (text, [first, second, third]) = (parse.text, parse.recents.0);
    let mut best = from_recent(text, position, first, LATEST_BITS);
    if let Some(hint) = parse.hint_at(position)
        && hint.len as usize >= MIN_NEW_LEN
    {
        best = best.or(RatedMatch::new(hint, BY_BYTES_BITS + distance_bits(hint)));
    }
    if !looks_nearby {
        return best;
    }
    let near = match_at(text, position, position - nearby.replace(text, position));
    let near = RatedMatch::new(near, BY_BYTES_BITS + distance_bits(near));
    let near = select(
        near.found.len as usize >= MIN_NEW_LEN,
        near,
        RatedMatch::default(),
    );
    best.or(from_recent(text, position, second, OLDER_BITS))
        .or(from_recent(text, position, third, OLDER_BITS))
        .or(near)
}

/// Parses up to `end`, or further if a copy runs past that.
#[inline(always)]
pub(super) fn parse<T: Trie>(
    phrases: &mut OpenPhrases<T>,
    nearby: &mut GreedyNearby,
    parse: &mut PartialParse,
    end: usize,
    effort: GreedyEffort,
) {
    let text = parse.text;
    let end = end.min(text.len().saturating_sub(MARGIN));
    let key = |position| PhraseKey::ordinary(text, position);
    let mut position = parse.position;
    if position == 0 && end > 0 {
        // The first byte has nothing to copy, not even from the first recent distances.
        phrases.walk(text, 0, key(0), WalkMode::Insert);
        position = 1;
    }
    while position < end {
        if effort.prefetched_depths > 0 {
            // Within a run of literals, the turn before has seen to this position.
            if position == parse.position {
                phrases.prefetch(text, position, key(position), effort.prefetched_depths);
            }
            phrases.prefetch(
                text,
                position + 1,
                key(position + 1),
                effort.prefetched_depths,
            );
        }
        let near = without_trie(parse, nearby, position, effort.looks_nearby);
        let mut best = near.or(from_trie(phrases.walk(
            text,
            position,
            key(position),
            WalkMode::Insert,
        )));
        if best.gain <= 0 {
            let haste = (position - parse.position) >> HASTE_BITS;
            position += 1 + if parse.hint_at(position).is_some() {
                0
            } else {
                haste
            };
            continue;
        }
        while best.found.len < effort.lazy_below && position + 1 < end {
            let next = position + 1;
            let found = phrases.walk(text, next, key(next), WalkMode::Search);
            let later = without_trie(parse, nearby, next, effort.looks_nearby).or(from_trie(found));
            if later.gain <= best.gain + DELAY_BITS {
                break;
            }
            (position, best) = (next, later);
            phrases.walk(text, position, key(position), WalkMode::Insert);
        }
        parse.copy(position, best.found);
        position = parse.position;
        if effort.looks_nearby && position < end {
            for inside in position.saturating_sub(NEARBY_IN_COPY)..position {
                nearby.replace(text, inside);
            }
        }
    }
}
