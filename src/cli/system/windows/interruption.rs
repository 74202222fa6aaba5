//! Removing a partial output before Ctrl-C, Ctrl-Break or the closing of the console ends the process.
//!
//! The usual crates let the handler return before their callback has run. When the console closes, that ends the process too early.

use std::io::{self, Write};
use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::Storage::FileSystem::{
    DeleteFileW, FILE_ATTRIBUTE_NORMAL, SetFileAttributesW,
};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::core::BOOL;

/// The name of the file to remove, with a zero at its end. Nothing is allocated under this lock.
static PARTIAL_OUTPUT: Mutex<Option<Vec<u16>>> = Mutex::new(None);

fn partial_output() -> MutexGuard<'static, Option<Vec<u16>>> {
    PARTIAL_OUTPUT
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
}

pub fn prepare_signals() {
    /// Windows calls it on a new thread. It ends with the status that Windows itself would give, where Wine would give success.
    extern "system" fn on_event(_: u32) -> BOOL {
        remove_partial_output();
        std::process::exit(STATUS_CONTROL_C_EXIT)
    }
    // SAFETY: the handler has the right signature, and lasts as long as the process.
    unsafe { SetConsoleCtrlHandler(Some(on_event), 1) };
}

/// Names the file to remove if the process has to end early.
pub fn set_partial_output(path: Option<&Path>) {
    // Only a canonical path may have over 260 characters. The file itself is not there yet.
    let canonical = |path: &Path| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    let name = path.map(|path| canonical(path).unwrap_or_else(|| path.to_owned()));
    let name = name.map(|name| name.as_os_str().encode_wide().chain([0]).collect());
    *partial_output() = name;
}

/// It allocates nothing. The file is still open, so it disappears when the process ends.
pub fn remove_partial_output() {
    if let Some(name) = partial_output().take() {
        // SAFETY: `name` ends with a zero.
        unsafe {
            // A read-only file cannot be deleted.
            SetFileAttributesW(name.as_ptr(), FILE_ATTRIBUTE_NORMAL);
            DeleteFileW(name.as_ptr());
        }
    }
}

/// Windows has no signal for a reader that has gone, so this ends silently with a failure.
pub fn die_of_closed_pipe() -> ! {
    remove_partial_output();
    std::process::exit(1)
}

/// Prints `message` and ends with a failure, without allocating.
pub fn exit_at_once(message: &str) -> ! {
    let _ = io::stderr().write_all(message.as_bytes());
    std::process::exit(1)
}
