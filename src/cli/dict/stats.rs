//! `lzpdt dict stats`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};

use super::representation::{self, Loaded};
use crate::console::per;
use crate::files::{self, Input};

/// Describe a dictionary's tree, and the memory that it takes when loaded
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lzpdt dict stats urls.dict --json")]
pub struct Args {
    /// The dictionary
    #[arg(value_name = "DICT")]
    dictionary: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let mut input = Input::open(&args.dictionary)?;
    let (dictionary, representation) = representation::load_as_built(&mut input, args.quiet)?;
    let (stats, next_id) = match dictionary {
        Loaded::Ids(interner) => (interner.stats(), Some(interner.next_id())),
        Loaded::Numbers(map) => (map.stats(), None),
    };
    let report = json!({
        "keys": stats.keys,
        "next_id": next_id,
        "nodes": stats.nodes,
        "step_nodes": stats.step_nodes,
        "bundled_nodes": stats.bundled_nodes,
        "phrases": stats.phrases,
        "average_height": stats.average_height,
        "average_label_length": stats.average_label_len,
        "bytes_per_key": per(stats.heap_bytes as f64, stats.keys),
        "memory_bytes": stats.heap_bytes,
        "file_bytes": input.consumed.get(),
        "trie": representation.trie.name(),
        "labels": representation.labels.name(),
    });
    files::print(|out| {
        if args.json {
            return writeln!(out, "{report}");
        }
        report
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, value)| !value.is_null())
            .try_for_each(|(name, value)| {
                write!(out, "{:22}", name.replace('_', " "))?;
                match value {
                    Value::String(text) => writeln!(out, "{text}"),
                    _ if value.is_f64() => {
                        writeln!(out, "{:.2}", value.as_f64().unwrap_or_default())
                    }
                    _ => writeln!(out, "{value}"),
                }
            })
    })
}
