//! Finding the cheapest path through a window.

use lzpdt_codecs::adaptive::{Kind, Price};
use lzpdt_codecs::{Span, TRAILS};

use super::{Arrival, Node, Optimal, Origin, RING, Step};
use crate::bits::{common_prefix, prefetch, with_bit_instructions};
use crate::factor::Prefixes;
use crate::stream::parse::noise::is_landmark;
use crate::trie::Trie;

const UNREACHED: Price = Price::MAX;
/// Beyond this distance an age is estimated, as counting it would miss the cache.
const COUNTED_DISTANCE: usize = 1 << 16;
/// How many ends of a trail are tried, from the furthest.
const TRAIL_ENDS: usize = 3;

/// What every step from one position shares.
struct Source {
    offset: usize,
    position: usize,
    price: Price,
    node: Node,
}

/// A step that is long enough to end the search, with its price and length.
type Leap = Option<(Step, Price, usize)>;

impl<T: Trie> Optimal<'_, T> {
    /// Leaves the steps to be coded in `self.path`.
    #[inline(always)]
    pub(super) fn find_path(&mut self) {
        let window = self.effort.window.min(self.text.len() - self.base);
        self.prices.fill(UNREACHED);
        self.prices[0] = 0;
        self.coder.refresh_prices();
        self.density =
            (u64::from(self.dictionary.boundaries.pieces()) << 16) / (self.base as u64 + 1);
        self.searched = self.searched.max(self.base);
        for offset in 0..window {
            if self.base + offset == self.searched {
                self.search_ahead();
            }
            let source = Source {
                offset,
                position: self.base + offset,
                price: self.prices[offset],
                node: self.node_at(offset),
            };
            self.nodes[offset] = source.node;
            let mut leap = None;
            self.try_byte(&source);
            self.try_trails(&source, &mut leap);
            self.try_phrases(&source, &mut leap);
            if let Some((step, _, len)) = leap {
                let from = offset as u32;
                self.path.push((Arrival { from, step }, offset + len));
                return self.trace_back(offset, usize::MAX);
            }
        }
        if self.base + window == self.text.len() {
            return self.trace_back(window, usize::MAX);
        }
        // Paths end at different places, so each is credited with the bytes it has covered.
        let per_byte = i64::from(self.prices[window]) * 7 / 8 / window as i64;
        let ends = window..self.prices.len();
        let end = ends.min_by_key(|&end| i64::from(self.prices[end]) - per_byte * end as i64);
        self.trace_back(end.unwrap_or(window), window - self.effort.overlap);
    }

    /// Lists the steps to `end` that begin before `limit`.
    fn trace_back(&mut self, mut end: usize, limit: usize) {
        while end > 0 {
            let arrival = self.arrivals[end];
            if (arrival.from as usize) < limit {
                self.path.push((arrival, end));
            }
            end = arrival.from as usize;
        }
    }

    /// Looks up the next batch of positions.
    #[inline(never)]
    fn search_ahead(&mut self) {
        let first = self.searched;
        let slot = first % RING;
        let (text, is_noise) = (self.text, self.landmark_len.is_some());
        let rarity_bits = self.effort.rarity_bits;
        let is_wanted = |at: usize| !is_noise || is_landmark(&text[at..], rarity_bits);
        // What is found ahead misses the phrases made meanwhile, which noise can afford.
        let batch_len = Prefixes::MAX_BATCH / if is_noise { 1 } else { 2 };
        let len = batch_len.min(RING - slot).min(self.text.len() - first);
        with_bit_instructions(
            #[inline(always)]
            || {
                let batch = &mut self.prefixes[slot..slot + len];
                self.dictionary
                    .phrases
                    .prefixes(self.text, first, batch, is_wanted);
                for (len, value) in batch.iter().filter_map(|found| found.iter().next()) {
                    let end = Origin(value).position() + len;
                    prefetch(self.text.as_ptr().wrapping_add(end));
                    self.dictionary.boundaries.prefetch(end);
                }
            },
        );
        self.searched += len;
    }

    /// The state after the cheapest way to `offset`.
    #[inline(always)]
    fn node_at(&self, offset: usize) -> Node {
        if offset == 0 {
            return Node {
                recent: self.coder.recent(),
                distances: self.distances,
                boundaries: 1,
            };
        }
        let Arrival { from, step } = self.arrivals[offset];
        let mut node = self.nodes[from as usize];
        node.boundaries |= 1 << offset;
        match step {
            Step::Byte => node.recent = node.recent.after(Kind::Byte),
            Step::Follow { trail } => {
                node.recent = node.recent.after(Kind::Follow(trail));
                node.distances.promote(trail.into());
            }
            Step::Phrase {
                distance,
                len,
                span,
            } => {
                node.recent = node.recent.after(Kind::Phrase(span));
                node.distances.push(distance);
                if ((from + len) as usize) < offset {
                    node.recent = node.recent.after(Kind::Follow(0));
                    node.boundaries |= 1 << (from + len);
                }
            }
        }
        node
    }

    /// Offers a step of `len` bytes for `price` more. True if it is now the best way there.
    #[inline(always)]
    fn offer(
        &mut self,
        source: &Source,
        step: Step,
        price: Price,
        len: usize,
        leap: &mut Leap,
    ) -> bool {
        if len >= self.effort.long_enough {
            // A byte more is worth about a bit.
            let worth = |price: Price, len: usize| 64 * len as i64 - i64::from(price);
            if leap.is_none_or(|best| worth(price, len) > worth(best.1, best.2)) {
                *leap = Some((step, price, len));
            }
            return false;
        }
        let (end, price) = (source.offset + len, source.price + price);
        let is_better = price < self.prices[end];
        if is_better {
            let from = source.offset as u32;
            (self.prices[end], self.arrivals[end]) = (price, Arrival { from, step });
        }
        is_better
    }

    #[inline(always)]
    fn try_byte(&mut self, source: &Source) {
        let kind = self.coder.prices().kind(source.node.recent, Kind::Byte);
        let price = self.literal_price + if self.landmark_len.is_some() { 0 } else { kind };
        self.offer(source, Step::Byte, price, 1, &mut None);
    }

    #[inline(always)]
    fn try_trails(&mut self, source: &Source, leap: &mut Leap) {
        let Source { position, node, .. } = *source;
        for trail in 0..TRAILS {
            let start = position - node.distances.0[trail] as usize;
            if self.text[start] != self.text[position] || start == position {
                continue;
            }
            let step = Step::Follow { trail: trail as u8 };
            let kind = self
                .coder
                .prices()
                .kind(node.recent, Kind::Follow(trail as u8));
            let mut offer = |this: &mut Self, len: usize, count: u32| {
                let price = kind + this.coder.prices().count(node.recent, trail, count);
                this.offer(source, step, price, len, leap);
            };
            if start >= self.base {
                // The trail runs through this very path.
                let pieces = node.boundaries >> (start - self.base);
                let shared = common_prefix(&self.text[start..position], &self.text[position..]);
                let ends = pieces & ((2 << shared) - 2);
                if pieces & 1 == 1 && ends != 0 {
                    offer(self, ends.ilog2() as usize, ends.count_ones());
                }
            } else if self.dictionary.boundaries.contains(start) {
                let shared = common_prefix(&self.text[start..self.base], &self.text[position..]);
                let boundaries = &self.dictionary.boundaries;
                let mut end = boundaries.last_in(start, start + shared);
                let count = boundaries.rank(end) - boundaries.rank(start);
                for count in (1..=count).rev().take(TRAIL_ENDS) {
                    offer(self, end - start, count);
                    end = self.dictionary.boundaries.last_in(start, end - 1);
                }
            }
        }
    }

    /// The price of a phrase that was last at `start`.
    #[inline(always)]
    fn phrase_price(&self, source: &Source, start: usize, span: Span) -> Price {
        let (prices, boundaries) = (self.coder.prices(), &self.dictionary.boundaries);
        let distance = self.base - start;
        let age = if distance < COUNTED_DISTANCE {
            boundaries.pieces() - boundaries.rank(start)
        } else {
            ((distance as u64 * self.density) >> 16) as u32
        };
        let (recent, age) = (
            source.node.recent,
            age + source.node.boundaries.count_ones() - 1,
        );
        prices.kind(recent, Kind::Phrase(span)) + prices.age(recent, span, age)
    }

    #[inline(always)]
    fn try_phrases(&mut self, source: &Source, leap: &mut Leap) {
        let found = self.prefixes[source.position % RING];
        for (rank, (whole, value)) in found.iter().take(self.effort.phrases).enumerate() {
            let (origin, boundaries) = (Origin(value), &self.dictionary.boundaries);
            let start = origin.position();
            let (span, len) = match origin.span() {
                Some(span) => (span, whole),
                None => (
                    Span::Long,
                    boundaries.next_after(boundaries.next_after(start)) - start,
                ),
            };
            let price = self.phrase_price(source, start, span);
            let step = Step::Phrase {
                distance: (source.position - start) as u32,
                len: len as u32,
                span,
            };
            if self.offer(source, step, price, len, leap) {
                prefetch(self.text.as_ptr().wrapping_add(start + len));
                self.dictionary.boundaries.prefetch(start + len);
            }
            // A dearer phrase can win through its trail, so that is offered in the same step.
            if rank > 0 && len == whole {
                continue;
            }
            let trail = start + len;
            let shared = common_prefix(
                &self.text[trail..self.base],
                &self.text[source.position + len..],
            );
            let boundaries = &self.dictionary.boundaries;
            let end = if shared == 0 {
                trail
            } else {
                boundaries.last_in(trail, trail + shared)
            };
            if end > trail {
                let count = boundaries.rank(end) - boundaries.rank(trail);
                let recent = source.node.recent.after(Kind::Phrase(span));
                let prices = self.coder.prices();
                let price =
                    price + prices.kind(recent, Kind::Follow(0)) + prices.count(recent, 0, count);
                self.offer(source, step, price, end - start, leap);
            }
        }
    }
}
