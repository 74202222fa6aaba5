//! The memory of the machine and of this process. `benches/` measures with this file too.

use std::fs;

pub fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` has no preconditions.
    let [pages, page_len] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    Some(u64::try_from(pages).ok()? * u64::try_from(page_len).ok()?)
}

/// Keeps glibc from reserving 64 MiB of addresses for each thread, which `ulimit -v` would count.
/// Threads that compress allocate too seldom to gain by arenas of their own. Those that fill a dictionary do gain.
pub fn share_one_arena() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only sets a parameter, before there is a second thread.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Lets the high-water mark start again from what is in use. Only Linux can do that.
pub fn forget_peak() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it only gives free memory back, which could otherwise be used unseen.
    unsafe {
        libc::malloc_trim(0);
    }
    let _ = fs::write("/proc/self/clear_refs", "5");
}

/// How much of the program's own code is resident, if the system tells that.
pub fn code_bytes() -> u64 {
    status_bytes("RssFile:").unwrap_or(0)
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
