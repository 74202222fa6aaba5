//! A canonical prefix code in which every byte has a code, however rare it has been.

use crate::huffman::leaf_depths;

pub(super) const SYMBOLS: usize = 256;
/// How often each symbol has occurred, in any unit.
pub(super) type Counts = [u32; SYMBOLS];

/// The counts are scaled to this sum, and each then gets 1 more.
const SCALE: u64 = 1 << 15;
/// A longer code would need weights that add up to the 24th Fibonacci number, 46,368.
const MAX_LEN: usize = 21;
/// Codes up to this long are decoded by one look at a table.
const TABLE_BITS: usize = 10;

#[derive(Clone, Debug)]
pub(super) struct PrefixCode {
    /// Each symbol's code with its first bit lowest, above a byte that has its length.
    codes: [u32; SYMBOLS],
    /// By the next bits: the symbol above the length of its code, or 0 for the start of a longer code.
    table: [u16; 1 << TABLE_BITS],
    /// The symbols in the order of their codes.
    sorted: [u8; SYMBOLS],
    /// How many codes have each length.
    per_len: [u16; MAX_LEN + 1],
}

/// The length of each symbol's code.
fn lens_for(counts: &Counts) -> [u8; SYMBOLS] {
    let total = counts.iter().copied().map(u64::from).sum::<u64>().max(1);
    // Each is a weight above its symbol.
    let mut keys: [u32; SYMBOLS] = std::array::from_fn(|symbol| {
        (1 + (u64::from(counts[symbol]) * SCALE / total) as u32) << 8 | symbol as u32
    });
    keys.sort_unstable();
    let depths = leaf_depths(keys.iter().map(|key| key >> 8).collect());
    let mut lens = [0; SYMBOLS];
    for (key, depth) in keys.into_iter().zip(depths) {
        lens[usize::from(key as u8)] = depth as u8;
    }
    lens
}

impl PrefixCode {
    pub(super) fn new(counts: &Counts) -> Self {
        let lens = lens_for(counts);
        let mut per_len = [0; MAX_LEN + 1];
        for len in lens {
            per_len[usize::from(len)] += 1;
        }
        // For each length, the next code and its place among the sorted symbols.
        let mut next = [(0u32, 0); MAX_LEN + 1];
        for len in 1..MAX_LEN {
            let (code, place) = next[len];
            next[len + 1] = ((code + u32::from(per_len[len])) << 1, place + per_len[len]);
        }
        let mut this = Self {
            codes: [0; _],
            table: [0; _],
            sorted: [0; _],
            per_len,
        };
        for (symbol, len) in (0..=u8::MAX).zip(lens) {
            let (code, place) = &mut next[usize::from(len)];
            let reversed = code.reverse_bits() >> (32 - len);
            this.codes[usize::from(symbol)] = reversed << 8 | u32::from(len);
            this.sorted[usize::from(*place)] = symbol;
            (*code, *place) = (*code + 1, *place + 1);
            if usize::from(len) <= TABLE_BITS {
                for index in (reversed as usize..1 << TABLE_BITS).step_by(1 << len) {
                    this.table[index] = u16::from_le_bytes([len, symbol]);
                }
            }
        }
        this
    }

    /// The code of `symbol`, and its length.
    #[inline(always)]
    pub(super) fn code(&self, symbol: u8) -> (u32, u32) {
        let entry = self.codes[usize::from(symbol)];
        (entry >> 8, entry & 0xFF)
    }

    /// The symbol whose code `bits` begin with, and the length of that code.
    #[inline(always)]
    pub(super) fn symbol(&self, bits: u64) -> (u8, u32) {
        match self.table[bits as usize % (1 << TABLE_BITS)].to_le_bytes() {
            [0, _] => self.rare_symbol(bits),
            [len, symbol] => (symbol, len.into()),
        }
    }

    #[cold]
    fn rare_symbol(&self, bits: u64) -> (u8, u32) {
        // `rank` is the place of the bits so far among all of their length that begin with no shorter code.
        let (mut rank, mut shorter) = (0, 0);
        for len in 1..=MAX_LEN {
            rank = rank << 1 | (bits >> (len - 1)) as usize & 1;
            let count = usize::from(self.per_len[len]);
            if rank < count {
                return (self.sorted[shorter + rank], len as u32);
            }
            (rank, shorter) = (rank - count, shorter + count);
        }
        unreachable!("a Huffman code is complete")
    }
}

#[test]
fn every_symbol_comes_back_under_any_counts() {
    let mut fibonacci = [0; SYMBOLS];
    fibonacci[..2].fill(1);
    for symbol in 2..40 {
        fibonacci[symbol] = fibonacci[symbol - 1] + fibonacci[symbol - 2];
    }
    let mut single = [0; SYMBOLS];
    single[7] = u32::MAX;
    for counts in [[0; SYMBOLS], [u32::MAX; SYMBOLS], fibonacci, single] {
        let code = PrefixCode::new(&counts);
        for symbol in 0..=u8::MAX {
            let (bits, len) = code.code(symbol);
            for later in [0, u64::MAX] {
                assert_eq!(code.symbol(u64::from(bits) | later << len), (symbol, len));
            }
        }
    }
    assert_eq!(PrefixCode::new(&single).code(7), (0, 1));
}
