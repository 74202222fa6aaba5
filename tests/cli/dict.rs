//! `lzpdt dict`.

use crate::corpora;
use crate::sandbox::Sandbox;
use crate::support::golden;

fn fruit() -> Sandbox {
    let sandbox = Sandbox::with(&[("keys", b"pear\napple\npear\napricot\n")]);
    sandbox.ok("lzpdt dict build keys -o dict");
    sandbox
}

#[test]
fn ids_follow_first_sight_and_are_never_reused() {
    let sandbox = fruit();
    assert_eq!(
        sandbox.ok("lzpdt dict get dict apricot pear app"),
        "2\n0\n-\n"
    );
    sandbox.ok("printf 'apricot\\nabsent\\n' | lzpdt dict remove dict - && printf 'fig\\napricot\\npear\\n' | lzpdt dict add dict -");
    assert_eq!(sandbox.ok("lzpdt dict get dict < keys"), "0\n1\n0\n4\n");
    assert_eq!(
        sandbox.ok("lzpdt dict key dict 3 2 99999999999999999999"),
        "fig\n-\n-\n"
    );
    assert_eq!(
        sandbox.ok("lzpdt dict get dict fig no | lzpdt dict key dict"),
        "fig\n-\n"
    );
    assert_eq!(
        sandbox.ok("lzpdt dict list dict"),
        "apple\napricot\nfig\npear\n"
    );
    assert_eq!(
        sandbox.ok("lzpdt dict list dict --prefix ap -z"),
        "apple\0apricot\0"
    );
}

#[test]
fn a_dictionary_keeps_its_representation_and_its_mode() {
    let sandbox = fruit();
    for trie in ["plain-bonsai", "compact-bonsai", "plain-fk", "compact-fk"] {
        for labels in ["plain", "sparse"] {
            sandbox.ok(&format!(
                "lzpdt dict build -f keys -o dict --trie {trie} --labels {labels} && chmod 604 dict"
            ));
            assert_eq!(
                sandbox.ok("ln -sf dict link && echo fig | lzpdt dict add link && stat -c %a dict"),
                "604\n"
            );
            let stats = sandbox.json("lzpdt dict stats dict --json");
            assert_eq!(
                (&stats["trie"], &stats["labels"]),
                (&trie.into(), &labels.into())
            );
            assert_eq!(
                (&stats["keys"], &stats["nodes"], &stats["step_nodes"]),
                (&4.into(), &4.into(), &0.into())
            );
            assert_eq!(
                (&stats["average_height"], &stats["average_label_length"]),
                (&0.75.into(), &3.5.into())
            );
        }
    }
    assert!(
        sandbox
            .ok("lzpdt dict stats dict")
            .contains("bytes per key")
    );
}

#[test]
fn updates_at_the_same_time_lose_nothing() {
    let sandbox = fruit();
    sandbox
        .ok("for i in 1 2 3 4 5 6; do seq -f \"$i-%g\" 20000 | lzpdt dict add dict - & done; wait");
    assert_eq!(
        sandbox.ok("lzpdt dict list dict | lzpdt dict get dict | sort -un | sed -n '$=;$p'"),
        "120003\n120002\n"
    );
}

#[test]
fn sets_and_maps_of_numbers_are_listed_and_searched() {
    let (mut set, mut map) = (Vec::new(), Vec::new());
    lzpdt::Set::from(["pear", "fig"]).save(&mut set).unwrap();
    (lzpdt::Map::from([("pear", i64::MIN), ("fig", 7)]).save(&mut map)).unwrap();
    let sandbox = Sandbox::with(&[("set", &set), ("map", &map)]);
    assert_eq!(sandbox.ok("lzpdt dict list set"), "fig\npear\n");
    assert_eq!(
        sandbox.ok("lzpdt dict list <(cat map) --prefix p"),
        "pear\n"
    );
    assert_eq!(sandbox.ok("lzpdt dict get set fig f"), "+\n-\n");
    assert_eq!(
        sandbox.ok("lzpdt dict get map fig f pear"),
        "7\n-\n-9223372036854775808\n"
    );
    for script in ["lzpdt dict key set 0", "echo a | lzpdt dict add set"] {
        sandbox.fails(script, "not keys with ids");
    }
}

#[test]
fn faults_name_the_file_and_change_nothing() {
    let sandbox = fruit();
    let before = sandbox.read("dict");
    sandbox.fails("lzpdt dict build keys -o dict", "dict: already exists");
    sandbox.fails("lzpdt dict add dict missing", "missing: No such file");
    sandbox.fails("lzpdt dict add missing keys", "missing: No such file");
    sandbox.fails("lzpdt dict add keys dict", "keys: not an lzpdt dictionary");
    sandbox.fails("lzpdt dict key dict pear", "`pear` is not an id");
    sandbox.fails("lzpdt dict list <(head -c 30 dict)", "cut short at byte 30");
    sandbox.fails(
        &format!("lzpdt dict list '{}'", golden("v2/texts.dict").display()),
        "not keys with ids",
    );
    assert_eq!(
        (sandbox.listing(), sandbox.read("dict")),
        ("dict keys".into(), before)
    );
}

