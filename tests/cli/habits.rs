//! gzip's habits.

use std::os::unix::fs::FileTypeExt;
use std::os::unix::process::ExitStatusExt;

use crate::corpora;
use crate::sandbox::Sandbox;

pub fn with_text() -> Sandbox {
    Sandbox::with(&[("text", &corpora::prose(300_000, 1))])
}

#[test]
fn files_are_named_kept_and_restored() {
    let sandbox = Sandbox::with(&[
        ("text", &corpora::prose(50_000, 1)),
        ("empty", b""),
        ("one", b"x"),
    ]);
    for algorithm in ["lzd", "lz78", "lzw"] {
        sandbox.ok(&format!(
            "mkdir old && cp text empty one old && lzpdt compress -k -a {algorithm} text empty one"
        ));
        assert_eq!(
            sandbox.listing(),
            "empty empty.lzpdt old one one.lzpdt text text.lzpdt"
        );
        sandbox.ok("rm text empty one && lzpdt decompress --rm *.lzpdt && for f in text empty one; do cmp $f old/$f || exit; done; rm -r old");
        assert_eq!(sandbox.listing(), "empty one text");
    }
}

#[test]
fn with_no_command_it_is_a_filter() {
    let sandbox = with_text();
    sandbox.ok("lzpdt < text | lzpdt -d | cmp - text");
    sandbox.ok("lzpdt compress - < text | lzpdt decompress - | cmp - text");
    sandbox.ok("lzpdt -1 text && lzpdt -t text.lzpdt && lzpdt -9 -dc text.lzpdt | cmp - text");
    sandbox.ok("lzpdt -c -7 --fast text | cmp - text.lzpdt && lzpdt -c -1 -3 --level 1 text | cmp - text.lzpdt");
    sandbox.fails(
        "lzpdt -k decompress text",
        "options go after the command `decompress`",
    );
    sandbox.says("lzpdt -c --max-output 1K text", 0, "applies only with -d");
    sandbox.fails("ln -s gone link && lzpdt link", "link: is a symbolic link");
    sandbox.fails("lzpdt compres text", "did you mean `compress`?");
    sandbox.fails(
        "lzpdt -q compress text",
        "options go after the command `compress`",
    );
}

#[test]
fn usage_errors_have_status_1() {
    let sandbox = with_text();
    for (args, message) in [
        ("--no-such-flag", "unexpected argument"),
        ("compress -a zip text", "possible values: lzd, lz78, lzw"),
        ("compress --block-size 0 text", "from 1 byte to 256M"),
        ("compress --block-size 1G text", "from 1 byte to 256M"),
        ("compress --bits 12 text", "--bits needs --format z"),
        ("compress --format z --exact text", "leave out --exact"),
        ("compress --long --exact text", "without --exact"),
        ("compress --format z --bits 9 text", "10..=16"),
        ("compress -o out text text", "takes one input"),
        ("decompress --range 5 -c text", "START:LENGTH"),
        ("decompress --range 0:5 text.lzpdt", "needs -c or -o"),
    ] {
        sandbox.fails(&format!("lzpdt {args}"), message);
    }
    assert_eq!(sandbox.listing(), "text");
}

#[test]
fn an_existing_output_needs_force() {
    let sandbox = with_text();
    sandbox.write("text.lzpdt", b"old");
    sandbox.fails("lzpdt compress text", "text.lzpdt: already exists");
    sandbox.fails(
        "ln -s nowhere link && lzpdt compress text -o link",
        "link: already exists",
    );
    assert_eq!(sandbox.read("text.lzpdt"), b"old");
    sandbox.ok("lzpdt compress -f text && lzpdt test text.lzpdt");
    sandbox.fails("lzpdt compress text.lzpdt", "already ends in .lzpdt");
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let sandbox = with_text();
    sandbox.ok("mkdir folder && ln -s text link && mkfifo pipe");
    let output = sandbox.fails(
        "lzpdt compress missing folder link pipe text",
        "missing: No such file",
    );
    let message = String::from_utf8(output.stderr).unwrap();
    for part in [
        "folder: is a directory",
        "link: is a symbolic link",
        "pipe: not a regular file",
    ] {
        assert!(message.contains(part), "{message}");
    }
    assert_eq!(sandbox.listing(), "folder link pipe text text.lzpdt");
    sandbox.ok(
        "lzpdt compress -f link && cmp link.lzpdt text.lzpdt && lzpdt -c link | cmp - text.lzpdt",
    );
}

#[test]
fn recursion_takes_each_file_once() {
    let sandbox = with_text();
    sandbox.ok("mkdir -p a/b && cp text a/x && cp text a/b/y && lzpdt compress -r --rm a && lzpdt compress -r a");
    assert_eq!(
        sandbox.ok("touch a/plain && lzpdt test -r a && find a -type f | sort"),
        "a/b/y.lzpdt\na/plain\na/x.lzpdt\n"
    );
    sandbox.ok("lzpdt decompress -r a && cmp a/b/y text && cmp a/x text");
}

#[test]
fn mode_and_time_are_copied() {
    let sandbox = with_text();
    sandbox.ok(
        "chmod 640 text && touch -d @1000000000.5 text && lzpdt --rm text && lzpdt -d text.lzpdt",
    );
    assert_eq!(
        sandbox.ok("stat -c '%a %.1Y' text text.lzpdt"),
        "640 1000000000.5\n".repeat(2)
    );
    assert_eq!(
        sandbox.ok("umask 027 && cat text | lzpdt -o piped && stat -c %a piped"),
        "640\n"
    );
}

