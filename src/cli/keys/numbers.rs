//! Lines that have a key, a tab and an integer.

use std::num::IntErrorKind;

use super::BadLine;
use crate::console::printable;

/// Enough of a line to know it by.
const SHOWN_LEN: usize = 60;

fn shown(bytes: &[u8]) -> String {
    printable(&bytes[..bytes.len().min(SHOWN_LEN)])
}

/// Spaces around the number do not count.
fn number_in(field: &[u8]) -> Result<i64, IntErrorKind> {
    let text = str::from_utf8(field).map_err(|_| IntErrorKind::InvalidDigit)?;
    (text.trim().parse()).map_err(|error: std::num::ParseIntError| *error.kind())
}

/// Why `line` has no tab and number at its end.
fn explain(line: &[u8], is_first: bool) -> String {
    const HEADER: &str = "if it is a header, leave it out, as with `tail -n +2`";
    let has_digit = |field: &[u8]| field.iter().any(u8::is_ascii_digit);
    let Some(tab) = memchr::memrchr(b'\t', line) else {
        let line = line.trim_ascii_end();
        let separator = line.iter().rposition(|byte| b",;|: ".contains(byte));
        return match separator.map(|at| (line[..at].last(), line[at], &line[at + 1..])) {
            Some((before, separator, last)) if number_in(last).is_ok() => {
                let separator = *before
                    .filter(|byte| separator == b' ' && b",;|:".contains(byte))
                    .unwrap_or(&separator);
                format!(
                    "has `{}` before its number, where a tab must be",
                    char::from(separator)
                )
            }
            Some((_, separator, last)) if is_first && !has_digit(last) && separator != b' ' => {
                format!(
                    "has no tab and no number; {HEADER}, and put tabs in place of `{}`",
                    char::from(separator)
                )
            }
            _ => "has no tab and no number".into(),
        };
    };
    let field = &line[tab + 1..];
    match number_in(field) {
        Err(IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) => {
            "has a number that does not fit a signed 64-bit integer".into()
        }
        Err(IntErrorKind::Empty) => "has nothing after its last tab".into(),
        _ if number_in(&line[..tab]).is_ok() && !has_digit(field) => {
            "has its number before the key, and it must come last".into()
        }
        _ if is_first && !has_digit(field) => format!("has no number after its last tab; {HEADER}"),
        _ => format!(
            "has `{}` after its last tab, which is not an integer",
            shown(field)
        ),
    }
}

/// The key and the number of each of `lines`. `is_start` says whether they begin their list.
pub(super) fn split<'a>(
    lines: &[&'a [u8]],
    is_start: bool,
) -> Result<Vec<(&'a [u8], i64)>, BadLine> {
    let split = |(index, &line): (usize, &&'a [u8])| {
        let pair = memchr::memrchr(b'\t', line)
            .and_then(|tab| Some((&line[..tab], number_in(&line[tab + 1..]).ok()?)));
        pair.ok_or_else(|| BadLine {
            index,
            fault: format!(
                "`{}` {}",
                shown(line),
                explain(line, is_start && index == 0)
            ),
        })
    };
    lines.iter().enumerate().map(split).collect()
}

#[test]
fn the_last_tab_counts_and_a_fault_is_explained() {
    assert_eq!(
        split(&[b"a\tb\t -3 ", b"\t+7"], true).unwrap(),
        [(&b"a\tb"[..], -3), (b"", 7)]
    );
    for (line, is_first, explanation) in [
        ("word\tcount", true, "a header"),
        ("word\tcount", false, "`count` after its last tab"),
        ("word,count", true, "in place of `,`"),
        ("apple;3", true, "has `;` before"),
        ("apple, 3", false, "has `,` before"),
        ("apple 3", false, "has ` ` before"),
        ("3\tapple", true, "before the key"),
        ("apple\t3.5", true, "not an integer"),
        ("2024\t3.5", true, "not an integer"),
        ("apple\t3\t", true, "nothing after"),
        ("apple\t9223372036854775808", true, "does not fit"),
        ("apple", false, "no tab and no number"),
    ] {
        let fault = split(&[line.as_bytes()], is_first).unwrap_err().fault;
        assert!(fault.contains(explanation), "{fault}");
    }
}
