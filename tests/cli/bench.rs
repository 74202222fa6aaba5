//! `lzpdt bench`: what it reports, never how fast.

use serde_json::Value;

use crate::corpora;
use crate::sandbox::Sandbox;

fn rows<'a>(report: &'a Value, experiment: &str) -> &'a [Value] {
    report[experiment].as_array().unwrap()
}

#[test]
fn all_factorizers_are_measured_on_the_limited_text() {
    let sandbox = Sandbox::with(&[("text", &corpora::prose(50_000, 1))]);
    let report = sandbox.json("lzpdt bench factorize text --limit 20K -q --runs 2 --json");
    assert_eq!(rows(&report, "factorize").len(), 24);
    for row in rows(&report, "factorize") {
        let script = format!(
            "head -c 20480 text | lzpdt factorize --json -a {} -",
            row["algorithm"]
        );
        assert_eq!(row["factors"], sandbox.json(&script)["factors"]);
        for field in ["mb_per_second", "trie_bytes_per_factor", "probes_per_byte"] {
            assert!(row[field].as_f64().unwrap() > 0.0, "{row}");
        }
    }
    let table = sandbox.ok("lzpdt bench factorize - -a lzd --trie plain-fk,compact-bonsai --layout path -q --runs 1 < text");
    // One run supports no winner.
    assert!(table.lines().count() == 4 && !table.contains("fastest"));
    assert!(
        table
            .lines()
            .any(|line| line.starts_with("compact-bonsai") && line.ends_with("least B/factor")),
        "{table}"
    );
}

#[test]
fn the_baselines_agree_with_the_backends_and_have_intervals() {
    let sandbox = Sandbox::with(&[("text", &corpora::prose(30_000, 1))]);
    let command =
        "lzpdt bench factorize text -a lzd --trie plain-fk --layout path --baselines --runs 6";
    let report = sandbox.json(&format!("{command} --json -q"));
    let rows = rows(&report, "factorize");
    let tries: Vec<_> = rows.iter().map(|row| &row["trie"]).collect();
    assert_eq!(tries, ["plain-fk", "binary", "ternary", "hash-map"]);
    for row in rows {
        let speeds =
            ["low_", "", "high_"].map(|end| row[format!("{end}mb_per_second")].as_f64().unwrap());
        assert!(
            speeds.is_sorted() && row["factors"] == rows[0]["factors"],
            "{row}"
        );
        assert_eq!(row["version"], env!("CARGO_PKG_VERSION"));
    }
    let other = sandbox
        .json("lzpdt bench factorize text -a lzw --trie plain-fk -q --runs 1 --limit 9 --json");
    assert_ne!(other["factorize"][0]["input_xxh3"], rows[0]["input_xxh3"]);
}

#[test]
fn all_algorithms_are_compared_on_request() {
    let sandbox = Sandbox::with(&[("text", &corpora::prose(20_000, 1))]);
    let command = "lzpdt bench factorize text -a all --trie plain-fk --layout path -q --runs 1";
    let report = sandbox.json(&format!("{command} --json --plot out.svg"));
    assert_eq!(rows(&report, "algorithms").len(), 8);
    for row in rows(&report, "algorithms") {
        let size = sandbox.json(&format!(
            "lzpdt -c --exact -a {} text | wc -c",
            row["algorithm"]
        ));
        assert_eq!(row["compressed_bytes"], size);
        assert!(row["process_peak_bytes"].as_u64() > row["peak_bytes"].as_u64());
    }
    assert!(sandbox.ok("cat out.svg").contains("compressed size (%)"));
    let tables = sandbox.ok(command);
    let (_, table) = tables
        .split_once("algorithms on text (plain-fk, path)")
        .unwrap();
    let smallest = |coding| {
        table
            .lines()
            .filter(|line| line.contains(coding) && line.contains("smallest"))
            .count()
    };
    assert!(
        smallest("numbers") == 1 && smallest("copies") >= 1 && table.contains("coded alike"),
        "{table}"
    );
    let csv = sandbox.ok(&format!("{command} --csv"));
    assert_eq!(csv.lines().count(), 9);
    assert_eq!(csv.split(',').nth(18), Some("compressed_bytes"));
}

