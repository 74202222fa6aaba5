//! Repeats that a wrong guess about the data would lose, with one test for each kind of guess.

use lzpdt::{compress_with, decompress};

use crate::corpora::{self, Random};
use crate::free_ends::len_at;
use crate::stream::at_level;

const BASE_64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

fn all_bytes() -> Vec<u8> {
    (0..=u8::MAX).collect()
}

/// `text`, and then as much again in parts of `part_len` bytes that are drawn from it.
fn with_parts_repeated(text: &[u8], part_len: usize) -> Vec<u8> {
    let (mut random, parts) = (Random(7), text.chunks(part_len).collect::<Vec<_>>());
    let drawn = (0..parts.len()).flat_map(|_| parts[random.below(parts.len())]);
    text.iter().chain(drawn).copied().collect()
}

/// Calls of 4,096 functions. The filter saves a few bits on each, and makes each copy of one look new.
fn calls(len: usize) -> Vec<u8> {
    let (mut random, mut code) = (Random(3), Vec::new());
    while code.len() < len {
        code.extend([0x48, 0x89, 0xC0 + random.below(64) as u8, 0xE8]);
        let target = 16 * random.skewed(4096) as i32;
        code.extend((target - code.len() as i32 - 4).to_le_bytes());
    }
    code
}

#[test]
fn a_column_of_ids_costs_about_its_choices() {
    const ROWS: usize = 20_000;
    for (alphabet, id_len, bits) in [(&all_bytes()[..], 8, 8), (BASE_64, 24, 6)] {
        let mut random = Random(1);
        let ids: Vec<_> = (0..500).map(|_| random.string(alphabet, id_len)).collect();
        let column: Vec<u8> = (0..ROWS)
            .flat_map(|_| ids[random.below(ids.len())].clone())
            .collect();
        // The choice of an id takes nine bits, and the distance to its last use a few more.
        let bound = ids.len() * id_len * bits / 8 + ROWS * 15 / 8;
        for level in [2, 5, 7, 9] {
            let len = len_at(level, &column);
            assert!(len < bound, "level {level}, ids of {id_len}: {len}");
        }
    }
}

#[test]
fn short_repeats_within_noise_are_found() {
    const REPEATS: usize = 3_000;
    let kinds: [(&[u8], usize, usize); 4] = [
        (&all_bytes(), 8, 8),
        (&all_bytes(), 40, 8),
        (b"0123456789abcdef", 16, 4),
        (b"ACGT", 48, 2),
    ];
    for (alphabet, len, bits) in kinds {
        let mut random = Random(2);
        let ids: Vec<_> = (0..100).map(|_| random.string(alphabet, len)).collect();
        let mut text = Vec::new();
        for _ in 0..REPEATS {
            text.extend(random.string(alphabet, len));
            text.extend(&ids[random.below(ids.len())]);
        }
        // The noise and the ids as literals, and 28 bits for each copy.
        let bound = (REPEATS + ids.len()) * len * bits / 8 + REPEATS * 28 / 8;
        for level in [5, 7, 9] {
            let coded = len_at(level, &text);
            assert!(
                coded < bound,
                "level {level}, {len} of {bits} bits: {coded}"
            );
        }
    }
}

#[test]
fn a_second_copy_adds_at_most_two_percent() {
    const LEN: usize = 60_000;
    let (lines, mut random) = ([&b"yes, as it was before\n"[..], b"no\n"], Random(1));
    let two_lines = (0..9_000).map(|_| lines[random.below(2)]);
    let texts = [
        ("code", corpora::machine_code(LEN, 1)),
        ("table", corpora::measurements(LEN + 1, 1)),
        ("prose", corpora::prose(LEN, 1)),
        ("DNA", corpora::genomes(LEN, 1)),
        ("noise", corpora::random_bytes(LEN, 1)),
        ("two lines", two_lines.flatten().copied().collect()),
    ];
    for (name, text) in texts {
        for level in 1..=9 {
            let (once, twice) = (len_at(level, &text), len_at(level, &text.repeat(2)));
            assert!(twice * 100 <= once * 102, "{name}, level {level}");
        }
    }
}

#[test]
fn a_second_version_of_a_program_costs_about_its_edits() {
    let code = corpora::machine_code(100_000, 1);
    // Each edit moves all calls after it, so that the filter would give them other operands.
    let edited = code.chunks(2_000).collect::<Vec<_>>().join(&0x90);
    for level in [1, 5, 9] {
        let both = len_at(level, &[&code[..], &edited].concat());
        assert!(both < len_at(level, &code) + 50 * 8, "level {level}");
    }
}

#[test]
fn a_third_version_finds_its_sources_in_the_first() {
    let (code, mut random) = (calls(100_000), Random(4));
    // The second version is cut out, and has the latest place of all that the third repeats.
    let mut edited = |gap: usize| -> Vec<u8> {
        (code
            .chunks(gap)
            .flat_map(|part| [part, &[random.word() as u8]].concat()))
        .collect()
    };
    let versions = [code.clone(), edited(3_000), edited(100)].concat();
    for level in [5, 9] {
        assert!(
            len_at(level, &versions) < len_at(level, &code) * 3 / 2,
            "level {level}"
        );
    }
}

#[test]
fn sorted_numbers_are_not_taken_for_noise() {
    let mut random = Random(5);
    let mut numbers: Vec<_> = (0..20_000)
        .map(|_| random.below(7_000_000) as u32)
        .collect();
    numbers.sort();
    let table: Vec<u8> = numbers
        .iter()
        .flat_map(|number| number.to_le_bytes())
        .collect();
    assert!(len_at(5, &table) < numbers.len() * 5 / 2);
}

#[test]
fn a_filter_that_hides_short_repeats_is_given_up() {
    let code = calls(256 << 10);
    let repeated = with_parts_repeated(&code, 64);
    for level in [5, 7, 9] {
        let (once, with_parts) = (len_at(level, &code), len_at(level, &repeated));
        assert!(with_parts < once * 7 / 4, "level {level}: {with_parts}");
    }
}

#[test]
fn a_repeat_is_found_after_the_trie_has_started_again() {
    // The trie of level 1 fills several times on this.
    let text = corpora::prose(1_000_000, 1);
    let with_parts = [
        &text[..],
        &with_parts_repeated(&text[..100_000], 1000)[100_000..],
    ]
    .concat();
    let len_in_one_block = |text: &[u8]| {
        let frame = compress_with(text, at_level(1).block_size(2 << 20));
        assert!(decompress(&frame).unwrap() == text);
        frame.len()
    };
    let added = len_in_one_block(&with_parts) - len_in_one_block(&text);
    assert!(added < len_at(1, &text[..100_000]) / 3, "{added}");
}

#[test]
fn the_highest_levels_are_no_larger_than_lower_ones_on_regular_data() {
    let lines: String = (1..=200_000).map(|number| format!("{number}\n")).collect();
    let [five, seven, eight, nine] = [5, 7, 8, 9].map(|level| len_at(level, lines.as_bytes()));
    assert!(eight <= seven && nine <= five.min(seven).min(eight));
}
