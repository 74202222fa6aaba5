//! Who may use a new file, and how it replaces another, on Windows. The folder decides who may use it.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use tempfile::TempPath;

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

/// Some file systems cannot replace a file while a program has it open. That is often a virus scanner or a short query, so
/// this tries for two seconds. `TempPath::persist` could not replace an open file even on NTFS, and `fs::rename` can.
pub(super) fn rename_over(mut path: TempPath, target: &Path) -> io::Result<()> {
    const PAUSE: Duration = Duration::from_millis(20);
    const TRIES: usize = 100;
    const SHARING_VIOLATION: i32 = 32;
    for _ in 0..TRIES {
        match fs::rename(&path, target) {
            Err(error)
                if error.kind() == ErrorKind::PermissionDenied
                    || error.raw_os_error() == Some(SHARING_VIOLATION) =>
            {
                std::thread::sleep(PAUSE)
            }
            renamed => return renamed.map(|()| path.disable_cleanup(true)),
        }
    }
    let cause = "cannot be replaced; it is read-only, or another program has it open";
    Err(io::Error::new(ErrorKind::PermissionDenied, cause))
}

/// Renames a file, unless `target` exists. Creating the target claims its name.
///
/// `TempPath::persist_noclobber` would clear the read-only flag, and fail for a path of over 260 characters.
pub(super) fn rename_to_new_name(path: TempPath, target: &Path) -> io::Result<()> {
    File::create_new(target)?;
    rename_over(path, target).inspect_err(|_| drop(fs::remove_file(target)))
}

/// Windows cannot sync a folder. NTFS logs a file's new name when the file is synced.
pub(super) fn sync_name(file: &File, _folder: &Path) -> io::Result<()> {
    file.sync_all()
}
