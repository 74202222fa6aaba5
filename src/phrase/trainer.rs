//! Learning a table from strings that come one at a time.
//!
//! LZD makes a new phrase of every two that follow each other. Here two are joined once they have
//! followed each other a few times, and that is the *joining* stage. Many of those phrases turn out to
//! be only steps on the way to longer ones, so a *counting* stage parses more strings and keeps the
//! phrases that are used enough. Each round has both stages.

use super::PhraseTable;
use super::codebook::{Codebook, MAX_PHRASE_LEN};
use super::joins::{JoinCounts, MAX_COUNT};
use super::matcher::{Matcher, TableTrie};
use super::pruning::Pruning;
use crate::bits::with_bit_instructions;

/// Counting gives each phrase a number of 16 bits.
const MAX_CANDIDATES: usize = 1 << 16;
/// Cells in which joins are counted, for each phrase that the table may get.
const CELLS_PER_PHRASE: usize = 6;
/// The most phrases of a table in which all but one first byte is a whole code. For strings of few
/// letters and no other order, such as DNA, no larger table is better.
pub(crate) const SMALL_TABLE_PHRASES: usize = Codebook::capacity(255);
/// How often a join must come to become a phrase. One that comes once saves nothing. The threshold
/// starts just above that, and `check_pace` moves it.
const LEAST_THRESHOLD: u16 = 2;
const FIRST_THRESHOLD: u16 = 3;
/// How often a joining stage compares its pace with its plan.
const PACE_CHECKS: usize = 64;

/// What a training aims at.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrainingPlan {
    /// The 256 single bytes included.
    pub(crate) max_phrases: usize,
    pub(crate) rounds: usize,
    /// How much each stage reads.
    pub(crate) stage_bytes: usize,
    /// How much the table is expected to encode in all.
    pub(crate) total_bytes: u64,
    /// The bytes that keeping a phrase costs, besides its text.
    pub(crate) phrase_overhead: usize,
}

#[derive(Clone, Debug)]
struct Joining {
    trie: TableTrie,
    counts: JoinCounts,
    /// How often a join must come. It follows the pace, so that the room lasts the whole stage.
    threshold: u16,
    /// Each new phrase, after a byte of length.
    added: Vec<u8>,
    room: usize,
    room_at_last_check: usize,
    checks: usize,
}

#[derive(Clone, Debug)]
enum Stage {
    Joining(Joining),
    Counting { matcher: Matcher, uses: Vec<u32> },
    Done,
}

#[derive(Clone, Debug)]
pub(crate) struct Trainer {
    plan: TrainingPlan,
    phrases: Codebook,
    stage: Stage,
    /// What this stage has read.
    read_bytes: usize,
    finished_rounds: usize,
    /// What the last counting stage expects its strings to take in codes.
    coded_share: f64,
}

impl Joining {
    fn new(known: &Codebook, plan: TrainingPlan) -> Self {
        let candidates = (plan.max_phrases + plan.max_phrases / 2).min(MAX_CANDIDATES);
        let mut trie = TableTrie::with_capacity(candidates + candidates / 8);
        for phrase in known.phrases().filter(|phrase| phrase.len() > 1) {
            // One that finds no room is merely not joined with others.
            let _ = trie.add(phrase);
        }
        let room = candidates - known.len();
        Self {
            trie,
            counts: JoinCounts::new(plan.max_phrases * CELLS_PER_PHRASE),
            threshold: FIRST_THRESHOLD,
            added: Vec::new(),
            room,
            room_at_last_check: room,
            checks: 0,
        }
    }

    #[inline(always)]
    fn read(&mut self, string: &[u8]) {
        let (mut previous, mut at) = (0, 0);
        while at < string.len() && self.room > 0 {
            let end = self.trie.reader().longest(string, at).end;
            let join = &string[previous..end];
            let is_frequent =
                at > 0 && join.len() <= MAX_PHRASE_LEN && self.counts.count(join, self.threshold);
            if is_frequent {
                // The new phrase is the one that the next follows, so phrases can grow quickly.
                self.add(join);
            } else {
                previous = at;
            }
            at = end;
        }
    }

    #[inline(never)]
    fn add(&mut self, phrase: &[u8]) {
        match self.trie.add(phrase) {
            Ok(None) => {}
            Ok(Some(_)) => {
                self.added.push(phrase.len() as u8);
                self.added.extend_from_slice(phrase);
                self.room -= 1;
            }
            Err(_) => self.room = 0,
        }
    }

