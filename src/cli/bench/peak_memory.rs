//! The peak of the resident set. `benches/` measures with this file too.

use crate::system::{code_bytes, forget_peak, high_water_mark};

/// Measures how far the resident set rises from now on, without the program's own code. That is paged
/// in as it first runs, and would outweigh a small dictionary.
pub struct PeakMemory {
    high_water_mark: u64,
    code: u64,
}

impl PeakMemory {
    pub fn start() -> Self {
        forget_peak();
        Self::now()
    }

    fn now() -> Self {
        Self {
            high_water_mark: high_water_mark(),
            code: code_bytes(),
        }
    }

    pub fn rise(&self) -> u64 {
        let now = Self::now();
        let new_code = now.code.saturating_sub(self.code);
        (now.high_water_mark).saturating_sub(self.high_water_mark + new_code)
    }
}
