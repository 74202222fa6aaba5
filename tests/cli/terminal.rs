//! What changes when a stream is a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::process::Stdio;
use std::ptr::null_mut;

use crate::habits::with_text;

/// The side that a user would see, and the side for the program.
fn terminal() -> (File, File) {
    let (mut screen, mut program) = (0, 0);
    let mut size = libc::winsize {
        ws_row: 24,
        ws_col: 80,
        ws_xpixel: 0,
        ws_ypixel: 0,
    };
    // SAFETY: it fills in two new descriptors, which nothing else owns.
    unsafe {
        assert_eq!(
            libc::openpty(
                &mut screen,
                &mut program,
                null_mut(),
                null_mut(),
                &raw mut size
            ),
            0
        );
        (File::from_raw_fd(screen), File::from_raw_fd(program))
    }
}

#[test]
fn compressed_data_and_terminals_need_force() {
    let sandbox = with_text();
    let (_screen, program) = terminal();
    let end = || program.try_clone().unwrap();
    for (output, expected) in [
        (
            sandbox.lzpdt("-c text").stdout(end()).output(),
            "not written to a terminal",
        ),
        (
            sandbox.lzpdt("-d").stdin(end()).output(),
            "not read from a terminal",
        ),
    ] {
        let output = output.unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains(expected));
    }
    assert!(
        sandbox
            .lzpdt("-f")
            .stdout(end())
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn long_work_shows_its_speed() {
    let sandbox = with_text();
    for args in ["compress", "dict uniq"] {
        let (mut screen, program) = terminal();
        let mut command = sandbox.lzpdt(args);
        let mut child = command
            .env("TERM", "xterm")
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(program)
            .spawn()
            .unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(b"more is coming\n").unwrap();
        let (mut shown, mut byte) = (Vec::new(), [0]);
        while !shown.ends_with(b"B/s") {
            screen.read_exact(&mut byte).unwrap();
            shown.extend(byte);
        }
        drop(input);
        assert!(child.wait().unwrap().success());
        assert!(String::from_utf8_lossy(&shown).contains("(standard input)"));
    }
}
