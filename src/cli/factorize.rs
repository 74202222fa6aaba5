//! `lzpdt factorize`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};
use indicatif::BinaryBytes;
use lzpdt::factor::{Algorithm, Factorizer, Factors, Layout, MAX_TEXT_LEN};
use lzpdt::trie::Backend;
use serde_json::{Value, json};

use crate::console::per;
use crate::files::{self, Input};
use crate::flags::one_of;
use crate::progress::{Counter, Task};

/// Compute the exact greedy factorization of FILE as one text, and report counts, time and memory
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt factorize -a lz78 --trie compact-bonsai book.txt
  printf abbaababaaba | lzpdt factorize --list -")]
pub struct Args {
    /// The text, shorter than 4 GiB; - is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// The factorization
    #[arg(short, long, value_parser = one_of(Algorithm::ALL, Algorithm::name), default_value_t)]
    algorithm: Algorithm,
    /// The trie backend
    #[arg(long, value_name = "NAME", value_parser = one_of(Backend::ALL, Backend::name), default_value_t)]
    trie: Backend,
    /// A trie node for each path, or for each byte
    #[arg(long, value_parser = one_of(Layout::ALL, Layout::name), default_value_t)]
    layout: Layout,
    /// Print the factors, one a line, with \n, \t, \\ and \xNN escapes; the report then goes to
    /// standard error
    #[arg(long)]
    list: bool,
    /// Print one JSON object; with --list, its field "list" has the factors
    #[arg(long)]
    json: bool,
    /// Show no progress, and with --list no report
    #[arg(short, long)]
    quiet: bool,
}

/// Reads at most `limit` bytes of a text, and refuses one that is too long before reading it.
pub fn read_text(input: &mut Input, limit: u64) -> Result<Vec<u8>> {
    let most = MAX_TEXT_LEN as u64;
    let too_long = format!("{}: the limit for one text is {most} bytes", input.name);
    ensure!(
        input.len().is_none_or(|len| len.min(limit) <= most),
        too_long
    );
    let text = input.read_up_to(limit.min(most + 1))?;
    ensure!(text.len() <= MAX_TEXT_LEN, too_long);
    Ok(text)
}

fn escaped(factor: &[u8]) -> String {
    let escape = |&byte: &u8| {
        let is_quote = matches!(byte, b'"' | b'\'');
        byte.escape_ascii().skip(is_quote.into()).map(char::from)
    };
    factor.iter().flat_map(escape).collect()
}

struct Tally {
    factors: usize,
    /// Without the time that listing takes.
    seconds: f64,
}

/// Takes all factors in batches, and shows each to `list`.
fn tally(
    factors: &mut Factors,
    done: &Counter,
    mut list: impl FnMut(usize, std::ops::Range<usize>) -> io::Result<()>,
) -> io::Result<Tally> {
    let mut tally = Tally {
        factors: 0,
        seconds: 0.0,
    };
    let mut batch = Vec::new();
    loop {
        let start = Instant::now();
        batch.extend(factors.take(4096).map(|factor| factor.range()));
        tally.seconds += start.elapsed().as_secs_f64();
        if batch.is_empty() {
            return Ok(tally);
        }
        done.add(batch.iter().map(ExactSizeIterator::len).sum());
        for range in batch.drain(..) {
            list(tally.factors, range)?;
            tally.factors += 1;
        }
    }
}

impl Args {
    fn as_json(&self, text: &[u8], tally: &Tally, factors: &Factors) -> Value {
        json!({
            "file": self.file.to_string_lossy(),
            "algorithm": self.algorithm.name(),
            "trie": self.trie.name(),
            "layout": self.layout.name(),
            "input_bytes": text.len(),
            "factors": tally.factors,
            "seconds": tally.seconds,
            "trie_nodes": factors.trie_nodes(),
            "trie_bytes": factors.trie_bytes(),
            "peak_trie_bytes": factors.peak_trie_bytes(),
        })
    }

    fn write_report(
        &self,
        out: &mut dyn Write,
        text: &[u8],
        tally: &Tally,
        factors: &Factors,
    ) -> io::Result<()> {
        let (len, seconds) = (text.len(), tally.seconds);
        let (now, peak) = (
            BinaryBytes(factors.trie_bytes() as u64),
            BinaryBytes(factors.peak_trie_bytes() as u64),
        );
        writeln!(
            out,
            "method   {}, {}, {} layout",
            self.algorithm, self.trie, self.layout
        )?;
        writeln!(out, "input    {len} bytes")?;
        writeln!(
            out,
            "factors  {} ({:.2} bytes each)",
            tally.factors,
            per(len as f64, tally.factors)
        )?;
        writeln!(
            out,
            "time     {seconds:.3} s ({:.1} MB/s)",
            len as f64 / 1e6 / seconds.max(1e-9)
        )?;
        writeln!(
            out,
            "trie     {} nodes, {now} (peak {peak})",
            factors.trie_nodes()
        )
    }
}

pub fn run(args: &Args) -> Result<()> {
    let mut input = Input::open(&args.file)?;
    let text = read_text(&mut input, u64::MAX)?;
    let mut factors = Factorizer::new(args.algorithm)
        .backend(args.trie)
        .layout(args.layout)
        .factorize(&text)?;
    let (done, total) = (Counter::default(), Some(text.len() as u64));
    let lists_on_screen = args.list && io::stdout().is_terminal();
    let bar = Task {
        total,
        ..input.task()
    }
    .count(!args.quiet && !lists_on_screen, &done);
    files::print(|out| {
        if args.list && args.json {
            out.write_all(b"{\"list\":[")?;
        }
        let tally = tally(&mut factors, &done, |index, range| {
            match (args.list, args.json) {
                (false, _) => Ok(()),
                (true, false) => writeln!(out, "{}", escaped(&text[range])),
                (true, true) => write!(
                    out,
                    "{}{}",
                    if index == 0 { "" } else { "," },
                    json!(escaped(&text[range]))
                ),
            }
        })?;
        drop(bar);
        let object = args.as_json(&text, &tally, &factors).to_string();
        match (args.list, args.json) {
            (false, false) => args.write_report(out, &text, &tally, &factors),
            (false, true) => writeln!(out, "{object}"),
            (true, true) => writeln!(out, "],{}", &object[1..]),
            (true, false) if args.quiet => Ok(()),
            (true, false) => out
                .flush()
                .and_then(|()| args.write_report(&mut io::stderr(), &text, &tally, &factors)),
        }
    })
}
