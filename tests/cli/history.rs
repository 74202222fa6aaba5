//! `--long`, `--patch-from`, `--train`, `-D` and `--salvage`.

use crate::corpora;
use crate::sandbox::Sandbox;

#[test]
fn a_long_window_needs_no_flag_to_decode_and_tells_its_memory() {
    let text = corpora::random_bytes(300_000, 1).repeat(3);
    let sandbox = Sandbox::with(&[("a", &text)]);
    sandbox.ok("lzpdt --block-size 250K --long a && lzpdt -dc a.lzpdt | cmp - a");
    assert!(sandbox.read("a.lzpdt").len() < 301_000);
    let info = sandbox.json("lzpdt info --json a.lzpdt");
    assert_eq!(info["window_bytes"], 128 << 20);
    let need = info["memory_bytes"].as_u64().unwrap();
    sandbox.ok(&format!("lzpdt -t --memory-limit {need} a.lzpdt"));
    sandbox.fails(
        &format!("lzpdt -t --memory-limit {} a.lzpdt", need - 1),
        "over the limit",
    );
    for input in ["a.lzpdt", "<(cat a.lzpdt)"] {
        assert!(
            sandbox
                .shell(&format!("lzpdt -dc --range 800000:500 {input}"))
                .stdout
                == text[800_000..800_500]
        );
    }
    assert_eq!(
        sandbox.json("lzpdt --block-size 250K --long=20 -c a | lzpdt info --json")["window_bytes"],
        1 << 20
    );
    // As `tar -I` passes it.
    sandbox.ok("lzpdt --long=1G -d <a.lzpdt | cmp - a");
    sandbox.fails("lzpdt --long=3G a", "a window has from 1K to 2G");
    sandbox.fails(
        "lzpdt --long -a lzw -c a",
        "need the lzpdt format and the algorithm lzd",
    );
}

#[test]
fn a_patch_applies_only_to_its_old_version() {
    let old = corpora::prose(200_000, 1);
    let new = [&old[..70_000], b"news", &old[70_100..]].concat();
    let sandbox = Sandbox::with(&[("old", &old), ("new", &new)]);
    sandbox.ok("lzpdt --patch-from old new -o patch && lzpdt test --patch-from <(cat old) patch");
    assert!(sandbox.read("patch").len() < 70);
    assert!(
        sandbox
            .ok("lzpdt info patch")
            .contains("needs         --patch-from or -D")
    );
    sandbox.fails("lzpdt -d patch -o out", "name it with --patch-from or -D");
    sandbox.fails(
        "lzpdt -d --patch-from new patch -o out",
        "new is the wrong one",
    );
    sandbox.fails(
        "lzpdt -d --patch-from none patch -o out",
        "none: No such file",
    );
    assert_eq!(sandbox.listing(), "new old patch");
    assert_eq!(
        sandbox.ok("lzpdt -dc --patch-from old --range 70000:4 patch"),
        "news"
    );
    sandbox.ok("lzpdt -df --patch-from old patch -o old && cmp old new");
}

#[test]
fn compressing_never_destroys_its_reference() {
    let sandbox = Sandbox::with(&[("old", b"one"), ("new", b"two")]);
    sandbox.fails(
        "lzpdt -f --patch-from old new -o old",
        "is the same file as the input old",
    );
    sandbox.fails("lzpdt --rm -D old old new", "old: is needed to decompress");
    assert_eq!(
        (sandbox.listing(), sandbox.read("old")),
        ("new.lzpdt old".into(), b"one".to_vec())
    );
}

