//! The phrase table against a plain reading of its format.

use std::collections::HashMap;

use lzpdt::PhraseTable;
use lzpdt::phrase::LoadError;
use proptest::prelude::*;

use crate::support::seeded;
use crate::{corpora, fuzz_checks};

/// A saved table, read as docs/phrase-table.md describes it.
struct Oracle {
    short_codes: usize,
    phrases: Vec<Vec<u8>>,
}

impl Oracle {
    fn of(table: &PhraseTable) -> Self {
        let file = saved(table);
        let count = u32::from_le_bytes(file[7..11].try_into().unwrap()) as usize;
        let (lens, mut texts) = file[11..].split_at(count);
        let phrase = |&len: &u8| texts.split_off(..usize::from(len)).unwrap().to_vec();
        Self {
            short_codes: u16::from_le_bytes([file[5], file[6]]).into(),
            phrases: lens.iter().map(phrase).collect(),
        }
    }

    fn file(&self) -> Vec<u8> {
        let mut file = b"\x8CPHR\x01".to_vec();
        file.extend((self.short_codes as u16).to_le_bytes());
        file.extend((self.phrases.len() as u32).to_le_bytes());
        file.extend(self.phrases.iter().map(|phrase| phrase.len() as u8));
        file.extend(self.phrases.concat());
        file.extend(crc32fast::hash(&file).to_le_bytes());
        file
    }

    fn encode(&self, strings: &[Vec<u8>]) -> Vec<Vec<u8>> {
        // Of equal phrases, the first is used.
        let numbered = self.phrases.iter().enumerate().rev();
        let numbers: HashMap<_, _> = numbered.map(|(number, text)| (&text[..], number)).collect();
        let encode = |mut rest: &[u8]| {
            let (mut firsts, mut seconds) = (Vec::new(), Vec::new());
            while !rest.is_empty() {
                let mut lens = (1..=rest.len().min(32)).rev();
                let number = *lens.find_map(|len| numbers.get(&rest[..len])).unwrap();
                match number.checked_sub(self.short_codes) {
                    None => firsts.push(number as u8),
                    Some(beyond) => {
                        firsts.push((self.short_codes + beyond / 256) as u8);
                        seconds.insert(0, beyond as u8);
                    }
                }
                rest = &rest[self.phrases[number].len()..];
            }
            [firsts, seconds].concat()
        };
        strings.iter().map(|string| encode(string)).collect()
    }

    fn decode(&self, mut codes: &[u8]) -> Option<Vec<u8>> {
        let mut string = Vec::new();
        while let Some(&first) = codes.split_off_first() {
            let number = match usize::from(first).checked_sub(self.short_codes) {
                None => first.into(),
                Some(beyond) => {
                    self.short_codes + 256 * beyond + usize::from(*codes.split_off_last()?)
                }
            };
            string.extend(self.phrases.get(number)?);
        }
        Some(string)
    }
}

fn saved(table: &PhraseTable) -> Vec<u8> {
    let mut file = Vec::new();
    table.save(&mut file).unwrap();
    file
}

fn single_bytes() -> Vec<Vec<u8>> {
    (0..=255).map(|byte| vec![byte]).collect()
}

/// Returns the bytes of all codes.
fn check(table: &PhraseTable, strings: &[Vec<u8>]) -> usize {
    let (expected, mut in_batches) = (Oracle::of(table).encode(strings), Vec::new());
    table.encode_many(strings, |codes| in_batches.push(codes.to_vec()));
    assert!(in_batches == expected);
    for (string, codes) in strings.iter().zip(&expected) {
        assert_eq!(table.encode(string).capacity(), codes.len());
        assert!(table.encode(string) == *codes && table.decode(codes).unwrap() == *string);
    }
    expected.iter().map(Vec::len).sum()
}

fn text(max_len: usize) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![6 => Just(0), 2 => Just(0xFF), 1 => Just(b'a')];
    prop::collection::vec(byte, 0..=max_len)
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_table_codes_as_the_format_says(
        phrases in prop::collection::vec(text(32), 0..500),
        short_codes in 0..=250usize,
        strings in prop::collection::vec(text(90), 0..40),
        codes in prop::collection::vec(prop_oneof![0..4u8, any::<u8>()], 0..6),
    ) {
        let longer = phrases.into_iter().filter(|phrase| phrase.len() > 1);
        let oracle = Oracle { short_codes, phrases: longer.chain(single_bytes()).collect() };
        let table = PhraseTable::load(&oracle.file()[..]).unwrap();
        check(&table, &strings);
        let mut string = b"kept".to_vec();
        let result = table.decode_into(&codes, &mut string);
        prop_assert_eq!(result.is_ok(), oracle.decode(&codes).is_some());
        prop_assert_eq!(string, [b"kept".to_vec(), oracle.decode(&codes).unwrap_or_default()].concat());
    }

    #[test]
    fn a_trained_table_codes_any_string(sample in prop::collection::vec(text(200), 0..60), other in any::<Vec<u8>>()) {
        let table = PhraseTable::train(&sample);
        check(&table, &sample);
        check(&table, &[other]);
    }
}

