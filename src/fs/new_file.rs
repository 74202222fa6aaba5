//! A file that takes its name only once it is complete.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::access::{self, create_private};

/// A file that takes its name only once it is complete.
///
/// Until [`commit`](Self::commit), the file lies beside its target as `.lzpdt-XXXXXX`. On Unix it is created so that
/// only its owner may use it. Dropping a `NewFile` removes the temporary file.
///
/// [`replace`](super::replace) creates, fills and commits a `NewFile` in one call.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("notes.txt");
/// use std::io::Write;
/// use lzpdt::fs::{Commit, NewFile};
///
/// let new = NewFile::beside(&path, |_| {})?;
/// new.as_file().write_all(b"text")?;
/// assert!(!path.exists());
/// new.commit(Commit::Create)?;
/// assert_eq!(std::fs::read(&path)?, b"text");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct NewFile {
    file: File,
    path: TempPath,
    target: PathBuf,
}

/// How a [`NewFile`] takes its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Commit {
    /// It fails if the name is taken, and does not wait for the disk.
    Create,
    /// As `Create`, but the file and its name then survive a crash, as far as the folder allows.
    CreateDurably,
    /// As `CreateDurably`, but it replaces any file of that name.
    Replace,
}

fn in_folder_of<F>(
    target: &Path,
    create: impl FnMut(&Path) -> io::Result<F>,
) -> io::Result<(F, TempPath)> {
    let created = tempfile::Builder::new()
        .prefix(".lzpdt-")
        .make_in(folder_of(target), create)?;
    Ok(created.into_parts())
}

impl NewFile {
    /// Creates the temporary file that is to become `target`. `announce` is called with the temporary path before the
    /// file exists, so that a signal handler can remove the file at any moment.
    ///
    /// # Errors
    /// Returns the system's error if no file can be created in the folder of `target`.
    pub fn beside(target: impl Into<PathBuf>, mut announce: impl FnMut(&Path)) -> io::Result<Self> {
        let target = target.into();
        let (file, path) = in_folder_of(&target, |path| {
            announce(path);
            create_private(path)
        })?;
        Ok(Self { file, path, target })
    }

    /// The file, to write to.
    pub fn as_file(&self) -> &File {
        &self.file
    }

    /// On Unix, gives the file the owner, the mode and the access control list of `model`, as far as allowed. The file
    /// never lets in anyone whom `model` keeps out.
    ///
    /// On Windows this copies only the read-only flag, and the folder decides who may use the file.
    ///
    /// # Errors
    /// Returns the system's error if the mode or the access control list cannot be copied. Returns an error of kind
    /// `Other` if the resulting access control list could let in more people than `model` does. After an error, a file
    /// that was private stays private. A failure to change the owner is not an error.
    pub fn copy_access(&self, model: &File) -> io::Result<()> {
        access::copy(&self.file, model)
    }

    /// As [`copy_access`](Self::copy_access), and also copies the extended attributes of `old`. Attributes that vouch
    /// for the old contents, such as `security.capability`, are not copied.
    ///
    /// # Errors
    /// Returns the error of [`copy_access`](Self::copy_access), or else the system's error for the first attribute that
    /// cannot be copied. The remaining attributes are still copied.
    pub fn inherit(&self, old: &File) -> io::Result<()> {
        // The mode may forbid setting attributes, so they come first.
        let attributes = access::copy_attributes(&self.file, old);
        self.copy_access(old).and(attributes)
    }

    /// Gives the file the mode that any new file in its folder gets.
    ///
    /// # Errors
    /// Returns the system's error if the mode cannot be set. The method learns the default mode by creating an empty
    /// file in the folder, and also fails if that is not possible.
    pub fn set_default_access(&self) -> io::Result<()> {
        // The umask can be read only by setting it, which other threads would notice. An empty file shows its effect,
        // and that of the folder's default list.
        let (probe, path) = in_folder_of(&self.target, |path| File::create_new(path))?;
        // No signal handler knows of it, so it loses its name at once.
        drop(path);
        self.file.set_permissions(probe.metadata()?.permissions())
    }

    /// Gives the file its name.
    ///
    /// # Errors
    /// Returns an error of kind `AlreadyExists` if the name is taken, unless `how` is [`Commit::Replace`]. Returns the
    /// system's error if the file cannot be synced or renamed. In these cases the temporary file is removed.
    ///
    /// If the disk fails while the folder is synced, the error comes after the file has taken its name.
    pub fn commit(self, how: Commit) -> io::Result<()> {
        let is_durable = how != Commit::Create;
        if is_durable {
            self.file.sync_all()?;
        }
        match how {
            Commit::Replace => access::rename_over(self.path, &self.target)?,
            Commit::Create | Commit::CreateDurably => {
                access::rename_to_new_name(self.path, &self.target)?
            }
        }
        if is_durable {
            access::sync_name(&self.file, folder_of(&self.target))?;
        }
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