#[test]
fn a_dictionary_is_trained_on_files_or_on_lines() {
    let records = corpora::json_events(301, 1);
    let sandbox = Sandbox::with(&[("all", &records[..300].concat()), ("record", &records[300])]);
    sandbox.ok("mkdir samples && split -l 1 -a 3 all samples/");
    sandbox.ok("lzpdt --train -r samples -o dict --size 4K && lzpdt --train --lines --size 4K -c <all | cmp - dict");
    assert!(sandbox.read("dict").len() <= 4096);
    sandbox.ok("lzpdt -D dict record && lzpdt -dc -D dict record.lzpdt | cmp - record");
    assert!(sandbox.read("record.lzpdt").len() < 70);
    sandbox.fails("lzpdt -dc -D all record.lzpdt", "all is the wrong one");
    sandbox.fails(
        "lzpdt -c -D <(head -c 999 dict) record",
        "damaged or cut short",
    );
    sandbox.says("lzpdt --train record -o few", 0, "the samples are small");

    sandbox.fails("lzpdt --train all", "--train needs -o");
    sandbox.fails("lzpdt --train all none -o other", "none: No such file");
    sandbox.fails("lzpdt --train /dev/null -o other", "the samples are empty");
    sandbox.fails(
        "lzpdt --train all -f -o all",
        "both a sample and the output",
    );
    sandbox.fails("lzpdt --size 4K all", "--train");
    assert_eq!(
        sandbox.listing(),
        "all dict few record record.lzpdt samples"
    );
    sandbox.ok("cp record train && lzpdt train && test -f train.lzpdt");
}

#[test]
fn a_salvage_keeps_its_output_and_its_source_and_names_the_loss() {
    let text = corpora::prose(30_000, 1);
    let mut frame = lzpdt::compress_with(&text, lzpdt::EncoderOptions::new().block_size(10_000));
    let sandbox = Sandbox::with(&[("sound.lzpdt", &frame), ("cut.lzpdt", &frame[..100])]);
    let middle = frame.len() / 2;
    frame[middle] ^= 1;
    sandbox.write("a.lzpdt", &frame);
    sandbox.fails(
        "lzpdt decompress --salvage a.lzpdt",
        "a.lzpdt: lost bytes 10000 to 19999 of the original",
    );
    assert!(sandbox.read("a") == [&text[..10_000], &text[20_000..]].concat());
    assert!(
        sandbox
            .fails("cat a.lzpdt | lzpdt -d --salvage", "lost bytes")
            .stdout
            == sandbox.read("a")
    );
    sandbox.fails("lzpdt -df --salvage --rm a.lzpdt", "cannot be used with");
    sandbox.fails("lzpdt -d --salvage cut.lzpdt", "nothing could be salvaged");
    sandbox.fails("lzpdt --format z <a | lzpdt -d --salvage", "no checksums");
    sandbox.ok("lzpdt -d --salvage sound.lzpdt");
    assert_eq!(sandbox.listing(), "a a.lzpdt cut.lzpdt sound sound.lzpdt");
}

#[test]
fn slips_with_a_reference_are_named_and_lose_nothing() {
    let (old, lines) = (corpora::prose(50_000, 1), corpora::web_log(500, 1).concat());
    let sandbox = Sandbox::with(&[("old", &old), ("log", &lines)]);
    sandbox.ok("lzpdt --block-size 4K --patch-from old old -o patch");
    sandbox.fails(
        "lzpdt -df --salvage --patch-from old <(head -c 100 patch) -o old",
        "is the same file",
    );
    assert!(sandbox.read("old") == old);
    sandbox.fails(
        "cat old | lzpdt --patch-from /dev/stdin",
        "cannot be standard input",
    );
    sandbox.ok("lzpdt -q --train --lines log -o dict --size 1K");
    for (right, wrong) in [("-D", "--patch-from"), ("--patch-from", "-D")] {
        sandbox.fails(
            &format!("lzpdt -c {right} dict log | lzpdt -d {wrong} dict"),
            &format!("name dict with {right} instead"),
        );
    }
}

#[test]
fn a_range_is_read_from_a_file_that_has_no_end_yet() {
    let text = corpora::prose(50_000, 1);
    let sandbox = Sandbox::with(&[("a", &text)]);
    sandbox.ok("lzpdt --block-size 4K -c a | head -c -5 >live");
    assert!(sandbox.shell("lzpdt -dc --range 9000:10 live").stdout == text[9000..9010]);
}
