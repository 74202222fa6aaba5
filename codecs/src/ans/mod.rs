//! An order-0 code for a string of bytes: tabled asymmetric numeral systems (Duda, 2013).
//!
//! Unlike a prefix code it can spend less than a bit on a symbol, and it is as quick to decode.
//! A coded string carries its table and marks its own end, but the reader must know its length.

mod decode;
mod encode;
mod slots;

pub(crate) use decode::AnsDecoder;
pub use encode::count_bytes;
pub(crate) use encode::{Counts, DefaultTable, encode, encode_counted, encode_with_default};

/// The symbols take turns among this many states, so that their table lookups overlap.
const STATES: usize = 8;
/// A shorter string has only one state, as each costs a few bits.
const SHORTEST_INTERLEAVED: usize = 512;
/// A shorter string has no table of ratings, not even an empty one.
const SHORTEST_RATED: usize = 6;
/// One word has the bits of this many symbols.
const SYMBOLS_PER_WORD: usize = 4;
/// A table that both sides know has two to this power slots.
const DEFAULT_TABLE_BITS: u32 = 11;

/// How many states a string of `len` bytes has, and how many of its bytes are in whole turns of
/// `STATES`. The last symbol of each state is in none: it needs no next state, and so no bits.
fn states_and_turns(len: usize) -> (usize, usize) {
    if len < SHORTEST_INTERLEAVED {
        (1, 0)
    } else {
        (STATES, (len - STATES) / STATES * STATES)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn round_trip(bytes: &[u8]) -> usize {
        let mut coded = Vec::new();
        encode(bytes, &mut coded);
        coded.extend(b"rest");
        let (mut input, mut decoded) = (&coded[..], vec![0; bytes.len()]);
        AnsDecoder::default()
            .decode(&mut input, &mut decoded)
            .unwrap();
        assert_eq!((&decoded[..], input), (bytes, &b"rest"[..]));
        coded.len() - 4
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn any_bytes_come_back(words in prop::collection::vec(any::<u64>(), 0..3000), skew in 0..8) {
            let thinned = |word: &u64| (0..=skew).fold(!0, |byte, at| byte & (word >> (8 * at)) as u8);
            let bytes: Vec<u8> = words.iter().map(thinned).collect();
            prop_assert!(round_trip(&bytes) <= bytes.len() + 1);
        }
    }

    #[test]
    fn a_likely_symbol_costs_less_than_a_bit() {
        let bytes: Vec<u8> = (0..80_000).map(|at| u8::from(at % 16 == 0)).collect();
        // The entropy is 3,373 bytes.
        assert!((3_300..3_420).contains(&round_trip(&bytes)));
        assert!(round_trip(&[7; 80_000]) < 8);
    }
}
