//! Running a case in a process of its own: data goes in on standard input, and JSON comes back.

use std::env;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::files::{self, Input};

/// Runs `lzpdt bench ARGS... LEN` with `data` as its input.
pub fn ask<R: DeserializeOwned>(args: &[String], data: &[u8]) -> Result<R> {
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

pub fn answer(result: &impl Serialize) -> Result<()> {
    let result = serde_json::to_string(result)?;
    files::print(|out| writeln!(out, "{result}"))
}
