//! Getting all that can still be checked out of damaged frames.
//!
//! Blocks are taken in order as long as their headers lead from one to the next. Where those break off, a
//! [`search`] tries every byte for the next block.

mod attempt;
mod search;

use std::io::{self, Write};
use std::ops::Range;

use lzpdt_codecs::frame::{Block, END, Fields, FrameHeader, MAGIC, Parse, SliceFields};
use lzpdt_codecs::magic;

use self::attempt::{Attempts, Decoded};
use super::history::Past;
use super::{DecodeError, DecoderOptions, EncoderOptions, Reference};

/// A damaged stretch that [`salvage`] has passed over.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Its place in the compressed data. It is empty where something is missing altogether.
    pub damaged: Range<u64>,
    /// How many bytes were written before it.
    pub written: u64,
    /// How many bytes it would have decoded to; `None` if no header is left to tell.
    pub decoded_len: Option<u64>,
    /// The first fault in it.
    pub cause: DecodeError,
}

/// Writes to `output` every block of `data` that matches its checksum, and returns the losses in order. Nothing is
/// written in the place of a loss.
///
/// Some undamaged blocks are lost too:
///
/// - A block that copies from a lost block. In a frame with a [window](EncoderOptions::window), that can be much of the
///   frame. In a stream that was flushed, it can be up to one block size of data.
/// - A block that needs more than the memory limit of `options`.
/// - The blocks of a frame that needs a reference other than `reference`.
///
/// The function works on the calling thread, and ignores the range of `options`.
///
/// ```
/// use lzpdt::{DecoderOptions, EncoderOptions};
///
/// let mut frame = lzpdt::compress_with(b"one,two,six,", EncoderOptions::new().block_size(4));
/// frame[22] ^= 1;
/// let mut text = Vec::new();
/// let losses = lzpdt::salvage(&frame, DecoderOptions::new(), None, &mut text)?;
/// assert_eq!(text, b"one,six,");
/// assert_eq!((losses.len(), losses[0].written, losses[0].decoded_len), (1, 4, Some(4)));
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// Damage is not an error, and is reported as a [`Loss`]. The function returns:
///
/// - Any error of `output`.
/// - An error of kind `Unsupported` for a .Z file, which has no checksums.
/// - An error with [`DecodeError::OutputLimit`] inside if the output would exceed the limit of `options`.
/// - An error with [`DecodeError::Foreign`] inside if `data` is in another known format, such as gzip.
/// - An error with a [`DecodeError`] inside if `data` does not begin with a frame and nothing can be recovered.
pub fn salvage<'r>(
    data: &[u8],
    options: DecoderOptions,
    reference: impl Into<Option<&'r Reference>>,
    mut output: impl Write,
) -> io::Result<Vec<Loss>> {
    if magic::is_z(data) {
        let message = "a .Z file has no checksums to salvage by";
        return Err(io::Error::new(io::ErrorKind::Unsupported, message));
    }
    let format = magic::expect_frame(data);
    if let Err(error @ DecodeError::Foreign { .. }) = format {
        return Err(error.into());
    }
    let mut salvager = Salvager::new(data, options, reference.into(), &mut output);
    salvager.run()?;
    match format {
        Err(error) if salvager.written == 0 => Err(error.into()),
        _ => Ok(salvager.losses),
    }
}

/// After a search, a checksum that fits an index this little beyond the expected one is believed. Random bytes do so
/// once in 67 million. But so does a block with one of the low six bits of its first byte wrong, which takes a second
/// damage at just that byte.
const NEAR_INDEXES: u32 = 64;

/// Whether a block with `index` may come where that with `expected` was due, after a stretch that could not be read. That may have
/// held the start of another frame.
fn is_near(index: u32, expected: u32) -> bool {
    index.wrapping_sub(expected) < NEAR_INDEXES || index < NEAR_INDEXES
}

/// A block whose checksum fits only an index that was not expected. It is right if the next block has the next index.
struct Doubted {
    block: Block,
    index: u32,
    text: Vec<u8>,
}

