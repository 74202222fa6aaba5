//! What the command's files for measuring need of its module `system`.

#[allow(dead_code)]
#[path = "../../src/cli/system/unix/memory.rs"]
mod memory;

pub use cpu_time::ThreadTime as Clock;
pub use memory::{code_bytes, forget_peak, high_water_mark};
