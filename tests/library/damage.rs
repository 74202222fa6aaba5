//! Damaged and hostile compressed data.

use std::io::{Cursor, ErrorKind, Read};

use lzpdt::factor::Algorithm;
use lzpdt::{
    DecodeError, Decoder, DecoderOptions, SeekDecoder, compress, compress_with, decompress,
    decompress_with,
};

use crate::corpora::{self, Random};
use crate::fuzz_checks;
use crate::history::flushed;
use crate::stream::at_level;
use crate::support::golden;

/// Small blocks of every kind, and with every feature of a kind.
fn small_frames() -> Vec<(Vec<u8>, Vec<u8>)> {
    let text = corpora::versioned_text(1200, 1);
    let mut frames = Vec::new();
    for &algorithm in Algorithm::ALL {
        for level in [5, 9] {
            let frame = compress_with(&text, at_level(level).algorithm(algorithm).block_size(700));
            assert_eq!(lzpdt::inspect(&frame[..]).unwrap().algorithms, [algorithm]);
            frames.push((text.clone(), frame));
        }
    }
    // These bring a delta filter and a stride, and the branch filter.
    let squares =
        (0..1500u32).flat_map(|number| (number * number / 4000 + 7 * number).to_le_bytes());
    for text in [squares.collect(), corpora::machine_code(900, 1)] {
        for level in [5, 9] {
            let frame = compress_with(&text, at_level(level));
            frames.push((text.clone(), frame));
        }
    }
    // The second copy is cut out, from the middle of a filter's span.
    let code = corpora::machine_code(1700, 1);
    let text = [&code[..1500], &code].concat();
    for (level, kind) in [(5, 0x33), (8, 0x43)] {
        let frame = compress_with(&text, at_level(level));
        assert_eq!(frame[6], kind);
        frames.push((text.clone(), frame));
    }
    // Linked blocks, direct ones after flushes, a record with a dictionary, and the ARM64 filter.
    for (level, kind) in [(5, 0x53), (8, 0x63)] {
        let text = corpora::versions_of(corpora::prose(500, 1), 1500, 1);
        let frame = compress_with(&text, at_level(level).block_size(800).window(700));
        let blocks = crate::salvage::extents(&frame);
        assert!(blocks.iter().any(|(block, _)| frame[block.start] == kind));
        assert!(lzpdt::inspect(&frame[..]).unwrap().window == 700);
        frames.push((text, frame));
    }
    let (lines, record) = (corpora::web_log(5, 1), corpora::json_events(1, 1).concat());
    frames.push((
        lines.concat(),
        flushed(&lines, at_level(5).block_size(600), None),
    ));
    frames.push((
        record.clone(),
        fuzz_checks::golden_dictionary().compress(&record),
    ));
    let code = corpora::arm64_code(800, 1);
    frames.push((code.clone(), compress(&code)));
    // No level writes LZD of whole pieces.
    for coding in ["huffman", "adaptive"] {
        let frame = std::fs::read(golden(&format!("v1/lzd-{coding}-short.lzpdt"))).unwrap();
        frames.push((decompress(&frame).unwrap(), frame));
    }
    frames.push((
        b"stored".to_vec(),
        compress_with(b"stored", at_level(5).block_size(4)),
    ));
    frames
}

pub fn each_flip(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..bytes.len() * 8).map(|bit| {
        let mut flipped = bytes.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        flipped
    })
}

#[test]
fn every_truncation_says_where() {
    for (_, frame) in small_frames() {
        for len in 0..frame.len() {
            let expected = format!("the data is cut short at byte {len}");
            let decoded = fuzz_checks::golden_dictionary().decompress(&frame[..len]);
            assert_eq!(decoded.unwrap_err().to_string(), expected);
            assert_eq!(
                SeekDecoder::new(Cursor::new(&frame[..len]))
                    .unwrap_err()
                    .to_string(),
                expected
            );
        }
    }
}

#[test]
fn every_flipped_bit_gives_an_error_or_the_right_data() {
    for (text, frame) in small_frames() {
        for flipped in each_flip(&frame) {
            match fuzz_checks::golden_dictionary().decompress(&flipped) {
                Ok(decoded) => assert_eq!(decoded, text),
                Err(error) => assert!(error.to_string().contains("at byte "), "{error}"),
            }
        }
    }
}

#[test]
fn heavier_damage_passes_the_fuzzer_s_checks() {
    let mut random = Random(1);
    for (_, frame) in small_frames() {
        for _ in 0..300 {
            let mut damaged = frame.clone();
            for _ in 0..=random.below(4) {
                damaged[random.below(frame.len())] = random.word() as u8;
            }
            fuzz_checks::frames(&damaged);
        }
    }
}

