//! Short records with a trained dictionary, and logs that are flushed at each line, beside zstd and zlib.
//!
//! `cargo run --release --manifest-path benches/records/Cargo.toml [records] [flushes] [alone]`. Each round trip is checked.

#[path = "../../../corpora/mod.rs"]
mod corpora;
#[path = "../../support/mod.rs"]
mod support;

use std::fs;
use std::io::Write;

use lzpdt::{Encoder, Reference};
use support::{corpus, heading, row, timed};

const DICTIONARY_SIZES: [usize; 2] = [110 << 10, 16 << 10];
const ZSTD_LEVEL: i32 = 9;
/// The contestants take turns this often, and the best time of each counts.
const TURNS: usize = 7;

type Records = Vec<Vec<u8>>;

fn lines_of(text: &[u8]) -> Records {
    text.split_inclusive(|&byte| byte == b'\n')
        .map(<[u8]>::to_vec)
        .collect()
}

/// Whole lines from all over `text`, joined to records of 100 to 1,000 bytes.
fn passages(text: &[u8], count: usize) -> Records {
    let random = &mut corpora::Random(1);
    let line_start = |from: usize| {
        from + text[from..]
            .iter()
            .position(|&byte| byte == b'\n')
            .map_or(0, |at| at + 1)
    };
    let passage = |index: usize| {
        let start = line_start(index * (text.len() / (count + 1)));
        text[start..line_start(start + 100 + random.below(850))].to_vec()
    };
    (0..count).map(passage).collect()
}

/// The objects of a JSON file that has one long list of flat ones.
fn objects(json: &[u8]) -> Records {
    json.split_inclusive(|&byte| byte == b'}')
        .skip(1)
        .map(<[u8]>::to_vec)
        .collect()
}

/// The best seconds of each of `contestants`.
fn race<const N: usize>(mut contestants: [&mut dyn FnMut() -> usize; N]) -> [f64; N] {
    let mut best = [f64::MAX; N];
    for _ in 0..TURNS {
        for (best, contestant) in best.iter_mut().zip(&mut contestants) {
            *best = best.min(timed(contestant).0);
        }
    }
    best
}

fn total_len(records: &[Vec<u8>]) -> usize {
    records.iter().map(Vec::len).sum()
}

fn with_dictionary(name: &str, records: &Records, size: usize) {
    // Every fifth record is held out of the training.
    let part = |is_test: bool| -> Records {
        let chosen = records
            .iter()
            .enumerate()
            .filter(|(index, _)| (index % 5 == 0) == is_test);
        chosen.map(|(_, record)| record.clone()).collect()
    };
    let (samples, tests) = (part(false), part(true));
    let (our_training, ours) = timed(|| Reference::train(&samples, size).unwrap());
    let (their_training, theirs) = timed(|| zstd::dict::from_samples(&samples, size).unwrap());
    let prepared = zstd::dict::EncoderDictionary::copy(&theirs, ZSTD_LEVEL);
    let mut compressor = zstd::bulk::Compressor::with_prepared_dictionary(&prepared).unwrap();
    compressor.include_checksum(true).unwrap();
    let prepared = zstd::dict::DecoderDictionary::copy(&theirs);
    let mut decompressor = zstd::bulk::Decompressor::with_prepared_dictionary(&prepared).unwrap();
    let longest = tests.iter().map(Vec::len).max().unwrap();

    let our_frames: Records = tests.iter().map(|record| ours.compress(record)).collect();
    let their_frames: Records = tests
        .iter()
        .map(|record| compressor.compress(record).unwrap())
        .collect();
    for ((record, our_frame), their_frame) in tests.iter().zip(&our_frames).zip(&their_frames) {
        assert_eq!(&ours.decompress(our_frame).unwrap(), record);
        assert_eq!(
            &decompressor.decompress(their_frame, longest).unwrap(),
            record
        );
    }
    let seconds = race([
        &mut || tests.iter().map(|record| ours.compress(record).len()).sum(),
        &mut || {
            tests
                .iter()
                .map(|record| compressor.compress(record).unwrap().len())
                .sum()
        },
        &mut || {
            our_frames
                .iter()
                .map(|frame| ours.decompress(frame).unwrap().len())
                .sum()
        },
        &mut || {
            their_frames
                .iter()
                .map(|frame| decompressor.decompress(frame, longest).unwrap().len())
                .sum()
        },
    ]);
    let micros = seconds.map(|seconds| 1e6 * seconds / tests.len() as f64);
    let [len, our_len, their_len] =
        [&tests, &our_frames, &their_frames].map(|all| total_len(all) as f64 / all.len() as f64);
    let cells = [
        format!("{}", size >> 10),
        format!("{len:.0}"),
        format!("{our_len:.1} / {their_len:.1}"),
        format!("{:.2}", our_len / their_len),
        format!("{:.1} / {:.1}", micros[0], micros[1]),
        format!("{:.2}", micros[1] / micros[0]),
        format!("{:.2} / {:.2}", micros[2], micros[3]),
        format!("{:.2}", micros[3] / micros[2]),
        format!("{our_training:.1} / {their_training:.1}"),
    ];
    row(name, cells);
}

