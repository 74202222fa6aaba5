//! Leaving holes in a file in place of long runs of zeros.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// Zeros are looked for in whole pieces of this length, the usual block of a file system.
const PIECE: usize = 4 << 10;
/// A shorter run is written out, as many small holes would fragment the file.
const SHORTEST_HOLE_PIECES: usize = 8;

/// As `Write::write`: it takes either the hole that `bytes` begin with, or what precedes the next.
pub(super) fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    let is_zero = |piece: &[u8; PIECE]| *piece == [0; PIECE];
    let pieces = bytes.as_chunks::<PIECE>().0;
    let hole_start = pieces
        .windows(SHORTEST_HOLE_PIECES)
        .position(|run| run.iter().all(is_zero));
    if hole_start != Some(0) {
        return file.write(&bytes[..hole_start.map_or(bytes.len(), |start| start * PIECE)]);
    }
    let len = pieces.iter().take_while(|piece| is_zero(piece)).count() * PIECE;
    let end = file.seek(SeekFrom::Current(len as i64))?;
    if len == bytes.len() {
        // These may be the last bytes, and a seek alone does not lengthen a file.
        file.set_len(end)?;
    }
    Ok(len)
}
