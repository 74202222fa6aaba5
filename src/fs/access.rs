//! Who may use a new file. It never lets in anyone whom its model keeps out.

use std::ffi::OsStr;
use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use tempfile::{PathPersistError, TempPath};

use xattr::FileExt;

use super::nfs_acl;

/// The extended attributes that hold a file's access control list, locally and on NFS.
const POSIX_ACL: &str = "system.posix_acl_access";
const NFS_ACL: &str = "system.nfs4_acl";
const ACLS: [&str; 2] = [POSIX_ACL, NFS_ACL];
/// These vouch for a file's contents, and so do not carry over to other contents.
const BOUND_TO_CONTENTS: [&str; 3] = ["security.capability", "security.evm", "security.ima"];

pub(super) fn create_private(path: &Path) -> io::Result<File> {
    File::options()
        .write(true)
        .create_new(true)
        .mode(0o600)
        .open(path)
}

/// The access control list of `file` by that `name`, if it says more than the mode does.
fn acl_of(file: &File, name: &str) -> Option<Vec<u8>> {
    let acl = file.get_xattr(name).ok().flatten();
    acl.filter(|acl| name != NFS_ACL || !nfs_acl::is_trivial(acl))
}

/// Gives `file` the owner, the mode and the access control list of `model`, as far as allowed.
/// After an error it is left to its owner alone.
pub(super) fn copy(file: &File, model: &File) -> io::Result<()> {
    let metadata = model.metadata()?;
    let _ = fchown(file, Some(metadata.uid()), None);
    let keeps_group = file.metadata()?.gid() == metadata.gid()
        || fchown(file, None, Some(metadata.gid())).is_ok();
    let mut mode = metadata.mode() & 0o777;
    if !keeps_group {
        // People move between the group and the others, so each gets only what both had.
        let common = mode & mode >> 3 & 0o007;
        mode = mode & 0o700 | common << 3 | common;
    }
    if let Some((name, acl)) = ACLS
        .into_iter()
        .find_map(|name| Some((name, acl_of(model, name)?)))
    {
        if !keeps_group {
            return Err(io::Error::other(
                "its access control list needs the same group",
            ));
        }
        // The list includes the mode.
        return file.set_xattr(name, &acl);
    }
    // A list from the folder would come into force with the mode.
    if acl_of(file, POSIX_ACL).is_some() {
        file.remove_xattr(POSIX_ACL)?;
    }
    // A trivial list can still be finer than the mode, so it is copied where the file system takes it.
    if keeps_group && let Ok(Some(trivial)) = model.get_xattr(NFS_ACL) {
        let _ = file.set_xattr(NFS_ACL, &trivial);
    }
    // On NFS a list cannot be removed.
    if acl_of(file, NFS_ACL).is_some() {
        return Err(io::Error::other(
            "its folder's access control list would let others in",
        ));
    }
    file.set_permissions(Permissions::from_mode(mode))
}

/// Gives `file` the extended attributes of `model`, but for its access control list.
pub(super) fn copy_attributes(file: &File, model: &File) -> io::Result<()> {
    let is_copied = |name: &OsStr| {
        !ACLS
            .iter()
            .chain(&BOUND_TO_CONTENTS)
            .any(|other| name == *other)
    };
    // A file system that cannot list them has none.
    let names = model
        .list_xattr()
        .into_iter()
        .flatten()
        .filter(|name| is_copied(name));
    let copy_one = |name| match model.get_xattr(&name)? {
        Some(value) if file.get_xattr(&name)?.as_ref() != Some(&value) => {
            file.set_xattr(&name, &value)
        }
        _ => Ok(()),
    };
    // One that is refused does not keep the others from being copied.
    names.map(copy_one).reduce(Result::and).unwrap_or(Ok(()))
}

/// Renames a file, unless `target` exists.
pub(super) fn rename_to_new_name(path: TempPath, target: &Path) -> io::Result<()> {
    let path = match path.persist_noclobber(target) {
        Ok(()) => return Ok(()),
        Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists => {
            return Err(failure.error);
        }
        Err(PathPersistError { path, .. }) => path,
    };
    // Some file systems have neither a rename that refuses to replace nor hard links. Creating the
    // target claims its name just as surely.
    create_private(target)?;
    path.persist(target).map_err(|failure| {
        let _ = std::fs::remove_file(target);
        failure.error
    })
}

pub(super) fn rename_over(path: TempPath, target: &Path) -> io::Result<()> {
    Ok(path.persist(target)?)
}

/// Puts the new name of a file on the disk, by syncing its folder.
///
/// A folder may be closed to reading, and some file systems cannot sync one. Only a failing disk is an error.
pub(super) fn sync_name(_file: &File, folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if error.raw_os_error() == Some(libc::EIO) => Err(error),
        _ => Ok(()),
    }
}
