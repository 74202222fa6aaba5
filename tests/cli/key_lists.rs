//! Key lists as people save them.

use std::os::fd::OwnedFd;
use std::os::unix::net::UnixDatagram;
use std::process::{Output, Stdio};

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
fn a_list_in_our_formats_is_read_and_one_in_another_is_refused() {
    let sandbox = Sandbox::with(&[("list", b"BZh is a key\n")]);
    sandbox.ok("lzpdt list && lzpdt -F z list && gzip -k list");
    sandbox.ok("lzpdt dict uniq list.lzpdt list.Z | cmp - list");
    sandbox.ok("printf '\\037\\235\\220a\\0' > odd; lzpdt dict uniq -qz odd | cmp - odd");
    sandbox.fails(
        "head -c -1 list.lzpdt > cut; lzpdt dict build cut -o dict",
        "cut: ",
    );
    sandbox.fails(
        "lzpdt dict build list.gz -o dict",
        "list.gz: this is compressed data",
    );
    sandbox.ok("lzpdt dict uniq list | cmp - list");
}

/// Runs `dict uniq` on a pipe that brings `list` in pieces of `step` bytes, each read on its own.
fn uniq_in_steps(sandbox: &Sandbox, list: &[u8], step: usize) -> Output {
    let (socket, input) = UnixDatagram::pair().unwrap();
    let mut command = sandbox.lzpdt("dict uniq");
    command
        .stdin(OwnedFd::from(input))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let child = command.spawn().unwrap();
    drop(command);
    // An empty datagram reads as the end. After a fault, nobody takes the rest.
    let _ = list
        .chunks(step)
        .chain([&[][..]])
        .try_for_each(|piece| socket.send(piece).map(drop));
    child.wait_with_output().unwrap()
}

#[test]
fn a_list_of_two_encodings_gives_the_right_keys_or_names_the_line() {
    let (le, be) = (
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
    );
    let bytes = |text: &str| text.as_bytes().to_vec();
    let (all, marked) = ("alpha\nbetas\ngamma\n", "\u{FEFF}alpha\r\ngamma\r\n");
    // The two parts, the keys, and the fault after those, if any.
    let cases = [
        ([bytes("alpha\nbetas\n"), le(marked)], all, ""),
        ([bytes("alpha\nbetas\n"), be(marked)], all, ""),
        ([bytes("alpha\r\nbetas\r\n"), le("gamma\r\n")], all, ""),
        (
            [bytes("alpha\nbeta\n"), le("gamma\n東京\n")],
            "alpha\nbeta\ngamma\n東京\n",
            "",
        ),
        (
            [bytes("a\n"), le("gamma\ndelta\n")],
            "a\ngamma\ndelta\n",
            "",
        ),
        (
            [bytes("alpha\nbetas\n"), be("gamma\ndelta\n")],
            "alpha\nbetas\n",
            "line 3 looks like UTF-16",
        ),
        (
            [bytes("alpha\nbetas"), le(marked)],
            "alpha\n",
            "line 2 looks like UTF-16",
        ),
        (
            [le(marked), bytes("betas\n")],
            "alpha\ngamma\n",
            "line 3 is not UTF-16LE",
        ),
        (
            [le(marked), bytes("beta\r\n")],
            "alpha\ngamma\n",
            "line 3 is not UTF-16LE",
        ),
        (
            [be(marked), bytes("betas\n")],
            "alpha\ngamma\n",
            "line 3 is not UTF-16BE",
        ),
        (
            [le(marked), bytes("beta\n")],
            "alpha\ngamma\n",
            "mixes encodings (line 3)",
        ),
        (
            [le(marked), be(marked)],
            "alpha\ngamma\n",
            "line 3 is not UTF-16LE",
        ),
    ];
    let sandbox = Sandbox::with(&[]);
    for (parts, keys, fault) in cases {
        let list = parts.concat();
        sandbox.write("list", &list);
        let piped = [1, 2, 7, 1000].map(|step| uniq_in_steps(&sandbox, &list, step));
        for output in piped
            .into_iter()
            .chain([sandbox.shell("lzpdt dict uniq list")])
        {
            let message = String::from_utf8_lossy(&output.stderr);
            assert_eq!(String::from_utf8_lossy(&output.stdout), keys, "{list:?}");
            assert!(
                message.contains(fault) && message.is_empty() == fault.is_empty(),
                "{list:?}: {message}"
            );
            assert_eq!(output.status.success(), fault.is_empty());
        }
    }
}

#[test]
fn scripts_whose_bytes_look_like_line_ends_are_still_utf16() {
    let sandbox = Sandbox::with(&[]);
    for text in ["上海\n好上\n弊\n", "ਪੰਜਾਬੀ\nગુજરાતી abc\n", "привет\nмир\n"]
    {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let list = utf16(&format!("\u{FEFF}{text}"), order);
            for step in [1, 1000] {
                assert_eq!(uniq_in_steps(&sandbox, &list, step).stdout, text.as_bytes());
            }
        }
    }
    let unmarked = utf16("東京\nZoë\n", u16::to_le_bytes);
    assert_eq!(
        uniq_in_steps(&sandbox, &unmarked, 1).stdout,
        "東京\nZoë\n".as_bytes()
    );
}

#[test]
fn encodings_have_the_names_of_iconv_and_python() {
    let cases: [(&str, &[u8], &str); 7] = [
        ("cp949 euc_kr EUC-KR UHC", b"\xC7\xD1", "한"),
        ("cp932 shift_jis SHIFT-JIS sjis", b"\x93\x8C", "東"),
        ("euc_jp EUCJP", b"\xC5\xEC", "東"),
        ("cp936 gb2312 GBK", b"\xB6\xAB", "东"),
        ("iso8859_15 ISO_8859-15 latin9 LATIN-9", b"\xA4", "€"),
        ("cp1251 windows_1251 WINDOWS-1251", b"\xE6", "ж"),
        ("utf_16_be UTF-16BE UCS-2BE", b"\x04\x36", "ж"),
    ];
    for (names, bytes, key) in cases {
        let sandbox = Sandbox::with(&[("list", bytes)]);
        for name in names.split(' ') {
            assert_eq!(
                sandbox.ok(&format!("lzpdt dict uniq --encoding {name} list")),
                format!("{key}\n")
            );
        }
    }
}

#[test]
fn printing_a_key_with_a_line_end_warns_once() {
    let sandbox = Sandbox::with(&[("null", b"a\nb\0c\rd\0e\0")]);
    sandbox.ok("lzpdt dict build -z null -o dict && lzpdt dict list -z dict && lzpdt dict list -q dict && lzpdt dict key dict 2");
    for args in ["list dict", "key dict 0 1"] {
        let output = sandbox.says(
            &format!("lzpdt dict {args}"),
            0,
            r"the key `a\nb` holds a line end",
        );
        assert_eq!(
            output.stderr.iter().filter(|&&byte| byte == b'\n').count(),
            1
        );
    }
}
