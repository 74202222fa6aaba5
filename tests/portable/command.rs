//! The command, without a shell or any other tool.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Output, Stdio};

use crate::corpora;

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, bytes) in files {
            fs::write(folder.0.path().join(name), bytes).unwrap();
        }
        folder
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn listing(&self) -> String {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names =
            Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
        names.sort();
        names.join(" ")
    }

    /// `LZPDT_COMMAND` has the words that start the command, one on each line. `args` are split at spaces.
    fn start(&self, args: &str) -> Child {
        let words = std::env::var("LZPDT_COMMAND").expect("`tests/cross` sets it");
        let mut words = words.lines().chain(args.split(' '));
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(&self.0);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    fn run(&self, args: &str, input: &[u8]) -> Output {
        let mut child = self.start(args);
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|threads| {
            threads.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        })
    }

    #[track_caller]
    fn ok(&self, args: &str, input: &[u8]) -> Vec<u8> {
        let output = self.run(args, input);
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{args}: {}",
            output.stderr.escape_ascii()
        );
        output.stdout
    }

    #[track_caller]
    fn fails(&self, args: &str, expected: &str) {
        let output = self.run(args, b"");
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains(expected),
            "{args}: {message}"
        );
    }
}

#[test]
fn files_with_any_name_come_back() {
    let text = corpora::prose(50_000, 1);
    let folder = Folder::with(&[("żółw🐢", &text)]);
    let modified = |name| {
        fs::metadata(folder.0.path().join(name))
            .unwrap()
            .modified()
            .unwrap()
    };
    let first_modified = modified("żółw🐢");
    folder.ok("--rm żółw🐢", b"");
    assert_eq!(folder.listing(), "żółw🐢.lzpdt");
    folder.ok("-d --memory-limit 50% żółw🐢.lzpdt", b"");
    assert_eq!(
        (folder.read("żółw🐢"), modified("żółw🐢")),
        (text, first_modified)
    );
    folder.fails("żółw🐢", "żółw🐢.lzpdt: already exists");
    folder.fails("-f żółw🐢 -o ./żółw🐢", "is the same file");
    folder.fails(".", "is a directory");
    folder.ok("-f żółw🐢", b"");
    folder.ok(
        if cfg!(windows) {
            "żółw🐢 -o NUL"
        } else {
            "żółw🐢 -o /dev/null"
        },
        b"",
    );
    folder.fails("-d żółw🐢 -o partial", "żółw🐢");
    assert_eq!(folder.listing(), "żółw🐢 żółw🐢.lzpdt");
}

#[test]
fn a_read_only_file_at_a_long_path_comes_back_read_only() {
    let (folder, name) = (Folder::with(&[]), format!("{0}/{0}/file", "n".repeat(150)));
    let path = folder.0.path().join(&name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, b"text").unwrap();
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    folder.ok(&name, b"");
    folder.ok(&format!("-d {name}.lzpdt -o copy"), b"");
    assert_eq!(folder.read("copy"), b"text");
    assert!(
        fs::metadata(folder.0.path().join("copy"))
            .unwrap()
            .permissions()
            .readonly()
    );
}

#[test]
fn pipes_pass_every_byte() {
    let (folder, bytes) = (
        Folder::with(&[]),
        [b"\r\n\n\x1A\0".repeat(9), corpora::random_bytes(300_000, 1)].concat(),
    );
    assert!(folder.ok("-d", &folder.ok("-T2 --block-size 64K", &bytes)) == bytes);
    let mut child = folder.start("-d");
    drop(child.stdout.take());
    let _ = child
        .stdin
        .take()
        .unwrap()
        .write_all(&lzpdt::compress(&bytes));
    let output = child.wait_with_output().unwrap();
    assert!(!output.status.success() && output.stderr.is_empty());
}

