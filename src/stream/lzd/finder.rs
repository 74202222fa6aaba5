//! All that is done with the phrase trie, behind one trait.
//!
//! Each call does enough work to hide its cost, and only what is here is compiled for each backend.

use super::candidates::{BATCH_POSITIONS, LongestMatches};
use super::greedy::{self, GreedyEffort, GreedyNearby};
use super::key::{KeyKind, PhraseKey};
use super::landmarks::{self, Landmark};
use super::partial_parse::PartialParse;
use super::piece_trie::{PieceTrie, TrieLimits, with_walker};
use super::walk::{MARGIN, WalkMatches, WalkMode};
use crate::trie::Trie;

pub(super) trait Finder: Send + Sync {
    /// Makes ready for a new block.
    fn start_block(&mut self, limits: TrieLimits);
    /// See [`PieceTrie::make_room`].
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
    /// See [`Walker::search_batch`](super::walk::Walker::search_batch).
    fn search_each(
        &mut self,
        text: &[u8],
        positions: (usize, u32),
        enough: usize,
        out: &mut [LongestMatches; BATCH_POSITIONS],
    );
    /// Adds the phrases that begin at `positions`, which are in order.
    fn insert_each(&mut self, text: &[u8], positions: &[usize]);
}

pub(in crate::stream) type MakeFinder = fn() -> BoxedFinder;

/// Hides the trait from the modules that only pass a [`MakeFinder`] on.
pub(in crate::stream) struct BoxedFinder(pub(super) Box<dyn Finder>);

pub(in crate::stream) fn finder_on<T: Trie>() -> BoxedFinder {
    BoxedFinder(Box::new(PieceTrie::<T>::new()))
}

impl<T: Trie> Finder for PieceTrie<T> {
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
        match effort.looks_nearby {
            true => {
                with_walker!(self, walker => greedy::parse::<true>(walker, nearby, parse, end, effort))
            }
            false => {
                with_walker!(self, walker => greedy::parse::<false>(walker, nearby, parse, end, effort))
            }
        }
    }

    fn insert_landmarks(&mut self, text: &[u8], landmarks: &mut [Landmark]) {
        with_walker!(self, walker => landmarks::insert_each(walker, text, landmarks));
        let offered = landmarks.iter().filter(|landmark| landmark.has_walked);
        self.note(offered.map(|landmark| (landmark.position, landmark.key.kind)));
    }

    fn search(&mut self, text: &[u8], position: usize) -> WalkMatches {
        if position + MARGIN > text.len() {
            return WalkMatches::default();
        }
        let key = PhraseKey::new(KeyKind::Exact, text, position);
        with_walker!(self, walker => walker.walk(text, position, key, WalkMode::Search))
    }

    fn search_each(
        &mut self,
        text: &[u8],
        positions: (usize, u32),
        enough: usize,
        out: &mut [LongestMatches; BATCH_POSITIONS],
    ) {
        with_walker!(self, walker => walker.search_batch(text, positions, enough, out));
    }

    fn insert_each(&mut self, text: &[u8], positions: &[usize]) {
        let count = positions.partition_point(|position| position + MARGIN <= text.len());
        let positions = positions[..count].iter().copied();
        with_walker!(self, walker => for position in positions.clone() {
            let key = PhraseKey::new(KeyKind::Exact, text, position);
            walker.walk(text, position, key, WalkMode::Insert);
        });
        self.note(positions.map(|position| (position, KeyKind::Exact)));
    }
}
