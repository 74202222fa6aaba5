//! Telling from its bytes where a list is UTF-16, and where it stops being that.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

pub(super) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// Whether `line` is UTF-8 with no control characters but those of tables and coloured logs.
pub(super) fn is_ordinary(line: &[u8]) -> bool {
    let is_odd = |byte: &u8| *byte < b' ' && !b"\t\x1B".contains(byte);
    !line.iter().any(is_odd) && str::from_utf8(line).is_ok()
}

/// UTF-16 without a mark. Its line ends and its ASCII put NULs on one side of the byte pairs, where
/// a list in any other encoding has none.
pub(super) fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let pairs = start.as_chunks::<2>().0;
    let orders = [
        (UTF_16LE, u16::from_le_bytes as fn([u8; 2]) -> u16),
        (UTF_16BE, u16::from_be_bytes),
    ];
    let fitting = orders.into_iter().find(|&(_, unit)| {
        let units: Vec<u16> = pairs.iter().map(|&pair| unit(pair)).collect();
        let count =
            |is_counted: fn(u16) -> bool| units.iter().filter(|&&unit| is_counted(unit)).count();
        let line_ends = count(|unit| unit == u16::from(b'\n') || unit == u16::from(b'\r'));
        let controls = count(|unit| unit < u16::from(b' ') && unit != u16::from(b'\t')) - line_ends;
        let line_end_bytes = start.iter().filter(|&&byte| is_line_end(byte)).count();
        // In other scripts few units have a NUL, but then most bytes that look like line ends are.
        let ends_fit = line_ends * 2 > line_end_bytes;
        let is_latin = count(|unit| unit < 256) * 10 >= pairs.len() * 9;
        controls == 0 && line_ends > 0 && (ends_fit || is_latin)
    });
    let encoding = fitting?.0;
    // A list may begin in bytes, and have UTF-16 only appended.
    let text = encoding.decode_without_bom_handling(start).0;
    let first_line = text.split(['\n', '\r']).next().unwrap_or_default();
    let is_mixed =
        first_misreading(first_line.as_bytes()).is_some() || begins_in_bytes(start, encoding);
    (!is_mixed).then_some(encoding)
}

/// Whether ordinary lines come right before the first character that is surely UTF-16.
fn begins_in_bytes(start: &[u8], encoding: &'static Encoding) -> bool {
    let Some(sign) = start.iter().position(|byte| [0, 0xFE, 0xFF].contains(byte)) else {
        return false;
    };
    let before = &start[..if encoding == UTF_16LE {
        sign / 2 * 2
    } else {
        sign
    }];
    let is_own_line_end = start[before.len()..]
        .first()
        .is_some_and(|&byte| is_line_end(byte));
    let is_text = before.split(|&byte| is_line_end(byte)).all(is_ordinary);
    // The last of those lines may lack its end. A few ideographs can look like that by chance.
    const NO_CHANCE: usize = 8;
    let has_mark = sign > 0 && Encoding::for_bom(&start[sign..]).is_some();
    let has_lines = before.ends_with(b"\n") || before.len() >= NO_CHANCE && before.contains(&b'\n');
    is_text && (has_mark || has_lines && !is_own_line_end)
}

/// What a line of a list in bytes turns out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Line {
    Bytes,
    /// The first of a part in UTF-16, after a mark of so many bytes.
    Utf16(&'static Encoding, usize),
    /// It ends as a line of UTF-16 does, but where that begins, or in which order, is unclear.
    Doubtful,
}

/// Whether the byte after the end of `line` can change what `classify` says.
pub(super) fn needs_next_byte(line: &[u8]) -> bool {
    line.starts_with(&[0]) || line.ends_with(&[0])
}

/// `line` is without its end, and `next` is the byte after that, if it has arrived.
pub(super) fn classify(line: &[u8], next: Option<u8>) -> Line {
    if let Some((encoding, len)) = Encoding::for_bom(line).filter(|&(_, len)| len == 2) {
        return Line::Utf16(encoding, len);
    }
    let (pairs, odd_byte) = line.as_chunks::<2>();
    let is_latin = |pair: &[u8; 2]| pair[0] != 0 && pair[1] == 0;
    if needs_next_byte(line) && next == Some(0) {
        let is_clear = odd_byte.is_empty() && pairs.iter().all(is_latin);
        return if is_clear {
            Line::Utf16(UTF_16LE, 0)
        } else {
            Line::Doubtful
        };
    }
    // Either the line before was UTF-16LE and this NUL is half of its end, or this is UTF-16BE.
    let has_swapped_latin = |pair: &[u8; 2]| is_latin(&[pair[1], pair[0]]);
    match line {
        [0, .., 0] if odd_byte == [0] && pairs.iter().all(has_swapped_latin) => Line::Doubtful,
        _ => Line::Bytes,
    }
}

/// Where `text`, which was decoded from UTF-16, first shows that its bytes were something else.
///
/// A line end in bytes becomes half of a code unit. That gives one of a few unassigned characters,
/// or one of the Gurmukhi and Gujarati blocks straight after the ideographs that ASCII turns into.
pub(super) fn first_misreading(text: &[u8]) -> Option<usize> {
    // All of these characters begin with one of two bytes.
    memchr::memchr2_iter(0xE0, 0xEF, text).find(|&at| {
        let character_at = |at: usize| str::from_utf8(text.get(at..at + 3)?).ok()?.chars().next();
        let previous = at.checked_sub(3).and_then(character_at);
        match character_at(at) {
            Some('\u{0A00}' | '\u{0A0D}' | '\u{FFFE}') => true,
            Some('\u{0A00}'..='\u{0AFF}') => matches!(previous, Some('\u{3000}'..='\u{D7FF}')),
            _ => false,
        }
    })
}

/// Whether the unfinished last `line` of a list in UTF-16BE is lines of bytes. In that order a line
/// end is half of an ordinary ideograph, so only the end of the list can tell.
pub(super) fn ends_in_bytes(line: &str) -> bool {
    let bytes: Vec<u8> = line.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let mut lines = bytes.split(|&byte| is_line_end(byte));
    bytes.len() >= 4 && bytes.ends_with(b"\n") && lines.all(is_ordinary)
}