#[test]
fn a_pipe_that_stalls_holds_nothing_back() {
    let folder = Folder::with(&[]);
    for (args, input) in [
        ("-d -T2", lzpdt::compress(b"line\n")),
        ("dict uniq", b"line\n".to_vec()),
    ] {
        let (mut child, mut line) = (folder.start(args), [0; 5]);
        child.stdin.as_mut().unwrap().write_all(&input).unwrap();
        child
            .stdout
            .as_mut()
            .unwrap()
            .read_exact(&mut line)
            .unwrap();
        assert_eq!(&line, b"line\n");
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn updates_at_the_same_time_lose_nothing() {
    let folder = Folder::with(&[]);
    folder.ok("dict build -o keys", "żółw\r\n".as_bytes());
    // Each update that holds the lock then waits for its keys. Without a lock, all would load the same old file.
    let updates = ["a", "b", "c", "d"].map(|key| (key, folder.start("dict add keys")));
    std::thread::sleep(std::time::Duration::from_secs(2));
    let fed = updates.map(|(key, mut update)| {
        update
            .stdin
            .take()
            .unwrap()
            .write_all(key.as_bytes())
            .unwrap();
        update
    });
    assert!(
        fed.into_iter()
            .all(|mut update| update.wait().unwrap().success())
    );
    assert_eq!(
        folder.ok("dict list keys", b""),
        "a\nb\nc\nd\nżółw\n".as_bytes()
    );
    assert_eq!(folder.ok("dict get keys żółw", b""), b"0\n");
    folder.ok("dict build -T2 -f -o keys", b"new");
    assert_eq!(
        (folder.ok("dict list keys", b""), folder.listing()),
        (b"new\n".into(), "keys".into())
    );
}

#[test]
fn an_update_never_harms_a_reader() {
    let folder = Folder::with(&[]);
    folder.ok("dict build -o keys", b"a");
    let mut reader = folder.start("dict get keys");
    let mut answers = BufReader::new(reader.stdout.take().unwrap()).lines();
    let mut ask = |key: &str| {
        writeln!(reader.stdin.as_mut().unwrap(), "{key}").unwrap();
        answers.next().unwrap().unwrap()
    };
    assert_eq!(ask("a"), "0");
    let update = folder.run("dict add keys", b"b");
    assert_eq!(ask("b"), "-");
    assert!(reader.wait().unwrap().success());
    if update.status.success() {
        assert_eq!(folder.ok("dict list keys", b""), b"a\nb\n");
    } else {
        assert!(cfg!(windows) && String::from_utf8_lossy(&update.stderr).contains("has it open"));
        assert_eq!(folder.ok("dict list keys", b""), b"a\n");
    }
    assert_eq!(folder.listing(), "keys");
}

#[cfg(windows)]
#[test]
fn wildcards_are_expanded_in_names_of_files_only() {
    let folder = Folder::with(&[
        ("-a.txt", b"*.txt\n"),
        ("b[1].TXT", b"b\n"),
        ("c.log", b"c\n"),
    ]);
    folder.ok("dict build *.txt -o keys", b"");
    assert_eq!(folder.ok("dict get keys *.txt b c", b""), b"0\n1\n-\n");
    folder.ok("b[?].* ?.log", b"");
    assert_eq!(
        folder.listing(),
        "-a.txt b[1].TXT b[1].TXT.lzpdt c.log c.log.lzpdt keys"
    );
    assert_eq!(folder.ok("dict uniq c**.log", b""), b"c\n");
    folder.fails("*.absent", "*.absent: no file matches");
    assert_eq!(folder.ok("-dc C.LOG.LZPDT", b""), b"c\n");
    folder.fails("C.LOG.LZPDT", "already ends in");
}

/// The benchmarks start the program again, which qemu cannot do.
#[cfg(target_arch = "x86_64")]
#[test]
fn both_benchmarks_run() {
    let folder = Folder::with(&[
        ("text", &corpora::prose(30_000, 1)),
        ("keys", &corpora::uris(3000, 1).join(&b'\n')),
    ]);
    for args in [
        "bench factorize --trie plain-bonsai -a lzd --runs 1 text",
        "bench dict -e compare --runs 1 keys",
    ] {
        let output = folder.run(args, b"");
        let table = String::from_utf8_lossy(&output.stdout).to_lowercase();
        assert!(
            output.status.success(),
            "{args}: {}",
            output.stderr.escape_ascii()
        );
        assert!(
            table.contains("bonsai")
                && !table
                    .split_whitespace()
                    .any(|cell| cell == "inf" || cell == "nan"),
            "{table}"
        );
    }
}
