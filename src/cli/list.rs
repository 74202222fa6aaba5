//! `lzpdt -l`: the table of `gzip -l`.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;

use crate::console::shown;
use crate::files::{self, FileFlags};
use crate::info;

fn write_row(out: &mut impl Write, compressed: u64, decoded: u64, name: &str) -> io::Result<()> {
    let saved = if decoded == 0 {
        0.0
    } else {
        100.0 * (1.0 - compressed as f64 / decoded as f64)
    };
    writeln!(out, "{compressed:19} {decoded:19} {saved:5.1}% {name}")
}

pub fn run(flags: &FileFlags) -> Result<()> {
    let (mut rows, mut compressed, mut decoded) = (0, 0, 0);
    let (quiet, is_wanted) = (flags.verbosity.quiet, |path: &Path| {
        flags.suffixes.is_compressed(path)
    });
    files::for_each_input(
        &flags.suffixes.completed(&flags.files),
        flags.recursive.then_some(&is_wanted),
        |path| {
            let (_, info) = info::inspect(path, quiet)?;
            let name = flags
                .suffixes
                .decompressed_name(path)
                .unwrap_or(path.into());
            (rows, compressed, decoded) = (
                rows + 1,
                compressed + info.compressed_len,
                decoded + info.decoded_len,
            );
            files::print(|out| {
                if rows == 1 && !quiet {
                    writeln!(
                        out,
                        "{:>19} {:>19}  ratio uncompressed_name",
                        "compressed", "uncompressed"
                    )?;
                }
                write_row(out, info.compressed_len, info.decoded_len, &shown(&name))
            })
        },
    );
    if rows > 1 && !quiet {
        files::print(|out| write_row(out, compressed, decoded, "(totals)"))?;
    }
    Ok(())
}
