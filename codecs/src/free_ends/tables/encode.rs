//! Sequences to sections.

use std::sync::LazyLock;

use super::command::{self, COMMANDS};
use super::statistics::Statistics;
use super::{LITERAL_CHUNK, MAX_LITERALS, MAX_SEQUENCES, STREAMS, Stream, numbers};
use crate::frame::Coding;
use crate::free_ends::{Prices, Sequence, SequenceEncoder, SourceNamer, State, Texture};
use crate::{Coded, Price, ans, varint};

/// Tables take about 300 bytes, and data drifts: this many sequences balance the two.
const SECTION_SEQUENCES: usize = 24_000;
/// Sequences are taken in this many at a time, so that the buffers need no check for each.
const BATCH: usize = 256;
const _: () = assert!(SECTION_SEQUENCES + BATCH <= MAX_SEQUENCES);

static DEFAULT_COMMANDS: LazyLock<ans::DefaultTable> =
    LazyLock::new(|| ans::DefaultTable::new(&command::DEFAULT_RATINGS));

/// The streams of the section that is being gathered.
#[derive(Debug, Default)]
struct Section {
    literals: Vec<u8>,
    commands: Vec<u8>,
    numbers: [Vec<u32>; STREAMS],
    /// The last of the literals, which no command has counted yet.
    open_run: usize,
    /// How many literals, commands and numbers the statistics have seen.
    counted: (usize, usize, [usize; STREAMS]),
}

impl Section {
    /// Counts what is new. Noise is left out, as no price is asked for it.
    fn count_into(&mut self, statistics: &mut Statistics, texture: Texture) {
        let lens = self.numbers.each_ref().map(Vec::len);
        let present = (self.literals.len(), self.commands.len(), lens);
        let (literals, commands, numbers) = std::mem::replace(&mut self.counted, present);
        if texture == Texture::Structured {
            let numbers = std::array::from_fn(|stream| &self.numbers[stream][numbers[stream]..]);
            statistics.count(
                &self.literals[literals..],
                &self.commands[commands..],
                numbers,
            );
        }
    }
}

/// Codes the sequences of one block under stored tables.
#[derive(Debug)]
pub struct TableEncoder<'t> {
    text: &'t [u8],
    namer: SourceNamer,
    section: Section,
    texture: Texture,
    /// Only once a parser has asked for prices.
    statistics: Option<Box<Statistics>>,
    symbols: Vec<u8>,
    out: Vec<u8>,
}

impl<'t> TableEncoder<'t> {
    /// An encoder for a parse of `text`, which appends to `out`.
    pub fn new(text: &'t [u8], out: Vec<u8>) -> Self {
        Self {
            text,
            namer: SourceNamer::new(text.len()),
            section: Section::default(),
            texture: Texture::Structured,
            statistics: None,
            symbols: Vec::new(),
            out,
        }
    }

    fn write_section(&mut self) {
        let (section, out) = (&mut self.section, &mut self.out);
        if section.literals.is_empty() && section.commands.is_empty() {
            return;
        }
        if let Some(statistics) = &mut self.statistics {
            section.count_into(statistics, self.texture);
        }
        varint::write(out, section.literals.len());
        varint::write(out, section.commands.len());
        ans::encode(&section.literals, out);
        if !section.commands.is_empty() {
            ans::encode_with_default(&section.commands, &DEFAULT_COMMANDS, out);
            for stream in &mut section.numbers {
                numbers::write(stream, &mut self.symbols, out);
                stream.clear();
            }
        }
        section.literals.clear();
        section.commands.clear();
        (section.open_run, section.counted) = Default::default();
        self.namer.end_literals();
    }

    /// Adds any number of literals, in as many sections as they need.
    fn add_literals(&mut self, mut count: usize) {
        while count > 0 {
            if self.section.literals.len() == MAX_LITERALS {
                self.write_section();
            }
            let taken = count.min(MAX_LITERALS - self.section.literals.len());
            let bytes = &self.text[self.namer.position()..][..taken];
            self.section.literals.extend_from_slice(bytes);
            self.section.open_run += taken;
            self.namer.add_literals(taken);
            count -= taken;
        }
    }
}

