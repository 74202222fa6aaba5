//! The keys within a few edits of a word.

use std::collections::HashSet;
use std::fmt;
use std::sync::OnceLock;

use levenshtein_automata::{DFA, Distance, LevenshteinAutomatonBuilder, SINK_STATE};

use super::{Automaton, AutomatonError};

/// The longest word at each distance. Its automaton then takes about 7 MB if the word is ASCII.
const MOST_CHARS: [usize; 4] = [1024, 1024, 256, 32];
/// The automaton of another word may be this many times as large.
const MOST_GROWTH: usize = 16;

/// How many characters at the start of `word` have an automaton of a size that is allowed.
///
/// Each state has a table for the first byte of a character, and one more for each way in which a longer character of the
/// word can begin. So a word of many different Chinese characters has far more tables than an ASCII word of its length.
fn fitting_chars(word: &str, most_chars: usize) -> usize {
    let mut beginnings = HashSet::new();
    let fits = |&(chars_before, (start, char)): &(usize, (usize, char))| {
        beginnings.extend((1..char.len_utf8()).map(|len| &word.as_bytes()[start..][..len]));
        (chars_before + 1) * (beginnings.len() + 1) <= most_chars * MOST_GROWTH
    };
    let chars = word.char_indices().take(most_chars).enumerate();
    chars.take_while(fits).count()
}

/// An [`Automaton`] for the keys within a few edits of a word.
///
/// An edit adds, drops or changes one character, or swaps two neighbours. A swapped pair is not edited again. A character
/// is a Unicode code point, so case and accents count. The result for a key that is not UTF-8 is not specified.
///
/// ```
/// use lzpdt::{StringSet, dict::Fuzzy};
///
/// let words = StringSet::from(["café", "cafes", "face", "safe"]);
/// let typo = Fuzzy::new("acfé", 2)?;
/// let found: Vec<_> = words.search(&typo).map(|word| (typo.distance(&word), word)).collect();
/// assert_eq!(found, [(Some(1), "café".to_string())]);
/// assert_eq!(words.search(Fuzzy::prefix("kaf", 1)?).count(), 3);
/// # Ok::<(), lzpdt::dict::AutomatonError>(())
/// ```
pub struct Fuzzy {
    /// It is always that of the whole word. The crate's automaton for prefixes misses some keys.
    dfa: DFA,
    is_for_prefixes: bool,
}

/// The tables for `distance`, which serve all words, and take far longer to make than the automaton of one.
fn builder_for(
    word: &str,
    distance: u32,
) -> Result<&'static LevenshteinAutomatonBuilder, AutomatonError> {
    static BUILDERS: [OnceLock<LevenshteinAutomatonBuilder>; MOST_CHARS.len()] =
        [const { OnceLock::new() }; MOST_CHARS.len()];
    let Some(&most_chars) = MOST_CHARS.get(distance as usize) else {
        let limit = Fuzzy::MAX_DISTANCE;
        return Err(AutomatonError::TooFar { distance, limit });
    };
    let (chars, limit) = (word.chars().count(), fitting_chars(word, most_chars));
    if chars > limit {
        return Err(AutomatonError::WordTooLong {
            chars,
            distance,
            limit,
        });
    }
    let is_swap_one_edit = true;
    Ok(BUILDERS[distance as usize]
        .get_or_init(|| LevenshteinAutomatonBuilder::new(distance as u8, is_swap_one_edit)))
}

impl Fuzzy {
    /// The greatest distance: 3. Each further edit makes the automaton about ten times as large.
    pub const MAX_DISTANCE: u32 = MOST_CHARS.len() as u32 - 1;

    /// Matches the keys within `distance` edits of `word`.
    ///
    /// The word may have 1,024 characters at distance 0 or 1, 256 at distance 2, and 32 at distance 3. A word with many
    /// different characters of three or four bytes must be shorter.
    ///
    /// # Errors
    /// Returns [`AutomatonError::TooFar`] if `distance` is over [`MAX_DISTANCE`](Self::MAX_DISTANCE). Returns
    /// [`AutomatonError::WordTooLong`] if the word is too long for the distance.
    pub fn new(word: &str, distance: u32) -> Result<Self, AutomatonError> {
        Ok(Self {
            dfa: builder_for(word, distance)?.build_dfa(word),
            is_for_prefixes: false,
        })
    }

    /// Matches the keys that begin with something within `distance` edits of `word`.
    ///
    /// # Errors
    /// Returns an [`AutomatonError`] if the distance is too large or the word is too long, as [`new`](Self::new) does.
    pub fn prefix(word: &str, distance: u32) -> Result<Self, AutomatonError> {
        Ok(Self {
            is_for_prefixes: true,
            ..Self::new(word, distance)?
        })
    }

    /// The number of edits between the word and `key`; `None` if `key` does not match.
    ///
    /// For an automaton from [`prefix`](Self::prefix), the result is the fewest edits between the word and any prefix
    /// of `key`.
    pub fn distance(&self, key: impl AsRef<[u8]>) -> Option<u32> {
        let mut state = self.dfa.initial_state();
        let of_empty_key = self.edits_in(state);
        let of_longer = key.as_ref().iter().map(|&byte| {
            state = self.dfa.transition(state, byte);
            self.edits_in(state)
        });
        let of_beginnings = std::iter::once(of_empty_key).chain(of_longer);
        match self.is_for_prefixes {
            true => of_beginnings.flatten().min(),
            false => of_beginnings.last()?,
        }
    }

    #[inline]
    fn edits_in(&self, state: u32) -> Option<u32> {
        match self.dfa.distance(state) {
            Distance::Exact(edits) => Some(edits.into()),
            Distance::AtLeast(_) => None,
        }
    }
}

/// The state of a [`Fuzzy`].
///
/// The type is opaque. Code outside this crate can name it only as `<Fuzzy as Automaton>::State`.
#[derive(Clone, Copy, Debug)]
pub struct FuzzyState(u32);

impl Automaton for Fuzzy {
    type State = FuzzyState;

    #[inline]
    fn start(&self) -> FuzzyState {
        FuzzyState(self.dfa.initial_state())
    }

    #[inline]
    fn step(&self, state: &FuzzyState, byte: u8) -> Option<FuzzyState> {
        if self.is_for_prefixes && self.is_match(state) {
            return Some(*state);
        }
        let next = self.dfa.transition(state.0, byte);
        (next != SINK_STATE).then_some(FuzzyState(next))
    }

    #[inline]
    fn is_match(&self, state: &FuzzyState) -> bool {
        self.edits_in(state.0).is_some()
    }
}

impl fmt::Debug for Fuzzy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fuzzy").finish_non_exhaustive()
    }
}
