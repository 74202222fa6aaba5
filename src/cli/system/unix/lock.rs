//! Keeping other updates away from a file, and no reader.

use std::fs::File;
use std::io;
use std::path::Path;

use super::{state_of, state_of_path};

/// Other updates wait until it is dropped, and the file is closed.
#[derive(Debug)]
pub struct UpdateLock(#[expect(dead_code)] File);

/// Waits until no other update holds the file at `path`, and opens it.
pub fn open_for_update(path: &Path) -> io::Result<(File, UpdateLock)> {
    loop {
        // NFS locks only what is open for writing. A read-only file can still be replaced.
        let file =
            (File::options().read(true).write(true).open(path)).or_else(|_| File::open(path))?;
        lock(&file)
            .map_err(|error| io::Error::new(error.kind(), format!("cannot lock: {error}")))?;
        // An update replaces the file, which leaves those who waited with the old one.
        if state_of_path(path)?.is_same_file(&state_of(&file)?) {
            return Ok((file.try_clone()?, UpdateLock(file)));
        }
    }
}

/// Waits until no other update holds `file`, and holds it until it is closed.
fn lock(file: &File) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    if is_on_smb(file) && lock_byte_beyond_end(file).is_ok() {
        return Ok(());
    }
    file.lock()
}

/// On SMB, Linux turns `flock` into a lock on all bytes that the server enforces, so readers would fail.
#[cfg(target_os = "linux")]
fn is_on_smb(file: &File) -> bool {
    const SMB_MAGICS: [u32; 3] = [0x517B, 0xFF53_4D42, 0xFE53_4D42];
    rustix::fs::fstatfs(file).is_ok_and(|system| SMB_MAGICS.contains(&(system.f_type as u32)))
}

/// Locks one byte that no file reaches. `file` must be open for writing.
#[cfg(target_os = "linux")]
fn lock_byte_beyond_end(file: &File) -> io::Result<()> {
    use std::os::fd::AsRawFd;
    // SAFETY: zeros are a valid `flock`, and the call only reads it. No safe wrapper locks a part of a file.
    let status = unsafe {
        let mut range: libc::flock = std::mem::zeroed();
        (range.l_type, range.l_start, range.l_len) = (libc::F_WRLCK as _, libc::off_t::MAX / 2, 1);
        libc::fcntl(file.as_raw_fd(), libc::F_OFD_SETLKW, &range)
    };
    if status == 0 {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_lock_beyond_the_end_keeps_out_a_second_one() {
    use std::sync::mpsc;
    use std::time::Duration;

    let first = tempfile::NamedTempFile::new().unwrap();
    let (second, (sender, has_locked)) = (first.reopen().unwrap(), mpsc::channel());
    lock_byte_beyond_end(first.as_file()).unwrap();
    std::thread::spawn(move || sender.send(lock_byte_beyond_end(&second).is_ok()));
    assert!(has_locked.recv_timeout(Duration::from_millis(100)).is_err());
    drop(first);
    assert_eq!(has_locked.recv(), Ok(true));
}
