//! A file that takes its name only once it is complete.

use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::signals;

/// A private file beside its target. Dropping it, or a signal, removes it.
#[derive(Debug)]
pub(super) struct Temporary {
    path: TempPath,
    target: PathBuf,
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// What a new file's mode would be.
fn default_mode() -> u32 {
    // SAFETY: it only swaps a number of the process, and no other thread creates files.
    let mask = unsafe { libc::umask(0o077) };
    // SAFETY: as above.
    unsafe { libc::umask(mask) };
    0o666 & !(mask as u32)
}

impl Temporary {
    pub(super) fn beside(target: PathBuf) -> io::Result<(File, Self)> {
        signals::watch()?;
        let mut partial = signals::partial_output();
        let create = |path: &Path| {
            File::options()
                .write(true)
                .create_new(true)
                .mode(0o600)
                .open(path)
        };
        let (file, path) = tempfile::Builder::new()
            .prefix(".lzpdt-")
            .make_in(folder_of(&target), create)?
            .into_parts();
        *partial = Some(path.to_path_buf());
        Ok((file, Self { path, target }))
    }

    /// Gives the file its name. With `is_durable`, both survive a crash once this returns.
    pub(super) fn commit(self, file: &File, replaces: bool, is_durable: bool) -> io::Result<()> {
        if is_durable {
            file.sync_all()?;
        }
        {
            let mut partial = signals::partial_output();
            if replaces {
                self.path.persist(&self.target)?;
            } else {
                self.path.persist_noclobber(&self.target)?;
            }
            *partial = None;
        }
        if is_durable {
            File::open(folder_of(&self.target))?.sync_all()?;
        }
        Ok(())
    }
}

/// Gives `file` the owner and the mode of `model` as far as allowed, or a new file's mode.
pub(super) fn copy_access(file: &File, model: Option<&Metadata>) -> io::Result<()> {
    let mode = model.map_or_else(default_mode, |model| {
        let _ = fchown(file, Some(model.uid()), None);
        let mode = model.mode() & 0o777;
        match fchown(file, None, Some(model.gid())) {
            Ok(()) => mode,
            // Another group must get no more than everyone had.
            Err(_) => mode & (0o707 | mode << 3 & 0o070),
        }
    });
    file.set_permissions(Permissions::from_mode(mode))
}

pub(super) fn copy_times(file: &File, model: &Metadata) -> io::Result<()> {
    file.set_times(
        FileTimes::new()
            .set_accessed(model.accessed()?)
            .set_modified(model.modified()?),
    )
}