struct Salvager<'a> {
    attempts: Attempts<'a>,
    options: DecoderOptions,
    output: &'a mut dyn Write,
    written: u64,
    losses: Vec<Loss>,
    position: usize,
    is_in_frame: bool,
    /// The header of the present frame, or of the last, or a guess.
    frame: FrameHeader,
    past: Past,
    kept_len: usize,
    /// The index of the next block, modulo 2^32.
    index: u32,
    /// Whether `index` is only a lower bound, as no block has been accepted since a search.
    is_index_open: bool,
    /// The checksum of the frame's headers so far; `None` if some are lost.
    headers: Option<crc32fast::Hasher>,
    /// The number of losses before this frame.
    earlier_losses: usize,
    last_block: Option<Block>,
    doubted: Option<Doubted>,
}

/// Whether `block` can copy from no earlier one.
fn stands_alone(block: &Block) -> bool {
    block.kept_len == 0 || !block.header.needs_history()
}

fn extent_of(block: &Block) -> Range<u64> {
    block.offset..block.payload_offset + block.header.payload_len as u64
}

impl<'a> Salvager<'a> {
    fn new(
        data: &'a [u8],
        options: DecoderOptions,
        reference: Option<&'a Reference>,
        output: &'a mut dyn Write,
    ) -> Self {
        Self {
            attempts: Attempts::new(data, options, reference),
            options: options.range(0, u64::MAX),
            output,
            written: 0,
            losses: Vec::new(),
            position: 0,
            is_in_frame: false,
            // In case the first header is lost. A window that is too long does no harm, unless a reference lies behind it.
            frame: FrameHeader {
                reference: reference.map(Reference::checksum),
                window: reference.map_or(EncoderOptions::LONG_WINDOW as u32, |_| 0),
                has_sole_block: false,
            },
            past: Past::new(reference.cloned()),
            kept_len: 0,
            index: 0,
            is_index_open: false,
            headers: None,
            earlier_losses: 0,
            last_block: None,
            doubted: None,
        }
    }

    fn run(&mut self) -> io::Result<()> {
        let data = self.attempts.data;
        while self.is_in_frame || self.position < data.len() {
            let stepped = match data.get(self.position) {
                Some(0) if !self.is_in_frame && self.position > 0 => {
                    self.position += data[self.position..]
                        .iter()
                        .take_while(|&&byte| byte == 0)
                        .count();
                    Ok(())
                }
                _ if !self.is_in_frame => self.frame_header(),
                Some(&END) => self.end_mark(),
                _ => self.block()?,
            };
            if let Err(cause) = stepped {
                self.search(cause);
            }
        }
        self.give_up_doubted();
        Ok(())
    }

    fn lose(&mut self, damaged: Range<u64>, decoded_len: Option<u64>, cause: DecodeError) {
        match self.losses.last_mut() {
            Some(last) if last.written == self.written => {
                last.damaged.end = damaged.end;
                last.decoded_len = last.decoded_len.zip(decoded_len).map(|(a, b)| a + b);
            }
            _ => self.losses.push(Loss {
                damaged,
                written: self.written,
                decoded_len,
                cause,
            }),
        }
    }

    fn lose_block(&mut self, block: &Block, cause: DecodeError) {
        self.lose(extent_of(block), Some(block.header.len as u64), cause);
    }

    fn give_up_doubted(&mut self) {
        if let Some(Doubted { block, text, .. }) = self.doubted.take()
            && let Err(cause) = block.verify(&text)
        {
            self.lose_block(&block, cause);
        }
    }

    /// Moves on to `end`, past a header that the end mark vouches for.
    fn pass_header(&mut self, end: u64) {
        if let Some(headers) = &mut self.headers {
            headers.update(&self.attempts.data[self.position..end as usize]);
        }
        self.position = end as usize;
    }

