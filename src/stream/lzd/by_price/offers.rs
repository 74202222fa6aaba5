//! Offering the steps from one position to the positions that they reach.

use lzpdt_codecs::Price;
use lzpdt_codecs::free_ends::{
    CopyKind, MIN_NEW_LEN, MIN_RECENT_LEN, PRICED_LENS, SequenceEncoder,
};
use lzpdt_codecs::free_ends::{Prices, State};

use super::PriceEffort;
use super::arrival::Arrival;
use super::route::{CodedPrefix, RouteState};
use crate::bits::{common_prefix_within, prefetch};
use crate::stream::lzd::path::Match;

/// The steps from one position of a window.
pub(super) struct Offers<'a, E> {
    pub(super) text: &'a [u8],
    pub(super) position: usize,
    pub(super) encoder: &'a E,
    pub(super) coded: CodedPrefix<'a>,
    pub(super) prices: &'a Prices,
    pub(super) effort: PriceEffort,
    /// The cheapest route to here.
    pub(super) route: RouteState,
    /// The cheapest known arrivals, from that route's own on.
    pub(super) arrivals: &'a mut [Arrival; PRICED_LENS],
    /// The longest step so far.
    pub(super) longest: usize,
}

impl<E: SequenceEncoder> Offers<'_, E> {
    #[inline(always)]
    fn offer(&mut self, len: usize, arrival: Arrival) {
        let known = &mut self.arrivals[len % PRICED_LENS];
        *known = arrival.min(*known);
    }

    #[inline(always)]
    fn plain_literal_price(&self, position: usize, state: State) -> Price {
        self.prices.literal(state, self.text[position]) + self.effort.literal_handicap
    }

    #[inline(always)]
    pub(super) fn literal(&mut self) {
        let RouteState { state, recents, .. } = self.route;
        let price = self.arrivals[0].price() + self.plain_literal_price(self.position, state);
        // The surcharge takes long to find, and often cannot change the outcome.
        if E::SURCHARGES && price >= self.arrivals[1].price() {
            return;
        }
        let surcharge = (self.encoder).literal_surcharge(self.position, state, recents.0[0]);
        self.offer(1, Arrival::literal(price + surcharge));
    }

    /// Offers `copy` at each length from `shortest` on. `price` is that of its source.
    #[inline(always)]
    fn each_len(&mut self, kind: CopyKind, price: Price, shortest: usize, copy: Match) {
        let (by_len, whole) = (self.prices.lens(self.route.state, kind), copy.len as usize);
        let price = self.arrivals[0].price() + price;
        let price_at = |len: usize| price + Price::from(by_len[len % PRICED_LENS]);
        // Where the whole copy is no gain, a part of it seldom is.
        if price_at(whole) < self.arrivals[whole % PRICED_LENS].price() {
            // Counting down keeps the compiler from preparing vectors for a loop of a few rounds.
            // The remainder changes no length, and spares a bounds check.
            let mut len = whole;
            while len >= shortest {
                self.offer(len, Arrival::copy(price_at(len), len, copy.distance));
                len = (len - 1) % PRICED_LENS;
            }
            self.longest = self.longest.max(whole);
        }
        if self.effort.resumes_copies {
            self.resumed(kind, price_at(whole), copy);
        }
    }

    /// Offers to go on with `copy`, which costs `price` with the route to it, after one literal.
    #[inline(always)]
    fn resumed(&mut self, kind: CopyKind, price: Price, copy: Match) {
        let (first_len, distance) = (copy.len as usize, copy.distance);
        let literal = self.position + first_len;
        let room = (self.text.len() - literal).min(PRICED_LENS - 1 - first_len);
        if room <= MIN_RECENT_LEN {
            return;
        }
        let source = literal + 1 - distance as usize;
        let len = common_prefix_within(self.text, source, literal + 1, room - 1);
        if len < MIN_RECENT_LEN {
            return;
        }
        let state = State::after_copy(kind);
        let price = price
            + self.plain_literal_price(literal, state)
            + self.encoder.literal_surcharge(literal, state, distance)
            + Price::from(self.prices.lens(state.after_literal(), CopyKind::Recent0)[len]);
        let whole = first_len + 1 + len;
        self.offer(
            whole,
            Arrival::copy(price, first_len, distance).resumed_for(len),
        );
        self.longest = self.longest.max(whole);
    }

    /// Offers a copy of up to `len` bytes from the recent distance in `place`.
    #[inline(always)]
    pub(super) fn recent(&mut self, place: usize, len: usize) {
        let (kind, distance) = (CopyKind::ALL[place], self.route.recents.0[place]);
        // An encoder names a distance that is there twice by its first place.
        if len >= MIN_RECENT_LEN && self.route.recents.kind_of(distance, kind) == kind {
            let source_price = 0;
            self.each_len(
                kind,
                source_price,
                MIN_RECENT_LEN,
                Match::new(len, distance as usize),
            );
        }
    }

    /// Offers a copy from a new source, at the lengths beyond `covered`.
    #[inline(always)]
    pub(super) fn new_source(&mut self, covered: usize, copy: Match) {
        let shortest = MIN_NEW_LEN.max(covered + 1);
        if copy.len as usize >= shortest
            && self.route.recents.kind_of(copy.distance, CopyKind::Bytes) == CopyKind::Bytes
        {
            let (kind, number) = self.route.name(self.coded, self.position, copy.distance);
            // If this copy wins, the next step tries its distance again where it ends.
            let source_end = self.position + copy.len as usize - copy.distance as usize;
            prefetch(self.text.as_ptr().wrapping_add(source_end));
            let price = self.prices.source(kind, number, copy.len as usize);
            self.each_len(kind, price, shortest, copy);
        }
    }
}
