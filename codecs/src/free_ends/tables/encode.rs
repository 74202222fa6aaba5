//! Sequences to sections.

use std::sync::LazyLock;

use super::command::{self, COMMANDS, LONG_RUN};
use super::statistics::Statistics;
use super::{LITERAL_CHUNK, MAX_LITERALS, MAX_SEQUENCES, STREAMS, Stream, numbers};
use crate::frame::Coding;
use crate::free_ends::namer::Names;
use crate::free_ends::{Prices, Sequence, SequenceEncoder, SourceNamer, State, Texture};
use crate::{Coded, Price, ans, varint};

/// Tables take about 300 bytes, and data drifts: this many sequences balance the two.
const SECTION_SEQUENCES: usize = 24_000;
/// Sequences are taken in this many at a time, so that the buffers need no check for each.
const BATCH: usize = Names::CAPACITY;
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

/// Room to gather a batch in. A parse by price brings only a few sequences at a time, so it is cleared only once.
#[derive(Debug)]
struct Scratch {
    names: Names,
    commands: [u8; BATCH],
    numbers: [[u32; BATCH]; STREAMS],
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
    scratch: Box<Scratch>,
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
            scratch: Box::new(Scratch {
                names: Names::NONE,
                commands: [0; _],
                numbers: [[0; _]; _],
            }),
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

    /// Adds at most `BATCH` sequences, which each have a copy.
    fn add_sequences(&mut self, batch: &[Sequence]) {
        let literal_count: usize = batch
            .iter()
            .map(|sequence| sequence.literals as usize)
            .sum();
        if !batch.is_empty() && self.section.literals.len() + literal_count <= MAX_LITERALS {
            return gather(self, batch, literal_count);
        }
        for &sequence in batch {
            self.add_literals(sequence.literals as usize);
            let copy = Sequence {
                literals: 0,
                ..sequence
            };
            gather(self, &[copy], 0);
        }
    }
}

/// Adds at most `BATCH` sequences, which each have a copy. They have `literal_count` literals, and room for them.
///
/// Several short loops keep their variables in registers, where one long loop takes nearly twice the instructions.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn gather(encoder: &mut TableEncoder, batch: &[Sequence], literal_count: usize) {
    let (
        section,
        Scratch {
            names,
            commands,
            numbers,
        },
    ) = (&mut encoder.section, &mut *encoder.scratch);
    let text = &encoder.text[encoder.namer.position()..];
    encoder.namer.add_sequences(batch, names);

    let start = section.literals.len();
    (section.literals).resize(start + literal_count + LITERAL_CHUNK, 0);
    let (literals, mut from, mut to) = (&mut section.literals[start..], 0u32, 0u32);
    for sequence in batch {
        let (source, at, count) = (from as usize, to as usize, sequence.literals as usize);
        match text.get(source..source + LITERAL_CHUNK) {
            Some(chunk) if count <= LITERAL_CHUNK => {
                literals[at..at + LITERAL_CHUNK].copy_from_slice(chunk);
            }
            _ => literals[at..at + count].copy_from_slice(&text[source..source + count]),
        }
        (from, to) = (
            from + sequence.literals + sequence.len,
            to + sequence.literals,
        );
    }
    section.literals.truncate(start + literal_count);

    let (mut lens, mut open_run) = (
        [0u32; STREAMS],
        std::mem::take(&mut section.open_run) as u32,
    );
    for (index, sequence) in batch.iter().enumerate().take(BATCH) {
        let run = std::mem::take(&mut open_run) + sequence.literals;
        commands[index] =
            command::byte_for(names.kinds[index], run as usize, sequence.len as usize);
        let command = &COMMANDS[usize::from(commands[index])];
        // Writing each number and counting only those that are wanted takes no branch.
        let mut put = |stream: Stream, number: u32| {
            let len = &mut lens[stream as usize];
            numbers[stream as usize][*len as usize % BATCH] = number;
            *len = len.wrapping_sub(command.mask(stream));
        };
        put(Stream::LongRuns, run.wrapping_sub(LONG_RUN as u32));
        put(Stream::LongLens, sequence.len - u32::from(command.len));
        put(Stream::Bytes, names.numbers[index]);
        put(Stream::Pieces, names.numbers[index]);
    }
    section.commands.extend_from_slice(&commands[..batch.len()]);
    for ((stream, numbers), len) in section.numbers.iter_mut().zip(&*numbers).zip(lens) {
        stream.extend_from_slice(&numbers[..len as usize]);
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
            for part in batch.split_inclusive(|sequence| sequence.len == 0) {
                match part {
                    [before @ .., last] if last.len == 0 => {
                        self.add_sequences(before);
                        self.add_literals(last.literals as usize);
                    }
                    _ => self.add_sequences(part),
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