    fn frame_header(&mut self) -> Result<(), DecodeError> {
        let (data, offset) = (self.attempts.data, self.position as u64);
        match magic::expect_frame(&data[self.position..]) {
            Err(DecodeError::Truncated { .. }) => {
                return Err(DecodeError::truncated(data.len() as u64));
            }
            Err(_) if offset > 0 => return Err(DecodeError::trailing_garbage(offset)),
            format => format?,
        }
        let mut fields = SliceFields::new(data, self.position + MAGIC.len());
        self.frame = fields.frame_header()?;
        self.give_up_doubted();
        (self.is_in_frame, self.kept_len) = (true, 0);
        (self.index, self.is_index_open) = (0, false);
        (self.headers, self.earlier_losses) = (Some(crc32fast::Hasher::new()), self.losses.len());
        self.pass_header(fields.position());
        Ok(())
    }

    fn end_mark(&mut self) -> Result<(), DecodeError> {
        self.give_up_doubted();
        let (data, offset) = (self.attempts.data, self.position);
        let mut fields = SliceFields::new(data, offset + 1);
        let stored = fields.word()?;
        let matches = self.headers.take().map(|mut headers| {
            headers.update(&[END]);
            headers.finalize() == stored
        });
        if matches != Some(true) && !search::is_last_of_frame(data, offset) {
            return Err(DecodeError::wrong_end_mark(offset as u64));
        }
        if matches == Some(false) {
            // Either a lost block had a wrong length in its header, or whole blocks are missing.
            match &mut self.losses[self.earlier_losses..] {
                [] => self.lose(
                    offset as u64..fields.position(),
                    None,
                    DecodeError::wrong_end_mark(offset as u64),
                ),
                losses => losses.iter_mut().for_each(|loss| loss.decoded_len = None),
            }
        }
        (self.is_in_frame, self.position) = (false, fields.position() as usize);
        Ok(())
    }

    /// The outer error is fatal, and the inner one calls for a search.
    fn block(&mut self) -> io::Result<Result<(), DecodeError>> {
        let block = match self.attempts.block_at(self.position, self.frame) {
            Ok(block) => Block {
                index: self.index.into(),
                kept_len: self.kept_len,
                ..block
            },
            Err(cause) => return Ok(Err(cause)),
        };
        self.past.begin(&block);
        let decoded = self.attempts.decode(&block, &mut self.past);
        let leads_on = || search::leads_on(&self.attempts, &block, search::CONVINCING_HEADERS);
        match decoded {
            Decoded::Text(index) if self.is_due(&block, index) => self.accept(&block, index)?,
            Decoded::Text(_) if !stands_alone(&block) => {
                self.give_up_doubted();
                if let Err(cause) = block.verify(self.attempts.text()) {
                    self.lose_block(&block, cause);
                }
            }
            Decoded::Text(index) if block.header.coding.is_some() || leads_on() => {
                self.give_up_doubted();
                let text = self.attempts.text().to_vec();
                self.doubted = Some(Doubted { block, index, text });
            }
            Decoded::Text(_) => return Ok(block.verify(self.attempts.text())),
            Decoded::Nothing(cause) if !leads_on() => return Ok(Err(cause)),
            Decoded::Nothing(cause) | Decoded::Rest(cause) => {
                self.give_up_doubted();
                self.lose_block(&block, cause);
                self.move_past(block);
                self.keep_place_of(&block);
                return Ok(Ok(()));
            }
        }
        // Even a wrong text is mostly right if it only copied from a lost block, and later blocks may copy the right parts.
        self.past.pass(&block, self.attempts.text());
        self.move_past(block);
        Ok(Ok(()))
    }

    fn move_past(&mut self, block: Block) {
        self.pass_header(block.payload_offset);
        (self.position, self.index) = (extent_of(&block).end as usize, self.index.wrapping_add(1));
        (self.kept_len, self.last_block) = (block.next_kept_len(), Some(block));
        self.is_in_frame = !self.frame.has_sole_block;
    }

    /// Puts zeros into the history for the `lost` block. If there is no memory for that, the history starts anew.
    fn keep_place_of(&mut self, lost: &Block) {
        self.kept_len = 0;
        if self.attempts.has_room_for_guess(lost) {
            self.past.begin(lost);
            self.past.pass_unknown(lost);
            self.kept_len = lost.next_kept_len();
        }
    }

    fn confirms_doubted(&self, index: u32) -> bool {
        (self.doubted.as_ref()).is_some_and(|doubted| doubted.index.wrapping_add(1) == index)
    }

