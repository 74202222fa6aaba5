//! Storing a small number for each symbol, such as the length of its code.
//!
//! Absent symbols have a rating of 0 and are told in runs. The others are each told by how they
//! differ from the one before.

use std::io;

use bitstream_io::{BitRead, BitReader, BitWrite, BitWriter, LittleEndian};

/// No number here is as long as this many bits.
const MAX_NUMBER_BITS: u32 = 10;

/// The ratings that a kind of table can hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RatingRange {
    /// What the first rating is compared with.
    pub(crate) first_guess: u8,
    pub(crate) max: u8,
}

/// The Exp-Golomb code of `number`.
fn write_number(bits: &mut impl BitWrite, number: usize) -> io::Result<()> {
    let number = number as u32 + 1;
    bits.write_unary::<1>(number.ilog2())?;
    bits.write_var(number.ilog2(), number - (1 << number.ilog2()))
}

fn read_number(bits: &mut impl BitRead) -> Option<usize> {
    let width = bits
        .read_unary::<1>()
        .ok()
        .filter(|&width| width < MAX_NUMBER_BITS)?;
    Some((1 << width) + bits.read_var::<u32>(width).ok()? as usize - 1)
}

impl RatingRange {
    fn write_one(self, bits: &mut impl BitWrite, mut rest: &[u8]) -> io::Result<()> {
        let mut previous = i32::from(self.first_guess);
        while let Some((earlier, [0, 0, 0, 0, 0, 0, 0, 0])) = rest.split_last_chunk() {
            rest = earlier;
        }
        loop {
            let absent = rest.iter().take_while(|&&rating| rating == 0).count();
            rest = &rest[absent..];
            let present = rest.iter().take_while(|&&rating| rating > 0).count();
            write_number(bits, present)?;
            if present == 0 {
                return Ok(());
            }
            write_number(bits, absent)?;
            for &rating in &rest[..present] {
                let change = i32::from(rating) - std::mem::replace(&mut previous, rating.into());
                write_number(bits, (change << 1 ^ change >> 31) as usize)?;
            }
            rest = &rest[present..];
        }
    }

    fn read_one(self, bits: &mut impl BitRead, ratings: &mut [u8]) -> Option<()> {
        let (mut previous, mut symbol) = (i32::from(self.first_guess), 0);
        while let present @ 1.. = read_number(bits)? {
            symbol += read_number(bits)?;
            for rating in ratings.get_mut(symbol..symbol + present)? {
                let zigzag = read_number(bits)? as i32;
                previous += zigzag >> 1 ^ -(zigzag & 1);
                *rating = (1..=self.max.into())
                    .contains(&previous)
                    .then_some(previous as u8)?;
            }
            symbol += present;
        }
        Some(())
    }

    /// Appends `tables`, and pads the last to a whole byte.
    pub(crate) fn write<const SYMBOLS: usize>(self, out: &mut Vec<u8>, tables: &[[u8; SYMBOLS]]) {
        let mut bits = BitWriter::endian(out, LittleEndian);
        let written = tables
            .iter()
            .try_for_each(|ratings| self.write_one(&mut bits, ratings));
        written
            .and_then(|()| bits.byte_align())
            .expect("a vector takes any write");
    }

    /// The inverse of `write`; `None` if the tables are invalid.
    pub(crate) fn read<const SYMBOLS: usize, const TABLES: usize>(
        self,
        input: &mut &[u8],
    ) -> Option<[[u8; SYMBOLS]; TABLES]> {
        let mut bits = BitReader::endian(input, LittleEndian);
        let mut tables = [[0; SYMBOLS]; TABLES];
        for ratings in &mut tables {
            self.read_one(&mut bits, ratings)?;
        }
        Some(tables)
    }
}
