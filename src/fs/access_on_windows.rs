//! Who may use a new file, and how it replaces another, on Windows. The folder decides who may use it.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::ffi::OsStrExt;
use std::path::{Component, Path, Prefix};
use std::time::Duration;

use tempfile::TempPath;
use windows_sys::Win32::Storage::FileSystem::MoveFileExW;

pub(super) fn create_private(path: &Path) -> io::Result<File> {
    File::create_new(path)
}

pub(super) fn copy(file: &File, model: &File) -> io::Result<()> {
    // The permissions of `model` would also bring flags such as hidden.
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(model.metadata()?.permissions().readonly());
    file.set_permissions(permissions)
}

pub(super) fn copy_attributes(_: &File, _: &File) -> io::Result<()> {
    Ok(())
}

/// Some file systems cannot rename or replace a file while a program has it open. That is often a virus scanner or a short
/// query, so this tries for two seconds. After that it fails with `cause`.
fn rename_patiently(
    mut path: TempPath,
    cause: &str,
    rename: impl Fn(&Path) -> io::Result<()>,
) -> io::Result<()> {
    const PAUSE: Duration = Duration::from_millis(20);
    const TRIES: usize = 100;
    const SHARING_VIOLATION: i32 = 32;
    for _ in 0..TRIES {
        match rename(&path) {
            Err(error)
                if error.kind() == ErrorKind::PermissionDenied
                    || error.raw_os_error() == Some(SHARING_VIOLATION) =>
            {
                std::thread::sleep(PAUSE)
            }
            renamed => return renamed.map(|()| path.disable_cleanup(true)),
        }
    }
    Err(io::Error::new(ErrorKind::PermissionDenied, cause))
}

/// `TempPath::persist` could not replace an open file even on NTFS, and `fs::rename` can.
pub(super) fn rename_over(path: TempPath, target: &Path) -> io::Result<()> {
    let cause = "cannot be replaced; it is read-only, or another program has it open";
    rename_patiently(path, cause, |path| fs::rename(path, target))
}

/// `path` as a system call takes it, with a zero at its end. Only a path that begins with `\\?\` may have over 260
/// characters. `fs::canonicalize` also gives such a path, but fails on some file systems.
fn name_of_any_length(path: &Path) -> io::Result<Vec<u16>> {
    let path = std::path::absolute(path)?;
    let (start, replaced_len) = match path.components().next() {
        Some(Component::Prefix(prefix)) => match prefix.kind() {
            Prefix::Disk(_) => (r"\\?\", 0),
            Prefix::UNC(..) => (r"\\?\UNC\", r"\\".len()),
            _ => ("", 0),
        },
        _ => ("", 0),
    };
    let rest = path.as_os_str().encode_wide().skip(replaced_len);
    Ok(start.encode_utf16().chain(rest).chain([0]).collect())
}

/// Renames a file, unless `target` exists. The standard library has no such call.
///
/// `TempPath::persist_noclobber` would clear the read-only flag, and fail for a path of over 260 characters.
pub(super) fn rename_to_new_name(path: TempPath, target: &Path) -> io::Result<()> {
    let (from, to) = (name_of_any_length(&path)?, name_of_any_length(target)?);
    let cause = "cannot be created; another program has its temporary file open";
    rename_patiently(path, cause, |_| {
        // SAFETY: both names end with a zero, and outlive the call.
        match unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), 0) } {
            0 => Err(io::Error::last_os_error()),
            _ => Ok(()),
        }
    })
}

/// Windows cannot sync a folder. NTFS logs a file's new name when the file is synced.
pub(super) fn sync_name(file: &File, _folder: &Path) -> io::Result<()> {
    file.sync_all()
}
