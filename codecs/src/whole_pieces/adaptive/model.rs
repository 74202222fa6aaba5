//! All the statistics of a block, and the order in which a token's fields are coded.

use super::literals::{TokenLiteralContext, TokenLiteralModel};
use super::numbers::TokenNumberModel;
use crate::modelling::cdf::{self, Cdf, CdfTable, UNIFORM};
use crate::modelling::range::Coder;
use crate::whole_pieces::Span;

/// How many recent phrases can be followed.
pub(super) const TRAILS: usize = 4;

/// The first field of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    /// A literal; then its byte.
    Byte,
    /// A phrase; then its age in pieces.
    Phrase(Span),
    /// The continuation of a trail; then its count of pieces. No encoder writes it, but it keeps its symbols.
    Follow(u8),
    /// A literal that is in this place of the palette. For a small alphabet, it is all one symbol.
    Palette(u8),
}

/// The most recent distinct literals that were spelled out, replaced in turn.
const PALETTE: usize = 9;
/// The symbols are a byte, the two spans of a phrase, the trails and the palette.
const FIRST_TRAIL: usize = 3;
const FIRST_PALETTE: usize = FIRST_TRAIL + TRAILS;
const TOKEN_KINDS: usize = FIRST_PALETTE + PALETTE;

impl TokenKind {
    #[inline(always)]
    fn symbol(self) -> usize {
        match self {
            Self::Byte => 0,
            Self::Phrase(span) => 1 + span as usize,
            Self::Follow(trail) => FIRST_TRAIL + usize::from(trail),
            Self::Palette(place) => FIRST_PALETTE + usize::from(place),
        }
    }

    #[inline(always)]
    fn from_symbol(symbol: usize) -> Self {
        match symbol {
            0 => Self::Byte,
            1 | 2 => Self::Phrase(Span::from_bit(symbol - 1)),
            FIRST_TRAIL..FIRST_PALETTE => Self::Follow((symbol - FIRST_TRAIL) as u8),
            _ => Self::Palette((symbol - FIRST_PALETTE) as u8),
        }
    }
}

/// The kinds of the last two tokens, at four bits each, the latest lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct RecentKinds(u8);

impl RecentKinds {
    const PAIRS: usize = TOKEN_KINDS * TOKEN_KINDS;

    /// The state after a token of `kind`.
    #[inline(always)]
    fn after(self, kind: TokenKind) -> Self {
        Self(self.0 << 4 | kind.symbol() as u8)
    }

    #[inline(always)]
    fn pair(self) -> usize {
        self.0.into()
    }

    #[inline(always)]
    fn was_byte(self) -> bool {
        !(1..FIRST_PALETTE as u8).contains(&(self.0 % 16))
    }
}

#[derive(Debug)]
pub(super) struct TokenModel {
    recent: RecentKinds,
    /// The last literal, or the length in bits of the last age or count.
    detail: u8,
    kinds: [Cdf; RecentKinds::PAIRS],
    kinds_by_detail: CdfTable,
    literals: TokenLiteralModel,
    palette: [u8; PALETTE],
    oldest: usize,
    /// By span, and by whether the last token was a literal.
    ages: [[TokenNumberModel; 2]; 2],
}

const DETAILED_KINDS: usize = RecentKinds::PAIRS * 256;

impl TokenModel {
    pub(super) fn memory(block_len: usize) -> usize {
        size_of::<Self>() + DETAILED_KINDS * size_of::<Cdf>() + TokenLiteralModel::memory(block_len)
    }

    pub(super) fn new(block_len: usize) -> Box<Self> {
        Box::new(Self {
            recent: RecentKinds::default(),
            detail: 0,
            palette: [0; PALETTE],
            oldest: 0,
            kinds: [UNIFORM; RecentKinds::PAIRS],
            kinds_by_detail: CdfTable::new(DETAILED_KINDS),
            literals: TokenLiteralModel::new(block_len),
            ages: [const { [TokenNumberModel::NEW; 2] }; 2],
        })
    }

    #[inline(always)]
    pub(super) fn kind(&mut self, coder: &mut impl Coder, kind: TokenKind) -> TokenKind {
        let pair = self.recent.pair();
        let detailed = self
            .kinds_by_detail
            .get_mut(pair * 256 + usize::from(self.detail));
        TokenKind::from_symbol(cdf::code(
            coder,
            [&mut self.kinds[pair], detailed],
            kind.symbol(),
        ))
    }

    /// `distance` is how far back the latest trail is, or 0.
    #[inline(always)]
    pub(super) fn literal(
        &mut self,
        coder: &mut impl Coder,
        before: &[u8],
        distance: usize,
        byte: u8,
    ) -> u8 {
        let back = |distance: usize| {
            *before
                .get(before.len().wrapping_sub(distance))
                .unwrap_or(&0)
        };
        let context = TokenLiteralContext {
            history: u16::from_le_bytes([back(1), back(2)]),
            predicted: back(distance),
            follows_literal: self.recent.was_byte(),
        };
        self.detail = self.literals.code(coder, context, byte);
        self.recent = self.recent.after(TokenKind::Byte);
        if self.place_of(self.detail).is_none() {
            self.palette[self.oldest] = self.detail;
            self.oldest = (self.oldest + 1) % PALETTE;
        }
        self.detail
    }

    #[inline(always)]
    pub(super) fn place_of(&self, byte: u8) -> Option<u8> {
        let places = (0..PALETTE).fold(0u16, |places, at| {
            places | u16::from(self.palette[at] == byte) << at
        });
        (places != 0).then_some(places.trailing_zeros() as u8)
    }

    #[inline(always)]
    pub(super) fn palette_literal(&mut self, place: u8) -> u8 {
        // The kinds already tell the last two literals, so the detail reaches further back.
        self.detail = self.recent.0 >> 4;
        self.recent = self.recent.after(TokenKind::Palette(place));
        self.palette[usize::from(place)]
    }

    #[inline(always)]
    pub(super) fn age(&mut self, coder: &mut impl Coder, span: Span, age: u32) -> u32 {
        let age = self.ages[span as usize][usize::from(self.follows_literal())].code(coder, age);
        self.note_copy(TokenKind::Phrase(span), age);
        age
    }

    #[inline(always)]
    pub(super) fn follows_literal(&self) -> bool {
        self.recent.was_byte()
    }

    /// Makes a copy, whose kind was followed by `number`, the context of the next token.
    #[inline(always)]
    pub(super) fn note_copy(&mut self, kind: TokenKind, number: u32) {
        (self.recent, self.detail) = (self.recent.after(kind), number.ilog2() as u8);
    }
}
