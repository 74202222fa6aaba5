//! Windows.

mod files;
mod interruption;
mod lock;
mod memory;
mod streams;
mod wildcards;

pub use files::{can_have_holes, open, state_of, state_of_path, without_end};
pub use interruption::{
    die_of_closed_pipe, exit_at_once, prepare_signals, remove_partial_output, set_partial_output,
};
pub use lock::{UpdateLock, open_for_update};
pub use memory::{code_bytes, forget_peak, high_water_mark, physical_memory, share_one_arena};
pub use streams::{duplicate, read, until_readable, write};
pub use wildcards::arguments;

/// The CPU time of a thread ticks only every 16 ms, so benchmarks go by the time that passes.
pub type Clock = std::time::Instant;

/// Whether a suffix of a file name matches in either case.
pub const NAMES_IGNORE_CASE: bool = true;
