//! What an encoder keeps from one block for the next, and how each block uses it.

use lzpdt_codecs::History;
use lzpdt_codecs::frame::FrameHeader;
use lzpdt_codecs::linked::{Frozen, Preset, Statistics, write_direct};
use lzpdt_codecs::repeats::Repeat;

use super::Reference;
use super::anchor_index::{AnchorIndex, Spacing};
use super::chains::Chains;
use super::contest::{Codings, Contest};
use super::direct::{self, Indexes};
use super::far::{self, FarFinder};
use super::sources::Sources;
use super::window::Window;
use crate::stream::{EncoderOptions, Level};

/// A block up to this long has too little of its own to pay for the tables of any other coding.
const SHORT: usize = 4 << 10;
/// A longer block than this is never direct.
const LONGEST_DIRECT: usize = 128 << 10;
/// The chains of the kept bytes reach this far. With more they would miss the second-level cache.
const CHAINED_LEN: usize = 128 << 10;
/// A block that is shorter than this is worth neither a search by anchors nor a second coding.
const TINY: usize = 64;

/// Why a block ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stream) enum Ending {
    /// It has reached the block size, together with the open blocks before it.
    Full,
    /// The caller has flushed, so the block is open.
    Flush,
    /// No block follows.
    Last,
}

/// What the history offers a block.
#[derive(Debug, Default)]
pub(in crate::stream) struct Links {
    /// The repeats to cut out of it.
    pub(in crate::stream) repeats: Vec<Repeat>,
    /// Its payload as a direct block.
    pub(in crate::stream) direct: Option<Vec<u8>>,
    /// Whether no other coding is worth trying.
    pub(in crate::stream) is_settled: bool,
}

/// Takes the blocks of one frame in order.
#[derive(Debug)]
pub(in crate::stream) struct Linker {
    /// The other algorithms code the exact factors of each block.
    uses_history: bool,
    reference: Option<Reference>,
    window_len: u32,
    level: Level,
    block_len: usize,
    window: Window,
    /// The bytes of all blocks so far.
    position: u64,
    /// The bytes of the open blocks that the next one goes on with.
    open_len: usize,
    /// The indexes are made, and brought up to date, only when a block needs them.
    far: Option<FarFinder>,
    /// With the position in the frame that they have come to.
    chains: Option<(Chains, u64)>,
    /// `None` until an open block has been direct.
    statistics: Option<Box<Statistics>>,
    /// What `statistics` become if the last block is written as a direct one.
    tentative: Option<Box<Statistics>>,
    contest: Contest,
}

impl Linker {
    pub(in crate::stream) fn new(options: EncoderOptions, reference: Option<&Reference>) -> Self {
        let uses_history = options.has_free_ends();
        Self {
            uses_history,
            reference: reference.filter(|_| uses_history).cloned(),
            window_len: if uses_history { options.window } else { 0 },
            level: options.level,
            block_len: options.block_len(),
            window: Window::default(),
            position: 0,
            open_len: 0,
            far: None,
            chains: None,
            statistics: None,
            tentative: None,
            contest: Contest::default(),
        }
    }

    /// Whether full blocks may copy from outside themselves.
    pub(in crate::stream) fn links_full_blocks(&self) -> bool {
        self.window_len > 0 || self.reference.is_some()
    }

    /// About the most bytes that the window and the index of the frame's own bytes take for `len` bytes of input.
    pub(in crate::stream) fn memory(&self, len: u64) -> u64 {
        if !self.links_full_blocks() {
            return 0;
        }
        let reach = self.block_len.max(self.window_len as usize);
        let index = AnchorIndex::memory(reach, self.rarity_bits(self.spacing(reach)));
        len.min(self.window_len.into()) + index.min(len)
    }

    /// The spacing of anchors for a history of `reach` bytes.
    fn spacing(&self, reach: usize) -> Spacing {
        (self.reference.as_ref()).map_or(far::spacing_for_window(reach), Reference::spacing)
    }

    /// How rare the anchors of the frame's own bytes are. A long window may need them rarer than a reference has them.
    fn rarity_bits(&self, spacing: Spacing) -> u32 {
        match self.window_len {
            0 => spacing.rarity_bits,
            len => (spacing.rarity_bits).max(far::spacing_for_window(len as usize).rarity_bits),
        }
    }

    pub(in crate::stream) fn frame_header(&self) -> FrameHeader {
        FrameHeader {
            reference: self.reference.as_ref().map(Reference::checksum),
            window: self.window_len,
            has_sole_block: false,
        }
    }

    /// The header of a frame that turns out to have just one block.
    pub(in crate::stream) fn sole_frame_header(&self) -> FrameHeader {
        FrameHeader {
            window: 0,
            // Without a reference the five bytes of an end mark matter little, and older readers need one.
            has_sole_block: self.reference.is_some(),
            ..self.frame_header()
        }
    }

    /// How a block of `len` bytes ends, if the caller `wanted` that.
    pub(in crate::stream) fn ending_for(&self, len: usize, wanted: Ending) -> Ending {
        match wanted {
            Ending::Flush if len == self.room() || !self.uses_history => Ending::Full,
            _ => wanted,
        }
    }

    /// The most bytes of the next block.
    pub(in crate::stream) fn room(&self) -> usize {
        self.block_len - self.open_len
    }