    /// Moves the threshold so that the room lasts to the end of the sample. It stays while the room is
    /// used between two thirds and one and a half times as fast as it may be.
    fn check_pace(&mut self) {
        self.checks += 1;
        let used = std::mem::replace(&mut self.room_at_last_check, self.room) - self.room;
        let affordable = self.room / PACE_CHECKS.saturating_sub(self.checks).max(1);
        if used > affordable + affordable / 2 {
            self.threshold = (self.threshold + 1 + self.threshold / 4).min(MAX_COUNT);
        } else if used < affordable - affordable / 3 {
            self.threshold = (self.threshold - 1).max(LEAST_THRESHOLD);
        }
    }

    /// The `known` phrases and the new ones.
    fn into_candidates(self, known: &Codebook) -> Codebook {
        drop((self.trie, self.counts));
        let mut rest = &self.added[..];
        let added = std::iter::from_fn(move || {
            let len = *rest.split_off_first()?;
            rest.split_off(..usize::from(len))
        });
        Codebook::new(known.phrases().chain(added), 0)
    }
}

impl Trainer {
    pub(crate) fn new(plan: TrainingPlan) -> Self {
        let bytes: [u8; 256] = std::array::from_fn(|byte| byte as u8);
        let phrases = Codebook::new(bytes.chunks(1), 256);
        Self {
            stage: Stage::Joining(Joining::new(&phrases, plan)),
            plan,
            phrases,
            read_bytes: 0,
            finished_rounds: 0,
            coded_share: 1.0,
        }
    }

    pub(crate) fn is_done(&self) -> bool {
        matches!(self.stage, Stage::Done)
    }

    /// Learns from one string. Strings should come in no particular order.
    pub(crate) fn read(&mut self, string: &[u8]) {
        self.read_bytes += string.len();
        with_bit_instructions(
            #[inline(always)]
            || match &mut self.stage {
                Stage::Joining(joining) => {
                    joining.read(string);
                    if self.read_bytes
                        > (joining.checks + 1) * (self.plan.stage_bytes / PACE_CHECKS)
                    {
                        joining.check_pace();
                    }
                }
                Stage::Counting { matcher, uses } => {
                    for number in matcher.parse(string) {
                        uses[number] += 1;
                    }
                }
                Stage::Done => {}
            },
        );
        if self.read_bytes >= self.plan.stage_bytes {
            self.start_next_stage();
        }
    }

    #[cold]
    fn start_next_stage(&mut self) {
        match std::mem::replace(&mut self.stage, Stage::Done) {
            Stage::Joining(joining) => {
                self.phrases = joining.into_candidates(&self.phrases);
                let (matcher, uses) = (Matcher::of(&self.phrases), vec![0; self.phrases.len()]);
                self.stage = Stage::Counting { matcher, uses };
            }
            Stage::Counting { matcher, uses } => {
                self.finished_rounds += 1;
                self.prune(matcher, uses);
                if self.finished_rounds < self.plan.rounds {
                    self.stage = Stage::Joining(Joining::new(&self.phrases, self.plan));
                }
            }
            Stage::Done => {}
        }
        self.read_bytes = 0;
    }

    fn prune(&mut self, matcher: Matcher, uses: Vec<u32>) {
        let pruning = Pruning::new(&self.phrases, matcher, uses, self.read_bytes, self.plan);
        let selection = if self.finished_rounds < self.plan.rounds {
            // The next round needs room for new candidates.
            pruning.largest(self.plan.max_phrases.min(MAX_CANDIDATES * 2 / 3))
        } else {
            pruning.best(self.plan.max_phrases)
        };
        self.coded_share = selection.code_bytes / self.read_bytes.max(1) as f64;
        self.phrases = pruning.codebook(selection);
    }

    /// About the size of the codes of strings like those that were read, over their own size.
    pub(crate) fn coded_share(&self) -> f64 {
        self.coded_share
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let stage = match &self.stage {
            Stage::Joining(joining) => {
                joining.trie.heap_bytes() + joining.counts.heap_bytes() + joining.added.capacity()
            }
            Stage::Counting { matcher, uses } => matcher.heap_bytes() + size_of_val(&uses[..]),
            Stage::Done => 0,
        };
        stage + self.phrases.heap_bytes()
    }

    /// The table, once training is done or if it has read nothing.
    pub(crate) fn finish(self) -> PhraseTable {
        PhraseTable::new(self.phrases)
    }
}
