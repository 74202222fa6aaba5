//! `lzpdt info`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use indicatif::BinaryBytes;
use lzpdt::{Format, Info};
use serde_json::{Value, json};

use crate::console::percent;
use crate::files::{self, Input, Suffixes};

/// Describe each compressed FILE: format, algorithm, sizes, blocks and memory to decode
///
/// It checks the headers only; `lzpdt test` checks the data.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lzpdt info --json *.lzpdt")]
pub struct Args {
    /// The files; with none, or -, standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Go into directories, for the files that end in .lzpdt or .Z
    #[arg(short, long)]
    recursive: bool,
    /// Print a JSON object for each file, one a line
    #[arg(long)]
    json: bool,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

fn algorithm(info: &Info) -> String {
    let names: Vec<_> = info
        .algorithms
        .iter()
        .map(|algorithm| algorithm.name())
        .collect();
    if names.is_empty() {
        "stored".into()
    } else {
        names.join("+")
    }
}

fn z_bits(info: &Info) -> Option<u8> {
    match info.format {
        Format::Z { bits, .. } => Some(bits),
        _ => None,
    }
}

/// The checksums of the old versions and the dictionaries that it needs.
fn references(info: &Info) -> Vec<String> {
    info.references
        .iter()
        .map(|checksum| format!("{checksum:08x}"))
        .collect()
}

fn as_json(file: &str, info: &Info) -> Value {
    json!({
        "file": file,
        "format": if z_bits(info).is_some() { "z" } else { "lzpdt" },
        "algorithm": algorithm(info),
        "compressed_bytes": info.compressed_len,
        "uncompressed_bytes": info.decoded_len,
        "frames": info.frames,
        "blocks": info.blocks,
        "bits": z_bits(info),
        "memory_bytes": info.decoding_memory,
        "window_bytes": info.window,
        "references": references(info),
    })
}

fn write_text(out: &mut impl Write, name: &str, info: &Info) -> io::Result<()> {
    let (compressed, decoded, memory) =
        (info.compressed_len, info.decoded_len, info.decoding_memory);
    writeln!(out, "{name}")?;
    match z_bits(info) {
        Some(bits) => writeln!(out, "  format        Unix compress (.Z), {bits} bits")?,
        None => writeln!(
            out,
            "  format        lzpdt\n  frames        {}\n  blocks        {}",
            info.frames, info.blocks
        )?,
    }
    writeln!(out, "  algorithm     {}", algorithm(info))?;
    writeln!(
        out,
        "  compressed    {compressed} bytes ({})",
        percent(compressed, decoded)
    )?;
    writeln!(out, "  uncompressed  {decoded} bytes")?;
    if !info.references.is_empty() {
        let checksums = references(info).join(", ");
        writeln!(
            out,
            "  needs         --patch-from or -D, with checksum {checksums}"
        )?;
    }
    let (memory, window) = (BinaryBytes(memory), BinaryBytes(info.window));
    match info.window {
        0 => writeln!(out, "  memory        {memory} to decode, for each thread"),
        _ => writeln!(
            out,
            "  window        {window}\n  memory        {memory} to decode; threads share the window"
        ),
    }
}

/// The name of a file for messages, and what is in it.
pub fn inspect(path: &Path, quiet: bool) -> Result<(String, Info)> {
    let mut input = Input::open(path)?;
    // This command has no -f.
    let force = false;
    input.refuse_terminal(force)?;
    let _bar = input.task().count(!quiet, &input.consumed);
    let info = lzpdt::inspect(&mut input).with_context(|| input.name.clone())?;
    Ok((input.name, info))
}

pub fn run(args: &Args) -> Result<()> {
    let is_wanted = |path: &Path| Suffixes::default().is_compressed(path);
    files::for_each_input(&args.files, args.recursive.then_some(&is_wanted), |path| {
        let (name, info) = inspect(path, args.quiet)?;
        files::print(|out| match args.json {
            true => writeln!(out, "{}", as_json(&path.to_string_lossy(), &info)),
            false => write_text(out, &name, &info),
        })
    });
    Ok(())
}
