//! The parse by price: the cheapest route through the matches of a short window.
//!
//! A *window* is the next few hundred positions, and a *route* is a series of literals and copies from its
//! start. The search goes through the positions in order. When it comes to one, the cheapest route there is
//! known, and so are the recent distances and the state that an encoder would have after it ([`route`]).
//! Unless the next position is nearly as cheap to reach, it [`offers`] a literal, and each length of each promising copy from a recent distance or from the
//! [`matches`](mod@matches), at the prices that the coding has quoted; the adaptive one prices a literal's byte
//! by its model as it stands. A copy, a literal and the same copy going on can be one step. Each position ahead
//! keeps its cheapest offer as its [`arrival`]. So no token is chosen on its own: it is a step of the route that is
//! found by going back through the arrivals from the end of the window.
//!
//! A window ends early where no step reaches beyond a position, as all routes meet there, and at a copy
//! that is long enough to take without comparing.
//!
//! The trie and the prices stand still while a window is searched. Then the best route is coded, each of
//! its literals and copies begins a phrase, and the window moves on.

mod arrival;
mod matches;
mod offers;
mod route;

use lzpdt_codecs::free_ends::{
    PRICED_LENS, Prices, RECENTS, SequenceEncoder, SourceNamer, Texture,
};
use lzpdt_codecs::{BIT, Price};

use self::arrival::Arrival;
use self::matches::{Matches, RING};
use self::offers::Offers;
use self::route::{CodedPrefix, RouteState};
use super::candidates::BATCH_POSITIONS;
use super::finder::Finder;
use super::partial_parse::PartialParse;
use super::path::Match;
use super::walk::WalkMatches;
use crate::bits::{common_prefix_within, with_bit_instructions};

/// The most positions of a window.
const WINDOW: usize = 384;
/// The steps that end this near the end of a window are decided again in the next, which sees what
/// comes after them.
const OVERLAP: usize = 24;
/// A window that is at least this long ends where all routes meet.
const SHORTEST_WINDOW: usize = 16;
/// Of the positions that no step reaches yet, this many are searched in advance. Later ones mostly end up within a copy.
const SEARCHED_BEYOND_REACH: u32 = 7;
/// A round bound above the price of a literal, which is three symbols of at most 16 bits. A copy costs less
/// for each byte.
const DEAREST_BYTE: Price = 64 * BIT;
const _: () = assert!((WINDOW + PRICED_LENS) as Price * DEAREST_BYTE < Arrival::MAX_PRICE);
const _: () =
    assert!(PRICED_LENS + OVERLAP < WINDOW && PRICED_LENS + OVERLAP + BATCH_POSITIONS <= RING);
/// About what a byte costs in data that has long copies, for comparing two of those.
const LONG_COPY_BYTE: Price = 3 * BIT / 2;
/// A copy competes with one that is long enough if it has this fraction of that length, as its source may be
/// much cheaper to name.
const LONG_COPY_SHARE: usize = 2;

/// The sources that compete with the recent ones for a long copy: three of the trie, two nearby, and a hint.
const NEW_LONG_SOURCES: usize = 6;

/// The models change quickly at the start of a block, so prices are also renewed each time that the pieces
/// have grown by one part in this many.
const EARLY_QUOTE_SHARE: u32 = 8;

/// How hard the parse by price looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stream) struct PriceEffort {
    /// A copy this long ends the window, and the best long copy at its position is taken. It is below `PRICED_LENS`.
    pub(in crate::stream) long_enough: usize,
    /// How many of the trie's matches are tried at a position, from the longest.
    pub(in crate::stream) candidates: usize,
    /// Whether a copy, a literal and the same copy going on count as one step.
    pub(in crate::stream) resumes_copies: bool,
    /// A position is passed if the next costs less than this more to reach. Few steps from there
    /// would win.
    pub(in crate::stream) passing_margin: Option<Price>,
    /// What is added to the price of a literal. Prices follow what was chosen, and literals are always on offer, so without
    /// this they get cheaper by being used, until copies that would have paid are never tried. What it has beyond
    /// [`HANDICAP_FOR_SIZE`](Self::HANDICAP_FOR_SIZE) stands for the time to decode a literal.
    pub(in crate::stream) literal_handicap: Price,
    /// Prices are renewed after this many pieces, or sooner at the start of a block.
    pub(in crate::stream) price_life: u32,
    /// Whether a full trie may be built again with more room, which can take a third of the time.
    pub(in crate::stream) grows_trie: bool,
}

