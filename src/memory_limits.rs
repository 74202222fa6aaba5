//! How much memory the system lets this process use, and so how many threads.

use std::fs;
use std::path::Path;

/// The C library reserves an arena of 64 MiB for each thread, and a stack goes with it. That takes
/// no memory, but counts against a limit on the address space.
const THREAD_ADDRESSES: u64 = 68 << 20;

/// The limits at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MemoryLimits {
    memory: u64,
    addresses: u64,
}

/// The number after `label` on the line of `text` that begins with that.
fn number_after(text: &str, label: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// The least limit of the control groups that `membership` lists, and of those above them.
fn cgroup_limit(membership: &str, read: &impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let limit_of_line = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, names): (_, &[&str]) = match controllers {
            "" => ("/sys/fs/cgroup", &["memory.max", "memory.high"]),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", &["memory.limit_in_bytes"])
            }
            _ => return None,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        let files = groups.flat_map(|group| {
            names
                .iter()
                .map(move |name| Path::new(root).join(group).join(name))
        });
        files
            .filter_map(|file| read(&file)?.trim().parse::<u64>().ok())
            .min()
    };
    membership.lines().filter_map(limit_of_line).min()
}

impl MemoryLimits {
    pub(crate) fn now() -> Self {
        Self::now_without(0)
    }

    /// The limits as they would be if the process gave back the `held` bytes.
    pub(crate) fn now_without(held: u64) -> Self {
        Self::from_files(|path| fs::read_to_string(path).ok(), held)
    }

    pub(crate) fn least(self) -> u64 {
        self.memory.min(self.addresses)
    }

    /// What the files of Linux say. Where they are missing, there is no limit.
    fn from_files(read: impl Fn(&Path) -> Option<String>, held: u64) -> Self {
        let text = |path: &str| read(Path::new(path)).unwrap_or_default();
        let (limits, status) = (text("/proc/self/limits"), text("/proc/self/status"));
        let kib = |text: &str, label| number_after(text, label).map(|kib| kib << 10);
        let left_of = |limit, used| {
            Some(
                number_after(&limits, limit)?
                    .saturating_sub(kib(&status, used)?.saturating_sub(held)),
            )
        };
        // Other programs share the machine, and may share the control group.
        let memory = [
            kib(&text("/proc/meminfo"), "MemTotal:").map(|total| total / 2),
            cgroup_limit(&text("/proc/self/cgroup"), &read).map(|limit| limit / 4 * 3),
            left_of("Max data size", "VmData:"),
        ];
        // A 32-bit process has half of its addresses at best.
        let addresses = left_of("Max address space", "VmSize:").unwrap_or(u64::MAX);
        Self {
            memory: memory.into_iter().flatten().min().unwrap_or(u64::MAX),
            addresses: addresses.min(isize::MAX as u64),
        }
    }

    /// How many threads there is room for, if each takes `each` bytes, and all together `shared` more.
    pub(crate) fn threads_for(self, each: u64, shared: u64) -> u64 {
        let fitting = |available: u64, each: u64| available.saturating_sub(shared) / each.max(1);
        fitting(self.memory, each).min(fitting(self.addresses, each + THREAD_ADDRESSES))
    }
}

/// The bytes that encoders and decoders keep their threads within, even with no limit in their options.
///
/// On Linux it is the least of half the physical memory, three quarters of the control group's
/// limit, and what is left under the limits of `ulimit -v` and `ulimit -d`. Each call reads them anew,
/// from several files.
pub fn available_memory() -> u64 {
    MemoryLimits::now().least()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: u64 = 1 << 20;

    fn limits_of(files: &[(&str, &str)]) -> MemoryLimits {
        let read = |path: &Path| {
            Some(
                files
                    .iter()
                    .find(|file| path == Path::new(file.0))?
                    .1
                    .to_owned(),
            )
        };
        MemoryLimits::from_files(read, 0)
    }

    #[test]
    fn the_least_limit_counts() {
        let physical = ("/proc/meminfo", "MemTotal:  8388608 kB\nMemFree: 1 kB\n");
        assert_eq!(limits_of(&[]).memory, u64::MAX);
        assert_eq!(limits_of(&[physical]).memory, 4096 * MIB);
        let unified = [
            physical,
            ("/proc/self/cgroup", "0::/outer/inner\n"),
            ("/sys/fs/cgroup/outer/inner/memory.max", "max\n"),
            ("/sys/fs/cgroup/outer/memory.max", "419430400\n"),
        ];
        assert_eq!(limits_of(&unified).memory, 300 * MIB);
        // In a container the group's own files are at the root.
        let legacy = [
            physical,
            ("/proc/self/cgroup", "5:cpu:/x\n4:blkio,memory:/docker/1\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "104857600\n"),
        ];
        assert_eq!(limits_of(&legacy).memory, 75 * MIB);
        assert_eq!(limits_of(&legacy).threads_for(20 * MIB, 10 * MIB), 3);
    }

    #[test]
    fn a_thread_takes_more_addresses_than_memory() {
        let limited = limits_of(&[
            (
                "/proc/self/limits",
                "Max data size  unlimited  unlimited\nMax address space  314572800  unlimited  bytes\n",
            ),
            (
                "/proc/self/status",
                "VmSize:\t   20480 kB\nVmData:\t 100 kB\n",
            ),
        ]);
        assert_eq!((limited.memory, limited.addresses), (u64::MAX, 280 * MIB));
        assert_eq!(limited.threads_for(30 * MIB, 0), 2);
    }
}
