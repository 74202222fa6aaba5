//! The phrase trie against a search of every earlier phrase.

use super::candidates::LongestMatches;
use super::finder::Finder;
use super::key::{EXACT_KEY_LEN, KeyKind, PhraseKey};
use super::piece_trie::{PieceTrie, TrieLimits, with_walker};
use super::walk::{MARGIN, WalkLimits, WalkMatches, WalkMode};
use crate::bits::{common_prefix, mix};
use crate::trie::{Backend, Trie, with_backend};

/// Two letters, with repeats that are long enough to need leaps.
fn text() -> Vec<u8> {
    let mut text: Vec<u8> = (0..1500).map(|at| (mix(at) >> 63) as u8).collect();
    for len in [300, 700, 520, 701] {
        text.extend_from_within(..len);
        text.push(2);
    }
    // No match reaches into the margin, where a walk stops short.
    text.extend(100..100 + 2 * MARGIN as u8);
    text
}

fn insert<T: Trie>(
    phrases: &mut PieceTrie<T>,
    text: &[u8],
    position: usize,
    kind: KeyKind,
) -> WalkMatches {
    let key = PhraseKey::new(kind, text, position);
    with_walker!(phrases, walker => walker.walk(text, position, key, WalkMode::Insert))
}

fn finds_the_longest_match<T: Trie>() {
    let (text, mut phrases) = (text(), PieceTrie::<T>::new());
    phrases.reset(TrieLimits {
        nodes: 4000,
        grown_nodes: 4000,
        walks: WalkLimits::whole(1000),
    });
    let mut starts = Vec::new();
    let is_start = |&at: &usize| at == 0 || text[at - 1] == 2 || at == 1500 || at % 3 == 0;
    for position in (0..text.len() - MARGIN).filter(is_start) {
        let len_from = |source: usize| common_prefix(&text[source..], &text[position..]);
        let lens = starts.iter().map(|&source| len_from(source));
        let longest = lens.filter(|&len| len >= EXACT_KEY_LEN).max().unwrap_or(0);

        let mut batch = [LongestMatches::default(); _];
        phrases.search_each(&text, (position, 1), usize::MAX, &mut batch);
        let found = insert(&mut phrases, &text, position, KeyKind::Exact);
        assert_eq!(
            [found.first.len, batch[0].longest().len],
            [longest as u32; 2]
        );
        for offer in batch[0]
            .longest_few(usize::MAX)
            .chain([found.first, found.latest])
        {
            let source = position - offer.distance as usize;
            assert!(
                offer.len == 0
                    || starts.contains(&source) && len_from(source) >= offer.len as usize
            );
        }
        starts.push(position);
    }
}

#[test]
fn every_backend_finds_the_longest_match() {
    for &backend in Backend::ALL {
        with_backend!(backend, T => finds_the_longest_match::<T>());
    }
}

#[test]
fn every_backend_keeps_its_phrases_when_it_grows() {
    fn len_of_repeat<T: Trie>(needs_phrases: bool) -> u32 {
        let (text, mut phrases) = (text(), PieceTrie::<T>::new());
        phrases.reset(TrieLimits {
            nodes: 77,
            grown_nodes: 400,
            walks: WalkLimits::whole(1000),
        });
        phrases.insert_each(&text, &Vec::from_iter(0..200));
        phrases.make_room(&text, 200, &|| needs_phrases);
        // The 300 bytes from 1,500 on repeat the start. A trie of 77 nodes had no room for the phrase at 150.
        phrases.search(&text, 1650).first.len
    }
    for &backend in Backend::ALL {
        let lens = with_backend!(backend, T => [true, false].map(len_of_repeat::<T>));
        assert_eq!(lens, [150, 0]);
    }
}

#[test]
fn every_backend_fills_up_and_starts_again_alike() {
    fn lens<T: Trie>(kind: KeyKind, walks: WalkLimits) -> Vec<u32> {
        let (text, mut phrases) = (text(), PieceTrie::<T>::new());
        phrases.reset(TrieLimits {
            nodes: 44,
            grown_nodes: 44,
            walks,
        });
        let len_at = |position: usize| {
            if position.is_multiple_of(200) {
                phrases.make_room(&text, position, &|| true);
            }
            insert(&mut phrases, &text, position, kind).first.len
        };
        (0..text.len() - MARGIN).map(len_at).collect()
    }
    for (kind, walks) in [
        (KeyKind::Exact, WalkLimits::whole(5)),
        (KeyKind::Short(4), WalkLimits::QUICK),
    ] {
        let expected = lens::<crate::trie::PlainBonsai>(kind, walks);
        // Only a trie that has started again knows nothing of two letters.
        let restarts = (200..1500)
            .step_by(200)
            .filter(|&at| expected[at] == 0 && expected[at - 10..at] != [0; 10]);
        assert!(restarts.count() > 0, "{kind:?}: {expected:?}");
        for &backend in Backend::ALL {
            assert_eq!(
                with_backend!(backend, T => lens::<T>(kind, walks)),
                expected
            );
        }
    }
}

#[test]
fn keys_with_the_same_hash_make_no_copy() {
    for (key_len, text_len) in [(4, 5_000), (5, 300_000)] {
        let string = |number: u64| [&mix(number).to_le_bytes()[..key_len], &[b'.'; 20]].concat();
        let symbols =
            |string: &[u8]| PhraseKey::new(KeyKind::Short(key_len as u8), string, 0).symbols();
        let mut seen = std::collections::HashMap::new();
        let pair = (0..).map(string).find_map(|string| {
            let other = seen.insert(symbols(&string), string.clone())?;
            (other != string).then_some([other, string])
        });
        // Each of the two follows a copy, and so begins a phrase.
        let mut text = pair
            .unwrap()
            .map(|string| [vec![0; 100], string].concat())
            .concat();
        text.resize(text_len, b'x');
        for level in [1, 2, 5].map(|level| crate::Level::new(level).unwrap()) {
            let frame = crate::compress_with(&text, crate::EncoderOptions::new().level(level));
            assert!(crate::decompress(&frame).unwrap() == text);
        }
    }
}
