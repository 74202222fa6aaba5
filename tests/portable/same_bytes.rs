//! Compresses the same inputs in many ways, for `tests/cross` to compare between systems.

use std::fmt::Write as _;
use std::io::Write;

use lzpdt::factor::Algorithm;
use lzpdt::{EncoderOptions, Level, PhraseTable, Reference, ZEncoder, compress_with, decompress};

use crate::corpora;

/// It writes a line for each result to the file that `LZPDT_DIGESTS` names.
#[test]
fn everything_comes_back() {
    let mut digests = String::new();
    let mut note = |name: String, bytes: &[u8]| {
        writeln!(
            digests,
            "{name}: {} bytes, {:08x}",
            bytes.len(),
            crc32fast::hash(bytes)
        )
        .unwrap()
    };
    let log = corpora::web_log(2000, 1);
    let inputs = [
        ("short", corpora::prose(300, 1)),
        ("prose", corpora::prose(300_000, 1)),
        ("versions", corpora::versioned_text(300_000, 1)),
        ("genomes", corpora::genomes(200_000, 1)),
        ("measurements", corpora::measurements(100_000, 1)),
        ("x86-64", corpora::machine_code(100_000, 1)),
        ("arm64", corpora::arm64_code(100_000, 1)),
        ("log", log.concat()),
    ];
    for (name, input) in &inputs {
        note(format!("{name}, input"), input);
        let plain = EncoderOptions::new();
        let levels = (1..=9).map(|level| {
            (
                format!("level {level}"),
                plain.level(Level::new(level).unwrap()),
            )
        });
        let exact = Algorithm::ALL.iter().map(|&algorithm| {
            (
                format!("{algorithm:?}"),
                plain.algorithm(algorithm).exact(true),
            )
        });
        let long = (
            "window".into(),
            plain.block_size(40_000).window(1 << 20).threads(2),
        );
        for (way, options) in levels.chain(exact).chain([long]) {
            let frame = compress_with(input, options);
            assert!(decompress(&frame).unwrap() == *input, "{name}, {way}");
            note(format!("{name}, {way}"), &frame);
        }
        let mut encoder = ZEncoder::new(Vec::new());
        encoder.write_all(input).unwrap();
        let file = encoder.finish().unwrap();
        assert!(decompress(&file).unwrap() == *input, "{name}, .Z");
        note(format!("{name}, .Z"), &file);
    }
    let trained = Reference::train(&log, 8000).unwrap();
    note("trained dictionary".into(), trained.as_bytes());
    note("record".into(), &trained.compress(&log[7]));
    let old = Reference::new(log[..1500].concat()).unwrap();
    note("patch".into(), &old.compress(&log[100..].concat()));
    let mut table = Vec::new();
    PhraseTable::train(&log).save(&mut table).unwrap();
    note("phrase table".into(), &table);
    std::fs::write(
        std::env::var_os("LZPDT_DIGESTS").expect("`tests/cross` sets it"),
        digests,
    )
    .unwrap();
}
