//! Coding a text without copies, for when a parse does worse than that.

use lzpdt_codecs::free_ends::{Sequence, SequenceEncoder, TableEncoder, Texture};
use lzpdt_codecs::{Coded, Filters, count_bytes, entropy_bytes};

/// Whether an order-0 code could make `text` shorter than `len`.
pub(super) fn order_0_may_beat(text: &[u8], len: usize) -> bool {
    // No part takes less under the code of the whole than under its own. So a good parse is
    // mostly known to win after a few parts.
    const PART_LEN: usize = 32 << 10;
    /// A real code and its table exceed the entropy by about one part in this many, or more.
    const OVERHEAD: usize = 512;
    /// Below one byte for this many, the most that could be saved is not worth a pass.
    const NEGLIGIBLE: usize = 4096;
    let mut entropy = 0;
    len > text.len() / NEGLIGIBLE
        && text.chunks(PART_LEN).all(|part| {
            entropy += entropy_bytes(&count_bytes(part));
            entropy + entropy / OVERHEAD < len
        })
}

/// Appends `text` to `out` in the coding with free ends, as nothing but literals.
pub(super) fn code_as_literals(text: &[u8], mut out: Vec<u8>) -> Coded {
    Filters::default().write(&mut out);
    let mut encoder = TableEncoder::new(text, out);
    let literals = Sequence {
        literals: text.len() as u32,
        ..Sequence::default()
    };
    encoder.extend(&[literals], Texture::Noise);
    encoder.finish()
}