#[test]
fn training_repeats_and_pays_for_its_table() {
    for (strings, percent) in [
        (corpora::uris(20_000, 1), 16),
        (corpora::sentences(10_000, 1), 50),
        (corpora::kmers(5000, 31, 1), 31),
    ] {
        let table = PhraseTable::train(&strings);
        assert_eq!(saved(&table), saved(&PhraseTable::train(strings.clone())));
        let (bytes, plain) = (
            check(&table, &strings) + saved(&table).len(),
            strings.concat().len(),
        );
        assert!(bytes * 100 <= plain * percent, "{bytes} of {plain}");
    }
}

#[test]
fn with_nothing_to_learn_bytes_stay_as_long() {
    let noise = corpora::random_bytes(100_000, 1);
    for table in [
        PhraseTable::train([""; 0]),
        PhraseTable::train([""; 9]),
        PhraseTable::train(noise.chunks(50)),
    ] {
        assert_eq!(check(&table, std::slice::from_ref(&noise)), noise.len());
    }
}

#[test]
fn long_strings_keep_their_place_among_short_ones() {
    let text = corpora::prose(300_000, 1);
    let lens = [5, 0, 16_384, 1, 16_385, 200_000, 0, 9000, 9000];
    check(
        &PhraseTable::train([&text]),
        &lens.map(|len| text[..len].to_vec()),
    );
}

#[test]
fn a_sample_is_drawn_from_all_of_a_large_input() {
    let (first, last) = ([7; 1000], [9; 1000]);
    let strings = std::iter::repeat_n(first, 40_000).chain(std::iter::repeat_n(last, 1000));
    let table = PhraseTable::train(strings);
    assert!(table.encode(first).len() < 60 && table.encode(last).len() < 60);
}

#[test]
fn an_invalid_code_is_named_by_its_place() {
    let oracle = Oracle {
        short_codes: 200,
        phrases: single_bytes(),
    };
    let table = PhraseTable::load(&oracle.file()[..]).unwrap();
    assert_eq!(table.decode([1, 200, 2, 55]).unwrap(), [1, 255, 2]);
    for codes in [&[1, 200, 2, 56][..], &[1, 201, 0], &[1, 200]] {
        assert_eq!(table.decode(codes).unwrap_err().offset, 1);
    }
    let long = [&[1; 1000][..], &[200]].concat();
    assert_eq!(table.decode(long).unwrap_err().offset, 1000);
}

#[test]
fn every_cut_and_every_flipped_bit_of_a_table_is_an_error() {
    let file = saved(&PhraseTable::train(corpora::uris(100, 1)));
    for at in 0..file.len() {
        let error = PhraseTable::load(&file[..at]).unwrap_err();
        assert!(matches!(error, LoadError::Truncated { offset, .. } if offset == at as u64));
        for bit in 0..8 {
            let mut damaged = file.clone();
            damaged[at] ^= 1 << bit;
            assert!(PhraseTable::load(&damaged[..]).is_err());
            if bit == at % 8 && at % 5 == 0 {
                fuzz_checks::phrases(&damaged[5..file.len() - 4]);
            }
        }
    }
    let mut input = &[&file[..], b"next"].concat()[..];
    assert!(PhraseTable::load(&mut input).is_ok() && input == b"next");
}

#[test]
fn each_rule_of_the_format_has_its_message() {
    let with = |short_codes, extra: &[u8], skipped| {
        let phrases = single_bytes()
            .into_iter()
            .skip(skipped)
            .chain([extra.to_vec()])
            .collect();
        Oracle {
            short_codes,
            phrases,
        }
        .file()
    };
    for (file, message) in [
        (b"\x8CDIC\x01".to_vec(), "not an lzpdt phrase table"),
        (b"\x8CPHR\x02".to_vec(), "a newer lzpdt is needed"),
        (b"\x8CPHR\x00".to_vec(), "no format version 0"),
        (with(256, b"ab", 0), "more phrases than codes"),
        (with(257, b"\0", 1), "more phrases than codes"),
        (with(0, b"", 0), "is empty, or longer"),
        (with(0, &[0; 33], 0), "is empty, or longer"),
        (with(0, b"ab", 1), "a single byte is no phrase"),
        (with(0, b"a", 0), "a single byte is no phrase, or is two"),
    ] {
        let error = PhraseTable::load(&file[..]).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
