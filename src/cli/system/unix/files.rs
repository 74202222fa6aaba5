//! What a file is, and its name.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{self, Seek};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use rustix::fs::{OFlags, fcntl_getfl};

use crate::system::{FileKind, FileState};

fn state_from(metadata: Metadata) -> FileState {
    FileState {
        kind: match metadata.file_type() {
            kind if kind.is_file() => FileKind::Regular,
            kind if kind.is_dir() => FileKind::Folder,
            kind if kind.is_fifo() => FileKind::Pipe,
            kind if kind.is_block_device() => FileKind::Disk,
            _ => FileKind::Other,
        },
        len: metadata.len(),
        identity: Some((metadata.dev(), metadata.ino())),
        accessed: metadata.accessed().ok(),
        modified: metadata.modified().ok(),
        changed: Some((metadata.ctime(), metadata.ctime_nsec())),
    }
}

/// Opens a file to read it.
pub fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn state_of(file: &File) -> io::Result<FileState> {
    file.metadata().map(state_from)
}

/// It follows a symbolic link.
pub fn state_of_path(path: &Path) -> io::Result<FileState> {
    fs::metadata(path).map(state_from)
}

/// Whether seeking in `file` leaves zeros. In the middle of a file it would leave the old bytes,
/// and in one that is appended to it does nothing.
pub fn can_have_holes(mut file: &File) -> bool {
    let is_appended = fcntl_getfl(file).is_ok_and(|flags| flags.contains(OFlags::APPEND));
    let position = file.stream_position().ok();
    !is_appended && state_of(file).is_ok_and(|of| of.is_file() && position == Some(of.len))
}

/// `path` without an end as long as `suffix`.
pub fn without_end(path: &Path, suffix: &OsStr) -> PathBuf {
    let bytes = path.as_os_str().as_bytes();
    OsStr::from_bytes(&bytes[..bytes.len() - suffix.len()]).into()
}
