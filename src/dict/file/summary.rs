//! What a node knows of the keys in each of its members: how many there are, and the greatest value.
//!
//! ```text
//! | width | counts | width | least maximum | maxima |
//!                  '----- only for integer values ---'
//! ```
//!
//! This lies between the node's members and its directory, so a lookup passes over it unread. Version 2 has nothing there.

use std::io::{self, Write};

use super::column::{self, Column};

/// A number that is in the same order as the values.
pub(super) type Weight = u64;

/// The keys of one member, or of a whole node.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Totals {
    pub(super) keys: u64,
    /// `None` if the values have no weights.
    pub(super) maximum: Option<Weight>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Summary<'a> {
    /// For each member, the keys in it and in all before it.
    counts: Column<'a>,
    /// The least of the members' maxima, and each member's excess over it.
    maxima: Option<(Weight, Column<'a>)>,
}

impl<'a> Summary<'a> {
    #[inline(always)]
    pub(super) fn parse(mut bytes: &'a [u8], members: usize) -> Option<Self> {
        let width = *bytes.split_off_first()?;
        let counts = Column::take(&mut bytes, members, width)?;
        let maxima = match bytes.split_off_first() {
            None => None,
            Some(&width) => {
                let least =
                    Weight::from_le_bytes(bytes.split_off(..size_of::<Weight>())?.try_into().ok()?);
                Some((least, Column::take(&mut bytes, members, width)?))
            }
        };
        Some(Self { counts, maxima })
    }

    /// The keys in the members before `index`.
    #[inline(always)]
    pub(super) fn keys_before(self, index: usize) -> u64 {
        index.checked_sub(1).map_or(0, |last| self.counts.get(last))
    }

    /// The member that has the key at `place` among those of the node; `members` if there is none.
    #[inline(always)]
    pub(super) fn index_of_place(self, members: usize, place: u64) -> usize {
        self.counts.count_up_to(members, place)
    }

    #[inline(always)]
    pub(super) fn maximum(self, index: usize) -> Option<Weight> {
        (self.maxima).map(|(least, maxima)| least.wrapping_add(maxima.get(index)))
    }
}

/// Writes the summary of a node with these `members`, and returns their totals.
pub(super) fn write(members: &[Totals], output: &mut impl Write) -> io::Result<Totals> {
    let maxima = || members.iter().filter_map(|member| member.maximum);
    let totals = Totals {
        keys: members.iter().map(|member| member.keys).sum(),
        maximum: maxima().max(),
    };
    let counts = members.iter().scan(0, |sum, member| {
        *sum += member.keys;
        Some(*sum)
    });
    let width = column::width_for(totals.keys);
    output.write_all(&[width])?;
    column::write(&mut *output, width, counts)?;
    if let Some((least, greatest)) = maxima().min().zip(totals.maximum) {
        let width = column::width_for(greatest - least);
        output.write_all(&[width])?;
        output.write_all(&least.to_le_bytes())?;
        column::write(output, width, maxima().map(|maximum| maximum - least))?;
    }
    Ok(totals)
}