impl PriceEffort {
    /// The handicap of a literal that makes most data smallest.
    pub(in crate::stream) const HANDICAP_FOR_SIZE: Price = 7 * BIT / 16;
}

/// Where the search of a window has ended.
struct WindowEnd {
    /// The offset of the last position that the best route is certain to reach.
    end: usize,
    /// A copy from there that is long enough to take without comparing.
    long_copy: Option<Match>,
}

pub(super) struct ByPrice {
    effort: PriceEffort,
    prices: Box<Prices>,
    /// The number of pieces at which the prices are renewed.
    next_quote: u32,
    matches: Matches,
    /// By offset in the window.
    arrivals: Box<[Arrival; WINDOW + PRICED_LENS]>,
    /// Only those to the offsets that are not passed, and to the window's end, are up to date.
    routes: Box<[RouteState; WINDOW + 1]>,
    /// The steps of the best route, the last first.
    steps: Vec<Arrival>,
    /// Where the new phrases begin.
    starts: Vec<usize>,
}

impl ByPrice {
    pub(super) fn new(effort: PriceEffort) -> Self {
        assert!(effort.long_enough < PRICED_LENS);
        Self {
            effort,
            prices: Box::default(),
            next_quote: 0,
            matches: Matches::new(),
            arrivals: Box::new([Arrival::NONE; _]),
            routes: Box::new([RouteState::default(); _]),
            steps: Vec::new(),
            starts: Vec::new(),
        }
    }

    /// Parses and codes up to `end`, or a little further.
    pub(super) fn parse(
        &mut self,
        finder: &mut dyn Finder,
        parse: &mut PartialParse,
        end: usize,
        encoder: &mut impl SequenceEncoder,
    ) {
        while parse.position < end {
            let pieces = encoder.namer().pieces();
            if pieces >= self.next_quote {
                encoder.quote(&mut self.prices);
                self.next_quote = pieces + (pieces / EARLY_QUOTE_SHARE).min(self.effort.price_life);
            }
            self.routes[0] = self.routes[0].restarted(parse.recents);
            let window_end = with_bit_instructions(
                #[inline(always)]
                || self.search(finder, parse, encoder),
            );
            self.take_best_route(parse, &window_end, encoder.namer());
            self.routes[0] = self.routes[window_end.end];
            if let Some(copy) = window_end.long_copy {
                let (route, start) = (self.routes[0], parse.position);
                let (kind, _) = route.name(CodedPrefix::new(encoder.namer()), start, copy.distance);
                self.routes[0] = route.after_copy(kind, copy);
                self.starts.push(start);
                parse.copy(start, copy);
            }
            finder.insert_each(parse.text, &self.starts);
            parse.hand_over(encoder, Texture::Structured);
        }
    }

