//! Keeping other updates away from a file, and no reader.
//!
//! Many file systems cannot replace a file that is open, so the file itself cannot carry the lock. An update holds `NAME.lzpdt-lock`
//! beside it instead. Windows removes that when the update ends, in whatever way.

use std::fs::{self, File};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, Instant};

use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::FILE_FLAG_DELETE_ON_CLOSE;

const PAUSE: Duration = Duration::from_millis(20);
/// Access is denied for a moment while Windows removes a lock. If it is denied for so long, the folder cannot be written.
const LONGEST_REMOVAL: Duration = Duration::from_secs(1);

/// Other updates wait until it is dropped.
#[derive(Debug)]
pub struct UpdateLock(#[expect(dead_code)] File);

/// Waits until no other update holds the file at `path`, and opens it.
pub fn open_for_update(path: &Path) -> io::Result<(File, UpdateLock)> {
    // The lock must be the same through any link. Not every file system can follow links.
    let mut name = fs::canonicalize(path)
        .unwrap_or_else(|_| path.to_owned())
        .into_os_string();
    name.push(".lzpdt-lock");
    let mut options = File::options();
    options
        .write(true)
        .create(true)
        .truncate(false)
        .share_mode(0)
        .custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
    let mut last_held = Instant::now();
    loop {
        match options.open(&name) {
            Ok(lock) => return Ok((File::open(path)?, UpdateLock(lock))),
            Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32) => {
                last_held = Instant::now()
            }
            Err(error) if last_held.elapsed() > LONGEST_REMOVAL => {
                return Err(io::Error::new(
                    error.kind(),
                    format!("cannot lock: {error}"),
                ));
            }
            Err(_) => {}
        }
        std::thread::sleep(PAUSE);
    }
}
