//! What scripts for gzip and xz take for granted.

use std::os::unix::fs::MetadataExt;

use crate::habits::with_text;
use crate::sandbox::Sandbox;

#[test]
fn the_padding_of_a_tar_program_is_accepted() {
    let sandbox = with_text();
    if sandbox.has("bsdtar") {
        sandbox.ok("bsdtar --use-compress-program lzpdt -cf - text | cat > x.tar.lzpdt");
        sandbox.ok("lzpdt -d x.tar.lzpdt && tar -xOf x.tar text | cmp - text");
    }
}

#[test]
fn dcf_passes_plain_files_on() {
    let sandbox = Sandbox::with(&[
        ("plain", b"plain text\n"),
        ("empty", b""),
        ("x", b"x"),
        ("gz", b"\x1F\x8B\x08"),
    ]);
    let joined = sandbox.ok("lzpdt plain && lzpdt -dcf plain empty x plain.lzpdt && lzpdt -df < x");
    assert_eq!(joined, "plain text\nxplain text\nx");
    sandbox.fails("lzpdt -dc plain", "not in lzpdt or .Z format");
    sandbox.fails("lzpdt -df plain -o out", "not in lzpdt or .Z format");
    sandbox.fails("lzpdt -dcf gz", "this is gzip data");
}

#[test]
fn gzip_s_suffixes_and_a_named_one_are_known() {
    let sandbox = Sandbox::with(&[]);
    sandbox.ok("mkdir d && echo text > d/axis_z && for name in a.taz b.taZ c.z d-z e_Z; do lzpdt -F z < d/axis_z > d/$name; done");
    assert_eq!(
        sandbox.ok("lzpdt -dr --rm d && cat d/* | uniq -c | tr -d ' ' && ls d | xargs"),
        "6text\na.tar axis_z b.tar c d e\n"
    );
    sandbox.ok(
        "echo x > f && lzpdt -S .pdt --rm f && lzpdt -t f.pdt && lzpdt -d --suffix=.pdt --rm f.pdt",
    );
    assert_eq!(sandbox.listing(), "d f");
    sandbox.fails("lzpdt -S '' f", "a suffix is not empty");
}

#[test]
fn flags_of_gzip_and_xz_mean_the_same() {
    let sandbox = with_text();
    for (theirs, ours) in [
        ("-n -9", "-9"),
        ("--no-name -N -Q -C crc32 --silent --synchronous", ""),
        ("-dz", ""),
        ("-0", "-1"),
        ("-6e", "-7"),
        ("-9 --extreme", "-9"),
        ("-F z -b 12", "--format z --bits 12"),
    ] {
        sandbox.ok(&format!("cmp <(lzpdt {theirs} --to-stdout text) <(lzpdt {ours} -c text) && lzpdt {theirs} -c text | lzpdt -zd | cmp - text"));
    }
    sandbox
        .ok("lzpdt text && lzpdt --uncompress -c text.lzpdt | cmp - text && cp text.lzpdt b.lzpdt");
    let (packed, len) = (sandbox.read("text.lzpdt").len(), sandbox.read("text").len());
    let table = sandbox.ok("lzpdt -l text.lzpdt b.lzpdt | awk '{ print $1, $2, $4 }'");
    let totals = format!("{} {} (totals)", 2 * packed, 2 * len);
    assert_eq!(
        table,
        format!(
            "compressed uncompressed uncompressed_name\n{packed} {len} text\n{packed} {len} b\n{totals}\n"
        )
    );
}

#[test]
fn long_runs_of_zeros_become_holes() {
    let image = [&[0; 5 << 20][..], b"middle", &[0; 5 << 20]].concat();
    let sandbox = Sandbox::with(&[("image", &image)]);
    sandbox.ok(
        "lzpdt image && lzpdt -d image.lzpdt -o named && lzpdt -dc image.lzpdt > redirected && \
        lzpdt -d --no-sparse image.lzpdt -o dense && lzpdt -dc image.lzpdt >> appended && \
        yes | head -c 9M > overwritten; lzpdt -dc image.lzpdt 1<> overwritten",
    );
    for name in ["named", "redirected", "dense", "appended", "overwritten"] {
        assert!(sandbox.read(name) == image, "{name}");
    }
    let blocks = |name| sandbox.path(name).metadata().unwrap().blocks();
    assert!(blocks("named").max(blocks("redirected")) <= blocks("dense") / 20);
}

#[test]
fn manual_pages_have_examples_and_the_values_of_options() {
    let page = Sandbox::with(&[]).ok("lzpdt man --dir . && cat lzpdt-compress.1");
    let synopsis = page
        .split(".SH ")
        .find(|section| section.starts_with("SYNOPSIS"))
        .unwrap();
    assert!(
        synopsis.contains(r"[\-o OUT]") && synopsis.contains(r"[\-\-block\-size SIZE]"),
        "{synopsis}"
    );
    assert!(
        page.contains(".SH EXAMPLES") && !page.contains("EXTRA") && !page.contains("Examples:")
    );
}

#[test]
fn a_missing_suffix_is_tried() {
    let sandbox = with_text();
    sandbox.ok(
        "cp text tests && lzpdt --rm tests && lzpdt -t tests && lzpdt -l tests | grep -q tests",
    );
    sandbox.ok("lzpdt -d --format=auto -M 50% tests && cmp tests text");
    sandbox.ok("lzpdt --format z -o old.Z text && lzpdt decompress -c old | cmp - text");
    sandbox.fails("lzpdt -d absent", "absent: No such file");
    sandbox.fails("lzpdt -d -M 101% tests.lzpdt", "from 1% to 100%");
}
