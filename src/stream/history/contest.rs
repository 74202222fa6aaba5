//! Choosing between the two codings of flushed blocks of middling length.
//!
//! Text is mostly smaller as direct blocks, which copy a few bytes at a time from all that came before. Numbers and machine
//! code need the filters of the other coding. Only trying both tells, and takes three times as long. So the winner
//! of a trial goes on alone for a while, and for longer each time that it wins again.

/// The most blocks between two trials.
const LONGEST_PAUSE: u32 = 32;

/// The codings to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Codings {
    Direct,
    /// The repeats from the history are cut out, and the rest is parsed as any block is.
    Linked,
    Both,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Contest {
    direct_has_won: bool,
    /// The blocks after the last trial that get only its winner, and how many of those are left.
    pause: u32,
    left: u32,
    is_on_trial: bool,
}

impl Contest {
    /// The codings for the next block.
    pub(super) fn next(&mut self) -> Codings {
        self.is_on_trial = self.left == 0;
        self.left = self.left.saturating_sub(1);
        match (self.is_on_trial, self.direct_has_won) {
            (true, _) => Codings::Both,
            (false, true) => Codings::Direct,
            (false, false) => Codings::Linked,
        }
    }

    /// Notes how the last block is written.
    pub(super) fn record(&mut self, is_direct: bool) {
        if std::mem::take(&mut self.is_on_trial) {
            let wins_again = std::mem::replace(&mut self.direct_has_won, is_direct) == is_direct;
            self.pause = if wins_again {
                (4 * self.pause).clamp(1, LONGEST_PAUSE)
            } else {
                1
            };
            self.left = self.pause;
        }
    }
}
