//! The codes in use, and how they learn.

use super::Preset;
use super::prefix_code::{Counts, PrefixCode};
use super::symbols::{BUCKETS, Field, LONG_GAP, MIN_SIZE, SourceKind, head_for};
use crate::free_ends::Recents;

/// A code for each field.
#[derive(Clone, Debug)]
pub struct Codes([PrefixCode; Field::COUNT]);

impl Codes {
    pub(super) fn new(counts: &[Counts; Field::COUNT]) -> Self {
        Self(counts.each_ref().map(PrefixCode::new))
    }

    #[inline(always)]
    pub(super) fn of(&self, field: Field) -> &PrefixCode {
        &self.0[field.index()]
    }

    /// The bits of the literal `byte` after the byte `previous`.
    #[inline(always)]
    pub fn literal_bits(&self, previous: u8, byte: u8) -> u32 {
        self.of(Field::literal_after(previous)).code(byte).1
    }

    #[inline(always)]
    fn number_bits(&self, field: Field, number: u32) -> u32 {
        let (bucket, raw_bits) = BUCKETS.of(number);
        self.of(field).code(bucket as u8).1 + raw_bits
    }

    /// About the bits of a repeat of `size` bytes that follows `gap` literals.
    #[inline(always)]
    pub fn repeat_bits(&self, gap: usize, size: usize, distance: u32, recents: Recents) -> u32 {
        let (kind, source) = SourceKind::name(distance, recents);
        self.of(Field::HEAD)
            .code(head_for(gap.min(LONG_GAP), kind))
            .1
            + self.number_bits(kind.size_field(), (size - MIN_SIZE) as u32)
            + source.map_or(0, |(field, number)| self.number_bits(field, number))
    }
}

/// What both directions know when they code a symbol.
pub trait Model {
    /// The present codes.
    fn codes(&self) -> &Codes;

    /// The distances of the latest repeats.
    fn recents(&mut self) -> &mut Recents;

    /// Notes that `symbol` has been coded in the field with the index `field`.
    fn count(&mut self, field: usize, symbol: u8);

    /// Notes that a literal or a whole repeat has been coded.
    fn end_token(&mut self);
}

/// A model that learns nothing. It takes no time to set up.
#[derive(Clone, Copy, Debug)]
pub struct Frozen<'a> {
    codes: &'a Codes,
    recents: Recents,
}

impl<'a> Frozen<'a> {
    /// It codes just as fresh [`Statistics`] would, for as long as the preset [lasts](Preset::lasts_for).
    #[inline]
    pub fn new(preset: &'a Preset) -> Self {
        Self {
            codes: preset.codes(),
            recents: Recents::default(),
        }
    }
}

impl Model for Frozen<'_> {
    #[inline(always)]
    fn codes(&self) -> &Codes {
        self.codes
    }

    #[inline(always)]
    fn recents(&mut self) -> &mut Recents {
        &mut self.recents
    }

    #[inline(always)]
    fn count(&mut self, _: usize, _: u8) {}

    #[inline(always)]
    fn end_token(&mut self) {}
}

/// What one occurrence adds to a count.
const OCCURRENCE: u32 = 32;
/// The counts of a field are halved when they add up to more than this, so that they follow the data.
const REMEMBERED: u32 = 1 << 18;
/// The most tokens between two renewals. One renewal takes about as long as coding a few thousand tokens.
const LONGEST_PERIOD: u32 = 16 << 10;

/// A model that counts symbols, and renews its codes after each period of tokens. The periods double.
#[derive(Clone, Debug)]
pub struct Statistics {
    codes: Codes,
    counts: [Counts; Field::COUNT],
    /// A bit for each field whose code is older than its counts.
    changed: u32,
    recents: Recents,
    period: u32,
    tokens_left: u32,
}

impl Statistics {
    /// The statistics before any symbol.
    pub fn new(preset: &Preset) -> Box<Self> {
        Box::new(Self {
            codes: preset.codes().clone(),
            counts: *preset.counts(),
            changed: 0,
            recents: Recents::default(),
            period: preset.first_period(),
            tokens_left: preset.first_period(),
        })
    }

    /// A model with the present codes, to try a block with.
    pub fn frozen(&self) -> Frozen<'_> {
        Frozen {
            codes: &self.codes,
            recents: self.recents,
        }
    }

    #[cold]
    fn renew(&mut self) {
        let fields = self.counts.iter_mut().zip(&mut self.codes.0).enumerate();
        for (_, (counts, code)) in fields.filter(|field| self.changed >> field.0 & 1 == 1) {
            *code = PrefixCode::new(counts);
            while counts.iter().sum::<u32>() > REMEMBERED {
                *counts = counts.map(|count| count / 2);
            }
        }
        self.period = (2 * self.period).min(LONGEST_PERIOD);
        (self.changed, self.tokens_left) = (0, self.period);
    }
}

impl Model for Statistics {
    #[inline(always)]
    fn codes(&self) -> &Codes {
        &self.codes
    }

    #[inline(always)]
    fn recents(&mut self) -> &mut Recents {
        &mut self.recents
    }

    #[inline(always)]
    fn count(&mut self, field: usize, symbol: u8) {
        self.counts[field][usize::from(symbol)] += OCCURRENCE;
        self.changed |= 1 << field;
    }

    #[inline(always)]
    fn end_token(&mut self) {
        self.tokens_left -= 1;
        if self.tokens_left == 0 {
            self.renew();
        }
    }
}
