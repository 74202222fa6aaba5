//! The peak of the resident set. `benches/` measures with this file too.

use std::fs;

/// Measures how far the resident set rises from now on, without the program's own code. That is paged
/// in as it first runs, and would outweigh a small dictionary.
pub struct PeakMemory {
    high_water_mark: u64,
    code: u64,
}

impl PeakMemory {
    pub fn start() -> Self {
        #[cfg(target_env = "gnu")]
        // SAFETY: it only gives free memory back, which could otherwise be used unseen.
        unsafe {
            libc::malloc_trim(0);
        }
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
