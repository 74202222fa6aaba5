//! All the statistics of a block, and the order in which a token's fields are coded.
//!
//! Each method codes one field in either direction: an encoder passes the value and a decoder
//! anything, and both get the value back.

use super::literals::{LiteralContext, LiteralModel};
use super::numbers::NumberModel;
use crate::free_ends::prices::{LEN_CLASSES, NUMBER_BUCKETS, len_class};
use crate::free_ends::{CopyKind, MIN_NEW_LEN, Prices, RECENTS, State};
use crate::modelling::cdf::{self, Cdf, CdfTable, SYMBOLS, UNIFORM};
use crate::modelling::mixing::Weights;
use crate::modelling::range::Coder;
use crate::{BIT, Price, Stride};

/// The first symbol of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Head(usize);

impl Head {
    pub(super) const LITERAL: Self = Self(0);
    pub(super) const NOISE: Self = Self(1);
    /// Then there is one for each kind of copy whose length follows.
    const FIRST_COPY: usize = 2;
    /// The rest are short copies by pieces. Those are most tokens, so their length comes with it.
    const FIRST_SHORT_COPY: usize = Self::FIRST_COPY + CopyKind::COUNT;
    const SHORT_LENS: usize = SYMBOLS - Self::FIRST_SHORT_COPY;

    #[inline(always)]
    pub(super) fn of_copy(kind: CopyKind, len: usize) -> Self {
        if len < Self::shortest_spelled(kind) {
            Self(Self::FIRST_SHORT_COPY + len - MIN_NEW_LEN)
        } else {
            Self(Self::FIRST_COPY + kind as usize)
        }
    }

    /// The shortest copy of a kind whose length follows its head.
    #[inline(always)]
    fn shortest_spelled(kind: CopyKind) -> usize {
        kind.min_len() + usize::from(kind == CopyKind::Pieces) * Self::SHORT_LENS
    }

    #[inline(always)]
    fn copy_kind(self) -> CopyKind {
        CopyKind::ALL[(self.0 - Self::FIRST_COPY).min(CopyKind::COUNT - 1)]
    }
}

/// A copy, as it is coded.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NamedCopy {
    pub(super) kind: CopyKind,
    /// Only for a new source.
    pub(super) number: u32,
    pub(super) len: u32,
}

/// The last symbol of a length, after which the rest of it comes as a number.
const LONG_LEN: usize = SYMBOLS - 1;
/// Lengths are modelled by their kind of copy, and by whether a literal came before.
const LEN_CONTEXTS: usize = 2 * CopyKind::COUNT;
/// A finer context is a byte: a literal, a length or a column.
const DETAILS: usize = 256;

/// In rows, a literal is quoted this much dearer than it is. Their columns make many literals
/// nearly free, and a parse of those can be a quarter smaller but takes twice as long to decode.
const ROW_LITERAL_HANDICAP: Price = BIT / 4;

/// The weights for a general distribution that one, or two, with more context refine.
type OneRefinement = Weights<1>;
type TwoRefinements = Weights<2>;

#[derive(Debug)]
pub(super) struct SequenceModel {
    stride: Option<Stride>,
    state: State,
    /// The last token if that was a literal, or else 0.
    last_literal: u8,
    heads: [Cdf; State::COUNT],
    heads_by_literal: CdfTable,
    heads_by_column: CdfTable,
    head_weights: [OneRefinement; State::COUNT],
    column_head_weights: [TwoRefinements; State::COUNT],
    len_weights: [OneRefinement; LEN_CONTEXTS],
    literals: LiteralModel,
    lens: [Cdf; LEN_CONTEXTS],
    lens_by_detail: CdfTable,
    /// The length of the last copy of each kind.
    last_lens: [u8; CopyKind::COUNT],
    long_lens: [NumberModel; CopyKind::COUNT],
    sources: [[NumberModel; LEN_CLASSES]; CopyKind::COUNT - RECENTS],
    lowest_distance_bits: Cdf,
    noise_lens: NumberModel,
}

impl SequenceModel {
    /// The most bytes that a model takes.
    pub(super) fn memory(block_len: usize) -> usize {
        let tables = (2 * State::COUNT + LEN_CONTEXTS) * DETAILS * size_of::<Cdf>();
        size_of::<Self>() + tables + LiteralModel::memory(block_len, Stride::MAX)
    }

    pub(super) fn new(block_len: usize, stride: Option<Stride>) -> Box<Self> {
        Box::new(Self {
            stride,
            state: State::default(),
            last_literal: 0,
            heads: [UNIFORM; _],
            heads_by_literal: CdfTable::new(State::COUNT * DETAILS),
            heads_by_column: CdfTable::new(State::COUNT * stride.map_or(0, Stride::get)),
            literals: LiteralModel::new(block_len, stride),
            lens: [UNIFORM; _],
            head_weights: [Weights::NEW; _],
            column_head_weights: [Weights::NEW; _],
            len_weights: [Weights::NEW; _],
            lens_by_detail: CdfTable::new(LEN_CONTEXTS * DETAILS),
            last_lens: [0; _],
            long_lens: [NumberModel::NEW; _],
            sources: [const { [NumberModel::NEW; _] }; _],
            lowest_distance_bits: UNIFORM,
            noise_lens: NumberModel::NEW,
        })
    }

