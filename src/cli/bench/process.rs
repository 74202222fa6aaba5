//! Running a case in a process of its own: data goes in on standard input, and JSON comes back.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::files::{self, Input};

/// Runs `lzpdt bench ARGS... LEN` with `data` as its input.
pub fn ask(args: &[&str], data: &[u8]) -> Result<Value> {
    let run = || {
        let mut child = Command::new(env::current_exe()?)
            .arg("bench")
            .args(args)
            .arg(data.len().to_string())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        // If the child dies early, its status says more than the broken pipe does.
        let _ = child.stdin.take().map(|mut input| input.write_all(data));
        let output = child.wait_with_output()?;
        ensure!(
            output.status.success(),
            "it ended with {}; if memory ran out, try --limit",
            output.status
        );
        Ok(serde_json::from_slice(&output.stdout)?)
    };
    run().with_context(|| format!("cannot measure {}", args[1..].join(" ")))
}

/// The data that `ask` sends, in exactly as much memory as it needs.
pub fn receive(len: usize) -> Result<Vec<u8>> {
    let mut data = vec![0; len];
    std::io::Read::read_exact(&mut Input::open(Path::new("-"))?, &mut data)?;
    Ok(data)
}

pub fn answer(result: &Value) -> Result<()> {
    files::print(|out| writeln!(out, "{result}"))
}

/// Measures how far the resident set rises from now on, without the program's own code. That is paged
/// in as it first runs, and would outweigh a small dictionary.
pub struct PeakMemory {
    high_water_mark: u64,
    code: u64,
}

impl PeakMemory {
    pub fn start() -> Self {
        // Linux can forget an earlier peak. Elsewhere the case has made none yet.
        let _ = fs::write("/proc/self/clear_refs", "5");
        Self::now()
    }

    fn now() -> Self {
        Self {
            high_water_mark: high_water_mark(),
            code: status_bytes("RssFile:").unwrap_or(0),
        }
    }

    pub fn rise(&self) -> u64 {
        let now = Self::now();
        let new_code = now.code.saturating_sub(self.code);
        (now.high_water_mark).saturating_sub(self.high_water_mark + new_code)
    }
}

/// A size that Linux reports for this process.
fn status_bytes(field: &str) -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let value = status.lines().find_map(|line| line.strip_prefix(field))?;
    Some(value.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

/// The most that this process has had resident.
pub fn high_water_mark() -> u64 {
    status_bytes("VmHWM:").unwrap_or_else(|| {
        // SAFETY: zeros are a valid `rusage`, which the call only fills in.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::getrusage(libc::RUSAGE_SELF, &mut usage);
            usage
        };
        usage.ru_maxrss as u64
            * if cfg!(target_vendor = "apple") {
                1
            } else {
                1024
            }
    })
}
