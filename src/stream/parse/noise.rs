//! Telling random-looking data, where short phrases would cost more than their bytes.

use super::STRETCH;

/// The number of ways to pick two equal values, with order and with repetition.
fn collisions<const BINS: usize>(values: impl Iterator<Item = usize>) -> usize {
    let mut counts = [0u16; BINS];
    for value in values {
        counts[value % BINS] += 1;
    }
    counts.iter().map(|&count| usize::from(count).pow(2)).sum()
}

/// Whether the stretch at the start of `text` has pairs of bytes as even as chance would make them.
pub(super) fn is_noise(text: &[u8]) -> bool {
    const GLANCE: usize = 256;
    const BINS: usize = 4096;
    let Some(stretch) = text.get(..STRETCH) else {
        return false;
    };
    // By chance, n values in b bins collide about n + n^2 / b times.
    let pair =
        |pair: &[u8]| (u32::from(pair[0]) << 8 | u32::from(pair[1])).wrapping_mul(0x9E37_79B1);
    collisions::<256>(stretch[..GLANCE].iter().map(|&byte| byte.into())) < 3 * GLANCE
        && collisions::<BINS>(stretch.windows(2).map(|two| pair(two) as usize >> 20))
            < (STRETCH + STRETCH * STRETCH / BINS) * 9 / 8
}

/// In noise, phrases are only made and sought where this holds, which a repeat does not change.
#[inline(always)]
pub(super) fn is_landmark(byte: u8) -> bool {
    byte % 64 == 21
}

/// The length of a phrase in noise: enough that a match is no accident.
pub(super) const LANDMARK_PHRASE: usize = 8;
