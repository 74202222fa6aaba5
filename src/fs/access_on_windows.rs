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
    file.set_permissions(model.metadata()?.permissions())
}

pub(super) fn copy_attributes(_: &File, _: &File) -> io::Result<()> {
    Ok(())
}

/// Some file systems cannot replace a file while a program has it open. That is often a virus scanner or a short query, so
/// this tries for two seconds. `TempPath::persist` could not replace an open file even on NTFS, and `fs::rename` can.
pub(super) fn rename_over(mut path: TempPath, target: &Path) -> io::Result<()> {
    const PAUSE: Duration = Duration::from_millis(20);
    const TRIES: usize = 100;
    for _ in 0..TRIES {
        match fs::rename(&path, target) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => std::thread::sleep(PAUSE),
            renamed => return renamed.map(|()| path.disable_cleanup(true)),
        }
    }
    let cause = "cannot be replaced; it is read-only, or another program has it open";
    Err(io::Error::new(ErrorKind::PermissionDenied, cause))
}

pub(super) fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}
