//! The kept bytes of a frame.

use lzpdt_codecs::frame::Block;

use crate::bits::Buffer;

/// The ring doubles up to this length, and then grows by at least as much at a time.
const GROWTH: usize = 256 << 10;
/// A long ring grows in this many steps to twice its length. Outside Linux, each step copies it.
const STEPS_TO_DOUBLE: usize = 8;

/// The length of a ring that holds `len` bytes, and will never hold over `most`.
fn room_for(len: usize, most: usize) -> usize {
    match len {
        0 => 0,
        1..GROWTH => len.next_power_of_two().min(most),
        _ => {
            let step = GROWTH.max((1 << len.ilog2()) / STEPS_TO_DOUBLE);
            len.next_multiple_of(step).min(most)
        }
    }
}

/// The bytes that a decoder's window takes when it comes to `block`.
pub(in crate::stream) fn memory_before(block: &Block) -> u64 {
    room_for(block.kept_len, block.frame.most_kept()) as u64
}

/// The bytes that it takes before and after `block`.
pub(in crate::stream) fn memory_for(block: &Block) -> u64 {
    memory_before(block).max(room_for(block.next_kept_len(), block.frame.most_kept()) as u64)
}

/// The latest bytes of a stream, in a ring that grows only as they come.
#[derive(Debug, Default)]
pub(super) struct Window {
    ring: Buffer<u8>,
    len: usize,
    /// Where the next byte goes. Until the ring is full, that is `len`.
    end: usize,
}

impl Window {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The older and the newer bytes.
    #[inline]
    pub(super) fn parts(&self) -> [&[u8]; 2] {
        [&self.ring[self.end..self.len], &self.ring[..self.end]]
    }

    /// Appends `bytes`, and keeps the last `most`. That number is the same in all calls.
    pub(super) fn push(&mut self, bytes: &[u8], most: usize) {
        let bytes = &bytes[bytes.len().saturating_sub(most)..];
        self.len = most.min(self.len.saturating_add(bytes.len()));
        self.ring.grow(room_for(self.len, most));
        let (before_wrap, after_wrap) = bytes.split_at(bytes.len().min(most - self.end));
        self.ring[self.end..][..before_wrap.len()].copy_from_slice(before_wrap);
        self.ring[..after_wrap.len()].copy_from_slice(after_wrap);
        self.end = (self.end + bytes.len()) % most;
    }
}

#[test]
fn a_window_has_the_latest_bytes() {
    for most in [1, 7, 64, 100] {
        let (mut window, mut all) = (Window::default(), Vec::new());
        for len in [0, 1, 3, 3, 57, 2, 130, 0, 64, 100, 5] {
            let bytes: Vec<u8> = (all.len()..all.len() + len).map(|at| at as u8).collect();
            window.push(&bytes, most);
            all.extend(bytes);
            assert_eq!(
                window.parts().concat(),
                all[all.len().saturating_sub(most)..]
            );
        }
    }
}