    #[inline(always)]
    pub(super) fn head(&mut self, coder: &mut impl Coder, position: usize, head: Head) -> Head {
        let state = self.state.index();
        let general = &mut self.heads[state];
        let after_literal = self
            .heads_by_literal
            .get_mut(state * DETAILS + usize::from(self.last_literal));
        Head(match self.stride {
            // Most heads of a text follow a copy, where a finer context gains too little for its time.
            None if self.state.literals() == 0 => {
                cdf::code_alone(coder, general, cdf::MAX_COUNT, head.0)
            }
            None => self.head_weights[state].code(coder, general, [after_literal], head.0),
            Some(stride) => {
                let row = stride.column(position) * State::COUNT;
                let links = [after_literal, self.heads_by_column.get_mut(row + state)];
                self.column_head_weights[state].code(coder, general, links, head.0)
            }
        })
    }

    #[inline(always)]
    fn context(&self, before: &[u8], state: State, distance: u32) -> LiteralContext {
        LiteralContext::new(before, distance as usize, state.literals(), self.stride)
    }

    /// `distance` is that of the latest copy.
    #[inline(always)]
    pub(super) fn literal(
        &mut self,
        coder: &mut impl Coder,
        before: &[u8],
        distance: u32,
        byte: u8,
    ) -> u8 {
        let context = self.context(before, self.state, distance);
        self.last_literal = self.literals.code(coder, context, byte);
        self.state = self.state.after_literal();
        self.last_literal
    }

    /// The length of a run of noise, which is at least 1.
    pub(super) fn noise_len(&mut self, coder: &mut impl Coder, len: usize) -> usize {
        (self.state, self.last_literal) = (self.state.after_noise(), 0);
        self.noise_lens.code(coder, len as u32 - 1) as usize + 1
    }

    #[inline(always)]
    fn len(&mut self, coder: &mut impl Coder, position: usize, kind: CopyKind, len: u32) -> u32 {
        let shortest = Head::shortest_spelled(kind) as u32;
        let context = 2 * kind as usize + usize::from(self.state.literals() > 0);
        let detail = match self.stride {
            None => self.last_lens[kind as usize].into(),
            Some(stride) => stride.column(position),
        };
        let detailed = self.lens_by_detail.get_mut(context * DETAILS + detail);
        let symbol = (len.wrapping_sub(shortest) as usize).min(LONG_LEN);
        let known = shortest
            + self.len_weights[context].code(coder, &mut self.lens[context], [detailed], symbol)
                as u32;
        if known < shortest + LONG_LEN as u32 {
            return known;
        }
        known + self.long_lens[kind as usize].code(coder, len.saturating_sub(known))
    }

    /// The rest of a token whose head is that of a copy.
    #[inline(always)]
    pub(super) fn copy(
        &mut self,
        coder: &mut impl Coder,
        position: usize,
        head: Head,
        copy: NamedCopy,
    ) -> NamedCopy {
        let kind = head.copy_kind();
        let len = match head.0.checked_sub(Head::FIRST_SHORT_COPY) {
            Some(more) => (MIN_NEW_LEN + more) as u32,
            None => self.len(coder, position, kind, copy.len),
        };
        let ([by_bytes, by_pieces], class) = (&mut self.sources, len_class(len as usize));
        let number = match kind {
            CopyKind::Pieces => by_pieces[class].code(coder, copy.number),
            CopyKind::Bytes => {
                by_bytes[class].code_aligned(coder, &mut self.lowest_distance_bits, copy.number)
            }
            CopyKind::Recent0 | CopyKind::Recent1 | CopyKind::Recent2 => 0,
        };
        self.last_lens[kind as usize] = len.min(u8::MAX.into()) as u8;
        (self.state, self.last_literal) = (State::after_copy(kind), 0);
        NamedCopy { kind, number, len }
    }

    #[inline(always)]
    pub(super) fn literal_price(
        &self,
        before: &[u8],
        state: State,
        distance: u32,
        byte: u8,
    ) -> Price {
        self.literals
            .price(self.context(before, state, distance), byte)
    }

    /// Prices by the most general distribution of each chain.
    pub(super) fn quote(&self, prices: &mut Prices) {
        let long_lens = self.long_lens.each_ref().map(NumberModel::prices);
        let lens = self.lens.each_ref().map(cdf::prices);
        for state in State::all() {
            let heads = cdf::prices(&self.heads[state.index()]);
            prices.literal_choice[state.index()] =
                heads[Head::LITERAL.0] + self.stride.map_or(0, |_| ROW_LITERAL_HANDICAP);
            for (kind, by_len) in CopyKind::ALL
                .into_iter()
                .zip(&mut prices.lens[state.index()])
            {
                let lens = &lens[2 * kind as usize + usize::from(state.literals() > 0)];
                for (len, price) in by_len.iter_mut().enumerate().skip(kind.min_len()) {
                    let spelled = match len.checked_sub(Head::shortest_spelled(kind)) {
                        None => 0,
                        Some(more @ ..LONG_LEN) => lens[more],
                        Some(more) => {
                            let bucket = NUMBER_BUCKETS.of((more - LONG_LEN) as u32).0;
                            lens[LONG_LEN] + long_lens[kind as usize][bucket]
                        }
                    };
                    *price = (heads[Head::of_copy(kind, len).0] + spelled) as u16;
                }
            }
        }
        let narrowed = |numbers: &NumberModel| numbers.prices().map(|price| price as u16);
        prices.numbers =
            (self.sources.each_ref()).map(|by_class| by_class.each_ref().map(narrowed));
    }
}
