//! Compressing and decompressing sound data.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use lzpdt::factor::{Algorithm, Factorizer};
use lzpdt::trie::Backend;
use lzpdt::{DecodeError, DecoderOptions, Encoder, EncoderOptions, Format, Level, SeekDecoder};
use lzpdt::{compress, compress_with, decompress, decompress_with, inspect};
use lzpdt_codecs::frame::FrameReader;
use proptest::prelude::*;

use crate::corpora::{self, Random};
use crate::support::{samples, seeded};

pub fn at_level(level: u32) -> EncoderOptions {
    EncoderOptions::new().level(Level::new(level).unwrap())
}

/// Stretches of every kind, so that the parsers change between their modes.
fn mixture(seed: u64) -> Vec<u8> {
    let noise = corpora::random_bytes(40_000, seed);
    let parts = [
        corpora::versioned_text(50_000, seed),
        noise.clone(),
        corpora::genomes(70_000, seed),
        corpora::runs(20_000, 3000, seed),
        noise[123..].to_vec(),
        corpora::fibonacci(9_000),
        corpora::measurements(30_000, seed),
        corpora::machine_code(20_000, seed),
    ];
    parts.concat()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn short_texts_come_back(
        symbols in 1..6u8,
        text in prop::collection::vec(any::<u8>(), 0..1500),
        level in 1..=9u32,
        algorithm in prop::sample::select(Algorithm::ALL),
        is_exact in prop::bool::weighted(0.3),
        block_size in 1..3000usize,
    ) {
        let text: Vec<_> = text.iter().map(|byte| byte % symbols).collect();
        let options = at_level(level).algorithm(algorithm).exact(is_exact);
        let frame = compress_with(&text, options.block_size(block_size));
        prop_assert_eq!(decompress(&frame).unwrap(), text);
    }
}

#[test]
fn every_level_and_algorithm_restores_every_kind_of_data() {
    for level in 1..=9 {
        let text = mixture(level.into());
        for &algorithm in Algorithm::ALL {
            let frame = compress_with(&text, at_level(level).algorithm(algorithm));
            assert!(frame.len() < text.len() * 3 / 4, "{algorithm} -{level}");
            assert!(decompress(&frame).unwrap() == text, "{algorithm} -{level}");
        }
    }
}

#[test]
fn exact_frames_have_a_piece_for_each_half_of_lzd_and_each_factor_of_lzw() {
    // Level 1 would cut this into blocks, and the noise in it would be left as literals.
    let text = [mixture(1), vec![0; 4 << 20]].concat();
    for (algorithm, level) in [
        (Algorithm::Lzd, 1),
        (Algorithm::Lzd, 9),
        (Algorithm::Lzw, 1),
    ] {
        let factors = Factorizer::new(algorithm).factorize(&text).unwrap();
        let parts: usize = factors
            .map(|factor| 1 + usize::from(factor.parts().1.is_some()))
            .sum();
        let frame = compress_with(
            &text,
            at_level(level)
                .algorithm(algorithm)
                .exact(true)
                .window(1 << 20),
        );
        let block = FrameReader::default().next_block(&mut &frame[..]).unwrap();
        assert_eq!(block.unwrap().header.pieces, parts, "{algorithm} -{level}");
        assert!(decompress(&frame).unwrap() == text, "{algorithm} -{level}");
        assert_eq!(inspect(&frame[..]).unwrap().algorithms, [algorithm]);
    }
}

#[test]
fn the_bytes_depend_on_neither_backend_nor_threads() {
    let text = mixture(1);
    for (algorithm, level) in [
        (Algorithm::Lzd, 1),
        (Algorithm::Lzd, 5),
        (Algorithm::Lzd, 7),
        (Algorithm::Lzd, 9),
        (Algorithm::Lzw, 5),
        (Algorithm::Lz78, 7),
        (Algorithm::Lzdr, 5),
        (Algorithm::Fpa78, 9),
    ] {
        let options = at_level(level).algorithm(algorithm).block_size(40_000);
        let expected = compress_with(&text, options);
        for (&backend, threads) in Backend::ALL.iter().zip([3, 2, 1, 0]) {
            assert!(compress_with(&text, options.backend(backend).threads(threads)) == expected);
            assert!(
                decompress_with(&expected, DecoderOptions::new().threads(threads)).unwrap() == text
            );
        }
    }
}

#[test]
fn a_memory_limit_changes_no_byte_and_takes_threads_away() {
    let (text, options) = (mixture(1), at_level(5).block_size(40_000).threads(8));
    let (expected, one_thread) = (
        compress_with(&text, options),
        options.least_memory(u64::MAX),
    );
    assert!(
        options.least_memory(100) < one_thread && one_thread < at_level(9).least_memory(u64::MAX)
    );
    for limit in [0, one_thread, 3 * one_thread] {
        let mut encoder = Encoder::with_options(Vec::new(), options.memory_limit(limit));
        encoder.write_all(&text).unwrap();
        if limit <= one_thread {
            // With no other thread, every whole block is done when `write` returns.
            assert_eq!(
                encoder.progress().bytes() as usize,
                text.len() / 40_000 * 40_000
            );
        }
        assert!(encoder.finish().unwrap() == expected);
    }
}

#[test]
fn more_effort_gives_smaller_output() {
    let text = [
        corpora::prose(400_000, 1),
        corpora::versioned_text(200_000, 2),
    ]
    .concat();
    let sizes = [1, 2, 3, 5, 7, 8, 9].map(|level| compress_with(&text, at_level(level)).len());
    assert!(sizes.is_sorted_by(|a, b| a > b), "{sizes:?}");
}