#[test]
fn uniq_agrees_with_awk() {
    let lines = corpora::prose(400_000, 1)
        .into_iter()
        .map(|byte| if byte == b' ' { b'\n' } else { byte });
    let sandbox = Sandbox::with(&[
        ("words", &lines.collect::<Vec<_>>()),
        ("odd", b"a\r\n\n\xFF\n\na\nlast"),
    ]);
    assert_eq!(
        sandbox.ok("printf 'b\\na\\nb\\n' | lzpdt dict uniq --count"),
        "2\tb\n1\ta\n"
    );
    if sandbox.has("awk") {
        sandbox.ok("lzpdt dict uniq words | cmp - <(awk '!seen[$0]++' words)");
        sandbox.ok("lzpdt dict uniq --raw odd words odd | cmp - <(LC_ALL=C awk '!seen[$0]++' odd words odd)");
    }
    assert_eq!(
        sandbox
            .fails(
                "echo a | lzpdt dict uniq missing -",
                "missing: No such file"
            )
            .stdout,
        b"a\n"
    );
}

#[test]
fn both_versions_answer_from_files_and_pipes_and_an_update_keeps_the_ids() {
    let sandbox = Sandbox::with(&[("old", &std::fs::read(golden("v1/interner.dict")).unwrap())]);
    sandbox.ok("cp old new && echo 'one more' | lzpdt dict add new && lzpdt dict list -q old | grep -a '^[[:graph:]]*$' | grep -a . > keys");
    assert_eq!([sandbox.read("old")[4], sandbox.read("new")[4]], [1, 3]);
    let ask = |dictionary: &str| {
        sandbox.ok(&format!(
            "lzpdt dict get {dictionary} < keys | tee ids && lzpdt dict key {dictionary} < ids | cmp - keys \
            && lzpdt dict list {dictionary} --prefix h | cksum"
        ))
    };
    let answers = ask("old");
    assert!(answers.lines().count() > 10 && !answers.contains('-'));
    for dictionary in ["new", "<(cat old)", "<(cat new)"] {
        assert_eq!(ask(dictionary), answers, "{dictionary}");
    }
    assert_eq!(
        sandbox.ok("lzpdt dict list - --prefix 'one m' < new"),
        "one more\n"
    );
}

#[test]
fn damage_is_reported_where_a_query_meets_it() {
    let sandbox = fruit();
    sandbox.ok("seq 100000 | shuf | lzpdt dict build -o big && printf XXXX | dd of=big bs=1 seek=100000 conv=notrunc status=none");
    assert_eq!(sandbox.ok("lzpdt dict list big --prefix 99999"), "99999\n");
    let message = "big: damaged dictionary at byte 98304: checksum mismatch";
    for command in [
        "list big",
        "get big < <(seq 100000)",
        "key big < <(seq 99999)",
        "stats big",
    ] {
        sandbox.fails(&format!("lzpdt dict {command}"), message);
    }
}

fn weighted() -> Sandbox {
    let list = "pear\t7\r\napple\t3\r\n\r\napply\t9\r\na\tb\t-1\r\napple\t7\r\n";
    let sandbox = Sandbox::with(&[("list", list.as_bytes())]);
    sandbox.ok("lzpdt dict build --values list -o dict");
    sandbox
}

#[test]
fn values_are_built_changed_and_listed() {
    let sandbox = weighted();
    assert_eq!(
        sandbox.ok("lzpdt dict list dict --values"),
        "a\tb\t-1\napple\t7\napply\t9\npear\t7\n"
    );
    sandbox.ok("printf 'pear\\t8' | lzpdt dict add dict && echo apply | lzpdt dict remove dict");
    assert_eq!(sandbox.ok("lzpdt dict get dict pear apply"), "8\n-\n");
    assert_eq!(sandbox.json("lzpdt dict stats dict --json")["keys"], 3);
    sandbox.fails(
        "printf 'fig\\t1\\n\\nkiwi,2\\n' > bad; lzpdt dict add dict bad",
        "bad: line 3: `kiwi,2` has `,`",
    );
    sandbox.fails("lzpdt dict add --raw dict bad", "bad: line 2: ");
    assert_eq!(sandbox.ok("lzpdt dict get dict fig"), "-\n");
    assert_eq!(
        sandbox.ok("lzpdt dict remove --values dict list && lzpdt dict list dict --count"),
        "0\n"
    );
    fruit().fails("lzpdt dict add --values dict keys", "has ids, not values");
}