    /// Whether the next `block` may have `index`.
    ///
    /// Wrong bytes change a checksum just as another index does, and the same wrong bytes change it alike in every
    /// block that copies them. So only where the index is not known anyway is there room for another.
    fn is_due(&self, block: &Block, index: u32) -> bool {
        let may_have_few_wrong_bytes =
            !stands_alone(block) && block.header.parse() == Some(Parse::Direct);
        index == self.index
            || self.is_index_open && !may_have_few_wrong_bytes && is_near(index, self.index)
            || self.confirms_doubted(index) && (self.is_index_open || stands_alone(block))
    }

    fn accept(&mut self, block: &Block, index: u32) -> io::Result<()> {
        let confirmed = self
            .confirms_doubted(index)
            .then(|| self.doubted.take())
            .flatten();
        self.give_up_doubted();
        let (first, first_index) = confirmed
            .as_ref()
            .map_or((block, index), |first| (&first.block, first.index));
        let skipped = first_index.wrapping_sub(first.index as u32);
        if skipped > 0
            && self
                .losses
                .last()
                .is_none_or(|loss| loss.written < self.written)
        {
            let (offset, text) = (
                first.offset,
                confirmed
                    .as_ref()
                    .map_or(self.attempts.text(), |first| &first.text),
            );
            if let Err(cause) = first.verify(text) {
                self.lose(offset..offset, None, cause);
            }
            self.headers = None;
        }
        self.infer_lost_len(first, skipped);
        for text in confirmed
            .iter()
            .map(|first| &first.text[..])
            .chain([self.attempts.text()])
        {
            self.written += text.len() as u64;
            self.options.check_output(self.written, block.offset)?;
            self.output.write_all(text)?;
        }
        (self.index, self.is_index_open) = (index, false);
        Ok(())
    }

    /// Where headers are lost between two blocks of one length, the `skipped` blocks had that length too.
    fn infer_lost_len(&mut self, next: &Block, skipped: u32) {
        let is_full = |block: &Block| block.header.len == next.header.len && !block.header.is_open;
        if let (Some(last), Some(loss)) = (&self.last_block, self.losses.last_mut())
            && loss.damaged == (extent_of(last).end..next.offset)
            && is_full(last)
            && is_full(next)
            && skipped < NEAR_INDEXES
        {
            loss.decoded_len = Some(u64::from(skipped) * next.header.len as u64);
        }
    }

    /// Passes over all from the present position up to the next frame or block.
    fn search(&mut self, cause: DecodeError) {
        self.give_up_doubted();
        (self.headers, self.frame.has_sole_block) = (None, false);
        self.is_index_open = true;
        // Damage may have made the frame's header claim a reference.
        if let DecodeError::MissingReference { .. } | DecodeError::WrongReference { .. } = cause {
            self.frame.reference = None;
        }
        let (start, last) = (self.position, self.last_block);
        // What failed as the start of a frame may be a block.
        let first = start
            + usize::from(self.is_in_frame && !self.attempts.data[start..].starts_with(&MAGIC));
        let found = search::next(&mut self.attempts, first, self.frame, (self.index, last));
        (self.position, self.is_in_frame) = match found {
            search::Found::Block(position) => (position, true),
            search::Found::Frame(position) => (position, false),
            search::Found::Nothing => (self.attempts.data.len(), false),
        };
        self.lose(start as u64..self.position as u64, None, cause);
        match last.filter(|_| self.frame.window > 0) {
            // The distances of later repeats count the lost bytes, so their number is worth a guess.
            Some(last) => {
                let coded_len = last.header.payload_len + 1;
                let blocks = ((self.position - start + coded_len / 2) / coded_len).max(1);
                for _ in 0..blocks.min(self.frame.most_kept().div_ceil(last.header.len)) {
                    // `last` may be from an earlier frame, whose window has another size.
                    let (frame, kept_len) = (self.frame, self.kept_len);
                    self.keep_place_of(&Block {
                        frame,
                        kept_len,
                        ..last
                    });
                }
            }
            None => self.kept_len = 0,
        }
    }
}
