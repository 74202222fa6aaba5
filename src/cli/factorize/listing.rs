//! The ways to print factors.

use std::io::{self, Write};

use lzpdt::factor::Part;

use super::source::SpelledFactor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    /// The text of each, with escapes.
    Lines,
    /// The same, as the items of a JSON array.
    JsonStrings,
    /// The start, the length and the parts of each.
    Parts,
}

fn escaped(text: &[u8]) -> String {
    let escape = |&byte: &u8| {
        let is_quote = matches!(byte, b'"' | b'\'');
        byte.escape_ascii().skip(is_quote.into()).map(char::from)
    };
    text.iter().flat_map(escape).collect()
}

fn write_part(out: &mut impl Write, part: Option<Part>) -> io::Result<()> {
    match part {
        None => write!(out, "\t-"),
        Some(Part::Byte(byte)) => write!(out, "\tbyte:{byte}"),
        Some(Part::Factor(factor)) => write!(out, "\tfactor:{factor}"),
        Some(Part::Extended(factor)) => write!(out, "\textended:{factor}"),
        Some(Part::Prefix { factor, len }) => write!(out, "\tprefix:{factor}:{len}"),
        Some(Part::Repeat { len }) => write!(out, "\trepeat:{len}"),
        Some(Part::Text { start, len }) => write!(out, "\ttext:{start}:{len}"),
        Some(part) => Err(io::Error::other(format!("{part:?} has no notation"))),
    }
}

impl Listing {
    pub fn write(self, out: &mut impl Write, factor: &SpelledFactor) -> io::Result<()> {
        match self {
            Self::Lines => writeln!(out, "{}", escaped(factor.text)),
            Self::JsonStrings => {
                let separator = if factor.start == 0 { "" } else { "," };
                write!(
                    out,
                    "{separator}{}",
                    serde_json::Value::from(escaped(factor.text))
                )
            }
            Self::Parts => {
                write!(out, "{}\t{}", factor.start, factor.text.len())?;
                write_part(out, Some(factor.parts.0))?;
                write_part(out, factor.parts.1)?;
                writeln!(out)
            }
        }
    }
}
