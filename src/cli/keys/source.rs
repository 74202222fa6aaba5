//! The bytes of a list, decompressed if it is in one of our formats.

use std::io::{self, Cursor, Read};

use lzpdt::{Decoder, DecoderOptions, Format};

use super::guess::is_line_end;
use super::read_more;

pub(super) fn open<'a>(mut input: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    // No magic bytes have a line end, so a writer that waits for the answer to its first line is not waited for.
    let (mut start, mut has_ended) = (Vec::new(), false);
    while !has_ended
        && start.len() < Format::DETECTION_LEN
        && !start.iter().any(|&byte| is_line_end(byte) || byte == 0)
    {
        has_ended = read_more(&mut input, &mut start)? == 0;
    }
    let is_compressed = Format::detect(&start).is_ok();
    // A terminal would wait for more if it were read again after its end.
    let whole = Cursor::new(start).chain(input.take(if has_ended { 0 } else { u64::MAX }));
    Ok(match is_compressed {
        true => Box::new(Decoder::with_options(
            whole,
            DecoderOptions::new().within_available_memory(true),
        )),
        false => Box::new(whole),
    })
}
