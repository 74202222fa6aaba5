//! The code of repeats that may copy from a block's [history](crate::History).
//!
//! Each field of a repeat has a prefix code. No table is stored: both sides begin with a [`Preset`], count the
//! symbols, and build the codes anew from time to time. So a short record pays for no table, a dictionary can
//! bring codes that suit its records, and the counts can go on after a flush.
//!
//! A *linked* block has a list of repeats in this code, and then its rest. A *direct* block has the bytes
//! between the repeats in this code too, as literals.

mod decode;
mod encode;
mod model;
mod prefix_code;
mod preset;
mod symbols;

pub(crate) use decode::{BEFORE_THE_HISTORY, read_direct, read_list};
pub use encode::{write_direct, write_list};
pub use model::{Codes, Frozen, Model, Statistics};
pub use preset::{Preset, Tally};
pub use symbols::{MAX_DISTANCE, MIN_SIZE};

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::repeats::Repeat;
    use crate::{COPY_SLACK, History};

    /// Some literals, and the size and the source of a repeat.
    type Step = (Vec<u8>, usize, usize);

    /// Appends a block to `all`, and returns its repeats.
    fn add_block(all: &mut Vec<u8>, steps: Vec<Step>, tail: &[u8]) -> Vec<Repeat> {
        let (origin, mut repeats) = (all.len(), Vec::<Repeat>::new());
        for (literals, size, choice) in steps {
            all.extend(literals);
            let earlier = repeats.iter().rev().nth(choice % 4);
            let distance = match earlier.filter(|_| choice % 3 > 0) {
                Some(earlier) => earlier.distance + choice % 3 - 1,
                None => 1 + choice % all.len(),
            };
            let start = all.len() - origin;
            for _ in 0..size {
                all.push(all[all.len() - distance]);
            }
            let end = start + size;
            repeats.push(Repeat {
                start,
                end,
                distance,
            });
        }
        all.extend(tail);
        repeats
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn blocks_and_lists_come_back(
            reference in prop::collection::vec(any::<u8>(), 1..3000),
            blocks in prop::collection::vec(
                (
                    prop::collection::vec((prop::collection::vec(any::<u8>(), 0..70), 2..90usize, any::<usize>()), 0..9),
                    prop::collection::vec(any::<u8>(), 0..3),
                ),
                1..5,
            ),
        ) {
            let mut all = reference.clone();
            let [mut writing, mut reading] = [(); 2].map(|()| Statistics::new(Preset::untrained()));
            for (steps, tail) in blocks {
                let origin = all.len();
                let repeats = add_block(&mut all, steps, &tail);
                let (history, text) = (History::new(&reference, [&[], &all[reference.len()..origin]]), &all[origin..]);

                let (mut payload, mut decoded) = (Vec::new(), vec![0; text.len() + COPY_SLACK]);
                write_direct(text, &repeats, &mut *writing, &mut payload);
                read_direct(&payload, &history, &mut *reading, text.len(), &mut decoded).unwrap();
                prop_assert_eq!(&decoded[..text.len()], text);

                let (mut list, mut read) = (write_list(&repeats), Vec::new());
                list.push(99);
                let mut input = &list[..];
                read_list(&mut input, repeats.len(), text.len(), &mut read).unwrap();
                prop_assert_eq!((read, input), (repeats, &[99][..]));
            }
        }
    }
}