/// Noise and long strings take too many bytes to flip each bit of.
#[test]
fn damage_to_larger_blocks_passes_the_fuzzer_s_checks() {
    let mut random = Random(2);
    let text = [corpora::genomes(40_000, 1), corpora::prose(9_000, 1)].concat();
    for level in [5, 9] {
        let frame = compress_with(&text, at_level(level));
        for _ in 0..300 {
            let mut damaged = frame.clone();
            damaged[random.skewed(frame.len())] = random.word() as u8;
            fuzz_checks::frames(&damaged);
        }
    }
}

#[test]
fn each_fault_of_a_block_with_free_ends_has_its_message() {
    const OUTSIDE: &str = "a repeat is empty, or does not lie within its block";
    // A kind, the length, the number of pieces, and a payload.
    let cases: [(u8, u8, u8, &[u8], &str); 14] = [
        // One repeat: its gap, its size, and twice its distance.
        (0x33, 20, 1, b"\x01\x05\0\x02", OUTSIDE),
        (0x33, 20, 1, b"\x01\x05\x10\x02", OUTSIDE),
        (0x33, 20, 1, b"\x01\x05\x03\0", OUTSIDE),
        (0x43, 20, 1, b"\x01\x05\x03\x0C", OUTSIDE),
        // The span would fit the block, but not what is left of it.
        (
            0x33,
            20,
            1,
            b"\x01\x05\x03\x02\x01\x04\x12",
            "the filters of a block do not fit it",
        ),
        (0x13, 20, 1, b"\x02", "the filters of a block do not fit it"),
        (
            0x13,
            20,
            1,
            b"\x01\x04\x15",
            "the filters of a block do not fit it",
        ),
        (0x13, 20, 1, b"\0\0\0", "a section header is invalid"),
        (
            0x13,
            20,
            1,
            b"\0\x15\0",
            "a token runs past the end of its block",
        ),
        (0x13, 20, 3, b"\0\x03\0ab", "a section outruns its block"),
        (
            0x13,
            20,
            3,
            b"\0\x03\0abc",
            "a block ends before its header says",
        ),
        (
            0x13,
            20,
            8,
            b"\0\x14\0\0\0",
            "a table of ratings is invalid",
        ),
        (0x23, 20, 1, b"\0\xFF", "a section header is invalid"),
        (
            0x23,
            20,
            8,
            b"\0\0\0\0",
            "a block's tokens do not fill its payload",
        ),
    ];
    for (kind, len, pieces, payload, reason) in cases {
        let header = [kind, len, payload.len() as u8, pieces, 0, 0, 0, 0];
        let error = decompress(&[b"\x8CPDT\x01\0", &header[..], payload].concat()).unwrap_err();
        assert_eq!(
            error.to_string(),
            format!("damaged data at byte 6: {reason}")
        );
    }
}

#[test]
fn each_fault_of_a_block_with_a_history_has_its_message() {
    let message = |frame: &[u8]| decompress(frame).unwrap_err().to_string();
    let lines = corpora::web_log(2, 1);
    let first_len = flushed(&lines[..1], at_level(5), None).len() - 5;
    let frame = flushed(&lines, at_level(5), None);
    assert_eq!(frame[first_len], 0xD0);
    assert_eq!(
        message(&[&frame[..6], &frame[first_len..]].concat()),
        "damaged data at byte 6: a repeat begins before the history of its block"
    );
    let cases: [(&[u8], &str); 5] = [
        (
            b"\x02\x81\x80\x80\x80\x08",
            "6: a window is longer than 2 GiB",
        ),
        (
            b"\0\x53\x09\x01\0\x05",
            "10: a block has more repeats than fit it",
        ),
        (
            b"\0\x53\x09\0\0\x02\0\0\0\0",
            "6: a section outruns its block",
        ),
        (
            b"\0\x50\x02\x09\0\0\0\0\0\0\0\0\0\0\0\0\0",
            "6: a repeat begins before the history of its block",
        ),
        (
            b"\0\x13\x09\x06\0\0\0\0\0\x81\x80\x40\x80\x22\x01",
            "6: a filter is unknown: damaged, or from a newer lzpdt",
        ),
    ];
    for (rest, expected) in cases {
        assert_eq!(
            message(&[b"\x8CPDT\x01", rest].concat()),
            format!("damaged data at byte {expected}")
        );
    }
}