    /// Finds the cheapest route to each position of the window that begins where `encoder` is.
    #[inline(always)]
    fn search<E: SequenceEncoder>(
        &mut self,
        finder: &mut dyn Finder,
        parse: &PartialParse,
        encoder: &E,
    ) -> WindowEnd {
        let text = parse.text;
        let (base, coded) = (
            encoder.namer().position(),
            CodedPrefix::new(encoder.namer()),
        );
        let (effort, rest) = (self.effort, text.len() - base);
        self.arrivals[0] = Arrival::START;
        // `reach` is the farthest offset that any step has been offered to.
        let (mut offset, mut reach, mut long_copy) = (0, 0, None);
        loop {
            let position = base + offset;
            let route = self.find_route(coded, base, offset);
            if !self.matches.has_searched(position) {
                let likely = self.likely_after(offset, reach);
                (self.matches).search(finder, text, (position, likely), effort.long_enough);
            }
            let (from_trie, nearby) = self.matches.at(text, position, effort.long_enough);
            let most = effort.long_enough.min(rest - offset);
            let [first, second, third] = route.recents.0;

            let recent_lens = [
                recent_len(text, position, first, most),
                recent_len(text, position, second, most),
                recent_len(text, position, third, most),
            ];
            let hint = parse.hint_at(position).unwrap_or_default();
            let new_len = from_trie
                .longest()
                .len
                .max(nearby[0].len)
                .max(nearby[1].len)
                .max(hint.len);
            if recent_lens.into_iter().fold(new_len as usize, usize::max) >= effort.long_enough {
                let WalkMatches { first, latest } = finder.search(text, position);
                let new = [
                    from_trie.longest(),
                    nearby[0],
                    nearby[1],
                    hint,
                    first,
                    latest,
                ];
                long_copy = self.best_long_copy(text, position, (route, coded), new);
                break;
            }
            let arrivals = self.arrivals[offset..].first_chunk_mut();
            let mut offers = Offers {
                text,
                position,
                encoder,
                coded,
                prices: &self.prices,
                effort,
                route,
                arrivals: arrivals.expect("room for any step"),
                longest: 1,
            };
            offers.literal();
            // Written out, these keep their values in registers.
            offers.recent(0, recent_lens[0]);
            offers.recent(1, recent_lens[1]);
            offers.recent(2, recent_lens[2]);
            // Nothing is cheaper than the last distance, and of the trie's matches a nearer beats a farther.
            let mut covered = recent_lens[0];
            offers.new_source(covered, nearby[0]);
            offers.new_source(covered, nearby[1]);
            for copy in from_trie.longest_few(effort.candidates) {
                offers.new_source(covered, copy);
                covered = covered.max(copy.len as usize);
            }
            offers.new_source(covered, hint);
            reach = reach.max(offset + offers.longest);
            // The window ends where all steps so far have ended, unless that makes it too short. A passed position
            // offers no step, so that end is known before the next search.
            let end = if reach >= SHORTEST_WINDOW {
                reach
            } else {
                WINDOW
            }
            .min(WINDOW)
            .min(rest);
            offset = self.next_to_search(offset + 1, end);
            if offset == end {
                break;
            }
        }
        self.find_route(coded, base, offset);
        // A window that was cut off with steps still open gives its last few back.
        let mut end = offset;
        if long_copy.is_none() && offset < reach {
            while end > offset - OVERLAP {
                end -= self.arrivals[end].len();
            }
        }
        self.steps.clear();
        let mut back = end;
        while back > 0 {
            self.steps.push(self.arrivals[back]);
            back -= self.arrivals[back].len();
        }
        self.arrivals[..=reach].fill(Arrival::NONE);
        WindowEnd { end, long_copy }
    }

    /// Whether no step is offered from the first of two neighbours, as far as the steps so far tell.
    #[inline(always)]
    fn is_passed(margin: Price, neighbours: &[Arrival]) -> bool {
        neighbours[1].price() < neighbours[0].price() + margin
    }

    /// The first offset from `first` on that is not passed, or else `end`.
    #[inline(always)]
    fn next_to_search(&self, first: usize, end: usize) -> usize {
        let Some(margin) = self.effort.passing_margin else {
            return first;
        };
        let neighbours = self.arrivals[first..=end].windows(2);
        first
            + neighbours
                .take_while(|pair| Self::is_passed(margin, pair))
                .count()
    }