    /// What the history offers the next block. [`pass`](Self::pass) must follow.
    pub(in crate::stream) fn links(&mut self, text: &[u8], ending: Ending) -> Links {
        if self.window.len() == 0 && self.reference.is_none() {
            return Links::default();
        }
        let is_flushed = self.open_len > 0 || ending == Ending::Flush;
        let codings = match text.len() {
            _ if !is_flushed && self.reference.is_none() => Codings::Linked,
            ..=SHORT => Codings::Direct,
            len if len > LONGEST_DIRECT => Codings::Linked,
            _ if is_flushed => self.contest.next(),
            _ => Codings::Both,
        };
        let chains_reach_all = self.window.len() + text.len() <= CHAINED_LEN
            && self.reference.as_ref().is_none_or(Reference::is_short);
        let repeats = match codings {
            Codings::Direct if chains_reach_all || text.len() < TINY => Vec::new(),
            _ => self.far_repeats(text, ending),
        };
        let direct = match codings {
            Codings::Linked => None,
            _ => self.code_directly(text, &repeats, ending),
        };
        // Data that is unlike its dictionary shows by its size. After a flush the statistics will learn instead.
        let fits = |payload: &Vec<u8>| payload.len() < text.len() / 4 * 3;
        let is_trusted = is_flushed || text.len() < TINY || direct.as_ref().is_some_and(fits);
        Links {
            is_settled: codings == Codings::Direct && is_trusted,
            repeats,
            direct,
        }
    }

    /// Moves on past the block `text`. `is_direct` says whether an open block is written as a direct one.
    pub(in crate::stream) fn pass(&mut self, text: &[u8], ending: Ending, is_direct: bool) {
        let tentative = self.tentative.take().filter(|_| is_direct);
        if ending == Ending::Flush {
            self.contest.record(is_direct);
            self.open_len += text.len();
            self.statistics = tentative.or(self.statistics.take());
        } else {
            (self.open_len, self.statistics, self.contest) = Default::default();
        }
        if self.keeps(ending) {
            let most = self.frame_header().most_kept();
            self.window.push(text, most);
        } else {
            self.window = Window::default();
        }
        self.position += text.len() as u64;
    }

    fn keeps(&self, ending: Ending) -> bool {
        ending == Ending::Flush || ending == Ending::Full && self.window_len > 0
    }

    fn far_repeats(&mut self, text: &[u8], ending: Ending) -> Vec<Repeat> {
        let is_kept = self.keeps(ending);
        let reach = match ending {
            Ending::Last => self.window.len() + text.len(),
            _ => self.block_len.max(self.window_len as usize),
        };
        let spacing = self.spacing(reach);
        let rarity_bits = self.rarity_bits(spacing);
        let index = self.reference.as_ref().map(Reference::anchors);
        let finder = (self.far)
            .get_or_insert_with(|| FarFinder::new(AnchorIndex::new(reach, rarity_bits), spacing));
        finder.catch_up(self.window.parts(), self.position);
        finder.find(sources(&self.reference, &self.window, text), index, is_kept)
    }

    /// Chains that have the kept bytes, and room for `len` more.
    fn take_chains(&mut self, len: usize) -> Chains {
        let reach = (self.window.len() + len).min(CHAINED_LEN.max(len));
        let (mut chains, indexed) = (self.chains.take())
            .filter(|(chains, _)| chains.reach() >= reach)
            .unwrap_or_else(|| (Chains::new(reach), 0));
        let first = indexed.max(self.position.saturating_sub(chains.reach() as u64));
        let mut start = self.position - self.window.len() as u64;
        for part in self.window.parts() {
            let seen = first.saturating_sub(start).min(part.len() as u64);
            chains.add(part, seen as usize..part.len(), start as u32);
            start += part.len() as u64;
        }
        chains
    }

    /// The payload of `text` as a direct block; `None` if it is better stored.
    fn code_directly(&mut self, text: &[u8], far: &[Repeat], ending: Ending) -> Option<Vec<u8>> {
        let mut chains = self.take_chains(text.len());
        let indexes = Indexes {
            own: &mut chains,
            first_place: self.position as u32,
            reference: self.reference.as_ref().map(Reference::chains),
            far,
        };
        let sources = sources(&self.reference, &self.window, text);
        let preset = self
            .reference
            .as_ref()
            .map_or(Preset::untrained(), Reference::preset);
        let mut frozen = (self.statistics.as_ref())
            .map_or(Frozen::new(preset), |statistics| statistics.frozen());
        let (repeats, bits) = direct::parse(sources, indexes, &mut frozen, self.level);
        self.chains = Some((chains, self.position + text.len() as u64));

        let mut payload = Vec::with_capacity(text.len() + 32);
        if ending == Ending::Flush && text.len() <= SHORT {
            // A copy of the statistics would take as long as all else, so the estimate decides before they change.
            // A block may come out a little larger than its text, as they learn only from direct blocks.
            if bits > 9 * text.len() {
                return None;
            }
            let statistics = self
                .statistics
                .get_or_insert_with(|| Statistics::new(preset));
            write_direct(text, &repeats, &mut **statistics, &mut payload);
            return Some(payload);
        }
        if self.statistics.is_none() && ending != Ending::Flush && preset.lasts_for(text.len()) {
            write_direct(text, &repeats, &mut frozen, &mut payload);
        } else {
            let statistics = (self.statistics.clone()).unwrap_or_else(|| Statistics::new(preset));
            write_direct(
                text,
                &repeats,
                &mut **self.tentative.insert(statistics),
                &mut payload,
            );
        }
        (payload.len() < text.len()).then_some(payload)
    }
}

fn sources<'a>(
    reference: &'a Option<Reference>,
    window: &'a Window,
    text: &'a [u8],
) -> Sources<'a> {
    let history = History::new(
        reference.as_ref().map_or(&[], Reference::content),
        window.parts(),
    );
    Sources { history, text }
}
