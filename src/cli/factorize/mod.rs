//! `lzpdt factorize`.

mod listing;
mod source;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use indicatif::BinaryBytes;
use lzpdt::factor::{Algorithm, Factorizer, Layout, MAX_TEXT_LEN};
use lzpdt::trie::Backend;
use serde_json::{Value, json};

use self::listing::Listing;
use self::source::{FactorSource, Tally};
use crate::console::per;
use crate::files::{self, Input};
use crate::flags::one_of;
use crate::progress::Counter;

/// Compute an exact factorization of FILE as one text, and report counts, time and memory
///
/// With `--layout node`, lz78 and lzw read FILE as a stream of any length and keep none of it. Add
/// `--trie compact-bonsai` for the least memory. All others hold the text in memory.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt factorize -a lz78 --trie compact-bonsai book.txt
  printf abbaababaaba | lzpdt factorize --list -
  zcat big.gz | lzpdt factorize -a lzw --layout node --trie compact-bonsai --parts -")]
pub struct Args {
    /// The text, shorter than 4 GiB unless it is streamed; - is standard input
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
    /// Print the factors, one a line: start, length and two parts, with tabs between. A part is
    /// byte:VALUE, factor:N, extended:N, prefix:N:LEN, repeat:LEN, text:START:LEN or -
    #[arg(long, conflicts_with_all = ["list", "json"])]
    parts: bool,
    /// Print one JSON object; with --list, its field "list" has the factors
    #[arg(long)]
    json: bool,
    /// Show no progress, and with --list or --parts no report
    #[arg(short, long)]
    quiet: bool,
}

/// Reads at most `limit` bytes of a text, and refuses one that is too long before reading it.
pub fn read_text(input: &mut Input, limit: u64) -> Result<Vec<u8>> {
    let most = MAX_TEXT_LEN as u64;
    let too_long = format!(
        "{}: the limit for one text is {most} bytes; only `factorize --layout node` with lz78 or lzw has none",
        input.name
    );
    ensure!(
        input.len().is_none_or(|len| len.min(limit) <= most),
        too_long
    );
    let text = input.read_up_to(limit.min(most + 1))?;
    ensure!(text.len() <= MAX_TEXT_LEN, too_long);
    Ok(text)
}

impl Args {
    fn listing(&self) -> Option<Listing> {
        match (self.parts, self.list, self.json) {
            (true, ..) => Some(Listing::Parts),
            (_, true, true) => Some(Listing::JsonStrings),
            (_, true, false) => Some(Listing::Lines),
            (_, false, _) => None,
        }
    }

    fn as_json(&self, tally: &Tally) -> Value {
        json!({
            "file": self.file.to_string_lossy(),
            "algorithm": self.algorithm.name(),
            "trie": self.trie.name(),
            "layout": self.layout.name(),
            "input_bytes": tally.input_bytes,
            "factors": tally.factors,
            "seconds": tally.seconds,
            "trie_nodes": tally.trie_nodes,
            "trie_bytes": tally.trie_bytes,
            "peak_trie_bytes": tally.peak_trie_bytes,
        })
    }

    fn write_report(&self, out: &mut dyn Write, tally: &Tally) -> io::Result<()> {
        let Self {
            algorithm,
            trie,
            layout,
            ..
        } = self;
        let Tally {
            input_bytes,
            factors,
            seconds,
            trie_nodes,
            ..
        } = *tally;
        let (each, speed) = (
            per(input_bytes as f64, factors),
            input_bytes as f64 / 1e6 / seconds.max(1e-9),
        );
        let [now, peak] =
            [tally.trie_bytes, tally.peak_trie_bytes].map(|bytes| BinaryBytes(bytes as u64));
        writeln!(out, "method   {algorithm}, {trie}, {layout} layout")?;
        writeln!(out, "input    {input_bytes} bytes")?;
        writeln!(out, "factors  {factors} ({each:.2} bytes each)")?;
        writeln!(out, "time     {seconds:.3} s ({speed:.1} MB/s)")?;
        writeln!(out, "trie     {trie_nodes} nodes, {now} (peak {peak})")
    }

    /// Prints what follows the factors.
    fn finish(&self, out: &mut dyn Write, tally: &Tally) -> io::Result<()> {
        match self.listing() {
            None if self.json => writeln!(out, "{}", self.as_json(tally)),
            None => self.write_report(out, tally),
            // The list is the object's first field.
            Some(Listing::JsonStrings) => {
                writeln!(out, "],{}", &self.as_json(tally).to_string()[1..])
            }
            Some(_) if self.quiet => Ok(()),
            Some(_) => out
                .flush()
                .and_then(|()| self.write_report(&mut io::stderr(), tally)),
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let mut input = Input::open(&args.file)?;
    let factorizer = Factorizer::new(args.algorithm)
        .backend(args.trie)
        .layout(args.layout);
    let (mut task, name) = (input.task(), input.name.clone());
    let text;
    let mut source = if factorizer.can_stream() {
        FactorSource::streamed(factorizer.factorize_reader(input)?)
    } else {
        text = read_text(&mut input, u64::MAX)?;
        task.total = Some(text.len() as u64);
        FactorSource::in_memory(&text, factorizer.factorize(&text)?)
    };
    let (listing, done) = (args.listing(), Counter::default());
    let lists_on_screen = listing.is_some() && io::stdout().is_terminal();
    let bar = task.count(!args.quiet && !lists_on_screen, &done);

    let mut read_result = Ok(());
    files::print(|out| {
        if listing == Some(Listing::JsonStrings) {
            out.write_all(b"{\"list\":[")?;
        }
        loop {
            // The reader of a slow pipe sees each factor before we wait for more.
            if source.may_wait() {
                out.flush()?;
            }
            match source.next(&done) {
                Ok(Some(factor)) => {
                    listing.map_or(Ok(()), |listing| listing.write(out, &factor))?
                }
                Ok(None) => break,
                Err(error) => {
                    read_result = Err(error);
                    return Ok(());
                }
            }
        }
        drop(bar);
        args.finish(out, &source.tally())
    })?;
    read_result.context(name)
}
