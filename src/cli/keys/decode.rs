//! Telling a list's encoding, and converting it to UTF-8.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Reads what has arrived, and on until a byte-order mark could be told.
fn first_bytes(input: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    let mut input = BufReader::with_capacity(4096, input);
    while start.len() < 4 && start.last() != Some(&b'\n') {
        let len = match input.fill_buf() {
            Ok([]) => break,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            bytes => bytes?.read_to_end(&mut start)?,
        };
        input.consume(len);
    }
    Ok(start)
}

/// UTF-16 without a mark. Its line ends and its ASCII put NULs on one side of the byte pairs, where
/// a list in any other encoding has none.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let pairs = start.as_chunks::<2>().0;
    let orders = [
        (UTF_16LE, u16::from_le_bytes as fn([u8; 2]) -> u16),
        (UTF_16BE, u16::from_be_bytes),
    ];
    let fitting = orders.into_iter().find(|&(_, unit)| {
        let units = || pairs.iter().map(|&pair| unit(pair));
        let is_line_end = |unit: u16| unit == 10 || unit == 13;
        let is_control = |unit: u16| unit < 32 && unit != 9 && !is_line_end(unit);
        let latin = units().filter(|&unit| unit < 256).count();
        let line_ends = units().filter(|&unit| is_line_end(unit)).count();
        let line_end_bytes = start
            .iter()
            .filter(|&&byte| is_line_end(byte.into()))
            .count();
        // In other scripts few units have a NUL, but then most bytes that look like line ends are.
        let ends_fit = line_ends * 2 > line_end_bytes;
        !units().any(is_control) && line_ends > 0 && (ends_fit || latin * 10 >= pairs.len() * 9)
    });
    fitting.map(|(encoding, _)| encoding)
}

/// Some magic bytes could begin a key, so what follows must not be text either.
fn is_compressed(start: &[u8]) -> bool {
    let has_magic = || lzpdt::decompress(&start[..6]) != Err(lzpdt::DecodeError::UnknownFormat);
    start.len() > 6
        && str::from_utf8(start).is_err_and(|error| error.error_len().is_some())
        && has_magic()
}

/// `input` without a byte-order mark, converted if it is UTF-16 or `named` says what it is.
pub(super) fn as_utf8<'a>(
    mut input: impl Read + 'a,
    named: Option<&'static Encoding>,
) -> io::Result<Box<dyn Read + 'a>> {
    let start = first_bytes(&mut input)?;
    if start.starts_with(b"\xFF\xFE\0\0") || start.starts_with(b"\0\0\xFE\xFF") {
        let message = "the list is UTF-32; convert it with `iconv -f UTF-32 -t UTF-8`";
        return Err(io::Error::new(io::ErrorKind::InvalidData, message));
    }
    if is_compressed(&start) {
        let message = "this is compressed data, not a key list; decompress it into a pipe";
        return Err(io::Error::new(io::ErrorKind::InvalidData, message));
    }
    let marked = Encoding::for_bom(&start);
    let encoding = marked
        .map(|(encoding, _)| encoding)
        .or(named)
        .or_else(|| unmarked_utf16(&start));
    let mut start = Cursor::new(start);
    start.set_position(marked.map_or(0, |(_, len)| len as u64));
    let offset = start.position();
    Ok(match encoding.filter(|&encoding| encoding != UTF_8) {
        None => Box::new(start.chain(input)),
        Some(encoding) => Box::new(Converter {
            input: BufReader::with_capacity(64 << 10, start.chain(input)),
            decoder: Some(encoding.new_decoder_without_bom_handling()),
            offset,
        }),
    })
}

/// It fails on a malformed sequence: a replacement character would merge distinct keys.
struct Converter<R> {
    input: R,
    /// `None` once the input has ended.
    decoder: Option<Decoder>,
    offset: u64,
}

impl<R: BufRead> Read for Converter<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let bytes = self.input.fill_buf()?;
            let is_last = bytes.is_empty();
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(bytes, buffer, is_last);
            self.input.consume(read);
            self.offset += read as u64;
            if let DecoderResult::Malformed(len, after) = result {
                let (offset, name) = (
                    self.offset - u64::from(len) - u64::from(after),
                    decoder.encoding().name(),
                );
                let message = format!(
                    "byte {offset} is not valid {name}; --encoding names another, and --raw takes the bytes as they are"
                );
                return Err(io::Error::new(io::ErrorKind::InvalidData, message));
            }
            if is_last {
                self.decoder = None;
            }
            if written > 0 {
                return Ok(written);
            }
        }
        Ok(0)
    }
}
