//! Working with tar, compress, gzip and GNU parallel.

use crate::corpora;
use crate::habits::with_text;
use crate::sandbox::Sandbox;

#[test]
fn tar_drives_it_both_ways() {
    let sandbox = with_text();
    if sandbox.has("tar") {
        for program in ["lzpdt", "lzpdt -9"] {
            sandbox.ok(&format!(
                "mkdir out && tar -I '{program}' -cf a.tar.lzpdt text && lzpdt test a.tar.lzpdt"
            ));
            sandbox.ok(&format!(
                "tar -I '{program}' -xf a.tar.lzpdt -C out && cmp text out/text && rm -r out"
            ));
        }
    }
}

#[test]
fn z_files_are_cleared_where_compress_clears_them_past_8_mib() {
    let subjects = (0..30).map(|seed| corpora::versioned_text(400_000, seed));
    let sandbox = Sandbox::with(&[("text", &subjects.collect::<Vec<_>>().concat())]);
    if sandbox.has("compress") {
        sandbox.ok("cmp <(lzpdt --format z < text) <(compress < text)");
    }
}

#[test]
fn z_files_agree_with_compress_and_gzip_at_every_width() {
    // Tables fill, and the change of subject clears them.
    let text = [
        corpora::prose(600_000, 1),
        corpora::random_bytes(200_000, 1),
        corpora::runs(200_000, 5000, 1),
    ];
    let sandbox = Sandbox::with(&[("text", &text.concat()), ("empty", b""), ("one", b"x")]);
    if !sandbox.has("compress") || !sandbox.has("gzip") {
        return;
    }
    for (bits, file) in (10..=16)
        .map(|bits| (bits, "text"))
        .chain([(16, "empty"), (16, "one")])
    {
        sandbox.ok(&format!(
            "lzpdt compress -f --format z --bits {bits} {file}"
        ));
        sandbox.ok(&format!(
            "gzip -d < {file}.Z | cmp - {file} && compress -d < {file}.Z | cmp - {file}"
        ));
        sandbox.ok(&format!(
            "compress -f -b {bits} < {file} > theirs; lzpdt -d < theirs | cmp - {file}"
        ));
        assert!(
            sandbox.read(format!("{file}.Z")).len() * 100 <= sandbox.read("theirs").len() * 101
        );
    }
}

#[test]
fn a_gzip_file_is_named_whatever_its_suffix() {
    let sandbox = with_text();
    if sandbox.has("gzip") {
        for name in ["a.Z", "a.lzpdt", "a.gz"] {
            for command in ["decompress", "test", "info"] {
                sandbox.fails(
                    &format!("gzip < text > {name}; lzpdt {command} {name}"),
                    &format!("{name}: this is gzip data"),
                );
            }
        }
    }
}

#[test]
fn pieces_from_gnu_parallel_decode_as_one() {
    let sandbox = with_text();
    if sandbox.has("parallel") {
        sandbox.ok("HOME=$PWD parallel --will-cite --keep-order --pipepart --recend '' --block 64K -a text lzpdt -T1 > text.lzpdt");
        assert_eq!(sandbox.json("lzpdt info --json text.lzpdt")["frames"], 5);
        sandbox.ok("lzpdt -dc text.lzpdt | cmp - text");
    }
}

#[test]
fn file_knows_the_formats_by_the_magic_file() {
    let sandbox = with_text();
    if sandbox.has("file") {
        let magic = concat!(env!("CARGO_MANIFEST_DIR"), "/lzpdt.magic");
        let script = format!(
            "lzpdt text && lzpdt dict build text -o keys && file -bm '{magic}' text.lzpdt keys"
        );
        assert_eq!(
            sandbox.ok(&script),
            "lzpdt compressed data, version 1\nlzpdt dictionary, version 3\n"
        );
    }
}

#[test]
fn the_first_process_of_a_container_ends_on_a_signal() {
    let sandbox = Sandbox::with(&[]);
    // Not every user may make a namespace.
    if !sandbox.shell("unshare -pf true").status.success() {
        return eprintln!("SKIPPED: unshare is not allowed");
    }
    for output in ["-o out", "-c"] {
        // Once the pipe has taken more than it holds, the command is reading.
        let script = format!(
            "mkfifo pipe; unshare -pf lzpdt compress {output} <pipe >/dev/null & exec 3>pipe; rm pipe
             head -c 200000 /dev/zero >&3; kill $(cat /proc/$!/task/$!/children)
             timeout 20 tail --pid $! -s 0.02 -f /dev/null; exec 3>&-; wait $!; echo $?"
        );
        assert_eq!(
            (sandbox.ok(&script), sandbox.listing()),
            ("143\n".into(), String::new())
        );
    }
}
