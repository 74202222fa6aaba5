//! The memory of the machine and of this process.

use windows_sys::Win32::System::ProcessStatus::{K32GetProcessMemoryInfo, PROCESS_MEMORY_COUNTERS};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
use windows_sys::Win32::System::Threading::GetCurrentProcess;

pub fn physical_memory() -> Option<u64> {
    let mut status = MEMORYSTATUSEX {
        dwLength: size_of::<MEMORYSTATUSEX>() as u32,
        ..Default::default()
    };
    // SAFETY: `status` says how long it is, and the call only fills it in.
    (unsafe { GlobalMemoryStatusEx(&mut status) } != 0).then_some(status.ullTotalPhys)
}

/// The most that this process has had resident.
pub fn high_water_mark() -> u64 {
    let mut counters = PROCESS_MEMORY_COUNTERS::default();
    let len = size_of_val(&counters) as u32;
    // SAFETY: `counters` has that length, and the call only fills it in.
    unsafe { K32GetProcessMemoryInfo(GetCurrentProcess(), &mut counters, len) };
    counters.PeakWorkingSetSize as u64
}

/// Windows cannot reset the high-water mark.
pub fn forget_peak() {}

/// Windows does not count the program's code apart.
pub fn code_bytes() -> u64 {
    0
}

/// The heap of Windows reserves nothing for each thread.
pub fn share_one_arena() {}
