//! Who may use a new file. It never lets in anyone whom its model keeps out.

use std::ffi::OsStr;
use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use rustix::fs::Mode;
use xattr::FileExt;

/// The extended attributes that hold a file's access control list, locally and on NFS.
const ACLS: [&str; 2] = ["system.posix_acl_access", "system.nfs4_acl"];
/// The list that a folder gives to its new files.
const DEFAULT_ACL: &str = "system.posix_acl_default";
/// These vouch for a file's contents, and so do not carry over to other contents.
const BOUND_TO_CONTENTS: [&str; 3] = ["security.capability", "security.evm", "security.ima"];

/// The permissions of the owner, the group and the others in a folder's default list.
fn mode_of_acl(acl: &[u8]) -> Option<u32> {
    const OWNER: u8 = 0x01;
    const GROUP: u8 = 0x04;
    const MASK: u8 = 0x10;
    const OTHERS: u8 = 0x20;
    // After a version of four bytes, each entry has a tag and permissions of two each, and an id.
    let entries = acl.get(4..)?.as_chunks::<8>().0;
    let of = |tag| Some(u32::from(entries.iter().find(|entry| entry[0] == tag)?[2]));
    Some(of(OWNER)? << 6 | of(MASK).or(of(GROUP))? << 3 | of(OTHERS)?)
}

/// Gives `file` the mode that any new file in `folder` gets.
pub(super) fn set_default(file: &File, folder: &Path) -> io::Result<()> {
    let by_umask = || {
        // The mask can be read only by setting it. No other thread creates files.
        let mask = rustix::process::umask(Mode::RWXG | Mode::RWXO);
        rustix::process::umask(mask);
        !u32::from(mask.bits() as u16)
    };
    let acl = xattr::get_deref(folder, DEFAULT_ACL).ok().flatten();
    let allowed = acl
        .and_then(|acl| mode_of_acl(&acl))
        .unwrap_or_else(by_umask);
    file.set_permissions(Permissions::from_mode(0o666 & allowed))
}

/// Gives `file` the owner, the mode and the access control list of `model`, as far as allowed.
/// After an error it is left to its owner alone.
pub(super) fn copy(file: &File, model: &File) -> io::Result<()> {
    let metadata = model.metadata()?;
    let _ = fchown(file, Some(metadata.uid()), None);
    let keeps_group = file.metadata()?.gid() == metadata.gid()
        || fchown(file, None, Some(metadata.gid())).is_ok();
    let acl_of = |file: &File, name: &str| file.get_xattr(name).ok().flatten();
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
    if acl_of(file, ACLS[0]).is_some() {
        file.remove_xattr(ACLS[0])?;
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

pub(super) fn copy_times(file: &File, model: &Metadata) -> io::Result<()> {
    file.set_times(
        FileTimes::new()
            .set_accessed(model.accessed()?)
            .set_modified(model.modified()?),
    )
}
