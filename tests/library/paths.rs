//! Saving to a path, and viewing one.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use lzpdt::dict::{InternerView, SetView};
use lzpdt::{Interner, StringSet};

#[test]
fn a_save_keeps_the_mode_follows_links_and_leaves_a_view_valid() {
    let folder = tempfile::tempdir().unwrap();
    let [link, path, plain] = ["link", "keys", "plain"].map(|name| folder.path().join(name));
    let mode_of = |path| fs::metadata(path).unwrap().mode();
    symlink("keys", &link).unwrap();
    StringSet::from_iter(["old"]).save_to(&link).unwrap();
    fs::write(&plain, "").unwrap();
    assert_eq!(mode_of(&path), mode_of(&plain));

    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    // SAFETY: the file is only replaced.
    let old = unsafe { SetView::open(&link) }.unwrap();
    let replaced = Interner::from_iter(["new"]).save_to(&link).unwrap();
    // SAFETY: as above.
    let new = unsafe { InternerView::open(&path) }.unwrap();
    assert!(replaced.access_error.is_none() && link.is_symlink());
    assert_eq!(mode_of(&path) & 0o777, 0o640);
    assert_eq!(
        (old.contains("old").unwrap(), new.get("new").unwrap()),
        (true, Some(0))
    );
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    fs::write(&path, "old").unwrap();
    let failed = lzpdt::fs::replace(&path, |file| {
        file.write_all(b"new").and(Err(io::Error::other("full")))
    });
    assert_eq!(failed.unwrap_err().to_string(), "full");
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    // SAFETY: nothing is mapped.
    let of_folder = unsafe { SetView::open(&folder) };
    assert_eq!(
        of_folder.unwrap_err().to_string(),
        "only a regular file can be mapped"
    );
}
