//! What a file is, and its name.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::{Path, PathBuf};

use twox_hash::XxHash3_64;
use winapi_util::file::{information, typ};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, GetFinalPathNameByHandleW,
};

use crate::system::{FileKind, FileState};

/// A hash of the full name of `file`, with all links followed.
fn hash_of_name(file: &File) -> Option<u64> {
    const LONGEST_NAME: u32 = 1 << 15;
    let mut name = vec![0u16; LONGEST_NAME as usize];
    // SAFETY: the handle is open, and `name` has that length.
    let len = unsafe {
        GetFinalPathNameByHandleW(file.as_raw_handle(), name.as_mut_ptr(), LONGEST_NAME, 0)
    };
    let name = name.get(..len as usize).filter(|name| !name.is_empty())?;
    Some(XxHash3_64::oneshot(
        String::from_utf16_lossy(name).to_lowercase().as_bytes(),
    ))
}

/// Opens a file to read it. Windows says "access denied" for a folder, and "invalid name" for a wildcard that matched
/// nothing. Both errors are replaced by their causes.
pub fn open(path: &Path) -> io::Result<File> {
    File::open(path).map_err(|error| match error.kind() {
        io::ErrorKind::InvalidFilename if path.to_string_lossy().contains(['*', '?']) => {
            io::Error::new(io::ErrorKind::NotFound, "no file matches")
        }
        _ if path.is_dir() => io::Error::new(io::ErrorKind::IsADirectory, "is a directory"),
        _ => error,
    })
}

/// `File::metadata` alone would call a pipe a regular file, and fail for a console.
pub fn state_of(file: &File) -> io::Result<FileState> {
    let kind = typ(file)?;
    let mut state = FileState {
        kind: match kind {
            _ if kind.is_pipe() => FileKind::Pipe,
            _ if kind.is_disk() => FileKind::Disk,
            _ => FileKind::Other,
        },
        len: 0,
        identity: None,
        accessed: None,
        modified: None,
        changed: None,
    };
    // A raw disk has no metadata.
    if kind.is_disk()
        && let (Ok(metadata), Ok(numbers)) = (file.metadata(), information(file))
    {
        state.kind = if metadata.is_dir() {
            FileKind::Folder
        } else {
            FileKind::Regular
        };
        state.len = metadata.len();
        // Some network file systems give every file the number zero.
        let number = Some(numbers.file_index()).filter(|&number| number != 0);
        state.identity = (number.or_else(|| hash_of_name(file)))
            .map(|number| (numbers.volume_serial_number(), number));
        (state.accessed, state.modified) = (metadata.accessed().ok(), metadata.modified().ok());
    }
    Ok(state)
}

/// It follows a symbolic link.
pub fn state_of_path(path: &Path) -> io::Result<FileState> {
    // This asks for no access, and opens a folder too.
    state_of(
        &File::options()
            .access_mode(0)
            .custom_flags(FILE_FLAG_BACKUP_SEMANTICS)
            .open(path)?,
    )
}

/// NTFS would fill the holes with zeros, unless the file were marked as sparse.
pub fn can_have_holes(_: &File) -> bool {
    false
}

/// `path` without an end as long as `suffix`.
pub fn without_end(path: &Path, suffix: &OsStr) -> PathBuf {
    let units = Vec::from_iter(path.as_os_str().encode_wide());
    OsString::from_wide(&units[..units.len() - suffix.encode_wide().count()]).into()
}