#[test]
fn noise_is_stored_and_a_repeat_of_it_is_found() {
    let noise = corpora::random_bytes(500_000, 1);
    assert!(compress(&noise).len() <= noise.len() + 24);
    assert!(compress(&noise.repeat(2)).len() < noise.len() * 21 / 20);
    assert_eq!(compress(&noise[..4096]).len(), 4096 + 18);
    assert_eq!(compress(b"").len(), 11);
}

#[test]
fn highly_repetitive_texts_nearly_vanish() {
    let counting: Vec<u8> = (0..=255).cycle().take(1 << 20).collect();
    for text in [vec![0; 1 << 20], corpora::fibonacci(1 << 20), counting] {
        for level in [5, 9] {
            let frame = compress_with(&text, at_level(level));
            assert!(frame.len() < 2000, "{} bytes at -{level}", frame.len());
            assert!(decompress(&frame).unwrap() == text);
        }
    }
}

#[test]
fn flushing_makes_all_that_was_written_decodable() {
    for threads in [1, 2] {
        let mut encoder = Encoder::with_options(
            Vec::new(),
            EncoderOptions::new().threads(threads).block_size(4),
        );
        encoder.write_all(b"so far, so good").unwrap();
        encoder.flush().unwrap();
        assert_eq!(encoder.progress().bytes(), 15);
        let (mut decoder, mut text) = (lzpdt::Decoder::new(&encoder.get_ref()[..]), Vec::new());
        let unfinished = decoder.read_to_end(&mut text).unwrap_err();
        assert_eq!(unfinished.kind(), std::io::ErrorKind::UnexpectedEof);
        assert_eq!(text, b"so far, so good");
    }
}

/// Three frames, one of them empty, in blocks of 1000 bytes.
fn concatenation() -> (Vec<u8>, Vec<u8>) {
    let text = corpora::prose(9_500, 1);
    let frames = [(&text[..4_200], 5), (&[][..], 5), (&text[4_200..], 9)];
    let frames = frames.map(|(part, level)| compress_with(part, at_level(level).block_size(1000)));
    (text, frames.concat())
}

#[test]
fn any_range_can_be_read_across_frames() {
    let (text, frames) = concatenation();
    let mut seeker = SeekDecoder::new(Cursor::new(&frames)).unwrap();
    assert_eq!(seeker.decoded_len(), text.len() as u64);
    let mut random = Random(1);
    for threads in (1..3).cycle().take(300) {
        let (start, len) = (random.below(100) * 100, random.skewed(4000) / 50 * 50);
        let expected = &text[start.min(text.len())..(start + len).min(text.len())];
        let options = DecoderOptions::new()
            .range(start as u64, len as u64)
            .threads(threads);
        assert_eq!(decompress_with(&frames, options).unwrap(), expected);
        let mut actual = Vec::new();
        seeker.seek(SeekFrom::Start(start as u64)).unwrap();
        seeker
            .by_ref()
            .take(len as u64)
            .read_to_end(&mut actual)
            .unwrap();
        assert_eq!(actual, expected);
    }
    assert!(seeker.seek(SeekFrom::End(-9_501)).is_err());
}

#[test]
fn a_range_decodes_only_its_own_blocks() {
    let (text, mut frames) = concatenation();
    frames[100] ^= 1;
    assert!(decompress(&frames).is_err());
    assert_eq!(
        decompress_with(&frames, DecoderOptions::new().range(1000, 50)).unwrap(),
        &text[1000..1050]
    );
    let (mut seeker, mut rest) = (SeekDecoder::new(Cursor::new(&frames)).unwrap(), Vec::new());
    assert!(seeker.read(&mut [0]).is_err());
    seeker.seek(SeekFrom::Current(1000)).unwrap();
    seeker.read_to_end(&mut rest).unwrap();
    assert_eq!(rest, &text[1000..]);
}

#[test]
fn limits_are_exact_and_threads_yield_to_them() {
    let (text, frames) = concatenation();
    let info = inspect(&frames[..]).unwrap();
    assert_eq!(
        (info.format, info.frames, info.blocks),
        (Format::Lzpdt, 3, 11)
    );
    assert_eq!(
        (info.compressed_len, info.decoded_len),
        (frames.len() as u64, 9_500)
    );
    assert_eq!(info.algorithms, [Algorithm::Lzd]);

    let limited = |memory, output| {
        decompress_with(
            &frames,
            DecoderOptions::new()
                .threads(8)
                .memory_limit(memory)
                .max_output(output),
        )
    };
    let memory = info.decoding_memory;
    assert_eq!(limited(memory, 9_500).unwrap(), text);
    assert!(
        matches!(limited(memory - 1, 9_500), Err(DecodeError::MemoryLimit { needed, .. }) if needed == memory)
    );
    assert!(matches!(
        limited(memory, 9_499),
        Err(DecodeError::OutputLimit { limit: 9_499, .. })
    ));
}

#[test]
#[ignore = "needs LZPDT_SAMPLES"]
fn the_canterbury_corpus_comes_back() {
    let samples = samples();
    for (file, level) in std::fs::read_dir(samples.join("canterbury"))
        .unwrap()
        .zip([9, 1, 5].into_iter().cycle())
    {
        let text = std::fs::read(file.unwrap().path()).unwrap();
        for &algorithm in Algorithm::ALL {
            assert!(
                decompress(&compress_with(&text, at_level(level).algorithm(algorithm))).unwrap()
                    == text
            );
        }
    }
}
