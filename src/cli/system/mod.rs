//! All that the command does differently on Unix and on Windows. The two modules have the same items.

#[cfg(not(any(unix, windows)))]
compile_error!(
    "the lzpdt command needs Unix or Windows; the library builds with `default-features = false`"
);

#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod native;

use std::fs::FileTimes;
use std::time::SystemTime;

pub use native::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Regular,
    Folder,
    Pipe,
    /// A block device, which keeps what is written to it.
    Disk,
    Other,
}

/// What the system says of a file at one moment.
#[derive(Clone, Debug)]
pub struct FileState {
    pub kind: FileKind,
    pub len: u64,
    /// The device and the file's number on it; `None` if the system gives none.
    identity: Option<(u64, u64)>,
    accessed: Option<SystemTime>,
    modified: Option<SystemTime>,
    /// The seconds and nanoseconds of the last change of the file or its attributes, where the system tells those.
    changed: Option<(i64, i64)>,
}

impl FileState {
    pub fn is_file(&self) -> bool {
        self.kind == FileKind::Regular
    }

    pub fn is_same_file(&self, other: &Self) -> bool {
        self.identity.is_some() && self.identity == other.identity
    }

    /// Whether this is the file that `earlier` describes, and nothing shows that it has changed.
    pub fn is_unchanged_since(&self, earlier: &Self) -> bool {
        let stamp = |of: &Self| (of.identity, of.len, of.modified, of.changed);
        stamp(self) == stamp(earlier)
    }

    pub fn times(&self) -> FileTimes {
        let times = FileTimes::new();
        let times = self.accessed.map_or(times, |time| times.set_accessed(time));
        self.modified.map_or(times, |time| times.set_modified(time))
    }
}
