//! Limits on memory, and running out of it.
#![cfg(target_os = "linux")]

use crate::habits::with_text;
use crate::sandbox::Sandbox;

#[test]
fn threads_yield_to_the_address_space_and_change_no_byte() {
    let sandbox = Sandbox::with(&[]);
    sandbox.ok("seq 3000000 > s && lzpdt -T1 -c s > expected");
    sandbox.ok("ulimit -v 200000; lzpdt -T64 s && cmp s.lzpdt expected && lzpdt -T64 -dc s.lzpdt | cmp - s");
    assert_eq!(sandbox.listing(), "expected s s.lzpdt");
}

#[test]
fn a_limit_too_low_for_one_thread_is_a_warning_when_compressing() {
    let sandbox = with_text();
    sandbox.ok("lzpdt -c text > expected");
    for flag in ["--memory-limit 1M", "-M 1MiB", "--memlimit-compress=1M"] {
        for command in ["lzpdt", "lzpdt compress"] {
            let script = format!("{command} -T8 {flag} -c text | cmp - expected");
            sandbox.says(&script, 0, "text: even one thread may take");
        }
    }
    sandbox.ok("lzpdt -c --memory-limit 1G -M0 --memlimit-decompress 1 text | cmp - expected");
    sandbox.fails("lzpdt -t -M 1K expected", "over the limit of 1024");
}

#[test]
fn running_out_is_one_line_and_leaves_nothing_behind() {
    let sandbox = Sandbox::with(&[]);
    sandbox.ok("echo key | lzpdt dict build -o dict && head -c 200M /dev/zero | lzpdt -1 --block-size 200M > big.lzpdt");
    let old = sandbox.read("dict");
    for (args, advice) in [
        ("-q -9 --block-size 256M -o out", "a lower level"),
        ("-d big.lzpdt", "lzpdt info"),
        ("test big.lzpdt", "lzpdt info"),
        ("dict build --raw -o out", "compact-bonsai"),
        ("dict add --raw dict", "must fit"),
        ("dict uniq --raw", "compact-bonsai"),
        ("factorize -", "compact-bonsai"),
    ] {
        let output = sandbox.fails(
            &format!("ulimit -v 150000; lzpdt {args} < /dev/zero"),
            advice,
        );
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            message.starts_with("lzpdt: out of memory; ") && message.lines().count() == 1,
            "{args}: {message}"
        );
        assert_eq!(
            (sandbox.listing(), sandbox.read("dict")),
            ("big.lzpdt dict".into(), old.clone())
        );
    }
}

#[test]
fn a_thread_that_cannot_start_is_done_without() {
    let sandbox = with_text();
    // No thread gets a stack of this size.
    sandbox.ok("lzpdt -T1 --block-size 70K -c text > expected && export RUST_MIN_STACK=999999999999999 && \
        lzpdt -T4 --block-size 70K text && cmp text.lzpdt expected && lzpdt -T4 -d text.lzpdt -o back && cmp back text");
}
