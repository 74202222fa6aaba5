//! The bytes that lie before a block, which a linked block may copy from.
//!
//! ```text
//! │ reference │ kept bytes of the frame │ block
//!                  ◀────── distance ─────────┤ a repeat
//! ```

use crate::repeats::Repeat;

/// The reference, and then the kept bytes. Those are in two parts, as they come from a ring.
#[derive(Clone, Copy, Debug)]
pub struct History<'a> {
    parts: [&'a [u8]; 3],
}

impl<'a> History<'a> {
    /// The history of an independent block.
    pub const NONE: Self = Self { parts: [&[]; 3] };

    /// Any of the parts may be empty.
    #[inline]
    pub fn new(reference: &'a [u8], [older, newer]: [&'a [u8]; 2]) -> Self {
        let parts = [reference, older, newer];
        Self { parts }
    }

    /// The bytes of the reference.
    #[inline]
    pub fn reference(&self) -> &'a [u8] {
        self.parts[0]
    }

    /// How many bytes lie between the reference and the block.
    #[inline]
    pub fn kept_len(&self) -> usize {
        self.parts[1].len() + self.parts[2].len()
    }

    /// The part that has the byte `back` bytes before the block, and the index of that byte. `back` is not 0.
    #[inline(always)]
    pub fn locate(&self, mut back: usize) -> Option<(&'a [u8], usize)> {
        for part in self.parts.into_iter().rev() {
            match part.len().checked_sub(back) {
                Some(index) => return Some((part, index)),
                None => back -= part.len(),
            }
        }
        None
    }

    /// Whether the source of `repeat` lies in the block or in this history.
    #[inline(always)]
    pub(crate) fn has_source_of(&self, repeat: Repeat) -> bool {
        repeat.distance <= repeat.start || self.locate(repeat.distance - repeat.start).is_some()
    }

    /// Writes the bytes of `repeat`, and no others.
    ///
    /// # Panics
    /// If its source lies before the history.
    pub(crate) fn copy(&self, repeat: Repeat, block: &mut [u8]) {
        let mut position = repeat.start;
        while position < repeat.end.min(repeat.distance) {
            let located = self.locate(repeat.distance - position);
            let (part, index) = located.expect("a source within the history");
            let len = (part.len() - index).min(repeat.end - position);
            block[position..position + len].copy_from_slice(&part[index..index + len]);
            position += len;
        }
        let source = position.wrapping_sub(repeat.distance);
        // A source that overlaps its repeat has a period, and each round doubles the periods written.
        while position < repeat.end {
            let known = (position - source).min(repeat.end - position);
            block.copy_within(source..source + known, position);
            position += known;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_runs_through_all_parts_and_over_itself() {
        let history = History::new(b"abc", [b"de", b"f"]);
        for (start, distance) in
            (0..3).flat_map(|start| (1..=start + 6).map(move |distance| (start, distance)))
        {
            for end in start..20 {
                let mut expected = b"abcdefXYZ"[..6 + start].to_vec();
                for at in 6 + start..6 + end {
                    expected.push(expected[at - distance]);
                }
                let mut block = expected[6..6 + start].to_vec();
                block.resize(end, 0);
                let repeat = Repeat {
                    start,
                    end,
                    distance,
                };
                assert!(history.has_source_of(repeat));
                history.copy(repeat, &mut block);
                assert_eq!(block, expected[6..]);
            }
        }
        assert!(history.locate(7).is_none());
    }
}
