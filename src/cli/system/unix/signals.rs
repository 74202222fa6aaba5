//! Removing a partial output before a signal ends the process.
//!
//! The handler does the work itself. A thread for it might not start when memory is short, and
//! could not serve the signals that a fault or an abort raises, which the usual crates also refuse.

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Once;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::{mem, ptr};

/// The name of the file to remove, or null. Whoever swaps a name out owns it.
static PARTIAL_OUTPUT: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

static WATCHING: Once = Once::new();

pub fn prepare_signals() {
    // SAFETY: ignoring a signal installs no code. Passing `ulimit -f` is then a write error, like a full disk.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    // The first process of a container gets no signal that it has no handler for, and so could not be stopped.
    if std::process::id() == 1 {
        WATCHING.call_once(watch);
    }
}

/// Names the file to remove if the process has to end early.
pub fn set_partial_output(path: Option<&Path>) {
    if path.is_some() {
        WATCHING.call_once(watch);
    }
    let name = path.and_then(|path| CString::new(path.as_os_str().as_bytes()).ok());
    let old = PARTIAL_OUTPUT.swap(
        name.map_or(ptr::null_mut(), CString::into_raw),
        Ordering::SeqCst,
    );
    if !old.is_null() {
        // SAFETY: it came from `into_raw` above, and the swap has made it ours.
        drop(unsafe { CString::from_raw(old) });
    }
}

/// Removes the partial output. It neither allocates nor locks, so it may run at any moment.
pub fn remove_partial_output() {
    let name = PARTIAL_OUTPUT.swap(ptr::null_mut(), Ordering::SeqCst);
    if !name.is_null() {
        // SAFETY: it is a C string that is ours, and is never freed.
        unsafe { libc::unlink(name) };
    }
}

extern "C" fn die_of(signal: c_int) {
    remove_partial_output();
    // SAFETY: all these calls may be made in a signal handler. The signal is blocked until that returns.
    unsafe {
        // The first process of a container cannot die of its own signal, so it exits as a shell would report that.
        if libc::getpid() == 1 {
            libc::_exit(128 + signal);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// Ends as any Unix tool does when its reader has gone.
pub fn die_of_closed_pipe() -> ! {
    die_of(libc::SIGPIPE);
    std::process::exit(1)
}

/// Every signal that can be caught, and that ends a process if it is not.
fn fatal_signals() -> impl Iterator<Item = c_int> {
    use libc::{SIGABRT, SIGALRM, SIGBUS, SIGFPE, SIGHUP, SIGILL, SIGINT, SIGPROF, SIGQUIT};
    use libc::{SIGSEGV, SIGSYS, SIGTERM, SIGTRAP, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU};
    let everywhere = [
        SIGABRT, SIGALRM, SIGBUS, SIGFPE, SIGHUP, SIGILL, SIGINT, SIGPROF, SIGQUIT, SIGSEGV,
        SIGSYS, SIGTERM, SIGTRAP, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU,
    ];
    #[cfg(target_os = "linux")]
    let others = [libc::SIGIO, libc::SIGPWR, libc::SIGSTKFLT]
        .into_iter()
        .chain(libc::SIGRTMIN()..=libc::SIGRTMAX());
    #[cfg(not(target_os = "linux"))]
    let others = [];
    everywhere.into_iter().chain(others)
}

fn watch() {
    for signal in fatal_signals() {
        // SAFETY: zeros are a valid `sigaction`, and `die_of` is fit to be a handler.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut action);
            // The parent, such as `nohup`, may have asked for it to be ignored.
            if action.sa_sigaction != libc::SIG_IGN {
                action.sa_sigaction = die_of as extern "C" fn(c_int) as libc::sighandler_t;
                // It must also run after a stack overflow, and no second signal may cut it short.
                action.sa_flags = libc::SA_ONSTACK;
                libc::sigfillset(&mut action.sa_mask);
                libc::sigaction(signal, &action, ptr::null_mut());
            }
        }
    }
}

/// Prints `message` and ends with a failure, without allocating.
pub fn exit_at_once(message: &str) -> ! {
    let _ = rustix::io::write(std::io::stderr(), message.as_bytes());
    // SAFETY: it has no preconditions. `exit` would run handlers, and those may allocate.
    unsafe { libc::_exit(1) }
}
