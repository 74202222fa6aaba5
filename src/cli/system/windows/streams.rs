//! Reading and writing pipes and consoles. Bytes pass through files and pipes unchanged.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::ptr::null_mut;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use encoding_rs::{Decoder, UTF_8};
use windows_sys::Win32::Foundation::ERROR_PIPE_NOT_CONNECTED;
use windows_sys::Win32::System::Pipes::PeekNamedPipe;

/// Standard input or output as a file, which has no buffer.
pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Whether `file` is a pipe that is empty and still has a writer.
fn is_stalled(file: &File) -> bool {
    let mut ready = 0;
    // SAFETY: the handle is open, and the call writes only to `ready`.
    let is_pipe = unsafe {
        PeekNamedPipe(
            file.as_raw_handle(),
            null_mut(),
            0,
            null_mut(),
            &mut ready,
            null_mut(),
        ) != 0
    };
    is_pipe && ready == 0
}

/// Waits until `file` has something to read. False if `patience` runs out first.
pub fn until_readable(file: &File, patience: Option<Duration>) -> io::Result<bool> {
    /// An ordinary pipe cannot be waited for, only asked. It holds a few kilobytes, so sleeping at once would throttle a busy writer.
    const EAGER: Duration = Duration::from_millis(2);
    let start = Instant::now();
    while is_stalled(file) {
        match start.elapsed() {
            waited if patience.is_some_and(|patience| waited >= patience) => return Ok(false),
            waited if waited < EAGER => std::thread::yield_now(),
            _ => std::thread::sleep(EAGER),
        }
    }
    Ok(true)
}

/// As `Read::read`. A console gives UTF-8, and not the bytes of its code page.
pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    match file.is_terminal() {
        true => io::stdin().read(buffer),
        false => file.read(buffer),
    }
}

/// As `Write::write`. A console takes the bytes for UTF-8, and shows a replacement for any that are not.
pub fn write(mut file: impl Write + AsHandle, bytes: &[u8]) -> io::Result<usize> {
    /// It keeps the start of a character that the next write completes.
    static DECODER: LazyLock<Mutex<Decoder>> =
        LazyLock::new(|| Mutex::new(UTF_8.new_decoder_without_bom_handling()));
    if !file.as_handle().is_terminal() {
        return file
            .write(bytes)
            .map_err(|error| match error.raw_os_error() {
                Some(code) if code == ERROR_PIPE_NOT_CONNECTED as i32 => {
                    io::ErrorKind::BrokenPipe.into()
                }
                _ => error,
            });
    }
    let mut text = String::with_capacity(64 << 10);
    let mut decoder = DECODER.lock().unwrap_or_else(PoisonError::into_inner);
    let (_, len, _) = decoder.decode_to_string(bytes, &mut text, false);
    // Only the standard streams convert for a console. The two show in the same place.
    let console: &mut dyn Write = if io::stdout().is_terminal() {
        &mut io::stdout()
    } else {
        &mut io::stderr()
    };
    console.write_all(text.as_bytes())?;
    console.flush().map(|()| len)
}
