//! Who may use a new file, on systems other than Unix. The folder decides that.

use std::fs::File;
use std::io;
use std::path::Path;

pub(super) fn create_private(path: &Path) -> io::Result<File> {
    File::create_new(path)
}

pub(super) fn copy(file: &File, model: &File) -> io::Result<()> {
    file.set_permissions(model.metadata()?.permissions())
}

pub(super) fn copy_attributes(_: &File, _: &File) -> io::Result<()> {
    Ok(())
}

pub(super) fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}
