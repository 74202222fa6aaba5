//! Linux, macOS and other Unix systems.

mod files;
mod lock;
mod memory;
mod signals;
mod streams;

use std::ffi::OsString;

pub use files::{can_have_holes, open, state_of, state_of_path, without_end};
pub use lock::{UpdateLock, open_for_update};
pub use memory::{code_bytes, forget_peak, high_water_mark, physical_memory, share_one_arena};
pub use signals::{
    die_of_closed_pipe, exit_at_once, prepare_signals, remove_partial_output, set_partial_output,
};
pub use streams::{duplicate, read, until_readable, write};

/// The clock of benchmarks: this thread's CPU time.
pub type Clock = cpu_time::ThreadTime;

/// Whether a suffix of a file name matches in either case.
pub const NAMES_IGNORE_CASE: bool = false;

/// The shell has expanded any wildcards.
pub fn arguments(_: fn() -> clap::Command) -> Vec<OsString> {
    std::env::args_os().collect()
}
