//! All the statistics of a block, and the order in which a token's fields are coded.

use super::bytes::{ByteModel, Context, Role, history};
use super::cdf::{self, Cdf, Table, UNIFORM};
use super::numbers::{EXPONENTS, Numbers};
use super::range::Coder;
use crate::pieces::Pieces;
use crate::{Span, TRAILS};

/// The first field of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A literal.
    Byte,
    /// A phrase, by its age among all pieces.
    Near(Span),
    /// A phrase, by its opening and its age among the pieces that share it.
    Far(Span),
    /// The continuation of a trail.
    Follow(u8),
}

pub(super) const KINDS: usize = 5 + TRAILS;

impl Kind {
    #[inline(always)]
    pub(super) fn symbol(self) -> usize {
        match self {
            Self::Byte => 0,
            Self::Near(span) => 1 + span as usize,
            Self::Far(span) => 3 + span as usize,
            Self::Follow(trail) => 5 + usize::from(trail),
        }
    }

    #[inline(always)]
    fn from_symbol(symbol: usize) -> Option<Self> {
        Some(match symbol {
            0 => Self::Byte,
            1 | 2 => Self::Near(Span::from_bit(symbol - 1)),
            3 | 4 => Self::Far(Span::from_bit(symbol - 3)),
            5..KINDS => Self::Follow(symbol as u8 - 5),
            _ => return None,
        })
    }
}

/// The kinds of the last two tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Recent {
    last: u8,
    before: u8,
}

impl Recent {
    pub(super) const COUNT: usize = KINDS * KINDS;

    /// The state after a token of `kind`.
    #[inline(always)]
    pub fn after(self, kind: Kind) -> Self {
        Self {
            last: kind.symbol() as u8,
            before: self.last,
        }
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        usize::from(self.last) * KINDS + usize::from(self.before)
    }

    #[inline(always)]
    pub(super) fn was_byte(self) -> bool {
        self.last == 0
    }
}

#[derive(Debug)]
pub(super) struct Model {
    pub(super) recent: Recent,
    pub(super) kinds: [Cdf; KINDS],
    pub(super) kinds_by_recent: Table,
    kinds_by_byte: Table,
    pub(super) bytes: ByteModel,
    /// By span.
    pub(super) near_ages: [Numbers; 2],
    /// By the logarithm of the number of pieces with the opening.
    pub(super) far_ages: [Numbers; EXPONENTS],
    /// By trail, and by whether the last token was a literal.
    pub(super) counts: [[Numbers; 2]; TRAILS],
}

impl Model {
    pub(super) fn memory(block_len: usize) -> usize {
        size_of::<Self>()
            + (KINDS * 256 + Recent::COUNT) * size_of::<Cdf>()
            + ByteModel::bytes(block_len)
    }

    pub(super) fn new(block_len: usize) -> Box<Self> {
        Box::new(Self {
            recent: Recent::default(),
            kinds: [UNIFORM; KINDS],
            kinds_by_recent: Table::new(Recent::COUNT),
            kinds_by_byte: Table::new(KINDS * 256),
            bytes: ByteModel::new(block_len),
            near_ages: [Numbers::NEW; 2],
            far_ages: [Numbers::NEW; EXPONENTS],
            counts: [const { [Numbers::NEW; 2] }; TRAILS],
        })
    }

    /// `None` if a decoder meets a symbol that is no kind. Call `end_token` after the other fields.
    #[inline(always)]
    pub(super) fn kind(
        &mut self,
        coder: &mut impl Coder,
        before: &[u8],
        kind: Kind,
    ) -> Option<Kind> {
        let last = usize::from(self.recent.last);
        let byte = usize::from(before.last().copied().unwrap_or(0));
        let chain = [
            &mut self.kinds[last],
            self.kinds_by_recent.get_mut(self.recent.index()),
            self.kinds_by_byte.get_mut(last * 256 + byte),
        ];
        Kind::from_symbol(cdf::code(coder, chain, [255, 255, 255], kind.symbol()))
    }

    #[inline(always)]
    pub(super) fn literal(
        &mut self,
        coder: &mut impl Coder,
        before: &[u8],
        pieces: &Pieces,
        byte: u8,
    ) -> u8 {
        let on_trail = before.get(before.len() - pieces.latest_distance());
        let context = Context {
            role: Role::Literal,
            history: history(before, before.len()),
            predicted: u32::from(!self.recent.was_byte()) << 8 | u32::from(*on_trail.unwrap_or(&0)),
        };
        self.bytes.code(coder, context, byte)
    }

    #[inline(always)]
    pub(super) fn opening(
        &mut self,
        coder: &mut impl Coder,
        before: &[u8],
        opening: usize,
    ) -> usize {
        let [first, second] = opening_contexts(history(before, before.len()), (opening >> 8) as u8);
        let high = self.bytes.code(coder, first, (opening >> 8) as u8);
        let second = Context {
            history: first.history << 8 | u32::from(high),
            ..second
        };
        usize::from(high) << 8 | usize::from(self.bytes.code(coder, second, opening as u8))
    }

    #[inline(always)]
    pub(super) fn near_age(&mut self, coder: &mut impl Coder, span: Span, age: u32) -> u32 {
        self.near_ages[span as usize].code(coder, age)
    }

    /// `filed` is the number of pieces with the opening; at least 1.
    #[inline(always)]
    pub(super) fn far_age(&mut self, coder: &mut impl Coder, filed: usize, age: u32) -> u32 {
        self.far_ages[filed.ilog2() as usize].code(coder, age)
    }

    #[inline(always)]
    pub(super) fn count(&mut self, coder: &mut impl Coder, trail: u8, count: u32) -> u32 {
        self.counts[usize::from(trail)][usize::from(self.recent.was_byte())].code(coder, count)
    }

    #[inline(always)]
    pub(super) fn end_token(&mut self, kind: Kind) {
        self.recent = self.recent.after(kind);
    }
}

/// The contexts of the two bytes of an opening that begins with `first`.
#[inline(always)]
pub(super) fn opening_contexts(history: u32, first: u8) -> [Context; 2] {
    let context = |role, history| Context {
        role,
        history,
        predicted: 0,
    };
    let after_first = history << 8 | u32::from(first);
    [
        context(Role::First, history),
        context(Role::Second, after_first),
    ]
}
