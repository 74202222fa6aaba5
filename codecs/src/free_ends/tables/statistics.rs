//! Prices under the table coding, guessed from the latest sequences.

use super::command::{self, COMMANDS, DEFAULT_RATINGS, LONG_RUN};
use super::{STREAMS, Stream};
use crate::ans::{Counts, count_bytes};
use crate::free_ends::prices::{LEN_CLASSES, NUMBER_BUCKETS};
use crate::free_ends::{CopyKind, Prices, State};
use crate::price::{BIT, Price, price_of};

/// What one occurrence adds to a count. Every symbol has a count of at least 1, so one that has
/// not occurred costs a few bits more than one that has.
const OCCURRENCE: u32 = 4;
/// The counts are halved when they hold more sequences than this, so that they follow the data.
const REMEMBERED_SEQUENCES: u32 = 12_000;
/// Before any literal is known, they are taken to be like this many bytes of the text.
const FIRST_BYTES: usize = 1024;

/// Few long runs or long lengths go beyond this, and those should not set the price of the rest.
const USUAL_NUMBER: u32 = 255;

/// Counts of the symbols of each stream.
#[derive(Debug)]
pub(super) struct Statistics {
    literals: Counts,
    commands: Counts,
    numbers: [Counts; STREAMS],
}

/// The price of each symbol.
fn prices_of(counts: &Counts, symbols: usize) -> [Price; 256] {
    let total = counts.iter().sum::<u32>() + symbols as u32;
    counts.map(|count| price_of(count + 1, total))
}

impl Statistics {
    pub(super) fn new(text: &[u8]) -> Box<Self> {
        let literals = count_bytes(&text[..text.len().min(FIRST_BYTES)]);
        let commands = DEFAULT_RATINGS.map(|rating| u32::from(rating).pow(2) / 4);
        Box::new(Self {
            literals,
            commands,
            numbers: [[0; 256]; STREAMS],
        })
    }

    pub(super) fn count(&mut self, literals: &[u8], commands: &[u8], numbers: [&[u32]; STREAMS]) {
        for &byte in literals {
            self.literals[usize::from(byte)] += OCCURRENCE;
        }
        for &byte in commands {
            self.commands[usize::from(byte)] += OCCURRENCE;
        }
        for (counts, numbers) in self.numbers.iter_mut().zip(numbers) {
            for &number in numbers {
                counts[NUMBER_BUCKETS.of(number).0] += OCCURRENCE;
            }
        }
        for counts in [&mut self.literals, &mut self.commands]
            .into_iter()
            .chain(&mut self.numbers)
        {
            if counts.iter().sum::<u32>() > REMEMBERED_SEQUENCES * OCCURRENCE {
                *counts = counts.map(|count| count / 2);
            }
        }
    }

    /// The price of a number by its bucket, raw bits included. No number exceeds `largest`.
    fn number_prices(&self, stream: Stream, largest: u32) -> [Price; 256] {
        let buckets = NUMBER_BUCKETS.of(largest).0 + 1;
        let prices = prices_of(&self.numbers[stream as usize], buckets);
        std::array::from_fn(|bucket| prices[bucket] + NUMBER_BUCKETS.raw_bits(bucket) * BIT)
    }

    /// A command is paid for in parts. Each literal pays for not being the last of its run, and the
    /// copy for the rest. That way paths with different runs open can be compared.
    pub(super) fn quote(&self, position: usize, prices: &mut Prices) {
        prices.bytes = prices_of(&self.literals, 256);
        let with_at_least = |literals: usize| -> u32 {
            let counts = COMMANDS.iter().zip(&self.commands);
            let longer = counts.filter(|item| usize::from(item.0.literals) >= literals);
            longer.map(|item| item.1 + 1).sum()
        };
        let totals: [u32; LONG_RUN + 1] = std::array::from_fn(with_at_least);
        // Long runs are taken to end after each literal with the same chance.
        let usual_buckets = NUMBER_BUCKETS.of(USUAL_NUMBER).0;
        let long_runs = self.numbers[Stream::LongRuns as usize]
            .iter()
            .take(usual_buckets);
        let guess = (OCCURRENCE, 2 * OCCURRENCE);
        let (ends, goes_on) = long_runs.enumerate().fold(guess, |sums, (bucket, count)| {
            (sums.0 + count, sums.1 + count * NUMBER_BUCKETS.base(bucket))
        });
        let long_lens = self.number_prices(Stream::LongLens, USUAL_NUMBER);

        for state in State::all() {
            let run = state.literals();
            if state.index() > run {
                // The kind of the last copy makes no difference in this coding.
                prices.literal_choice[state.index()] = prices.literal_choice[run];
                prices.lens[state.index()] = prices.lens[run];
                continue;
            }
            let (choice, run_end) = match totals.get(run + 1) {
                Some(&longer) => (price_of(longer, totals[run]), 0),
                None => (
                    price_of(goes_on, goes_on + ends),
                    price_of(ends, goes_on + ends),
                ),
            };
            prices.literal_choice[run] = choice;
            for (kind, lens) in CopyKind::ALL.into_iter().zip(&mut prices.lens[run]) {
                for (len, price) in lens.iter_mut().enumerate().skip(kind.min_len()) {
                    let byte = usize::from(command::byte_for(kind, run, len));
                    let rest = NUMBER_BUCKETS
                        .of(len as u32 - u32::from(COMMANDS[byte].len))
                        .0;
                    let long_len = if COMMANDS[byte].takes(Stream::LongLens) {
                        long_lens[rest]
                    } else {
                        0
                    };
                    let command = price_of(self.commands[byte] + 1, totals[run]);
                    *price = (command + run_end + long_len) as u16;
                }
            }
        }
        let by_stream = [Stream::Bytes, Stream::Pieces].map(|stream| {
            [self.number_prices(stream, position as u32)
                .map(|price| price as u16); LEN_CLASSES]
        });
        prices.numbers = by_stream;
    }
}
