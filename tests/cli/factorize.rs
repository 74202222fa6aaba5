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
