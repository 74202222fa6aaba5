//! Storing code lengths: runs of absent and present symbols, and each length against the last.

use std::io;

use bitstream_io::{BitRead, BitReader, BitWrite, BitWriter, LittleEndian};

use super::{CONTEXTS, Lengths, MAX_CODE_LEN, SYMBOLS};
use crate::error::Fault;

const FIRST_GUESS: i32 = 8;
/// No number here is as long as this many bits.
const MAX_NUMBER_BITS: u32 = 10;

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

fn write_one(bits: &mut impl BitWrite, mut rest: &[u8]) -> io::Result<()> {
    let mut previous = FIRST_GUESS;
    loop {
        let absent = rest.iter().take_while(|&&len| len == 0).count();
        let present = rest[absent..].iter().take_while(|&&len| len > 0).count();
        write_number(bits, present)?;
        if present == 0 {
            return Ok(());
        }
        write_number(bits, absent)?;
        for &len in &rest[absent..absent + present] {
            let change = i32::from(len) - std::mem::replace(&mut previous, len.into());
            write_number(bits, (change << 1 ^ change >> 31) as usize)?;
        }
        rest = &rest[absent + present..];
    }
}

fn read_one(bits: &mut impl BitRead, lengths: &mut Lengths) -> Option<()> {
    let (mut previous, mut symbol) = (FIRST_GUESS, 0);
    while let present @ 1.. = read_number(bits)? {
        symbol += read_number(bits)?;
        for len in lengths.get_mut(symbol..symbol + present)? {
            let zigzag = read_number(bits)? as i32;
            previous += zigzag >> 1 ^ -(zigzag & 1);
            *len = (1..=MAX_CODE_LEN as i32)
                .contains(&previous)
                .then_some(previous as u8)?;
        }
        symbol += present;
    }
    Some(())
}

pub(super) fn write(out: &mut Vec<u8>, codes: &[Lengths; CONTEXTS]) {
    let mut bits = BitWriter::endian(out, LittleEndian);
    let written = codes
        .iter()
        .try_for_each(|lengths| write_one(&mut bits, lengths));
    written
        .and_then(|()| bits.byte_align())
        .expect("a vector takes any write");
}

pub(super) fn read(input: &mut &[u8]) -> Result<[Lengths; CONTEXTS], Fault> {
    let mut bits = BitReader::endian(input, LittleEndian);
    let mut codes = [[0; SYMBOLS]; CONTEXTS];
    for lengths in &mut codes {
        read_one(&mut bits, lengths).ok_or("a table of code lengths is invalid")?;
    }
    Ok(codes)
}
