//! Key lists as people save them.

use crate::sandbox::Sandbox;

const CLEAN: &str = "Zoë\n zoë \n東京\n😀\n";

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_keys() {
    let (windows, marked) = (CLEAN.replace('\n', "\r\n"), format!("\u{FEFF}{CLEAN}"));
    let variants = [
        windows.clone().into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        CLEAN.trim_end_matches('\n').into(),
        format!("\n\r\n{}", CLEAN.replace('\n', "\n\n")).into_bytes(),
        marked.clone().into_bytes(),
        marked.replace('東', "\u{FEFF}東").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
    ];
    let sandbox = Sandbox::with(&[("clean", CLEAN.as_bytes())]);
    sandbox.ok("lzpdt dict build clean -o clean.dict");
    for variant in variants {
        sandbox.write("list", &variant);
        assert_eq!(sandbox.ok("lzpdt dict uniq list"), CLEAN);
        assert_eq!(
            sandbox.ok("lzpdt dict get clean.dict < list"),
            "0\n1\n2\n3\n"
        );
        sandbox.ok("lzpdt dict build -f list -o dict && cmp dict clean.dict && lzpdt dict remove dict list");
        assert_eq!(sandbox.ok("lzpdt dict list dict"), "");
    }
}

#[test]
fn keys_cross_the_reader_s_buffers_whole() {
    let long = format!("{}\r\n{}\r\n", "é".repeat(200_001), "😀".repeat(70_000));
    let sandbox = Sandbox::with(&[
        ("utf8", long.as_bytes()),
        (
            "utf16",
            &utf16(&format!("\u{FEFF}{long}"), u16::to_le_bytes),
        ),
    ]);
    assert!(sandbox.ok("lzpdt dict uniq utf8 utf16") == long.replace('\r', ""));
}

#[test]
fn another_encoding_keeps_its_bytes_with_one_warning() {
    let sandbox = Sandbox::with(&[
        ("latin", b"plain\ncaf\xE9\nna\xEFve\n"),
        ("cut", b"\xFF\xFEa\0\n\0b"),
    ]);
    let output = sandbox.says(
        "lzpdt dict uniq latin latin",
        0,
        "latin: key 2 is not UTF-8, and keeps its bytes; --encoding",
    );
    assert_eq!(
        (
            output.stdout,
            output.stderr.split(|&byte| byte == b'\n').count()
        ),
        (sandbox.read("latin"), 2)
    );
    assert_eq!(
        sandbox.ok("lzpdt dict uniq --encoding latin-1 latin"),
        "plain\ncafé\nnaïve\n"
    );
    sandbox.fails(
        "lzpdt dict uniq --encoding klingon latin",
        "unknown encoding",
    );
    sandbox.fails(
        "lzpdt dict build cut -o dict",
        "cut: byte 6 is not valid UTF-16LE",
    );
}

#[test]
fn raw_and_null_change_no_byte() {
    let sandbox = Sandbox::with(&[
        ("raw", b"\xEF\xBB\xBFa\r\n\na\n\xFF\0\n"),
        ("null", b"a\nb\0\0a\r\0"),
    ]);
    sandbox.ok("lzpdt dict uniq --raw raw | cmp - raw && lzpdt dict uniq -z null | cmp - null");
    sandbox.ok("lzpdt dict build -z null -o dict && lzpdt dict key -z dict 0 1 2 | cmp - null");
    sandbox.says("lzpdt dict uniq null", 0, "-z splits on NUL");
    sandbox.says(
        r"printf 'a\0b\0c\0' | lzpdt dict uniq",
        0,
        "-z splits on NUL",
    );
}

#[test]
fn a_compressed_list_is_refused() {
    let sandbox = Sandbox::with(&[("list", b"BZh is a key\n")]);
    sandbox.fails(
        "lzpdt list && lzpdt dict build list.lzpdt -o dict",
        "list.lzpdt: this is compressed data",
    );
    sandbox.ok("lzpdt dict uniq list | cmp - list");
}
