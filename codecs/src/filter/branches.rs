//! Addresses in x86-64 code.
//!
//! An operand is the four bytes after what looks like a call, or a load relative to the
//! instruction pointer. Only bytes outside operands decide that, and they never change, so both
//! directions find the same operands.

use bytemuck::cast;
use wide::{i8x16, u8x16};

/// The positions that are examined at once.
const CHUNK: usize = 64;
/// Only operands that fit this many bits, with their sign, are taken for addresses.
const ADDRESS_BITS: u32 = 27;

const CALL: u8 = 0xE8;
const MOV: u8 = 0x8B;
const LEA: u8 = 0x8D;
/// In the byte after `MOV` or `LEA`, these bits have this value if an address follows that is
/// relative to the next instruction.
const ADDRESSING_BITS: u8 = 0xC7;
const RELATIVE_ADDRESSING: u8 = 0x05;

/// A bit for each of the first `CHUNK` positions where an instruction with an address may begin.
#[inline(always)]
fn candidates(bytes: &[u8; CHUNK + 1]) -> u64 {
    let is = |bytes: u8x16, byte: u8| bytes.cmp_eq(u8x16::splat(byte));
    let vector = |at: usize| u8x16::from(*bytes[at..].first_chunk().expect("within the chunk"));
    let mut bits = 0;
    for at in (0..CHUNK).step_by(16) {
        let (opcode, next) = (vector(at), vector(at + 1));
        let is_relative = is(next & u8x16::splat(ADDRESSING_BITS), RELATIVE_ADDRESSING);
        let found = is(opcode, CALL) | (is(opcode, MOV) | is(opcode, LEA)) & is_relative;
        bits |= u64::from(cast::<_, i8x16>(found).move_mask() as u16) << at;
    }
    bits
}

/// Replaces each operand by what `change` makes of it and of the position after it.
#[inline(always)]
fn change_operands(bytes: &mut [u8], change: impl Fn([u8; 4], u32) -> [u8; 4]) {
    let mut unread = 0;
    for first in (0..bytes.len()).step_by(CHUNK) {
        let mut found = match bytes[first..].first_chunk() {
            Some(chunk) => candidates(chunk),
            None => {
                let mut padded = [0; CHUNK + 1];
                padded[..bytes.len() - first].copy_from_slice(&bytes[first..]);
                candidates(&padded)
            }
        };
        while found != 0 {
            let at = first + found.trailing_zeros() as usize;
            found &= found - 1;
            if at < unread {
                continue;
            }
            let start = at + if bytes[at] == CALL { 1 } else { 2 };
            let Some(operand) = bytes[start..].first_chunk_mut() else {
                return;
            };
            unread = start + 4;
            *operand = change(*operand, unread as u32);
        }
    }
}

/// Adds `offset` to an address, wrapping around within the addresses. Other values stay.
#[inline(always)]
fn moved(operand: u32, offset: u32) -> u32 {
    let unused = u32::BITS - ADDRESS_BITS;
    let wrapped = |value: u32| ((value << unused) as i32 >> unused) as u32;
    if wrapped(operand) == operand {
        wrapped(operand.wrapping_add(offset))
    } else {
        operand
    }
}

/// The high bytes go first, where a copy of the opcode can take them along.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
pub(super) fn make_absolute(bytes: &mut [u8], start: u32) {
    change_operands(bytes, |operand, end| {
        moved(u32::from_le_bytes(operand), start + end).to_be_bytes()
    });
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
pub(super) fn make_relative(bytes: &mut [u8], start: u32) {
    change_operands(bytes, |operand, end| {
        moved(u32::from_be_bytes(operand), (start + end).wrapping_neg()).to_le_bytes()
    });
}
