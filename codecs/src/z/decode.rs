//! Decoding a .Z stream in constant memory.

use super::{
    BLOCK_MODE, CLEAR, FIRST_FREE, FIRST_WIDTH, GROUP, HEADER_LEN, MAX_WIDTH, WIDTH_FLAGS,
};
use crate::Error;

/// A table entry has up to this many last bytes of its phrase, so a phrase is written a word at a time.
const TAIL_LEN: usize = 8;
/// A group of the widest codes, and room to read four bytes at the start of its last one.
type PaddedGroup = [u8; MAX_WIDTH as usize + 4];
/// `decode` pauses once it has this much output.
const PAUSE_AT: usize = 128 << 10;

const BAD_CODE: &str = "a .Z code is not in the table";
const BAD_NINE_BIT_CODE: &str = "a .Z code is not in the table; the file may be in the 9-bit \
    dialect of ncompress 5.1 and later, which never widens to 10 bits and which gzip cannot read \
    either";

/// A phrase, as its last one to eight bytes and a link to the phrase that has all before them.
#[derive(Clone, Copy, Debug, Default)]
struct ZPhrase {
    tail: [u8; TAIL_LEN],
    link: u16,
    len: u16,
}

impl ZPhrase {
    /// This phrase, whose code is `code`, and one byte more.
    #[inline(always)]
    fn extended(self, code: u16, byte: u8) -> Self {
        let used = usize::from(self.len) % TAIL_LEN;
        let (tail, link) = match used {
            0 => (0, code),
            _ => (u64::from_le_bytes(self.tail), self.link),
        };
        Self {
            tail: (tail | u64::from(byte) << (8 * used)).to_le_bytes(),
            link,
            len: self.len + 1,
        }
    }
}

/// The code before this one, its phrase and that phrase's first byte.
type Previous = (u16, ZPhrase, u8);

/// Decodes the body of a .Z file.
#[derive(Debug)]
pub struct ZDecoder {
    widest: u8,
    block_mode: bool,
    width: usize,
    table: Vec<ZPhrase>,
    next_free: usize,
    previous: Option<Previous>,
    offset: u64,
    out: Vec<u8>,
    out_len: usize,
}

impl ZDecoder {
    /// The most memory that decoding takes with these header `flags`.
    pub fn memory(flags: u8) -> u64 {
        let codes = 1 << (flags & WIDTH_FLAGS).min(MAX_WIDTH);
        (codes * size_of::<ZPhrase>() + Self::out_capacity(codes)) as u64
    }

    /// No phrase has more bytes than the table has codes.
    fn out_capacity(codes: usize) -> usize {
        PAUSE_AT + GROUP * codes + TAIL_LEN
    }

    /// A decoder for a file whose third byte is `flags`.
    pub fn new(flags: u8) -> Result<Self, Error> {
        let widest = flags & WIDTH_FLAGS;
        if !(FIRST_WIDTH as u8..=MAX_WIDTH).contains(&widest) {
            let reason = "the widest .Z code must have 9 to 16 bits";
            return Err(Error::Corrupt { offset: 2, reason });
        }
        let block_mode = flags & BLOCK_MODE != 0;
        let mut table = vec![ZPhrase::default(); 1 << widest];
        for (phrase, byte) in table.iter_mut().zip(0..=u8::MAX) {
            *phrase = phrase.extended(0, byte);
        }
        Ok(Self {
            widest,
            block_mode,
            width: FIRST_WIDTH,
            next_free: if block_mode { FIRST_FREE } else { CLEAR },
            previous: None,
            offset: HEADER_LEN as u64,
            out: vec![0; Self::out_capacity(table.len())],
            out_len: 0,
            table,
        })
    }

    /// The width of the widest code.
    pub fn widest(&self) -> u8 {
        self.widest
    }

    /// The bytes of the file that have been consumed.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// What the last call of `decode` produced, up to any error.
    pub fn output(&self) -> &[u8] {
        &self.out[..self.out_len]
    }

    /// Decodes some whole groups of `input`, or with `is_last` a partial one too, and returns the
    /// bytes consumed. Zero means that more input is needed, or that the file has ended.
    pub fn decode(&mut self, input: &[u8], is_last: bool) -> Result<usize, Error> {
        self.out_len = 0;
        let mut rest = input;
        while self.out_len < PAUSE_AT && (rest.len() >= self.width || is_last && !rest.is_empty()) {
            let len = self.width.min(rest.len());
            let mut group = PaddedGroup::default();
            match rest.first_chunk::<{ MAX_WIDTH as usize }>() {
                Some(bytes) => group[..bytes.len()].copy_from_slice(bytes),
                None => group[..len].copy_from_slice(&rest[..len]),
            }
            let codes = if len == self.width {
                GROUP
            } else {
                len * 8 / self.width
            };
            self.decode_group(&group, codes)?;
            self.offset += len as u64;
            rest = &rest[len..];
        }
        Ok(input.len() - rest.len())
    }

    #[inline(always)]
    fn decode_group(&mut self, group: &PaddedGroup, codes: usize) -> Result<(), Error> {
        let width = self.width;
        // As in gzip, a 9-bit table that fills up is followed by 10-bit codes.
        let widens = width < usize::from(self.widest) || width == FIRST_WIDTH;
        let widen_at = if widens { 1 << width } else { usize::MAX };
        let (mut previous, mut next_free) = (self.previous, self.next_free);
        for bit in (0..codes).map(|index| index * width) {
            let word = u32::from_le_bytes(*group[bit / 8..].first_chunk().expect("four bytes"));
            let code = (word as usize >> (bit % 8)) & ((1 << width) - 1);
            let is_first_of_file = self.offset == HEADER_LEN as u64 && bit == 0;
            if code == CLEAR && self.block_mode && !is_first_of_file {
                (previous, next_free, self.width) = (None, FIRST_FREE, FIRST_WIDTH);
                break;
            }
            let phrase = match previous {
                None if code < CLEAR => self.table[code],
                Some(_) if code < next_free => self.table[code],
                Some((last, phrase, first)) if code == next_free && code < self.table.len() => {
                    phrase.extended(last, first)
                }
                _ => return Err(self.bad_code(bit)),
            };
            let first = self.write(phrase);
            if let (Some((last, phrase, _)), Some(free)) = (previous, self.table.get_mut(next_free))
            {
                *free = phrase.extended(last, first);
                next_free += 1;
            }
            previous = Some((code as u16, phrase, first));
            if next_free >= widen_at {
                self.width += 1;
                break;
            }
        }
        (self.previous, self.next_free) = (previous, next_free);
        Ok(())
    }

    #[cold]
    fn bad_code(&self, bit: usize) -> Error {
        let may_be_other_dialect = self.width > usize::from(self.widest);
        Error::Corrupt {
            offset: self.offset + bit as u64 / 8,
            reason: if may_be_other_dialect {
                BAD_NINE_BIT_CODE
            } else {
                BAD_CODE
            },
        }
    }

    /// Appends a phrase from its end backwards, and returns its first byte.
    #[inline(always)]
    fn write(&mut self, mut phrase: ZPhrase) -> u8 {
        let start = self.out_len;
        self.out_len += usize::from(phrase.len);
        let mut at = start + usize::from(phrase.len - 1) / TAIL_LEN * TAIL_LEN;
        loop {
            self.out[at..at + TAIL_LEN].copy_from_slice(&phrase.tail);
            if at == start {
                return phrase.tail[0];
            }
            (at, phrase) = (at - TAIL_LEN, self.table[usize::from(phrase.link)]);
        }
    }
}
