//! Windows, references and flushes: blocks that copy from what lies before them.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use lzpdt::factor::Algorithm;
use lzpdt::trie::Backend;
use lzpdt::{DecodeError, Decoder, DecoderOptions, Encoder, EncoderOptions, SeekDecoder};
use lzpdt::{
    Reference, ReferenceError, compress, compress_with, decompress, decompress_with, inspect,
};
use proptest::prelude::*;

use crate::corpora::{self, Random};
use crate::fuzz_checks;
use crate::stream::at_level;
use crate::support::seeded;

/// The frame of `parts`, with a flush after each.
pub fn flushed(
    parts: &[Vec<u8>],
    options: EncoderOptions,
    reference: Option<&Reference>,
) -> Vec<u8> {
    let mut encoder = Encoder::with_reference(Vec::new(), options, reference);
    for part in parts {
        encoder.write_all(part).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

/// `text` with a byte changed in every `period`, and a few added in the middle.
fn edited(text: &[u8], period: usize) -> Vec<u8> {
    let mut text = text.to_vec();
    text.iter_mut()
        .step_by(period)
        .for_each(|byte| *byte ^= 0x55);
    text.splice(text.len() / 2..text.len() / 2, *b"inserted");
    text
}

/// Parts of all lengths that the encoder tells apart, which copy from `known` and from each other.
fn parts_after(known: &[u8], seed: u64) -> Vec<Vec<u8>> {
    let (random, mut all) = (&mut Random(seed), known.to_vec());
    let mut part = |_| {
        let len = 1 + random.skewed(9000) * [1, 1, 1, 1, 20][random.below(5)];
        let part = match random.below(6) {
            0 => corpora::random_bytes(len, random.word()),
            1 => corpora::prose(len, random.word()),
            2 => corpora::machine_code(len, random.word()),
            _ => {
                let source = all[random.below(all.len())..].iter().cycle().take(len);
                edited(
                    &source.copied().collect::<Vec<_>>(),
                    7 + random.skewed(3000),
                )
            }
        };
        all.extend(&part);
        part
    };
    (0..25).map(&mut part).collect()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_history_gives_the_text_back_in_every_way(
        seed in any::<u64>(),
        level in prop::sample::select(&[1, 3, 5, 7, 8][..]),
        block_size in prop::sample::select(&[900, 20_000, 150_000, 1 << 20][..]),
        window in prop::sample::select(&[0, 0, 1, 5_000, 70_000, 1 << 30][..]),
        (has_reference, flushes) in any::<(bool, bool)>(),
    ) {
        let old = corpora::prose(30_000, seed);
        let parts = parts_after(&old, seed);
        let text = parts.concat();
        let reference = Reference::new(old).unwrap();
        let options = at_level(level).block_size(block_size).window(window);
        let encode = |options| match (flushes, has_reference) {
            (true, _) => flushed(&parts, options, has_reference.then_some(&reference)),
            (false, true) => reference.compress_with(&text, options),
            (false, false) => compress_with(&text, options),
        };
        let frame = encode(options);
        let other_means = options.threads(3).backend(Backend::ALL[seed as usize % Backend::ALL.len()]);
        prop_assert!(frame == encode(other_means));

        let need = inspect(&frame[..]).unwrap().decoding_memory;
        let limited = DecoderOptions::new().threads(3).memory_limit(need);
        prop_assert!(reference.decompress(&frame).unwrap() == text);
        prop_assert!(reference.decompress_with(&frame.repeat(2), limited).unwrap() == text.repeat(2));
        let refused = reference.decompress_with(&frame, limited.memory_limit(need - 1));
        let is_refused = matches!(refused, Err(DecodeError::MemoryLimit { .. }));
        prop_assert!(is_refused);

        let mut seeking = SeekDecoder::with_reference(Cursor::new(&frame), DecoderOptions::new(), &reference).unwrap();
        let random = &mut Random(seed);
        for _ in 0..6 {
            let start = random.below(text.len());
            let expected = &text[start..start + random.skewed(text.len() - start + 1)];
            let mut sought = vec![0; expected.len()];
            seeking.seek(SeekFrom::Start(start as u64)).unwrap();
            seeking.read_exact(&mut sought).unwrap();
            let range = DecoderOptions::new().range(start as u64, expected.len() as u64);
            prop_assert!(sought == expected && reference.decompress_with(&frame, range).unwrap() == expected);
        }
    }

    #[test]
    fn any_bytes_pass_the_fuzzer_s_checks(body in prop::collection::vec(prop::sample::select(&b"\0\0\nab\xFF"[..]), 0..600)) {
        fuzz_checks::histories(&body);
    }
}

#[test]
fn a_window_finds_a_second_copy_as_far_back_as_it_reaches() {
    let (first, between) = (
        corpora::prose(150_000, 1),
        corpora::random_bytes(300_000, 1),
    );
    let (once, twice) = (
        [&first[..], &between].concat(),
        [&first[..], &between, &first].concat(),
    );
    for level in [1, 5, 8] {
        let options = at_level(level).block_size(100_000);
        let len = |text: &[u8], window| compress_with(text, options.window(window)).len();
        assert!(len(&twice, 500_000) < len(&once, 500_000) + 150, "{level}");
        assert!(len(&twice, 300_000) > len(&once, 0) + 30_000, "{level}");
    }
    let info = inspect(&compress_with(&twice, at_level(1).block_size(250_000).window(400_000))[..])
        .unwrap();
    assert_eq!(info.window, 400_000);
    assert!(info.decoding_memory > 400_000 + 250_000);
}

#[test]
fn short_links_are_given_up_where_the_block_s_own_copies_are_cheaper() {
    let random = &mut Random(1);
    let ids: Vec<_> = (0..300)
        .map(|_| random.string(b"0123456789abcdef", 36))
        .collect();
    let text: Vec<u8> = (0..30_000)
        .flat_map(|_| [&ids[random.below(300)][..], b"\n"].concat())
        .collect();
    let options = at_level(5).block_size(400_000);
    let [with, without] =
        [1 << 20, 0].map(|window| compress_with(&text, options.window(window)).len());
    assert!(with < without + without / 10, "{with} {without}");
}

#[test]
fn a_patch_costs_a_few_bytes_for_each_edit() {
    let old = corpora::random_bytes(1_500_000, 1);
    let reference = Reference::new(old.clone()).unwrap();
    for (level, period) in [(1, 10_000), (5, 40), (9, 10_000)] {
        let new = edited(&old, period);
        let patch = reference.compress_with(&new, at_level(level));
        assert!(
            patch.len() < 250 + 4 * new.len() / period,
            "{level}: {}",
            patch.len()
        );
        assert!(reference.decompress(&patch).unwrap() == new);
    }
    // A short text finds its source anywhere too.
    assert!(reference.compress(&old[1000..1300]).len() < 35);
}

#[test]
fn a_window_adds_under_one_percent_to_a_log() {
    let log = corpora::web_log(9000, 1).concat();
    let options = at_level(5).block_size(500_000);
    let [plain, long] =
        [options, options.window(1 << 24)].map(|options| compress_with(&log, options).len());
    assert!(long < plain + plain / 100, "{long} and {plain}");
}

#[test]
fn a_missing_or_wrong_reference_is_told_before_any_output() {
    let (right, wrong) = (
        Reference::new("one").unwrap(),
        Reference::new("two").unwrap(),
    );
    for text in [
        b"short short short".to_vec(),
        corpora::random_bytes(9000, 1),
    ] {
        let frame = right.compress_with(&text, at_level(5).block_size(4000));
        assert_eq!(inspect(&frame[..]).unwrap().references, [right.checksum()]);
        let message = |reference: Option<&Reference>| {
            let (options, mut output) = (DecoderOptions::new().threads(2), Vec::new());
            let streamed =
                Decoder::with_reference(&frame[..], options, reference).read_to_end(&mut output);
            let mut seeking =
                SeekDecoder::with_reference(Cursor::new(&frame), options, reference).unwrap();
            let message = streamed.unwrap_err().to_string();
            assert_eq!(
                seeking.read_to_end(&mut output).unwrap_err().to_string(),
                message
            );
            assert!(output.is_empty());
            message
        };
        let (expected, actual) = (right.checksum(), wrong.checksum());
        let needs = "the data at byte 10 needs the old version or the dictionary that it was compressed with";
        assert_eq!(message(None), format!("{needs} (checksum {expected:08x})"));
        assert!(message(Some(&wrong)).ends_with(&format!(
            "dictionary (checksum {expected:08x}, not {actual:08x})"
        )));
        assert!(matches!(
            wrong.decompress(&frame),
            Err(DecodeError::WrongReference { .. })
        ));
    }
    assert_eq!(
        wrong.decompress(&compress(b"needs none")).unwrap(),
        b"needs none"
    );
}

#[test]
fn versions_that_differ_under_a_crc_of_their_own_are_told_apart() {
    let with_crc = |seed| {
        let mut bytes = corpora::random_bytes(500, seed);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Reference::new(bytes).unwrap()
    };
    let patch = with_crc(1).compress(with_crc(1).as_bytes());
    assert!(matches!(
        with_crc(2).decompress(&patch),
        Err(DecodeError::WrongReference { .. })
    ));
    let mut salvaged = Vec::new();
    let losses = lzpdt::salvage(&patch, DecoderOptions::new(), &with_crc(2), &mut salvaged);
    let cause = &losses.unwrap()[0].cause;
    assert!(salvaged.is_empty() && matches!(cause, DecodeError::WrongReference { .. }));
}

#[test]
fn a_trained_dictionary_shrinks_other_records_on_any_thread() {
    let records = corpora::json_events(1200, 1);
    let (samples, others) = records.split_at(1000);
    let trained = Reference::train(samples, 8000).unwrap();
    assert!(trained.is_trained() && trained.as_bytes().len() <= 8000);
    let loaded = &Reference::from_dictionary(trained.as_bytes().to_vec()).unwrap();
    std::thread::scope(|scope| {
        for records in others.chunks(100) {
            scope.spawn(|| {
                let mut coded_len = 0;
                for record in records.iter() {
                    let frame = trained.compress(record);
                    assert_eq!(&loaded.decompress(&frame).unwrap(), record);
                    // A stream gives the same bytes.
                    let mut encoder =
                        Encoder::with_reference(Vec::new(), EncoderOptions::new(), loaded);
                    encoder.write_all(record).unwrap();
                    assert_eq!(encoder.finish().unwrap(), frame);
                    coded_len += frame.len();
                }
                assert!(coded_len < records.concat().len() * 3 / 10, "{coded_len}");
            });
        }
    });
    // Data of another kind is no worse off than without.
    for text in [
        Vec::new(),
        vec![0xFF],
        corpora::random_bytes(900, 1),
        corpora::measurements(3000, 1),
    ] {
        let frame = trained.compress(&text);
        assert!(
            frame.len() <= compress(&text).len() + 4 && loaded.decompress(&frame).unwrap() == text
        );
    }
}

#[test]
fn the_limits_hold_for_a_short_record() {
    let reference = Reference::new("a dictionary").unwrap();
    let frame = reference.compress(b"a dictionary");
    let with = |options| reference.decompress_with(&frame, options);
    let options = DecoderOptions::new();
    assert_eq!(with(options.range(2, 4)).unwrap(), b"dict");
    assert!(matches!(
        with(options.max_output(11)),
        Err(DecodeError::OutputLimit { .. })
    ));
    assert!(matches!(
        with(options.memory_limit(10)),
        Err(DecodeError::MemoryLimit { .. })
    ));
}

#[test]
fn any_samples_train_a_dictionary_of_any_size() {
    let many = vec![b"x".to_vec(); 3000];
    let kinds = [
        vec![b"a".to_vec()],
        many,
        vec![corpora::random_bytes(30_000, 1)],
        corpora::web_log(100, 1),
    ];
    for (samples, size) in kinds
        .iter()
        .flat_map(|samples| [(samples, 256), (samples, 100_000)])
    {
        let trained = Reference::train(samples, size).unwrap();
        assert!(trained.as_bytes().len() <= size);
        assert_eq!(
            trained.decompress(&trained.compress(&samples[0])).unwrap(),
            samples[0]
        );
    }
    assert_eq!(
        Reference::train([""], 1000).unwrap_err(),
        ReferenceError::NoSamples
    );
    assert!(matches!(
        Reference::train(["a"], 255),
        Err(ReferenceError::BadSize { size: 255, .. })
    ));
}

#[test]
fn a_damaged_dictionary_is_refused_or_is_another_reference() {
    let trained = Reference::train(corpora::web_log(100, 1), 400).unwrap();
    let file = trained.as_bytes();
    let cut = (0..file.len()).map(|len| file[..len].to_vec());
    for damaged in crate::damage::each_flip(file).chain(cut) {
        match Reference::from_dictionary(damaged.clone()) {
            Ok(other) => {
                assert!(!damaged.starts_with(&file[..4]) && other.checksum() != trained.checksum())
            }
            Err(error) if damaged.get(4) > Some(&1) => {
                assert!(matches!(error, ReferenceError::NewerVersion { .. }))
            }
            Err(error) => assert_eq!(error, ReferenceError::Damaged),
        }
    }
}

#[test]
fn a_flush_costs_little_and_forgets_nothing_up_to_the_block_size() {
    let lines = corpora::web_log(1500, 1);
    let frame = flushed(&lines, at_level(5), None);
    let bytes_per_flush = (frame.len() - compress(&lines.concat()).len()) / lines.len();
    assert!(bytes_per_flush < 12, "{bytes_per_flush}");

    let messages: Vec<_> = (0..600)
        .map(|seed| corpora::random_bytes(500, seed % 400))
        .collect();
    let len = |block_size| flushed(&messages, at_level(5).block_size(block_size), None).len();
    assert!(len(300_000) < 400 * 530 + 200 * 30, "{}", len(300_000));
    assert!(len(200_000) > 600 * 500);
}

#[test]
fn flushed_numbers_still_get_their_filter() {
    let readings = corpora::measurements(300_000, 1);
    let parts: Vec<_> = readings.chunks(12_000).map(<[u8]>::to_vec).collect();
    let apart: usize = parts.iter().map(|part| compress(part).len()).sum();
    assert!(flushed(&parts, at_level(5), None).len() <= apart);
}

#[test]
fn the_exact_algorithms_keep_their_blocks_independent() {
    let (lines, reference) = (corpora::web_log(20, 1), Reference::new("GET").unwrap());
    let frame = flushed(
        &lines,
        at_level(5).algorithm(Algorithm::Lzw).window(1 << 20),
        Some(&reference),
    );
    let info = inspect(&frame[..]).unwrap();
    assert_eq!((info.algorithms, info.window), (vec![Algorithm::Lzw], 0));
    assert_eq!(decompress(&frame).unwrap(), lines.concat());
}

#[test]
fn a_window_takes_no_more_memory_than_the_text_so_far() {
    let text = corpora::prose(100_000, 1);
    let frame = compress_with(&text, at_level(5).block_size(30_000).window(u64::MAX));
    assert_eq!(
        inspect(&frame[..]).unwrap().window,
        EncoderOptions::MAX_WINDOW
    );
    assert!(decompress_with(&frame, DecoderOptions::new().memory_limit(1 << 20)).unwrap() == text);
}

#[test]
fn arm64_code_is_filtered_wherever_it_lies() {
    let code = corpora::arm64_code(60_000, 1);
    // No filter fits the same words with their bytes reversed.
    let reversed: Vec<u8> = code
        .chunks(4)
        .flat_map(|word| word.iter().rev().copied())
        .collect();
    for (level, offset) in [(1, 0), (5, 1001), (8, 2)] {
        let text = [&corpora::prose(offset, 1)[..], &code].concat();
        let frame = compress_with(&text, at_level(level));
        let plain_len = compress_with(&reversed, at_level(level)).len();
        assert!(frame.len() < plain_len * 4 / 5, "level {level}");
        assert!(decompress(&frame).unwrap() == text);
    }
}

#[test]
fn a_file_splits_only_where_no_history_is_needed() {
    let split_points = |options: EncoderOptions| {
        let frame = lzpdt::compress_with(&[7; 3000], options.block_size(1024));
        let decoder = SeekDecoder::new(Cursor::new(frame.repeat(2))).unwrap();
        Vec::from_iter(decoder.split_points())
    };
    assert_eq!(
        split_points(EncoderOptions::new()),
        [0, 1024, 2048, 3000, 4024, 5048]
    );
    assert_eq!(split_points(EncoderOptions::new().window(4096)), [0, 3000]);
}
