//! Why an automaton cannot be made.

/// Why a word or a pattern cannot be searched for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AutomatonError {
    /// The edit distance is too large.
    #[error("the distance is {distance}, and the limit is {limit}")]
    #[non_exhaustive]
    TooFar {
        /// The distance that was asked for.
        distance: u32,
        /// The greatest that is allowed.
        limit: u32,
    },
    /// The word is too long for its edit distance.
    #[error(
        "the word has {chars} characters, and the limit for such a word at distance {distance} is {limit}"
    )]
    #[non_exhaustive]
    WordTooLong {
        /// The characters of the word.
        chars: usize,
        /// The distance that was asked for.
        distance: u32,
        /// How many of them are allowed at that distance.
        limit: usize,
    },
    /// The automaton of the pattern would take too much memory.
    #[error(
        "the pattern needs too large an automaton; try smaller counts in {{}}, or ASCII classes such as [0-9a-z] for \\w"
    )]
    PatternTooLarge,
    /// The pattern is malformed, or has something that an automaton cannot do.
    #[error("{reason}")]
    #[non_exhaustive]
    BadPattern {
        /// What is wrong. It may have several lines.
        reason: String,
    },
}