#[test]
fn a_list_is_narrowed_counted_and_ranked() {
    let sandbox = weighted();
    for (flags, expected) in [
        ("--fuzzy aplpe", "apple\n"),
        ("--fuzzy aplpe --distance 2", "apple\napply\n"),
        ("--regex 'p[el]' --prefix a", "apple\napply\n"),
        ("--regex e --count", "2\n"),
        ("--prefix ap --count", "2\n"),
        ("--top 3 --values", "apply\t9\napple\t7\npear\t7\n"),
        ("--regex e --top 1", "apple\n"),
    ] {
        assert_eq!(
            sandbox.ok(&format!("lzpdt dict list dict {flags}")),
            expected,
            "{flags}"
        );
    }
    assert_eq!(
        fruit().ok("lzpdt dict list dict --values --prefix apr"),
        "apricot\t2\n"
    );
    sandbox.fails(
        "lzpdt dict list dict --fuzzy a --distance 9",
        "the limit is 3",
    );
    sandbox.fails("lzpdt dict list dict --regex '('", "unclosed group");
    let set = golden("v3/set.dict");
    sandbox.fails(
        &format!("lzpdt dict list {} --top 1", set.display()),
        "has no values for --top",
    );
}

#[test]
fn lines_are_filtered_and_keys_checked() {
    let sandbox = fruit();
    sandbox.ok("printf 'pear\\nfig\\napple\\npear\\n' > lines");
    assert_eq!(
        sandbox.ok("lzpdt dict filter dict lines"),
        "pear\napple\npear\n"
    );
    assert_eq!(sandbox.ok("lzpdt dict filter -v dict < lines"), "fig\n");
    assert_eq!(sandbox.ok("lzpdt dict get --check dict pear"), "0\n");
    assert_eq!(
        sandbox.ok("lzpdt dict get --check dict fig pear || echo $?"),
        "-\n0\n1\n"
    );
}

#[test]
fn threads_print_and_number_as_one_thread_does() {
    let (mut keys, mut pairs, mut random) = (Vec::new(), Vec::new(), fastrand::Rng::with_seed(1));
    for number in 0..60_000 {
        let key = format!("https://example.org/{}", random.u32(..20_000));
        keys.extend(format!("{key}\n").bytes());
        pairs.extend(format!("{key}\t{number}\n").bytes());
    }
    let sandbox = Sandbox::with(&[("keys", &keys), ("pairs", &pairs), ("empty", b"")]);
    for command in [
        "lzpdt dict uniq -T$T keys empty pairs",
        "lzpdt dict uniq -T$T --count - keys < keys",
        "lzpdt dict uniq -T$T --trie compact-fk keys",
        "lzpdt dict build -T$T keys -f -o dict && lzpdt dict list dict --values && lzpdt dict key dict 0 777",
        "lzpdt dict build -T$T --values pairs -f -o dict && lzpdt dict list dict --values",
        "lzpdt dict build -T$T empty -f -o dict && lzpdt dict list dict --count",
    ] {
        let [one, three] = [1, 3].map(|threads| sandbox.ok(&format!("T={threads}; {command}")));
        assert!(!one.is_empty() && one == three, "{command}");
    }
    sandbox.fails("lzpdt dict uniq -T2 keys > /dev/full", "No space left");
    // The shell keeps the pipe open, so the input never ends.
    sandbox.fails(
        "mkfifo idle; exec 3<> idle; echo key >&3; timeout 20 lzpdt dict uniq -T2 idle > /dev/full",
        "No space left",
    );
    sandbox.fails(
        "lzpdt dict build -T2 --values pairs keys -o bad",
        "keys: line 1: ",
    );
}

#[test]
fn likely_mistakes_with_key_lists_are_named() {
    let sandbox = fruit();
    for (command, advice) in [
        (
            "printf 'fig\\t3\\n' | lzpdt dict add dict",
            "built with --values",
        ),
        (
            "lzpdt < keys | lzpdt dict get --raw dict",
            "looks compressed",
        ),
        (
            "printf 'fig\\t3\\n' > pairs; lzpdt dict build --values pairs -o values; lzpdt dict remove values pairs",
            "use --values",
        ),
        ("lzpdt dict filter dict dict", "`dict list` prints"),
    ] {
        let said = sandbox.ok(&format!("({command}) 2>&1 || true"));
        assert!(said.contains(advice), "{command}: {said}");
    }
    assert_eq!(
        sandbox.ok("lzpdt dict list dict --regex ^p --regex 'le$'"),
        "apple\npear\n"
    );
}
