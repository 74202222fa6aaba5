//! Messages on standard error, and the exit status that they add up to.

use std::fmt::{Display, Write as _};
use std::io;
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{progress, system};

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

/// How much to say.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Verbosity {
    /// Show no warnings and no progress; errors still show
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    pub quiet: bool,
    /// Report on each file
    #[arg(short, long)]
    pub verbose: bool,
}

fn say(line: impl Display) {
    let line = format!("{line}\n");
    let mut rest = line.as_bytes();
    progress::suspend(|| {
        // A closed standard error is no reason to stop.
        while !rest.is_empty()
            && let Ok(len @ 1..) = system::write(io::stderr(), rest)
        {
            rest = &rest[len..];
        }
    });
}

impl Verbosity {
    /// For a command that has no `--verbose`.
    pub fn quiet_if(quiet: bool) -> Self {
        let verbose = false;
        Self { quiet, verbose }
    }

    pub fn warn(self, message: impl Display) {
        if !self.quiet {
            say(format_args!("lzpdt: warning: {message}"));
        }
    }

    pub fn report(self, message: impl Display) {
        if self.verbose {
            say(message);
        }
    }
}

/// Prints an error and makes the exit status 1. A closed pipe ends the process silently instead.
pub fn fail(error: &anyhow::Error) {
    let mut causes = error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>());
    if causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe) {
        system::die_of_closed_pipe();
    }
    fail_silently();
    say(format_args!("lzpdt: {error:#}"));
}

/// Makes the exit status 1, where that is an answer.
pub fn fail_silently() {
    HAS_FAILED.store(true, Ordering::Relaxed);
}

pub fn has_failed() -> bool {
    HAS_FAILED.load(Ordering::Relaxed)
}

pub fn exit_code() -> ExitCode {
    u8::from(has_failed()).into()
}

/// `bytes` as text that is safe on a terminal: control characters and invalid UTF-8 are escaped.
pub fn printable(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}') {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        let _ = write!(text, "{}", chunk.invalid().escape_ascii());
    }
    text
}

pub fn shown(path: &Path) -> String {
    printable(path.as_os_str().as_encoded_bytes())
}

/// `part` as a percentage of `whole`, or a dash if there is no whole.
pub fn percent(part: u64, whole: u64) -> String {
    match whole {
        0 => "-".into(),
        _ => format!("{:.1}%", 100.0 * part as f64 / whole as f64),
    }
}

/// `amount / count`, or 0 if there is nothing to divide among.
pub fn per(amount: f64, count: usize) -> f64 {
    if count == 0 {
        0.0
    } else {
        amount / count as f64
    }
}