fn write_flushing(mut writer: impl Write, parts: &[Vec<u8>]) -> impl Write {
    for part in parts {
        writer
            .write_all(part)
            .and_then(|()| writer.flush())
            .unwrap();
    }
    writer
}

fn flushed(name: &str, parts: &Records) {
    let mut frame = Vec::new();
    let mut lens = [0; 3];
    let [our_len, zlib_len, zstd_len] = &mut lens;
    let seconds = race([
        &mut || {
            let mut encoder = Encoder::new(Vec::new());
            write_flushing(&mut encoder, parts);
            frame = encoder.finish().unwrap();
            *our_len = frame.len();
            *our_len
        },
        &mut || {
            let mut encoder =
                flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
            write_flushing(&mut encoder, parts);
            *zlib_len = encoder.finish().unwrap().len();
            *zlib_len
        },
        &mut || {
            let mut encoder = zstd::Encoder::new(Vec::new(), ZSTD_LEVEL).unwrap();
            write_flushing(&mut encoder, parts);
            *zstd_len = encoder.finish().unwrap().len();
            *zstd_len
        },
    ]);
    assert!(lzpdt::decompress(&frame).unwrap() == parts.concat());
    let micros = seconds.map(|seconds| 1e6 * seconds / parts.len() as f64);
    let cells = [
        format!("{}", total_len(parts) / 1000),
        format!(
            "{} / {} / {}",
            lens[0] / 1000,
            lens[1] / 1000,
            lens[2] / 1000
        ),
        format!("{:.2}", lens[0] as f64 / lens[1] as f64),
        format!("{:.1} / {:.1} / {:.1}", micros[0], micros[1], micros[2]),
        format!("{:.2}", micros[0] / micros[1]),
    ];
    row(name, cells);
}

fn read(kind: &str, name: &str) -> Vec<u8> {
    fs::read(corpus(kind, name)).unwrap()
}

fn records() {
    let kinds = [
        ("JSON events", corpora::json_events(50_000, 1)),
        (
            "JSON of languages",
            objects(&read("everyday", "json-large")),
        ),
        ("web log", corpora::web_log(50_000, 1)),
        ("CSV of addresses", lines_of(&read("everyday", "csv-text"))),
        ("source", passages(&read("text", "source"), 25_000)),
        ("english", passages(&read("text", "english"), 25_000)),
    ];
    let columns = [
        "Dictionary KiB",
        "Bytes",
        "lzpdt / zstd",
        "Size ÷",
        "Compress µs",
        "Speed ÷",
        "Decompress µs",
        "Speed ÷",
        "Train s",
    ];
    heading("Records", &columns);
    for (name, records) in &kinds {
        for size in DICTIONARY_SIZES {
            with_dictionary(name, records, size);
        }
    }
}

fn flushes() {
    heading(
        "Flushed",
        &[
            "KB",
            "lzpdt / gzip / zstd KB",
            "÷ gzip",
            "µs a flush",
            "÷ zlib",
        ],
    );
    let joined = |lines: usize| {
        corpora::web_log(50_000, 1)
            .chunks(lines)
            .map(<[_]>::concat)
            .collect()
    };
    flushed("web log, each line", &corpora::web_log(2_500, 1));
    flushed("a longer one", &joined(1));
    flushed("each 10 lines", &joined(10));
    flushed("each 100 lines", &joined(100));
    flushed("each 2,000 lines", &joined(2000));
    flushed("JSON events, each line", &corpora::json_events(2_000, 1));
    flushed(
        "CSV of addresses, each line",
        &lines_of(&read("everyday", "csv-text")),
    );
    flushed(
        "source, each line",
        &lines_of(&read("text", "source")[..1_000_000]),
    );
}

/// Short texts without a dictionary, each in a call of its own.
fn alone() {
    heading("Alone", &["lzpdt / zlib bytes", "µs", "Time ÷"]);
    let (log, english) = (
        corpora::web_log(50_000, 1).concat(),
        read("text", "english"),
    );
    for (name, text) in [("web log", &log), ("english", &english)] {
        for len in [200, 1000, 4000] {
            let records: Vec<_> = text.chunks_exact(len).take(2000).collect();
            let zlib = |record: &[u8]| {
                let mut encoder =
                    flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
                encoder.write_all(record).unwrap();
                encoder.finish().unwrap()
            };
            let total = |compress: &dyn Fn(&[u8]) -> Vec<u8>| {
                records.iter().map(|record| compress(record).len()).sum()
            };
            let lens: [usize; 2] =
                [total(&lzpdt::compress), total(&zlib)].map(|sum: usize| sum / records.len());
            let micros = race([&mut || total(&lzpdt::compress), &mut || total(&zlib)])
                .map(|seconds| 1e6 * seconds / records.len() as f64);
            let cells = [
                format!("{} / {}", lens[0], lens[1]),
                format!("{:.1} / {:.1}", micros[0], micros[1]),
                format!("{:.2}", micros[0] / micros[1]),
            ];
            row(&format!("{name}, {len} bytes"), cells);
        }
    }
}

fn main() {
    let named = support::arguments();
    for (name, part) in [
        ("records", records as fn()),
        ("flushes", flushes),
        ("alone", alone),
    ] {
        if named.is_empty() || named.iter().any(|wanted| wanted == name) {
            part();
        }
    }
}