#[test]
fn lost_repeated_and_reordered_blocks_are_noticed() {
    let frame = compress_with(b"aaabbbccc", at_level(5).block_size(3));
    let (header, blocks, end) = (&frame[..6], frame[6..33].as_chunks::<9>().0, &frame[33..]);
    let with = |order: &[usize]| {
        let blocks: Vec<u8> = order.iter().flat_map(|&index| blocks[index]).collect();
        decompress(&[header, &blocks, end].concat())
    };
    assert_eq!(with(&[0, 1, 2]).unwrap(), b"aaabbbccc");
    assert!(matches!(
        with(&[0, 1]),
        Err(DecodeError::Corrupt { offset: 24, .. })
    ));
    assert!(matches!(
        with(&[]),
        Err(DecodeError::Corrupt { offset: 6, .. })
    ));
    assert!(matches!(
        with(&[0, 2]),
        Err(DecodeError::Checksum { offset: 15, .. })
    ));
    assert!(matches!(
        with(&[0, 1, 1, 2]),
        Err(DecodeError::Checksum { offset: 24, .. })
    ));
    assert!(matches!(
        with(&[1, 0, 2]),
        Err(DecodeError::Checksum { offset: 6, .. })
    ));
}

#[test]
fn each_fault_of_a_header_has_its_message() {
    let trailing = [compress(b""), vec![1]].concat();
    let cases: [(&[u8], &str); 12] = [
        (
            b"plain text",
            "not in lzpdt or .Z format: unknown magic bytes at byte 0",
        ),
        (
            b"\x1F\x8B\x08\0",
            "this is gzip data, not lzpdt or .Z; try `gzip -d`",
        ),
        (
            b"\x28\xB5\x2F\xFD",
            "this is zstd data, not lzpdt or .Z; try `zstd -d`",
        ),
        (
            b"\xFD7zXZ\0",
            "this is xz data, not lzpdt or .Z; try `xz -d`",
        ),
        (
            b"BZh9",
            "this is bzip2 data, not lzpdt or .Z; try `bzip2 -d`",
        ),
        (
            b"PK\x03\x04",
            "this is zip data, not lzpdt or .Z; try `unzip`",
        ),
        (
            b"\x8CPDT\x02\0",
            "the frame at byte 0 has format version 2; a newer lzpdt is needed",
        ),
        (
            b"\x8CPDT\x01\x08",
            "unknown frame flags 0x08 at byte 5: damaged, or from a newer lzpdt",
        ),
        (
            b"\x8CPDT\x01\0\x30",
            "unknown block kind 0x30 at byte 6: damaged, or from a newer lzpdt",
        ),
        (
            b"\x8CPDT\x01\0\x01\x81\x80\x80\x80\x01",
            "damaged data at byte 7: a block is longer than 256 MiB",
        ),
        (
            b"\x8CPDT\x01\0\x10\x05\x06",
            "damaged data at byte 8: a payload is longer than its block",
        ),
        (&trailing, "trailing garbage at byte 11"),
    ];
    for (data, message) in cases {
        assert_eq!(decompress(data).unwrap_err().to_string(), message);
    }
}

#[test]
fn a_mebibyte_of_zeros_may_follow_each_frame() {
    let padded = |zeros: usize| [compress(b"text"), vec![0; zeros]].concat();
    let two = [padded(1 << 20), padded(3)].concat();
    assert_eq!(decompress(&two).unwrap(), b"texttext");
    assert_eq!(
        SeekDecoder::new(Cursor::new(&two)).unwrap().decoded_len(),
        8
    );
    assert_eq!(
        lzpdt::inspect(&two[..]).unwrap().compressed_len,
        two.len() as u64
    );
    let message = |data: &[u8]| decompress(data).unwrap_err().to_string();
    assert_eq!(
        message(&padded((1 << 20) + 1)),
        "trailing garbage at byte 21"
    );
    assert_eq!(
        message(&[padded(5), vec![7]].concat()),
        "trailing garbage at byte 26"
    );
    assert!(message(&[0; 20]).starts_with("not in lzpdt or .Z format"));
}

#[test]
fn a_huge_claim_meets_the_limits_before_it_is_believed() {
    let claim = b"\x8CPDT\x01\0\x10\x80\x80\x80\x80\x01\x01\x80\x80\x80\x80\x01\0\0\0\0\0";
    let with = |options| decompress_with(claim, options).unwrap_err();
    assert!(matches!(
        with(DecoderOptions::new().memory_limit(1 << 30)),
        DecodeError::MemoryLimit { offset: 6, .. }
    ));
    assert!(matches!(
        with(DecoderOptions::new().max_output(1 << 20)),
        DecodeError::OutputLimit { offset: 6, .. }
    ));
}

#[test]
fn sound_blocks_come_before_the_error_and_the_error_lasts() {
    let mut frame = compress_with(b"aaabbbccc", at_level(5).block_size(3));
    frame[22] ^= 1;
    for threads in [1, 4] {
        let mut decoder = Decoder::with_options(&frame[..], DecoderOptions::new().threads(threads));
        let mut text = Vec::new();
        for _ in 0..3 {
            assert_eq!(
                decoder.read_to_end(&mut text).unwrap_err().kind(),
                ErrorKind::InvalidData
            );
            assert_eq!(text, b"aaa");
        }
    }
}
