//! What the LZD levels make of small, numeric and odd data.

use lzpdt::factor::Algorithm;
use lzpdt::{compress_with, decompress};
use proptest::prelude::*;

use crate::corpora::{self, Random};
use crate::stream::at_level;
use crate::support::seeded;

/// The size of `text` at `level`, which must come back.
pub fn len_at(level: u32, text: &[u8]) -> usize {
    let frame = compress_with(text, at_level(level));
    assert!(decompress(&frame).unwrap() == text, "level {level}");
    frame.len()
}

/// The bytes that Huffman's code takes for `text`, without its table.
fn huffman_len(text: &[u8]) -> usize {
    let count = |byte| text.iter().filter(|&&other| other == byte).count();
    let mut weights: Vec<_> = (0..=u8::MAX)
        .map(count)
        .filter(|&count| count > 0)
        .collect();
    let mut bits = 0;
    while weights.len() > 1 {
        weights.sort_by(|a, b| b.cmp(a));
        let joined = weights.pop().unwrap() + weights.pop().unwrap();
        weights.push(joined);
        bits += joined;
    }
    bits / 8
}

proptest! {
    #![proptest_config(seeded(60))]

    /// Copies of every length and distance, between runs of literals of every length.
    #[test]
    fn patchworks_come_back(seed: u64, len in 1..70_000usize, symbols in 2..=256usize, level in 1..=9u32) {
        let (mut random, mut text) = (Random(seed), vec![0]);
        while text.len() < len {
            let longest = 1 << random.skewed(16);
            text.extend((0..random.skewed(longest)).map(|_| random.below(symbols) as u8));
            let distance = 1 + random.skewed(text.len());
            for _ in 0..random.skewed(longest + 40) {
                text.push(text[text.len() - distance]);
            }
        }
        len_at(level, &text[..len]);
    }
}

#[test]
fn a_copy_stops_at_any_byte_and_runs_over_itself() {
    let line = corpora::random_bytes(300, 1);
    let prefixes: Vec<u8> = (20..220).flat_map(|len| line[..len].to_vec()).collect();
    for level in 1..=9 {
        assert!(len_at(level, &prefixes) < 1400, "level {level}");
        assert!(len_at(level, &b"abc".repeat(50_000)) < 70, "level {level}");
    }
}

#[test]
fn no_block_is_larger_than_under_an_order_0_code() {
    /// The frame, and a table for the symbols.
    const OVERHEAD: usize = 22 + 120;
    let mut random = Random(1);
    // The short text is parsed, as only a whole stretch counts as noise. Its copies are all accidents.
    for (len, symbols) in [(15_000, 4), (15_000, 256), (60_000, 200), (60_000, 3)] {
        let text: Vec<u8> = (0..len).map(|_| random.skewed(symbols) as u8).collect();
        for level in 1..=9 {
            for &algorithm in Algorithm::ALL {
                let frame = compress_with(&text, at_level(level).algorithm(algorithm));
                assert!(
                    frame.len() <= huffman_len(&text) + OVERHEAD,
                    "{algorithm} -{level}, {symbols} symbols"
                );
                assert!(decompress(&frame).unwrap() == text);
            }
        }
    }
}

#[test]
fn counters_nearly_vanish() {
    let counter: Vec<u8> = (0..100_000u32).flat_map(u32::to_le_bytes).collect();
    let lines: String = (100_000..160_000)
        .map(|number| format!("{number}\n"))
        .collect();
    for level in [1, 5, 7, 9] {
        assert!(len_at(level, &counter) < 200, "level {level}");
        assert!(
            len_at(level, lines.as_bytes()) < lines.len() / 100,
            "level {level}"
        );
    }
}

#[test]
fn measurements_cost_about_their_changes() {
    // A record of six bytes has six bits of news, and its carries.
    let table = corpora::measurements(120_000, 1);
    assert!(len_at(5, &table) < table.len() / 4);
    assert!(len_at(9, &table) < table.len() * 21 / 100);
}

#[test]
fn calls_cost_about_the_choice_of_their_function() {
    // Without the filter, each call of 11 bytes would take over three.
    let code = corpora::machine_code(110_000, 1);
    for level in [5, 9] {
        assert!(len_at(level, &code) < code.len() / 11 * 2, "level {level}");
    }
}

#[test]
fn each_part_of_a_block_gets_its_own_filter() {
    let parts = [
        corpora::measurements(256 << 10, 1),
        corpora::prose(256 << 10, 1),
        corpora::machine_code(256 << 10, 1),
    ];
    let apart: usize = parts.iter().map(|part| len_at(5, part)).sum();
    assert!(len_at(5, &parts.concat()) < apart * 21 / 20);
}

#[test]
fn what_follows_code_gets_its_own_filter_without_waiting_for_a_trial() {
    let parts = [
        corpora::machine_code(256 << 10, 1),
        corpora::machine_code(256 << 10, 2),
        corpora::measurements(256 << 10, 1),
    ];
    let apart: usize = parts.iter().map(|part| len_at(5, part)).sum();
    assert!(len_at(5, &parts.concat()) < apart * 21 / 20);
}

#[test]
fn filters_give_way_to_far_repeats() {
    // The table fills the first part, but little of the parts that repeat it.
    let (table, words) = (
        corpora::measurements(256 << 10, 1),
        corpora::prose(200_000, 1),
    );
    let mut later = Vec::new();
    for (piece, filler) in table.chunks(2_000).zip(words.chunks(9_000).cycle()) {
        later.extend([piece, filler].concat());
    }
    let apart = len_at(6, &table) + len_at(6, &later);
    assert!(len_at(6, &[table, later].concat()) < apart * 19 / 20);
}

#[test]
fn a_sorted_list_copies_from_the_line_before() {
    let text = corpora::prose(400_000, 1);
    let words: Vec<_> = text.split(u8::is_ascii_whitespace).collect();
    let mut lines: Vec<_> = words
        .windows(2)
        .map(|pair| [pair[0], pair[1], b"\n"].concat())
        .collect();
    lines.sort();
    lines.dedup();
    let sorted_len = len_at(5, &lines.concat());
    lines.sort_by_key(|line| crc32fast::hash(line));
    assert!(sorted_len < len_at(5, &lines.concat()) * 4 / 5);
}

#[test]
fn a_long_block_takes_the_adaptive_coding_only_where_that_pays() {
    const KIND_AT: usize = 6;
    let random = &mut Random(1);
    let mut dna = Vec::new();
    for line in 0..33_000 {
        let len = if line % 500 < 3 {
            [0, 7, 8][line % 500]
        } else {
            70
        };
        dna.extend(random.string(b"ACGT", len));
        dna.push(b'\n');
    }
    let letters = random.string(b"abcdefghijklmnopqrstuvwxyz", 1_100_000);
    let log = corpora::web_log(13_000, 1).concat();
    for (text, kind) in [(dna, 0x23), (letters, 0x13), (log, 0x23)] {
        let [quick, small] = [7, 9].map(|level| compress_with(&text, at_level(level)));
        assert_eq!((small[KIND_AT], quick[KIND_AT]), (kind, 0x13));
        assert!(small.len() <= quick.len() + quick.len() / 1000);
        assert!(decompress(&small).unwrap() == text && decompress(&quick).unwrap() == text);
    }
}
