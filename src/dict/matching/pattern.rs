//! The keys that a regular expression matches.

use std::error::Error;
use std::fmt;

use regex_automata::dfa::{Automaton as _, StartKind, dense};
use regex_automata::nfa::thompson;
use regex_automata::util::primitives::StateID;
use regex_automata::util::{start, syntax};

use super::{Automaton, AutomatonError};

/// An automaton that would be larger is refused, which takes a fraction of a second.
const MOST_BYTES: usize = 4 << 20;

/// An [`Automaton`] for the keys that have a match of a regular expression, anywhere, as in grep.
///
/// The syntax is that of the `regex` crate. Only a pattern that begins with `^` lets a search skip keys.
///
/// ```
/// use lzpdt::{StringSet, dict::Pattern};
///
/// let paths = StringSet::from(["etc/a.conf", "usr/a.conf", "usr/b.txt"]);
/// assert!(paths.search(Pattern::new(r"^usr/.*\.conf$")?).eq(["usr/a.conf"]));
/// # Ok::<(), lzpdt::dict::AutomatonError>(())
/// ```
#[derive(Clone)]
pub struct Pattern {
    dfa: dense::DFA<Vec<u32>>,
    start: StateID,
}

/// The last cause of an error has the detail, such as where a bracket is missing.
fn bad_pattern(error: &(dyn Error + 'static)) -> AutomatonError {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    let reason = causes.last().unwrap_or(error).to_string();
    AutomatonError::BadPattern { reason }
}

impl Pattern {
    /// Compiles `regex`. `\b` must be written as `(?-u:\b)`, which knows only the letters of ASCII.
    ///
    /// # Errors
    /// Returns [`AutomatonError::BadPattern`] if `regex` is malformed or has a Unicode word boundary. Returns
    /// [`AutomatonError::PatternTooLarge`] if building the automaton exceeds a size limit of 4 MiB.
    pub fn new(regex: &str) -> Result<Self, AutomatonError> {
        let nfa = thompson::Compiler::new()
            .syntax(syntax::Config::new().utf8(false))
            .configure(
                (thompson::Config::new()
                    .utf8(false)
                    .nfa_size_limit(Some(MOST_BYTES)))
                .which_captures(thompson::WhichCaptures::None),
            )
            .build(regex)
            .map_err(|error| match error.size_limit() {
                Some(_) => AutomatonError::PatternTooLarge,
                None => bad_pattern(&error),
            })?;
        if nfa.look_set_any().contains_word_unicode() {
            let reason =
                r"a word boundary can know only the letters of ASCII; write \b as (?-u:\b)".into();
            return Err(AutomatonError::BadPattern { reason });
        }
        let config = (dense::Config::new()
            .start_kind(StartKind::Unanchored)
            .accelerate(false))
        .dfa_size_limit(Some(MOST_BYTES))
        .determinize_size_limit(Some(MOST_BYTES));
        let dfa =
            (dense::Builder::new().configure(config).build_from_nfa(&nfa)).map_err(|error| {
                match error.is_size_limit_exceeded() {
                    true => AutomatonError::PatternTooLarge,
                    false => bad_pattern(&error),
                }
            })?;
        let start =
            (dfa.start_state(&start::Config::new())).map_err(|error| bad_pattern(&error))?;
        Ok(Self { dfa, start })
    }
}

/// The state of a [`Pattern`]. It has none once a match has been found, as the key then matches whatever follows.
///
/// The type is opaque. Code outside this crate can name it only as `<Pattern as Automaton>::State`.
#[derive(Clone, Copy, Debug)]
pub struct PatternState(Option<StateID>);

impl Automaton for Pattern {
    type State = PatternState;

    #[inline]
    fn start(&self) -> PatternState {
        PatternState(Some(self.start))
    }

    #[inline]
    fn step(&self, state: &PatternState, byte: u8) -> Option<PatternState> {
        let next = state.0.map(|state| self.dfa.next_state(state, byte));
        match next {
            Some(next) if self.dfa.is_special_state(next) => {
                self.dfa.is_match_state(next).then_some(PatternState(None))
            }
            next => Some(PatternState(next)),
        }
    }

    #[inline]
    fn is_match(&self, state: &PatternState) -> bool {
        // The automaton tells of a match one step after its end.
        (state.0).is_none_or(|state| self.dfa.is_match_state(self.dfa.next_eoi_state(state)))
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pattern").finish_non_exhaustive()
    }
}
