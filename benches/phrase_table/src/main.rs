//! `PhraseTable` beside the `onpair` and `fsst-rs` crates, on each line of some files.
//!
//! `cargo run --release --manifest-path benches/phrase_table/Cargo.toml -- FILE...`
//!
//! Each is trained on all lines, and a size has the codes and the table but not where each string
//! ends. Strings are decoded one at a time. The three take turns on parts of the file, so that a busy
//! machine slows all alike.

use std::hint::black_box;
use std::mem::MaybeUninit;
use std::time::Instant;

use lzpdt::PhraseTable;

const LINES_PER_TURN: usize = 100_000;
/// What either peer may write beyond the end of a string.
const DECODING_SLACK: usize = 64;

#[derive(Clone, Copy, Default)]
struct Totals {
    bytes: usize,
    training_seconds: f64,
    encoding_seconds: f64,
    /// Zero for a coder that encodes in one way only.
    single_encoding_seconds: f64,
    decoding_seconds: f64,
}

fn timed<R>(seconds: &mut f64, work: impl FnOnce() -> R) -> R {
    let start = Instant::now();
    let result = black_box(work());
    *seconds += start.elapsed().as_secs_f64();
    result
}

/// The codes of some strings, one after another.
#[derive(Default)]
struct Column {
    codes: Vec<u8>,
    ends: Vec<usize>,
}

impl Column {
    fn clear(&mut self) {
        self.codes.clear();
        self.ends.clear();
        self.ends.push(0);
    }

    fn push(&mut self, codes: &[u8]) {
        self.codes.extend_from_slice(codes);
        self.ends.push(self.codes.len());
    }

    fn rows(&self) -> impl Iterator<Item = &[u8]> {
        self.ends.windows(2).map(|row| &self.codes[row[0]..row[1]])
    }
}

fn plain_bytes(lines: &[&[u8]]) -> usize {
    lines.iter().map(|line| line.len()).sum()
}

fn lzpdt_turn(table: &PhraseTable, lines: &[&[u8]], column: &mut Column, totals: &mut Totals) {
    column.clear();
    timed(&mut totals.single_encoding_seconds, || {
        (lines.iter()).for_each(|line| table.encode_into(line, &mut column.codes))
    });
    column.clear();
    timed(&mut totals.encoding_seconds, || {
        table.encode_many(lines, |codes| column.push(codes))
    });
    totals.bytes += column.codes.len();
    let mut string = Vec::new();
    let decoded: usize = timed(&mut totals.decoding_seconds, || {
        let decode = |codes| {
            string.clear();
            table.decode_into(codes, &mut string).unwrap();
            black_box(&string).len()
        };
        column.rows().map(decode).sum()
    });
    assert_eq!(decoded, plain_bytes(lines));
    assert!((column.rows().zip(lines)).all(|(codes, line)| table.decode(codes).unwrap() == *line));
}

fn onpair_turn(
    parser: &onpair::Parser,
    lines: &[&[u8]],
    room: &mut [MaybeUninit<u8>],
    totals: &mut Totals,
) {
    let column: onpair::Column<u32> =
        timed(&mut totals.encoding_seconds, || parser.parse_rows(lines));
    totals.bytes += size_of_val(&column.codes[..]);
    let view = column.view();
    let decoded: usize = timed(&mut totals.decoding_seconds, || {
        // SAFETY: the room is longer than any line by more than the decoder's padding.
        let decode = |row| unsafe { view.decompress_row_into(row, black_box(&mut *room)) };
        (0..lines.len()).map(decode).sum()
    });
    assert_eq!(decoded, plain_bytes(lines));
}

fn fsst_turn(
    coder: &fsst::Compressor,
    lines: &[&[u8]],
    column: &mut Column,
    room: &mut [MaybeUninit<u8>],
    totals: &mut Totals,
) {
    column.clear();
    column
        .codes
        .reserve(2 * plain_bytes(lines) + DECODING_SLACK);
    timed(&mut totals.encoding_seconds, || {
        for line in lines {
            // SAFETY: two bytes are reserved for each byte of the lines, which is the most that FSST
            // writes, and it says how many it has written.
            unsafe {
                let len = coder.compress_into(line, column.codes.spare_capacity_mut());
                column.codes.set_len(column.codes.len() + len);
            }
            column.ends.push(column.codes.len());
        }
    });
    totals.bytes += column.codes.len();
    let decoder = coder.decompressor();
    let decoded: usize = timed(&mut totals.decoding_seconds, || {
        (column
            .rows()
            .map(|codes| decoder.decompress_into(codes, black_box(&mut *room))))
        .sum()
    });
    assert_eq!(decoded, plain_bytes(lines));
}

fn compare(name: &str, lines: &Vec<&[u8]>) {
    let [mut ours, mut onpairs, mut fssts] = [Totals::default(); 3];
    let table = timed(&mut ours.training_seconds, || {
        let table = PhraseTable::train(lines);
        // The first string builds the encoder's trie, as onpair's training builds its own.
        table.encode("a");
        table
    });
    let config = onpair::Config {
        max_dict_bits: onpair::MaxDictBits::new(16).unwrap(),
        ..Default::default()
    };
    let parser = timed(&mut onpairs.training_seconds, || {
        onpair::Parser::train_rows(&lines[..], config)
    });
    let coder = timed(&mut fssts.training_seconds, || {
        fsst::Compressor::train(lines)
    });

    let mut file = Vec::new();
    table.save(&mut file).unwrap();
    // The peers' tables are counted as ours is saved: each phrase, and a byte for its length.
    ours.bytes = file.len();
    onpairs.bytes = parser.dict.logical_len() + parser.dict.num_tokens();
    fssts.bytes = coder
        .symbol_lengths()
        .iter()
        .map(|&len| usize::from(len) + 1)
        .sum();

    let longest = lines.iter().map(|line| line.len()).max().unwrap_or(0);
    let (mut column, mut room) = (
        Column::default(),
        Box::new_uninit_slice(longest + DECODING_SLACK),
    );
    for lines in lines.chunks(LINES_PER_TURN) {
        lzpdt_turn(&table, lines, &mut column, &mut ours);
        onpair_turn(&parser, lines, &mut room, &mut onpairs);
        fsst_turn(&coder, lines, &mut column, &mut room, &mut fssts);
    }

    println!("\n| {name} | B/string | Train s | Encode MB/s | Decode MB/s |");
    println!("|---|---:|---:|---:|---:|");
    let speed = |seconds: f64| format!("{:.0}", plain_bytes(lines) as f64 / seconds / 1e6);
    for (coder, totals) in [
        ("PhraseTable", ours),
        ("onpair", onpairs),
        ("fsst-rs", fssts),
    ] {
        let mut encoding = speed(totals.encoding_seconds);
        if totals.single_encoding_seconds > 0.0 {
            encoding += &format!(", or {} singly", speed(totals.single_encoding_seconds));
        }
        println!(
            "| `{coder}` | {:.2} | {:.2} | {encoding} | {} |",
            totals.bytes as f64 / lines.len() as f64,
            totals.training_seconds,
            speed(totals.decoding_seconds),
        );
    }
}

fn main() {
    for path in std::env::args_os().skip(1).map(std::path::PathBuf::from) {
        let text =
            std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let lines = text
            .split(|&byte| byte == b'\n')
            .filter(|line| !line.is_empty());
        compare(
            &path.file_name().unwrap().to_string_lossy(),
            &lines.collect(),
        );
    }
}
