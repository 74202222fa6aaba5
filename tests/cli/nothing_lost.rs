//! No fault may lose a file.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};

use crate::corpora;
use crate::habits::with_text;
use crate::sandbox::Sandbox;

#[test]
fn the_output_is_never_the_input() {
    let sandbox = with_text();
    let text = sandbox.read("text");
    sandbox.ok("ln -s text soft && ln text hard && ln text text.lzpdt");
    for args in [
        "compress -f text -o text",
        "compress -f text -o soft",
        "compress -f soft -o text",
        "compress -f text -o hard",
        "compress -f text",
        "decompress -f text.lzpdt",
        "compress -f -o text < text",
        "compress -c text >> hard",
        "dict build -f text -o soft",
        "dict uniq text >> text",
        "bench factorize -f text --plot hard",
    ] {
        sandbox.fails(&format!("lzpdt {args}"), "is the same file as the input");
    }
    assert!(sandbox.read("text") == text);
    assert_eq!(sandbox.listing(), "hard soft text text.lzpdt");
}

fn signal(child: &Child, signal: i32) {
    // SAFETY: the process is our child, and has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

#[test]
fn a_signal_leaves_the_old_target_whole() {
    for args in [
        "compress -f -o old",
        "decompress -f -o old",
        "dict add old",
        "dict build -f -o old",
    ] {
        let usual = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGKILL];
        let rare = [
            libc::SIGXCPU,
            libc::SIGQUIT,
            libc::SIGALRM,
            libc::SIGUSR1,
            libc::SIGUSR2,
            libc::SIGVTALRM,
            libc::SIGPROF,
            libc::SIGABRT,
            libc::SIGSEGV,
            libc::SIGBUS,
            libc::SIGSYS,
            #[cfg(target_os = "linux")]
            libc::SIGRTMAX(),
        ];
        for number in usual
            .into_iter()
            .chain(rare.into_iter().filter(|_| args.starts_with("compress")))
        {
            let sandbox = Sandbox::with(&[]);
            sandbox.ok("echo key | lzpdt dict build -o old");
            let old = sandbox.read("old");
            let mut command = sandbox.lzpdt(args);
            let hear = move || {
                let no_core_dump = libc::rlimit {
                    rlim_cur: 0,
                    rlim_max: 0,
                };
                // SAFETY: both may be called between fork and exec.
                unsafe {
                    libc::signal(number, libc::SIG_DFL);
                    libc::setrlimit(libc::RLIMIT_CORE, &no_core_dump);
                }
                Ok(())
            };
            // SAFETY: as above. It undoes `nohup` or a shell's `&` around the tests.
            unsafe { command.pre_exec(hear) };
            let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
            let _open_input = child.stdin.take();
            assert_eq!(
                fs::metadata(sandbox.temporary_file()).unwrap().mode() & 0o777,
                0o600
            );
            signal(&child, number);
            assert_eq!(child.wait().unwrap().signal(), Some(number));
            assert_eq!(sandbox.read("old"), old);
            assert!(sandbox.listing() == "old" || number == libc::SIGKILL);
        }
    }
}

#[test]
fn an_ignored_hangup_stays_ignored() {
    let sandbox = Sandbox::with(&[]);
    let script = "trap '' HUP; exec lzpdt compress -o out";
    let mut child = sandbox
        .program("bash")
        .args(["-c", script])
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    sandbox.temporary_file();
    signal(&child, libc::SIGHUP);
    child.stdin.take().unwrap().write_all(b"survived").unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(sandbox.ok("lzpdt -dc out"), "survived");
}

#[test]
fn an_output_that_appears_meanwhile_is_not_overwritten() {
    let sandbox = Sandbox::with(&[]);
    let child = sandbox
        .lzpdt("compress -o out")
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    sandbox.temporary_file();
    sandbox.write("out", b"someone else's");
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1));
    assert_eq!(
        (sandbox.listing(), sandbox.read("out")),
        ("out".into(), b"someone else's".into())
    );
}

