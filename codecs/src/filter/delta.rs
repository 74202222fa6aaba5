//! Differences between each byte and the one a row before.

use wide::u8x16;

const VECTOR: usize = size_of::<u8x16>();

pub(super) fn subtract(bytes: &mut [u8], stride: usize) {
    /// The bytes that are copied aside at a time, so that the loop can use vectors.
    const CHUNK: usize = 1024;
    let mut end = bytes.len();
    while end > stride {
        let start = end.saturating_sub(CHUNK).max(stride);
        let earlier = &mut [0; CHUNK][..end - start];
        earlier.copy_from_slice(&bytes[start - stride..end - stride]);
        for (byte, &earlier) in bytes[start..end].iter_mut().zip(&*earlier) {
            *byte = byte.wrapping_sub(earlier);
        }
        end = start;
    }
}

pub(super) fn add(bytes: &mut [u8], stride: usize) {
    let done = match stride {
        1 => add_rows::<1>(bytes),
        2 => add_rows::<2>(bytes),
        4 => add_rows::<4>(bytes),
        8 => add_rows::<8>(bytes),
        VECTOR.. => add_vectors(bytes, stride),
        _ => 0,
    };
    for at in done.max(stride)..bytes.len() {
        bytes[at] = bytes[at].wrapping_add(bytes[at - stride]);
    }
}

/// Keeps the last row in registers, where the general loop must wait for its own stores.
/// Returns the length of the whole rows.
fn add_rows<const STRIDE: usize>(bytes: &mut [u8]) -> usize {
    let rows = bytes.as_chunks_mut::<STRIDE>().0;
    let mut last = [0u8; STRIDE];
    for row in &mut *rows {
        last = std::array::from_fn(|column| last[column].wrapping_add(row[column]));
        *row = last;
    }
    rows.len() * STRIDE
}

/// For a `stride` of at least a vector, in which no byte then depends on another. Returns how far it came.
fn add_vectors(bytes: &mut [u8], stride: usize) -> usize {
    let mut at = stride;
    while let Some((done, rest)) = bytes.split_at_mut_checked(at)
        && let Some(differences) = rest.first_chunk_mut::<VECTOR>()
    {
        let earlier = done[at - stride..].first_chunk().expect("a whole row");
        *differences = (u8x16::from(*differences) + u8x16::from(*earlier)).into();
        at += VECTOR;
    }
    at
}
