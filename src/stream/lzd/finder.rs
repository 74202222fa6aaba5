//! All that is done with the phrase trie, behind one trait.
//!
//! Each call does enough work to hide its cost, and only what is here is compiled for each backend.

use super::candidates::LongestMatches;
use super::greedy::{self, GreedyEffort, GreedyNearby};
use super::key::{KeyKind, PhraseKey};
use super::landmarks::{self, Landmark};
use super::partial_parse::PartialParse;
use super::phrases::{MARGIN, OpenPhrases, TrieLimits, WalkMatches, WalkMode};
use crate::bits::with_bit_instructions;
use crate::trie::Trie;

pub(super) trait Finder: Send + Sync {
    /// Makes ready for a new block.
    fn start_block(&mut self, limits: TrieLimits);
    /// See [`OpenPhrases::make_room`].
    fn make_room(&mut self, parse: &PartialParse, needs_phrases: &dyn Fn() -> bool);
    /// See [`greedy::parse`].
    fn parse_greedily(
        &mut self,
        nearby: &mut GreedyNearby,
        parse: &mut PartialParse,
        end: usize,
        effort: GreedyEffort,
    );
    /// See [`landmarks::insert_each`].
    fn insert_landmarks(&mut self, text: &[u8], landmarks: &mut [Landmark]);
    /// The longest match at `position`, however long.
    fn search(&mut self, text: &[u8], position: usize) -> WalkMatches;
    /// See [`OpenPhrases::search_batch`].
    fn search_each(&self, text: &[u8], first: usize, enough: usize, out: &mut [LongestMatches]);
    /// Adds the phrases that begin at `positions`.
    fn insert_each(&mut self, text: &[u8], positions: &[usize]);
}

pub(in crate::stream) type MakeFinder = fn() -> BoxedFinder;

/// Hides the trait from the modules that only pass a [`MakeFinder`] on.
pub(in crate::stream) struct BoxedFinder(pub(super) Box<dyn Finder>);

pub(in crate::stream) fn finder_on<T: Trie>() -> BoxedFinder {
    BoxedFinder(Box::new(OpenPhrases::<T>::new()))
}

impl<T: Trie> Finder for OpenPhrases<T> {
    fn start_block(&mut self, limits: TrieLimits) {
        self.reset(limits);
    }

    fn make_room(&mut self, parse: &PartialParse, needs_phrases: &dyn Fn() -> bool) {
        self.make_room(parse.text, parse.position, needs_phrases);
    }

    fn parse_greedily(
        &mut self,
        nearby: &mut GreedyNearby,
        parse: &mut PartialParse,
        end: usize,
        effort: GreedyEffort,
    ) {
        with_bit_instructions(
            #[inline(always)]
            || greedy::parse(self, nearby, parse, end, effort),
        );
    }

    fn insert_landmarks(&mut self, text: &[u8], landmarks: &mut [Landmark]) {
        with_bit_instructions(
            #[inline(always)]
            || landmarks::insert_each(self, text, landmarks),
        );
    }

    fn search(&mut self, text: &[u8], position: usize) -> WalkMatches {
        if position + MARGIN > text.len() {
            return WalkMatches::default();
        }
        self.walk(
            text,
            position,
            PhraseKey::ordinary(text, position),
            WalkMode::Search,
        )
    }

    fn search_each(&self, text: &[u8], first: usize, enough: usize, out: &mut [LongestMatches]) {
        with_bit_instructions(
            #[inline(always)]
            || self.search_batch(text, first, enough, out),
        );
    }

    fn insert_each(&mut self, text: &[u8], positions: &[usize]) {
        with_bit_instructions(
            #[inline(always)]
            || {
                for &position in positions {
                    if position + MARGIN <= text.len() {
                        self.walk(
                            text,
                            position,
                            PhraseKey::ordinary(text, position),
                            WalkMode::Insert,
                        );
                        self.note(position, KeyKind::Ordinary);
                    }
                }
            },
        );
    }
}