#[test]
fn rm_spares_the_source_without_an_output_file() {
    let sandbox = with_text();
    sandbox.says("lzpdt compress --rm -c text > copy", 0, "text: kept");
    sandbox.ok("lzpdt -t --rm copy && lzpdt compress --rm -k text");
    assert_eq!(sandbox.listing(), "copy text text.lzpdt");
}

#[test]
fn a_file_that_grows_gives_a_valid_frame_and_is_not_removed() {
    let text = corpora::prose(2_000_000, 1);
    let sandbox = Sandbox::with(&[("log", &text)]);
    let mut child = sandbox
        .lzpdt("compress -9 -T1 --block-size 100K --rm log")
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    sandbox.temporary_file();
    File::options()
        .append(true)
        .open(sandbox.path("log"))
        .unwrap()
        .write_all(b"more")
        .unwrap();
    assert!(
        child.try_wait().unwrap().is_none(),
        "it ended before the file grew"
    );
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("log: changed while it was read"));
    let decoded = lzpdt::decompress(&sandbox.read("log.lzpdt")).unwrap();
    assert!(decoded.starts_with(&text) && sandbox.read("log").starts_with(&decoded));
}

#[test]
fn a_full_disk_is_reported_even_on_the_last_write() {
    let sandbox = with_text();
    sandbox.ok("echo tiny > tiny && lzpdt tiny text && lzpdt dict build tiny -o dict");
    if fs::exists("/dev/full").unwrap() {
        for args in [
            "-c tiny",
            "-c text",
            "--format z -c tiny",
            "-dc tiny.lzpdt",
            "info tiny.lzpdt",
            "factorize tiny",
            "dict list dict",
            "dict get dict x",
            "dict uniq tiny",
            "dict stats dict",
            "completions zsh",
            "--help",
        ] {
            sandbox.fails(
                &format!("lzpdt {args} > /dev/full"),
                "No space left on device",
            );
        }
    }
    let before = (
        sandbox.listing(),
        sandbox.read("text.lzpdt"),
        sandbox.read("dict"),
    );
    for args in [
        "-f --rm text",
        "-d -f --rm text.lzpdt",
        "dict add dict text",
    ] {
        sandbox.fails(&format!("ulimit -f 8; lzpdt {args}"), "File too large");
    }
    assert!(
        before
            == (
                sandbox.listing(),
                sandbox.read("text.lzpdt"),
                sandbox.read("dict")
            )
    );
}

#[test]
fn a_failed_decompression_leaves_no_output_and_keeps_its_input() {
    let sandbox = with_text();
    sandbox.ok("lzpdt -c --block-size 10K text | head -c 50000 > cut.lzpdt; lzpdt -c text > bad.lzpdt; echo old > bad; true");
    let mut frame = sandbox.read("bad.lzpdt");
    frame[20_000] ^= 0x10;
    sandbox.write("bad.lzpdt", &frame);
    sandbox.fails(
        "lzpdt decompress --rm cut.lzpdt",
        "cut.lzpdt: the data is cut short at byte 50000",
    );
    sandbox.fails("lzpdt decompress -f --rm bad.lzpdt", "at byte 6");
    assert_eq!(
        (sandbox.listing(), sandbox.read("bad")),
        ("bad bad.lzpdt cut.lzpdt text".into(), b"old\n".into())
    );
}

#[test]
fn a_read_only_folder_is_named() {
    let sandbox = with_text();
    let mut command = sandbox.unprivileged();
    sandbox.ok("chmod a+r text && chmod 555 .");
    let output = command.args(["compress", "--rm", "text"]).output().unwrap();
    fs::set_permissions(sandbox.path(""), fs::Permissions::from_mode(0o700)).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains("text.lzpdt: cannot create a file in its folder: Permission denied")
    );
    assert_eq!(sandbox.listing(), "copy text");
}
