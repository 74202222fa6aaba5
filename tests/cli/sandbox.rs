//! A folder to run the binary in.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

pub const BINARY: &str = env!("CARGO_BIN_EXE_lzpdt");

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        files
            .iter()
            .for_each(|(name, bytes)| sandbox.write(name, bytes));
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// All names in the folder, hidden ones too, in order and with spaces between.
    pub fn listing(&self) -> String {
        let names = fs::read_dir(self.path(""))
            .unwrap()
            .map(|entry| entry.unwrap().file_name());
        let mut names: Vec<_> = names
            .map(|name| name.to_string_lossy().into_owned())
            .collect();
        names.sort();
        names.join(" ")
    }

    /// `program` in this folder, with the binary on the path as `lzpdt`.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let folder = Path::new(BINARY).parent().unwrap().display();
        let mut command = Command::new(program);
        command.current_dir(self.path("")).stdin(Stdio::null());
        command.env(
            "PATH",
            format!("{folder}:{}", std::env::var("PATH").unwrap()),
        );
        command
    }

    /// The binary with `args`, which are split at spaces.
    pub fn lzpdt(&self, args: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(args.split_whitespace());
        command
    }

    pub fn shell(&self, script: &str) -> Output {
        self.program("bash")
            .args(["-o", "pipefail", "-c", script])
            .output()
            .unwrap()
    }

    /// A copy of the binary that runs as a user without root's rights to any file.
    pub fn unprivileged(&self) -> Command {
        self.ok(&format!("cp '{BINARY}' copy && chmod 555 copy"));
        let mut command = self.program(self.path("copy"));
        if fs::metadata(self.path("copy")).unwrap().uid() == 0 {
            command.uid(65534).gid(65534);
        }
        command
    }

    /// Runs a script that must succeed without a message, and returns its output.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let output = self.shell(script);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() && message.is_empty(),
            "{script}: {}: {message}",
            output.status
        );
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// Runs a script that must end with `status` and a message that has `expected` in it.
    #[track_caller]
    pub fn says(&self, script: &str, status: i32, expected: &str) -> Output {
        let output = self.shell(script);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && message.contains(expected),
            "{script}: {}: {message}",
            output.status
        );
        output
    }

    #[track_caller]
    pub fn fails(&self, script: &str, expected: &str) -> Output {
        self.says(script, 1, expected)
    }

    #[track_caller]
    pub fn json(&self, script: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(script)).unwrap()
    }

    /// Waits until an output is under way, and returns its temporary file.
    pub fn temporary_file(&self) -> PathBuf {
        let start = Instant::now();
        loop {
            if let Some(name) = self
                .listing()
                .split(' ')
                .find(|name| name.starts_with(".lzpdt-"))
            {
                return self.path(name);
            }
            assert!(
                start.elapsed() < Duration::from_secs(60),
                "no temporary file appears"
            );
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Whether another tool is there to test with. In CI it must be.
    pub fn has(&self, tool: &str) -> bool {
        let is_installed = self.shell(&format!("command -v {tool}")).status.success();
        if !is_installed {
            assert!(
                std::env::var_os("LZPDT_REQUIRE_TOOLS").is_none(),
                "{tool} is not installed"
            );
            // The test harness would swallow what `eprintln!` prints.
            let _ = writeln!(
                std::io::stderr(),
                "SKIPPED: a test needs {tool}, which is not installed"
            );
        }
        is_installed
    }
}
