//! A file that takes its name only once it is complete.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use rustix::io::Errno;
use tempfile::{PathPersistError, TempPath};

use super::signals;

/// Until it is dropped, a signal removes the file.
#[derive(Debug)]
struct Watched;

impl Drop for Watched {
    fn drop(&mut self) {
        signals::set_partial_output(None);
    }
}

/// A private file beside its target. Dropping it, or a signal, removes it.
#[derive(Debug)]
pub(super) struct Temporary {
    path: TempPath,
    target: PathBuf,
    /// It comes after `path`, so that the file is watched until it is gone.
    _watched: Watched,
}

fn create_private(path: &Path) -> io::Result<File> {
    File::options()
        .write(true)
        .create_new(true)
        .mode(0o600)
        .open(path)
}

/// Renames a file, unless `target` exists.
fn rename_to_new_name(path: TempPath, target: &Path) -> io::Result<()> {
    let path = match path.persist_noclobber(target) {
        Ok(()) => return Ok(()),
        Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => {
            return Err(failure.error);
        }
        Err(PathPersistError { path, .. }) => path,
    };
    // Some file systems have neither a rename that refuses to replace nor hard links. Creating the
    // target claims its name just as surely.
    create_private(target)?;
    path.persist(target).map_err(|failure| {
        let _ = fs::remove_file(target);
        failure.error
    })
}

impl Temporary {
    pub(super) fn beside(target: PathBuf) -> io::Result<(File, Self)> {
        let _watched = Watched;
        let create = |path: &Path| {
            signals::set_partial_output(Some(path));
            create_private(path)
        };
        let created = tempfile::Builder::new()
            .prefix(".lzpdt-")
            .make_in(folder_of(&target), create)?;
        let (file, path) = created.into_parts();
        Ok((
            file,
            Self {
                path,
                target,
                _watched,
            },
        ))
    }

    pub(super) fn folder(&self) -> &Path {
        folder_of(&self.target)
    }

    /// Gives the file its name. With `is_durable`, both survive a crash once this returns, as far
    /// as the folder allows.
    pub(super) fn commit(self, file: &File, replaces: bool, is_durable: bool) -> io::Result<()> {
        if is_durable {
            file.sync_all()?;
        }
        if replaces {
            self.path.persist(&self.target)?;
        } else {
            rename_to_new_name(self.path, &self.target)?;
        }
        if is_durable {
            sync_folder(folder_of(&self.target))?;
        }
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// A folder may be closed to reading, and some file systems cannot sync one. Only a failing disk
/// is an error.
fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if Errno::from_io_error(&error) == Some(Errno::IO) => Err(error),
        _ => Ok(()),
    }
}
