//! `lzpdt factorize`.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn factors_are_listed_with_escapes() {
    let sandbox = Sandbox::with(&[("text", b"abbaababaaba$"), ("odd", b"\"\\\n\xFF")]);
    assert_eq!(
        sandbox.ok("lzpdt factorize -q --list text"),
        "ab\nba\nabab\naab\na$\n"
    );
    assert_eq!(
        sandbox.ok("lzpdt factorize -q --list -a lz78 - < odd"),
        "\"\n\\\\\n\\n\n\\xff\n"
    );
    assert_eq!(
        sandbox.json("lzpdt factorize --list --json odd")["list"],
        json!(["\"\\\\", "\\n\\xff"])
    );
    assert!(sandbox.ok("lzpdt factorize text").contains("factors  5 "));
}

#[test]
fn the_json_report_has_its_fields() {
    let sandbox = Sandbox::with(&[("text", b"abababab"), ("empty", b"")]);
    let report = sandbox.json("lzpdt factorize -a lzw --trie compact-fk --layout node --json text");
    assert_eq!(
        (&report["input_bytes"], &report["factors"], &report["trie"]),
        (&json!(8), &json!(5), &json!("compact-fk"))
    );
    assert!(report["seconds"].is_f64() && report["trie_bytes"].as_u64().unwrap() > 0);
    assert_eq!(sandbox.json("lzpdt factorize --json empty")["factors"], 0);
}

#[test]
fn a_text_over_the_limit_is_refused_before_it_is_read() {
    let sandbox = Sandbox::with(&[]);
    std::fs::File::create(sandbox.path("huge"))
        .unwrap()
        .set_len(1 << 32)
        .unwrap();
    sandbox.fails(
        "ulimit -v 1000000; lzpdt factorize huge",
        "huge: the limit for one text is 4294967295 bytes",
    );
}

#[test]
fn parts_are_listed_with_tabs() {
    let sandbox = Sandbox::with(&[]);
    for (algorithm, text, expected) in [
        ("lz78", "aab", "0 1 byte:97 -|1 2 factor:0 byte:98|"),
        (
            "lzw --layout node",
            "aaa",
            "0 1 byte:97 -|1 2 extended:0 -|",
        ),
        (
            "lzmw",
            "abab",
            "0 1 byte:97 -|1 1 byte:98 -|2 2 factor:0 factor:1|",
        ),
        (
            "lzd-plus",
            "ababab.aba",
            "0 2 byte:97 byte:98|2 4 factor:0 factor:0|6 4 byte:46 prefix:1:3|",
        ),
        ("lzdr", "aaaaa", "0 5 byte:97 repeat:4|"),
        ("fp78", "aab", "0 1 byte:97 -|1 2 text:0:1 byte:98|"),
    ] {
        let lines = sandbox.ok(&format!(
            "printf {text} | lzpdt factorize -q --parts -a {algorithm} -"
        ));
        assert_eq!(lines, expected.replace(' ', "\t").replace('|', "\n"));
    }
}

#[test]
fn a_stream_is_listed_before_it_ends() {
    // The writer goes on only once the reader has had a factor.
    let script = "mkfifo seen
        (printf aab; read -r _ < seen; printf c) | timeout 20 lzpdt factorize -q --list -a lz78 --layout node - |
        (read -r first; echo $first; echo > seen; cat)";
    assert_eq!(Sandbox::with(&[]).ok(script), "a\nab\nc\n");
}

#[test]
fn a_stream_is_not_held_in_memory() {
    let script = "head -c 60000000 /dev/zero | (ulimit -d 30000; lzpdt factorize --json -a lz78 --layout node -)";
    let report = Sandbox::with(&[]).json(script);
    // The lengths 1 to 10,953 add up to just under that.
    assert_eq!(
        (&report["input_bytes"], &report["factors"]),
        (&json!(60_000_000), &json!(10_954))
    );
}
