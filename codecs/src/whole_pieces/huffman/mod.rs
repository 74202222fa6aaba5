//! The fast coding of tokens: a prefix code for each token, and raw bits for the rest of its number.
//!
//! A payload is a series of sections. Each brings three codes, and the kind of the token before
//! chooses among them.

mod code;
mod decode;
mod encode;
mod table;

pub(crate) use decode::{HuffmanDecoder, SLACK};
pub use encode::HuffmanEncoder;

use crate::buckets::Buckets;
use crate::ratings::RatingRange;

/// The decoding tables of all contexts then take 24 KiB, and stay in the first-level cache.
const MAX_CODE_LEN: u32 = 11;
const CODE_LENS: RatingRange = RatingRange {
    first_guess: 8,
    max: MAX_CODE_LEN as u8,
};

/// The contexts. Each has its own code, and the kind of the token before chooses among them.
const AFTER_BYTE: usize = 0;
const AFTER_PHRASE: usize = 1;
const AFTER_FOLLOW: usize = 2;
const CONTEXTS: usize = 3;

/// The symbols are the 256 bytes, then a row of buckets for each form of phrase (which piece of a
/// pair, and which span), then a row for following the latest trail, which is the only one here.
const BUCKETS: usize = 64;
const FIRST_PHRASE: usize = 256;
const FIRST_FOLLOW: usize = FIRST_PHRASE + 4 * BUCKETS;
const TOKEN_SYMBOLS: usize = FIRST_FOLLOW + BUCKETS;

/// The code length of every symbol; 0 for those that do not occur.
type Lengths = [u8; TOKEN_SYMBOLS];

const AGE_BUCKETS: Buckets = Buckets(1);

/// How many raw bits follow a symbol.
#[inline(always)]
const fn raw_bits_after(symbol: usize) -> u32 {
    if symbol < FIRST_PHRASE {
        0
    } else {
        AGE_BUCKETS.raw_bits(symbol % BUCKETS)
    }
}