#[test]
fn any_file_name_works() {
    let sandbox = with_text();
    sandbox.ok(r"for f in -dash $'caf\xe9' $'two\nlines' $(printf 'n%.0s' {1..249}); do
        IFS=; cp -- text $f && lzpdt compress --rm -- $f && lzpdt -d --rm -- $f.lzpdt && cmp -- text $f || exit; done");
    sandbox.fails(
        r"lzpdt test $'bad\xff\e[2J'",
        r"bad\xff\u{1b}[2J: No such file",
    );
}

#[test]
fn special_files_are_written_in_place() {
    let sandbox = with_text();
    sandbox
        .ok("mkfifo pipe; lzpdt -d < pipe | cmp - text & lzpdt compress text -o pipe && wait $!");
    sandbox.ok("lzpdt compress <(cat text) -o out && lzpdt decompress out -o /dev/stdout > back && cmp back text");
    sandbox.says("lzpdt compress -f --rm text -o /dev/null", 0, "text: kept");
    assert!(
        std::fs::metadata("/dev/null")
            .unwrap()
            .file_type()
            .is_char_device()
    );
    assert!(
        std::fs::metadata(sandbox.path("pipe"))
            .unwrap()
            .file_type()
            .is_fifo()
    );
    assert_eq!(sandbox.listing(), "back out pipe text");
}

#[test]
fn frames_concatenate_and_garbage_after_them_is_an_error() {
    let sandbox = with_text();
    sandbox.ok("lzpdt -c text text > two && lzpdt -dc two | cmp - <(cat text text)");
    let len = sandbox.read("two").len();
    sandbox.fails(
        "echo >> two; lzpdt test two",
        &format!("two: trailing garbage at byte {len}"),
    );
    sandbox.fails("lzpdt decompress two", "two: ends in neither .lzpdt nor .Z");
}

#[test]
fn a_closed_pipe_ends_it_silently() {
    let sandbox = with_text();
    sandbox.ok("lzpdt text");
    for args in [
        "-dc text.lzpdt",
        "factorize --list text",
        "dict uniq text",
        "--help",
    ] {
        let (reader, mut writer) = std::io::pipe().unwrap();
        drop(reader);
        // Another test's child may hold the reader for a moment.
        while std::io::Write::write(&mut writer, b" ").is_ok() {}
        let output = sandbox.lzpdt(args).stdout(writer).output().unwrap();
        assert_eq!(
            (output.status.signal(), &*output.stderr),
            (Some(libc::SIGPIPE), &b""[..]),
            "{args}"
        );
    }
}

#[test]
fn a_range_comes_from_a_file_a_pipe_or_a_z_file() {
    let sandbox = with_text();
    sandbox.ok(
        "lzpdt -c --block-size 10K text text > two && cat text text | lzpdt --format z > two.Z",
    );
    sandbox.write("part", &sandbox.read("text").repeat(2)[299_000..][..2048]);
    for source in ["two", "two.Z", "<(cat two)"] {
        sandbox.ok(&format!(
            "lzpdt decompress --range 299000:2K -c {source} | cmp - part"
        ));
    }
    assert_eq!(
        sandbox.ok("lzpdt -dc --range 599990: two | wc -c; lzpdt -dc --range 1G:5 two"),
        "10\n"
    );
}

#[test]
fn limits_and_reports() {
    let sandbox = with_text();
    sandbox.says(
        "lzpdt compress -v --block-size 100000 -a lzw text",
        0,
        "text: 300000 -> ",
    );
    sandbox.ok("lzpdt compress --format z --bits 12 text");
    for (file, format, blocks) in [("text.lzpdt", "lzpdt", 3), ("text.Z", "z", 0)] {
        let info = sandbox.json(&format!("lzpdt info --json {file}"));
        assert_eq!(
            (&info["format"], &info["algorithm"], &info["blocks"]),
            (&format.into(), &"lzw".into(), &blocks.into())
        );
        assert_eq!(
            (&info["uncompressed_bytes"], &info["compressed_bytes"]),
            (&300_000.into(), &sandbox.read(file).len().into())
        );
        assert!(
            sandbox
                .ok(&format!("lzpdt info {file}"))
                .contains("uncompressed  300000 bytes")
        );
        sandbox.says(
            &format!(
                "lzpdt test -v -T8 --memory-limit {} --max-output 300000 {file}",
                info["memory_bytes"]
            ),
            0,
            "OK",
        );
        sandbox.fails(
            &format!("lzpdt test --memory-limit 100K {file}"),
            "over the limit of 102400",
        );
        sandbox.fails(
            &format!("lzpdt -d --max-output 299999 {file} -o out"),
            "limit of 299999 bytes",
        );
    }
    assert_eq!(sandbox.listing(), "text text.Z text.lzpdt");
}

#[test]
fn completions_and_the_manual_come_from_the_definitions() {
    let sandbox = Sandbox::with(&[]);
    assert!(
        sandbox
            .ok("lzpdt completions bash > script && bash -n script && cat script")
            .contains("--memory-limit")
    );
    assert!(sandbox.ok("lzpdt man").contains(r"\-\-block\-size"));
    assert!(
        sandbox
            .ok("lzpdt man --dir pages && cat pages/lzpdt-dict-uniq.1")
            .contains(r"\-\-count")
    );
}
