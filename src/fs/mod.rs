//! Replacing a file in one step, and mapping one into memory.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("sizes.dict");
//! use lzpdt::dict::MapView;
//!
//! lzpdt::Map::from([("gzip", 98_136u32)]).save_to(&path)?;
//! // SAFETY: `save_to` replaces the file, and nothing else writes to it.
//! let view = unsafe { MapView::<u32, _>::open(&path) }?;
//! lzpdt::Map::from([("gzip", 7u32)]).save_to(&path)?;
//! assert_eq!(view.get("gzip")?, Some(98_136));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg_attr(not(unix), path = "access_on_windows.rs")]
mod access;
mod dictionaries;
mod new_file;
#[cfg(unix)]
mod nfs_acl;

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use memmap2::Mmap;

pub use self::new_file::{Commit, NewFile};

/// What [`replace`] has to report when it succeeds.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Replaced {
    /// Why the new file did not get all the access rights or attributes of the old one. Some file systems have
    /// none. The file is whole all the same. On Unix, it lets in nobody whom the old one kept out.
    pub access_error: Option<io::Error>,
}

/// Where the chain of symbolic links from `path` ends, whether or not a file is there.
fn link_target(path: &Path) -> PathBuf {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    chain.take(MOST_LINKS + 1).last().unwrap_or_default()
}

/// Lets `write` fill a new file, which takes the place of `path` once it is complete and on disk.
///
/// After a failure or a crash the old file is whole, and a view of it stays valid. The new file gets the old one's
/// owner, mode, access control list and extended attributes, as far as allowed. A symbolic link is followed, other
/// hard links keep the old contents, and a device or a pipe is written in place.
///
/// On Windows the new file gets the access rights of its folder, and not those of the old file. Windows may also refuse to
/// replace a file that is read-only, or that has a view.
///
/// # Errors
/// Returns any error of `write`, or the system's error if the new file cannot be created, synced or renamed. If the
/// disk fails while the folder is synced, the error comes after the new file has taken the place of the old file.
///
/// A failure to copy the access rights or attributes is not an error. [`Replaced::access_error`] reports it.
pub fn replace(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<Replaced> {
    let path = path.as_ref();
    let open_to_write = || File::options().write(true).open(path);
    match fs::metadata(path) {
        Ok(old) if !old.is_file() => {
            return write(&mut open_to_write()?).map(|()| Replaced::default());
        }
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let new = NewFile::beside(link_target(path), |_| {})?;
    write(&mut new.as_file().try_clone()?)?;
    let inherited = match File::open(path).or_else(|_| open_to_write()) {
        Ok(old) => new.inherit(&old),
        Err(error) if error.kind() == ErrorKind::NotFound => new.set_default_access(),
        Err(error) => Err(error),
    };
    new.commit(Commit::Replace)?;
    let access_error = inherited.err();
    Ok(Replaced { access_error })
}

/// The bytes of a file, which the system reads as they are needed.
#[derive(Debug)]
pub struct MappedFile(Mmap);

impl MappedFile {
    /// Maps the regular file at `path`.
    ///
    /// # Errors
    /// Returns an error of kind `InvalidInput` if `path` is not a regular file. Returns the system's error if the file
    /// cannot be opened or mapped.
    ///
    /// # Safety
    /// No program may write to the file or shorten it while it is mapped, as `cp` over it would. It may be
    /// removed, or replaced as by [`replace`].
    pub unsafe fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        // Opening a pipe would wait for its writer.
        if !fs::metadata(&path)?.is_file() {
            return Err(io::Error::new(
                ErrorKind::InvalidInput,
                "only a regular file can be mapped",
            ));
        }
        // SAFETY: the caller's promise.
        unsafe { Mmap::map(&File::open(path)?) }.map(Self)
    }
}

impl AsRef<[u8]> for MappedFile {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}