/// Adds at most `BATCH` sequences, which have `literal_count` literals and room for them.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn gather(encoder: &mut TableEncoder, batch: &[Sequence], literal_count: usize) {
    let TableEncoder {
        text,
        namer,
        section,
        ..
    } = encoder;
    let mut gathered = section.literals.len();
    (section.literals).resize(gathered + literal_count + LITERAL_CHUNK, 0);
    let literals = &mut section.literals[..];
    let (mut commands, mut numbers) = ([0; BATCH], [[0; BATCH]; STREAMS]);
    let (mut count, mut lens, mut run) = (0, [0; STREAMS], section.open_run);
    for sequence in batch {
        let (rest, added) = (&text[namer.position()..], sequence.literals as usize);
        match rest.first_chunk::<LITERAL_CHUNK>() {
            Some(chunk) if added <= LITERAL_CHUNK => {
                literals[gathered..gathered + LITERAL_CHUNK].copy_from_slice(chunk);
            }
            _ => literals[gathered..gathered + added].copy_from_slice(&rest[..added]),
        }
        namer.add_literals(added);
        (gathered, run) = (gathered + added, run + added);
        if sequence.len == 0 {
            continue;
        }
        let (kind, number) = namer.add_copy(sequence.len, sequence.distance);
        let byte = command::byte_for(kind, run, sequence.len as usize);
        let command = &COMMANDS[usize::from(byte)];
        // Writing each number and counting only those that are wanted takes no branch.
        let mut put = |stream: Stream, number: u32| {
            numbers[stream as usize][lens[stream as usize] % BATCH] = number;
            lens[stream as usize] += usize::from(command.takes(stream));
        };
        let more_literals = run as u32 - u32::from(command.literals);
        put(Stream::LongRuns, more_literals);
        let more_bytes = sequence.len - u32::from(command.len);
        put(Stream::LongLens, more_bytes);
        put(Stream::Bytes, number);
        put(Stream::Pieces, number);
        commands[count % BATCH] = byte;
        (count, run) = (count + 1, 0);
    }
    section.literals.truncate(gathered);
    section.open_run = run;
    section.commands.extend_from_slice(&commands[..count]);
    for ((stream, numbers), len) in section.numbers.iter_mut().zip(&numbers).zip(lens) {
        stream.extend_from_slice(&numbers[..len]);
    }
}

impl SequenceEncoder for TableEncoder<'_> {
    const SURCHARGES: bool = false;

    fn extend(&mut self, sequences: &[Sequence], texture: Texture) {
        if texture != self.texture {
            self.write_section();
            self.texture = texture;
        }
        for batch in sequences.chunks(BATCH) {
            let literal_count = batch
                .iter()
                .map(|sequence| sequence.literals as usize)
                .sum();
            if self.section.literals.len() + literal_count <= MAX_LITERALS {
                gather(self, batch, literal_count);
            } else {
                for &sequence in batch {
                    self.add_literals(sequence.literals as usize);
                    let copy = Sequence {
                        literals: 0,
                        ..sequence
                    };
                    gather(self, &[copy], 0);
                }
            }
            if self.section.commands.len() >= SECTION_SEQUENCES {
                self.write_section();
            }
        }
    }

    fn namer(&self) -> &SourceNamer {
        &self.namer
    }

    fn quote(&mut self, prices: &mut Prices) {
        let statistics = (self.statistics).get_or_insert_with(|| Statistics::new(self.text));
        self.section.count_into(statistics, self.texture);
        statistics.quote(self.namer.position(), prices);
    }

    #[inline(always)]
    fn literal_surcharge(&self, _: usize, _: State, _: u32) -> Price {
        0
    }

    fn finish(mut self) -> Coded {
        self.write_section();
        Coded {
            coding: Coding::Tables,
            payload: self.out,
            pieces: self.namer.pieces() as usize,
        }
    }
}
