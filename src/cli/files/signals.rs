//! Removing a partial output before a signal ends the process.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once};
use std::{fs, io, process, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

static PARTIAL_OUTPUT: Mutex<Option<PathBuf>> = Mutex::new(None);

/// The file to remove on a signal. While the guard is held, a signal waits.
pub(super) fn partial_output() -> MutexGuard<'static, Option<PathBuf>> {
    PARTIAL_OUTPUT
        .lock()
        .unwrap_or_else(|poisoned| poisoned.into_inner())
}

fn die_of(signal: i32) -> ! {
    let partial = partial_output();
    if let Some(path) = &*partial {
        let _ = fs::remove_file(path);
    }
    let _ = emulate_default_handler(signal);
    process::exit(1)
}

/// Ends as any Unix tool does when its reader has gone.
pub fn die_of_closed_pipe() -> ! {
    die_of(SIGPIPE)
}

/// Whether the parent, such as `nohup`, has asked for `signal` to be ignored.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Starts watching for signals, once there is something to remove.
pub(super) fn watch() -> io::Result<()> {
    static STARTED: Once = Once::new();
    let start = || {
        let mut signals = Signals::new(
            [SIGINT, SIGTERM, SIGHUP]
                .into_iter()
                .filter(|&signal| !is_ignored(signal)),
        )?;
        thread::Builder::new()
            .spawn(move || signals.forever().next().map(|signal| die_of(signal)))?;
        Ok(())
    };
    let mut result = Ok(());
    STARTED.call_once(|| result = start());
    result
}

/// Turns passing `ulimit -f` into a write error, which is reported and cleaned up like a full disk.
pub fn report_oversized_files() {
    // SAFETY: ignoring a signal installs no code.
    unsafe { libc::signal(SIGXFSZ, libc::SIG_IGN) };
}
