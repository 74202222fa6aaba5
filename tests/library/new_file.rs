//! How a new file takes its name. Each system has its own calls for that.

use std::fs;
use std::io::{ErrorKind, Write};

use lzpdt::fs::{Commit, NewFile};

#[test]
fn only_replacing_takes_a_name_that_was_taken_meanwhile() {
    for (how, error, contents) in [
        (Commit::Create, Some(ErrorKind::AlreadyExists), "old"),
        (Commit::CreateDurably, Some(ErrorKind::AlreadyExists), "old"),
        (Commit::Replace, None, "new"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("target");
        let file = NewFile::beside(&target, |_| ()).unwrap();
        file.as_file().write_all(b"new").unwrap();
        assert!(!target.exists());
        fs::write(&target, "old").unwrap();
        assert_eq!(file.commit(how).err().map(|error| error.kind()), error);
        assert_eq!(fs::read_to_string(&target).unwrap(), contents);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
