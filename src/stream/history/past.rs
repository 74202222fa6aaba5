//! What a decoder keeps from one block for the next.

use lzpdt_codecs::History;
use lzpdt_codecs::frame::{Block, Parse};
use lzpdt_codecs::linked::{Preset, Statistics};
use lzpdt_codecs::repeats::Repeat;

use super::Reference;
use super::window::Window;
use crate::stream::DecodeError;

/// The history of the next block, and the statistics that it may go on with.
#[derive(Debug)]
pub(in crate::stream) struct Past {
    reference: Option<Reference>,
    window: Window,
    statistics: Option<Box<Statistics>>,
}

impl Past {
    pub(in crate::stream) fn new(reference: Option<Reference>) -> Self {
        Self {
            reference,
            window: Window::default(),
            statistics: None,
        }
    }

    pub(in crate::stream) fn check_reference(&self, block: &Block) -> Result<(), DecodeError> {
        block.check_reference(self.reference.as_ref().map(Reference::checksum))
    }

    /// Drops all that came before `block`, if none of it is in its history.
    pub(in crate::stream) fn begin(&mut self, block: &Block) {
        if block.kept_len == 0 {
            (self.window, self.statistics) = Default::default();
        }
    }

    /// Completes and verifies a block that needs its history, from what a `BlockDecoder` has left in `repeats` and `text`.
    pub(in crate::stream) fn complete(
        &mut self,
        block: &Block,
        (payload, repeats): (&[u8], &[Repeat]),
        text: &mut [u8],
    ) -> Result<(), DecodeError> {
        let reference = block.frame.reference.and(self.reference.as_ref());
        let history = History::new(
            reference.map_or(&[], Reference::content),
            self.window.parts(),
        );
        if block.header.parse() != Some(Parse::Direct) {
            return block.link(repeats, &history, text);
        }
        let preset = || reference.map_or(Preset::untrained(), Reference::preset);
        let statistics = self
            .statistics
            .get_or_insert_with(|| Statistics::new(preset()));
        block.decode_direct(payload, &history, &mut **statistics, text)
    }

    /// Moves on past `block`, which has decoded to `text`.
    pub(in crate::stream) fn pass(&mut self, block: &Block, text: &[u8]) {
        match block.is_kept() {
            true => self.window.push(text, block.frame.most_kept()),
            false => self.window = Window::default(),
        }
        if !block.header.is_open {
            self.statistics = None;
        }
    }

    /// Moves on past `block`, which is lost. Zeros keep its place.
    pub(in crate::stream) fn pass_unknown(&mut self, block: &Block) {
        const ZEROS: &[u8] = &[0; 16 << 10];
        let len = block.header.len.min(block.next_kept_len());
        for start in (0..len.max(1)).step_by(ZEROS.len()) {
            self.pass(block, &ZEROS[..ZEROS.len().min(len - start)]);
        }
        self.statistics = None;
    }
}
