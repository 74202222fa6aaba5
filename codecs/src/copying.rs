//! Copying earlier bytes of a block.

/// The bytes that a short copy moves whatever its length, so the output needs as many to spare.
const SHORT_COPY: usize = crate::COPY_SLACK;

/// Copies `len` bytes to `at` from `distance` back, as if one at a time.
#[inline(always)]
pub(crate) fn copy(out: &mut [u8], at: usize, distance: usize, len: usize) {
    if len <= distance.min(SHORT_COPY) {
        out.copy_within(at - distance..at - distance + SHORT_COPY, at);
    } else {
        copy_long(out, at, distance, len);
    }
}

#[inline(always)]
fn copy_long(out: &mut [u8], mut at: usize, distance: usize, len: usize) {
    /// Beyond this, a call of the system's own copy is worth its cost.
    const CALL_PAYS: usize = 8 * SHORT_COPY;
    let (start, end) = (at - distance, at + len);
    if distance >= SHORT_COPY && len <= CALL_PAYS {
        for at in (at..end).step_by(SHORT_COPY) {
            out.copy_within(at - distance..at - distance + SHORT_COPY, at);
        }
        return;
    }
    // A source that overlaps its copy has a period, and each round doubles the periods written.
    while at < end {
        let known = (at - start).min(end - at);
        if known <= SHORT_COPY {
            out.copy_within(start..start + SHORT_COPY, at);
        } else {
            out.copy_within(start..start + known, at);
        }
        at += known;
    }
}
