//! The byte that holds most of a sequence: its kind of copy, its literals and its length.
//!
//! One symbol for the three costs less than three symbols, as they depend on each other.

use super::{STREAMS, Stream};
use crate::free_ends::{CopyKind, State};

/// A command with this many literals takes the rest from the stream of long runs.
pub(super) const LONG_RUN: usize = State::MANY_LITERALS;
const RUNS: usize = LONG_RUN + 1;
/// How many lengths each kind has. With the last, the rest comes from the stream of long lengths.
const LENS: [usize; CopyKind::COUNT] = [14, 10, 8, 14, 18];
/// Where each kind's commands begin.
const FIRSTS: [usize; CopyKind::COUNT] = {
    let (mut firsts, mut kind) = ([0; CopyKind::COUNT], 1);
    while kind < CopyKind::COUNT {
        firsts[kind] = firsts[kind - 1] + RUNS * LENS[kind - 1];
        kind += 1;
    }
    assert!(firsts[kind - 1] + RUNS * LENS[kind - 1] == 256);
    firsts
};

/// What a command says.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub(super) struct Command {
    pub(super) kind: CopyKind,
    pub(super) literals: u8,
    pub(super) len: u8,
    /// For each stream, -1 if the command takes a number from it, or else 0. Given a `bool`, the
    /// compiler would branch on it.
    masks: [i8; STREAMS],
}

impl Command {
    #[inline(always)]
    pub(super) const fn takes(&self, stream: Stream) -> bool {
        self.masks[stream as usize] != 0
    }

    /// All ones if the command takes a number from `stream`, or else 0.
    #[inline(always)]
    pub(super) fn mask(&self, stream: Stream) -> u32 {
        self.masks[stream as usize] as u32
    }
}

/// Every command, by its byte.
pub(super) static COMMANDS: [Command; 256] = {
    const fn command(byte: usize) -> Command {
        let mut kind = CopyKind::COUNT - 1;
        while byte < FIRSTS[kind] {
            kind -= 1;
        }
        let (index, lens) = (byte - FIRSTS[kind], LENS[kind]);
        let mut masks = [0; STREAMS];
        masks[Stream::LongRuns as usize] = -((index / lens == LONG_RUN) as i8);
        masks[Stream::LongLens as usize] = -((index % lens == lens - 1) as i8);
        masks[Stream::Bytes as usize] = -((kind == CopyKind::Bytes as usize) as i8);
        masks[Stream::Pieces as usize] = -((kind == CopyKind::Pieces as usize) as i8);
        Command {
            kind: CopyKind::ALL[kind],
            literals: (index / lens) as u8,
            len: (index % lens + CopyKind::ALL[kind].min_len()) as u8,
            masks,
        }
    }
    let (mut commands, mut byte) = ([command(0); 256], 1);
    while byte < commands.len() {
        commands[byte] = command(byte);
        byte += 1;
    }
    commands
};

/// How likely each command is in a short text, where a table of its own would cost more than it saves.
pub(super) static DEFAULT_RATINGS: [u8; 256] = {
    const BY_KIND: [u8; CopyKind::COUNT] = [3, 2, 2, 5, 6];
    const BY_LITERALS: [u8; RUNS] = [8, 6, 4, 7];
    /// All long lengths together are about as likely as this one.
    const LIKE_LONG_LEN: u8 = 5;
    let (mut ratings, mut byte) = ([0; 256], 0);
    while byte < ratings.len() {
        let command = COMMANDS[byte];
        let len = if command.takes(Stream::LongLens) {
            LIKE_LONG_LEN
        } else {
            command.len
        };
        let product = BY_KIND[command.kind as usize] * BY_LITERALS[command.literals as usize];
        ratings[byte] = product.div_ceil(len + 2);
        byte += 1;
    }
    ratings
};

/// The byte of the command for a sequence.
#[inline(always)]
pub(super) fn byte_for(kind: CopyKind, literals: usize, len: usize) -> u8 {
    let (first, lens) = (FIRSTS[kind as usize], LENS[kind as usize]);
    (first + literals.min(LONG_RUN) * lens + (len - kind.min_len()).min(lens - 1)) as u8
}