    /// A bit for each of the next positions from `offset` on that will probably not be passed. No step goes beyond `reach`.
    #[inline(always)]
    fn likely_after(&self, offset: usize, reach: usize) -> u32 {
        let Some(margin) = self.effort.passing_margin else {
            return u32::MAX;
        };
        let arrivals: &[_; BATCH_POSITIONS + 1] = self.arrivals[offset..]
            .first_chunk()
            .expect("room for any step");
        let mut passed = 0;
        for index in 0..BATCH_POSITIONS {
            passed |= u32::from(Self::is_passed(margin, &arrivals[index..])) << index;
        }
        let unreached = u32::MAX.unbounded_shl(reach.saturating_sub(offset) as u32);
        let far_beyond = unreached.unbounded_shl(SEARCHED_BEYOND_REACH);
        (!passed | unreached) & !far_beyond
    }

    /// Works out the state after the cheapest route to `offset`, to which no more steps will be offered.
    #[inline(always)]
    fn find_route(&mut self, coded: CodedPrefix, base: usize, offset: usize) -> RouteState {
        if offset > 0 {
            let step = self.arrivals[offset];
            let from = offset - step.len();
            self.routes[offset] = self.routes[from].after(coded, base + from, step);
        }
        self.routes[offset]
    }

    /// The best of the long copies at `position` from the recent distances and from the sources of the `new` matches.
    /// Of two that save the same, the one that is listed first wins.
    #[inline(always)]
    fn best_long_copy(
        &self,
        text: &[u8],
        position: usize,
        (route, coded): (RouteState, CodedPrefix),
        new: [Match; NEW_LONG_SOURCES],
    ) -> Option<Match> {
        let whole_match = |distance: u32| {
            let source = position.checked_sub(distance as usize)?;
            let len = common_prefix_within(text, source, position, text.len() - position);
            (len >= self.effort.long_enough / LONG_COPY_SHARE)
                .then_some(Match::new(len, distance as usize))
        };
        let saving = |copy: &Match| {
            let (new, number) = route.name(coded, position, copy.distance);
            let (kind, len) = (route.recents.kind_of(copy.distance, new), copy.len as usize);
            let source = if kind == new {
                self.prices.source(kind, number, len)
            } else {
                0
            };
            let price =
                source + Price::from(self.prices.lens(route.state, kind)[len.min(PRICED_LENS - 1)]);
            i64::from(copy.len) * i64::from(LONG_COPY_BYTE) - i64::from(price)
        };
        let mut distances = [0; RECENTS + NEW_LONG_SOURCES];
        distances[..RECENTS].copy_from_slice(&route.recents.0);
        for (distance, found) in distances[RECENTS..].iter_mut().zip(new) {
            *distance = found.distance * u32::from(found.len > 0);
        }
        let (mut best, mut best_saving) = (None, i64::MIN);
        for (index, &distance) in distances.iter().enumerate() {
            // A match can be megabytes long, so none is measured twice.
            if distance > 0
                && !distances[..index].contains(&distance)
                && let Some(copy) = whole_match(distance)
                && saving(&copy) > best_saving
            {
                (best, best_saving) = (Some(copy), saving(&copy));
            }
        }
        best
    }

    fn take_best_route(
        &mut self,
        parse: &mut PartialParse,
        window_end: &WindowEnd,
        namer: &SourceNamer,
    ) {
        let (mut position, end) = (parse.position, parse.position + window_end.end);
        self.starts.clear();
        for step in self.steps.iter().rev() {
            self.starts.push(position);
            if let Some(copy) = step.first_copy() {
                // This loads while the phrases are added, before the encoder needs it.
                namer.prefetch(position - copy.distance as usize);
                parse.copy(position, copy);
                if let len @ 1.. = step.resumed_len() as u32 {
                    self.starts.extend([parse.position, parse.position + 1]);
                    parse.copy(parse.position + 1, Match { len, ..copy });
                }
            }
            position += step.len();
        }
        parse.literals_to(end);
    }
}

/// How many bytes, up to `most`, a copy at `position` would have from a recent `distance`; 0 if that points before the text.
#[inline(always)]
fn recent_len(text: &[u8], position: usize, distance: u32, most: usize) -> usize {
    match position.checked_sub(distance as usize) {
        Some(source) => common_prefix_within(text, source, position, most),
        None => 0,
    }
}