#[test]
fn sizes_are_sorted_and_cut_to_the_file() {
    let sandbox = Sandbox::with(&[("text", &corpora::prose(5000, 1)[..5000])]);
    let command = "lzpdt bench factorize text -a lzw --trie plain-fk --layout path -q --runs 1";
    let report = sandbox.json(&format!(
        "{command} --sizes 1M,2K,100,8K --json --plot out.svg"
    ));
    let lengths: Vec<_> = rows(&report, "factorize")
        .iter()
        .map(|row| &row["input_bytes"])
        .collect();
    assert_eq!(lengths, [100, 2048, 5000]);
    let svg = sandbox.ok("cat out.svg");
    assert!(
        ["bytes of text", "2K", "4.9K"]
            .iter()
            .all(|text| svg.contains(text))
    );
    assert!(
        sandbox
            .ok(&format!("{command} --sizes 1K,2K"))
            .contains("lzw on the first 2K of text")
    );
    sandbox.fails(&format!("{command} --sizes 0"), "at least one byte");
}

#[test]
fn a_file_name_stays_text() {
    let name = "=1+2,\"<b>&\u{1}";
    let sandbox = Sandbox::with(&[(name, b"some text")]);
    let command = "lzpdt bench factorize =* -a lzw --trie plain-fk --layout node -q --runs 1";
    assert_eq!(
        rows(&sandbox.json(&format!("{command} --json")), "factorize")[0]["file"],
        name
    );
    assert!(
        sandbox
            .ok(&format!("{command} --csv --plot out.svg"))
            .contains(r#"factorize,"./=1+2,""<b>&\u{1}",9,lzw"#)
    );
    assert!(
        sandbox
            .ok("cat out.svg")
            .contains(r"Speed on =1+2,&quot;&lt;b&gt;&amp;\u{1}")
    );
}

#[test]
fn the_dictionary_experiments_run_on_any_list() {
    let sandbox = Sandbox::with(&[
        ("keys", &corpora::uris(2000, 1).join(&b"\r\n"[..])),
        ("empty", b"\n"),
    ]);
    let report = sandbox.json(
        "cat keys <(echo) keys | lzpdt bench dict - --shuffle -q --runs 1 --json --plot out.svg",
    );
    assert_eq!(
        ["compare", "uncoded", "published", "lambda", "groups"]
            .map(|name| rows(&report, name).len()),
        [9, 4, 6, 8, 4]
    );
    assert!(
        rows(&report, "compare")
            .iter()
            .all(|row| row["keys"] == 2000 && row["miss_ns"].is_f64())
    );
    let steps: Vec<_> = rows(&report, "lambda")
        .iter()
        .map(|row| row["step_node_percent"].as_f64().unwrap())
        .collect();
    assert!(steps.is_sorted_by(|a, b| a >= b) && steps[0] > 0.0 && steps[7] == 0.0);
    let heights = ["lower_bound", "average_height", "upper_bound"]
        .map(|field| rows(&report, "height")[0][field].as_f64().unwrap());
    assert!(heights.is_sorted_by(|a, b| a < b));
    assert!(sandbox.ok("cat out.svg").contains("BTreeMap"));
    assert_eq!(
        sandbox
            .ok("lzpdt bench dict keys -e groups -q --runs 1 --csv")
            .lines()
            .count(),
        5
    );
    let groups = sandbox.json("lzpdt bench dict keys -q -e groups --json");
    for row in rows(&groups, "groups") {
        let times = ["low_", "", "high_"].map(|end| row[format!("{end}hit_ns")].as_f64().unwrap());
        assert!(times.is_sorted() && row["runs"] == 6, "{row}");
    }
    // The hash is that of the keys as a plain list.
    let plain = sandbox.json("(tr -d '\\r' < keys; echo) | lzpdt bench factorize - -a lzw --trie plain-fk -q --runs 1 --json");
    assert_eq!(
        groups["groups"][0]["input_xxh3"],
        plain["factorize"][0]["input_xxh3"]
    );
    sandbox.fails("lzpdt bench dict empty", "empty: has no keys");
}

#[test]
fn only_the_sparse_dictionaries_of_the_comparison_have_phrases() {
    let sandbox = Sandbox::with(&[("keys", &corpora::sentences(25_000, 1).join(&b'\n'))]);
    let report = sandbox.json("lzpdt bench dict keys -e compare,uncoded -q --runs 1 --json");
    let coded = |experiment| -> Vec<_> {
        let rows = rows(&report, experiment).iter();
        let coded = rows.filter(|row| row["phrases"].as_u64() > Some(0));
        coded
            .map(|row| row["structure"].as_str().unwrap())
            .collect()
    };
    assert_eq!(
        coded("compare"),
        [
            "SparseBonsaiMap",
            "CompactBonsaiMap",
            "SparseFkMap",
            "CompactFkMap"
        ]
    );
    assert_eq!(coded("uncoded"), [""; 0]);
}
