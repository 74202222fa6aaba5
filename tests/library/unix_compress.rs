//! The .Z format. `tests/cli` also checks it against the real `compress` and `gzip`.

use std::fs;
use std::io::Write;

use lzpdt::trie::Backend;
use lzpdt::{DecodeError, DecoderOptions, ZEncoder, ZOptions, decompress, decompress_with};
use sha2::{Digest, Sha256};

use crate::damage::each_flip;
use crate::support::samples;
use crate::{corpora, fuzz_checks};

fn z_with(text: &[u8], options: ZOptions) -> Vec<u8> {
    let mut encoder = ZEncoder::with_options(Vec::new(), options);
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

pub fn z(text: &[u8], bits: u8) -> Vec<u8> {
    z_with(text, ZOptions::new().bits(bits))
}

/// A file of `(code, width)` pairs.
fn packed(flags: u8, codes: impl IntoIterator<Item = (u16, usize)>) -> Vec<u8> {
    let bits: Vec<_> = codes
        .into_iter()
        .flat_map(|(code, width)| (0..width).map(move |bit| (code >> bit) as u8 & 1))
        .collect();
    let bytes = bits
        .chunks(8)
        .map(|byte| byte.iter().rev().fold(0, |byte, bit| byte << 1 | bit));
    [0x1F, 0x9D, flags].into_iter().chain(bytes).collect()
}

#[test]
fn every_width_and_backend_comes_back() {
    // The change of subject makes the encoder clear its table.
    let text = [
        corpora::prose(150_000, 1),
        corpora::random_bytes(150_000, 2),
        vec![0; 100_000],
    ]
    .concat();
    for (bits, &backend) in ZOptions::BITS.zip(Backend::ALL.iter().cycle()) {
        let file = z(&text, bits);
        assert!(decompress(&file).unwrap() == text);
        assert!(z_with(&text, ZOptions::new().bits(bits).backend(backend)) == file);
    }
}

#[test]
fn small_files_are_as_the_format_says() {
    assert_eq!(z(b"", 16), [0x1F, 0x9D, 0x90]);
    assert_eq!(decompress(&[0x1F, 0x9D, 0x90]).unwrap(), b"");
    assert_eq!(z(b"aaaa", 12), packed(0x8C, [(97, 9), (257, 9), (97, 9)]));
    // Without block mode, 256 is the first phrase.
    assert_eq!(
        decompress(&packed(0x10, [(97, 9), (256, 9)])).unwrap(),
        b"aaa"
    );
    // The rest of a clear code's group is padding, whatever it holds.
    let cleared = [97, 256, 511, 511, 511, 511, 511, 511, 98, 257].map(|code| (code, 9));
    assert_eq!(decompress(&packed(0x90, cleared)).unwrap(), b"abbb");
}

#[test]
fn bad_codes_and_headers_say_where() {
    let message = |file: &[u8]| decompress(file).unwrap_err().to_string();
    assert_eq!(
        message(&packed(0x90, [(256, 9)])),
        "damaged data at byte 3: a .Z code is not in the table"
    );
    assert_eq!(
        message(&packed(0x90, [(97, 9), (258, 9)])),
        "damaged data at byte 4: a .Z code is not in the table"
    );
    assert_eq!(
        message(&[0x1F, 0x9D, 0x91]),
        "damaged data at byte 2: the widest .Z code must have 9 to 16 bits"
    );
    assert_eq!(message(&[0x1F, 0x9D]), "the data is cut short at byte 2");
}

#[test]
fn nine_bit_files_widen_as_in_gzip_and_the_other_dialect_is_named() {
    let file = |late_width| {
        packed(
            0x89,
            (0..400).map(|index| (255, if index < 256 { 9 } else { late_width })),
        )
    };
    assert_eq!(decompress(&file(10)).unwrap(), [255; 400]);
    assert!(
        decompress(&file(9))
            .unwrap_err()
            .to_string()
            .contains("9-bit dialect")
    );
}

#[test]
fn limits_and_ranges_apply() {
    let file = z(&vec![7; 1 << 20], 16);
    let with = |options| decompress_with(&file, options);
    assert_eq!(
        with(DecoderOptions::new().max_output(1 << 20))
            .unwrap()
            .len(),
        1 << 20
    );
    assert!(matches!(
        with(DecoderOptions::new().max_output((1 << 20) - 1)),
        Err(DecodeError::OutputLimit { .. })
    ));
    assert!(matches!(
        with(DecoderOptions::new().memory_limit(100_000)),
        Err(DecodeError::MemoryLimit { .. })
    ));
    assert_eq!(
        with(DecoderOptions::new().range(900_000, 3)).unwrap(),
        [7; 3]
    );
}

#[test]
fn a_cut_file_gives_a_prefix_and_no_flip_panics() {
    let text = corpora::prose(1500, 1);
    let file = z(&text, 10);
    assert!((3..file.len()).all(|len| text.starts_with(&decompress(&file[..len]).unwrap())));
    each_flip(&file[2..]).for_each(|body| fuzz_checks::z(&body));
}

#[test]
#[ignore = "needs LZPDT_SAMPLES"]
fn files_from_the_wild_decode_to_their_hashes() {
    let samples = samples();
    let hashes = fs::read_to_string(samples.join("z-decoded.sha256")).unwrap();
    assert_eq!(
        hashes.lines().count(),
        fs::read_dir(samples.join("z")).unwrap().count()
    );
    for (hash, name) in hashes.lines().map(|line| line.split_once("  ").unwrap()) {
        let text = decompress(&fs::read(samples.join("z").join(name)).unwrap()).unwrap();
        assert_eq!(format!("{:x}", Sha256::digest(text)), hash, "{name}");
    }
}
