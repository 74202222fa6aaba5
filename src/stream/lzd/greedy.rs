//! The greedy and the lazy parse.

use std::hint::select_unpredictable as select;

use lzpdt_codecs::free_ends::{MIN_NEW_LEN, MIN_RECENT_LEN};

use super::key::{KeyKind, PhraseKey};
use super::nearby::Nearby;
use super::partial_parse::PartialParse;
use super::path::Match;
use super::walk::{MARGIN, WalkMatches, WalkMode, Walker};
use crate::bits::{common_prefix, u64_at};
use crate::trie::hinted::HintedEdges;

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
    /// Whether to try all recent distances, and the latest place of the next bytes too. A parse that does not is never lazy,
    /// and lengthens each copy backwards instead.
    pub(in crate::stream) looks_nearby: bool,
    /// How far the parse moves on from a position without a match.
    pub(in crate::stream) literal_step: usize,
}

impl GreedyEffort {
    /// The bytes of a key in a block of `len` bytes. A longer key spares each walk a path, and loses the copies of four bytes.
    /// Those pay only from near, so a short block has the most use for them.
    pub(super) fn key_len(len: usize) -> u8 {
        const LONGEST_WITH_SHORT_KEYS: usize = 200_000;
        if len <= LONGEST_WITH_SHORT_KEYS { 4 } else { 5 }
    }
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

/// The match from the latest distance, or that of a hint.
#[inline(always)]
fn from_latest_or_hint(parse: &PartialParse, position: usize) -> RatedMatch {
    let latest = from_recent(parse.text, position, parse.recents.0[0], LATEST_BITS);
    match parse.hint_at(position) {
        Some(hint) if hint.len as usize >= MIN_NEW_LEN => {
            latest.or(RatedMatch::new(hint, BY_BYTES_BITS + distance_bits(hint)))
        }
        _ => latest,
    }
}

/// The best match from the older recent distances, and from the latest place of the next bytes.
#[inline(always)]
fn from_nearby(parse: &PartialParse, nearby: &mut GreedyNearby, position: usize) -> RatedMatch {
    let (text, [_, second, third]) = (parse.text, parse.recents.0);
    let near = match_at(text, position, position - nearby.replace(text, position));
    let near = select(
        near.len as usize >= MIN_NEW_LEN,
        RatedMatch::new(near, BY_BYTES_BITS + distance_bits(near)),
        RatedMatch::default(),
    );
    from_recent(text, position, second, OLDER_BITS)
        .or(from_recent(text, position, third, OLDER_BITS))
        .or(near)
}

/// The whole copy for a match, or `None` if that came from a key with the same hash. The trie may also understate
/// a match with its latest phrase.
#[inline(always)]
fn checked(text: &[u8], position: usize, found: Match) -> Option<Match> {
    let (source, len) = (position - found.distance as usize, found.len as usize);
    let equal_bytes = (u64_at(text, source) ^ u64_at(text, position)).trailing_zeros() as usize / 8;
    // Both are branches and seldom taken, so the next walk need not wait for the source.
    if equal_bytes < len.min(8) {
        return None;
    }
    match text.get(position + len) == Some(&text[source + len]) {
        true => Some(found.lengthened(text, position, usize::MAX)),
        false => Some(found),
    }
}

/// Parses up to `end`, or further if a copy runs past that.
#[inline(always)]
pub(super) fn parse<const LOOKS_NEARBY: bool>(
    walker: &mut Walker<impl HintedEdges>,
    nearby: &mut GreedyNearby,
    parse: &mut PartialParse,
    end: usize,
    effort: GreedyEffort,
) {
    let text = parse.text;
    let end = end.min(text.len().saturating_sub(MARGIN + effort.literal_step));
    let key_len = GreedyEffort::key_len(text.len());
    let key = |position| PhraseKey::new(KeyKind::Short(key_len), text, position);
    // Each path that a walk visits begins at least one byte deeper, so a level that allows more visits prefetches more depths.
    let depths = if LOOKS_NEARBY { walker.walks.visits } else { 1 };
    let mut position = parse.position;
    if position == 0 && end > 0 {
        // The first byte has nothing to copy, not even from the first recent distances.
        walker.walk(text, 0, key(0), WalkMode::Insert);
        position = 1;
    }
    while position < end {
        let next = position + effort.literal_step;
        walker.prefetch(text, next, key(next), depths);
        let mut best = from_latest_or_hint(parse, position);
        if LOOKS_NEARBY {
            best = best.or(from_nearby(parse, nearby, position));
        }
        let found = walker.walk(text, position, key(position), WalkMode::Insert);
        if found.first.len > 0 {
            best = best.or(from_trie(found));
        }
        if best.gain <= 0 {
            let haste = (position - parse.position) >> HASTE_BITS;
            position = next
                + if parse.hint_at(position).is_some() {
                    0
                } else {
                    haste
                };
            continue;
        }
        if LOOKS_NEARBY {
            loop {
                let after = (position + best.found.len as usize).min(end);
                walker.prefetch(text, after, key(after), depths);
                let next = position + 1;
                if best.found.len >= effort.lazy_below || next >= end {
                    break;
                }
                let found = walker.walk(text, next, key(next), WalkMode::Search);
                let later = from_latest_or_hint(parse, next).or(from_trie(found));
                if later.gain <= best.gain + DELAY_BITS {
                    break;
                }
                (position, best) = (next, later);
                walker.walk(text, position, key(position), WalkMode::Insert);
            }
        }
        let Some(mut copy) = checked(text, position, best.found) else {
            position += 1;
            continue;
        };
        if !LOOKS_NEARBY {
            let earliest = parse.position.max(copy.distance as usize);
            while position > earliest
                && text[position - 1] == text[position - 1 - copy.distance as usize]
            {
                (position, copy.len) = (position - 1, copy.len + 1);
            }
        }
        parse.copy(position, copy);
        position = parse.position;
        if LOOKS_NEARBY && position < end {
            for inside in position.saturating_sub(NEARBY_IN_COPY)..position {
                nearby.replace(text, inside);
            }
        }
    }
}
