//! Which keys `lzpdt dict list` is asked for.

use std::ffi::OsString;

use anyhow::{Context, Result};
use lzpdt::dict::{Automaton, Fuzzy, LoadError, MapView, Pattern, Storable};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Which keys")]
pub struct QueryFlags {
    /// Only the keys that begin with this
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    prefix: Option<OsString>,
    /// Only the keys within a few edits of this word; an edit adds, drops, changes or swaps characters
    #[arg(long, value_name = "WORD", allow_hyphen_values = true)]
    fuzzy: Option<String>,
    /// The most edits for --fuzzy, up to 3 [default: 1]
    #[arg(long, value_name = "N", requires = "fuzzy")]
    distance: Option<u32>,
    /// Only the keys that have a match of this regular expression, anywhere, much as in grep -E
    ///
    /// A pattern that begins with ^ is quicker. If the option is given more than once, any of the patterns may match.
    #[arg(
        long,
        value_name = "RE",
        allow_hyphen_values = true,
        conflicts_with = "fuzzy"
    )]
    regex: Vec<String>,
}

enum Filter {
    Fuzzy(Fuzzy),
    Pattern(Box<Pattern>),
}

pub struct Query {
    prefix: Vec<u8>,
    filter: Option<Filter>,
}

/// What `automaton` matches among the keys that begin with `prefix`.
struct Within<'a, A> {
    prefix: &'a [u8],
    automaton: &'a A,
}

impl<A: Automaton> Automaton for Within<'_, A> {
    /// How much of the prefix has been seen, and the state of the automaton.
    type State = (usize, A::State);

    fn start(&self) -> Self::State {
        (0, self.automaton.start())
    }

    #[inline]
    fn step(&self, (seen, state): &Self::State, byte: u8) -> Option<Self::State> {
        let seen = match self.prefix.get(*seen) {
            None => *seen,
            Some(&wanted) => (wanted == byte).then_some(seen + 1)?,
        };
        Some((seen, self.automaton.step(state, byte)?))
    }

    fn is_match(&self, (seen, state): &Self::State) -> bool {
        *seen == self.prefix.len() && self.automaton.is_match(state)
    }
}

fn any_of(patterns: &[String]) -> Result<Pattern> {
    // Each is compiled alone first, so that an error quotes it as it was typed.
    let mut each =
        (patterns.iter().map(|pattern| Pattern::new(pattern))).collect::<Result<Vec<_>, _>>()?;
    match each.pop_if(|_| patterns.len() == 1) {
        Some(only) => Ok(only),
        None => Ok(Pattern::new(&format!("(?:{})", patterns.join(")|(?:")))?),
    }
}

impl QueryFlags {
    pub fn compile(&self) -> Result<Query> {
        let filter = match (&self.fuzzy, &self.regex[..]) {
            (Some(word), _) => Some(Filter::Fuzzy(
                Fuzzy::new(word, self.distance.unwrap_or(1)).context("--fuzzy")?,
            )),
            (_, []) => None,
            (_, patterns) => Some(Filter::Pattern(Box::new(
                any_of(patterns).context("--regex")?,
            ))),
        };
        let prefix = self
            .prefix
            .as_deref()
            .unwrap_or_default()
            .as_encoded_bytes()
            .to_vec();
        Ok(Query { prefix, filter })
    }
}

type Pairs<'a, V> = Box<dyn Iterator<Item = Result<(Vec<u8>, V), LoadError>> + 'a>;

impl Query {
    pub fn is_for_all_keys(&self) -> bool {
        self.prefix.is_empty() && self.filter.is_none()
    }

    /// Its keys in byte order.
    pub fn pairs<'a, V: Storable, B: AsRef<[u8]>>(
        &'a self,
        view: &'a MapView<V, B>,
    ) -> Pairs<'a, V> {
        let prefix = &self.prefix[..];
        match &self.filter {
            None => Box::new(view.with_prefix(prefix)),
            Some(Filter::Fuzzy(automaton)) => Box::new(view.search(Within { prefix, automaton })),
            Some(Filter::Pattern(automaton)) => Box::new(view.search(Within {
                prefix,
                automaton: &**automaton,
            })),
        }
    }

    pub fn count<V: Storable, B: AsRef<[u8]>>(
        &self,
        view: &MapView<V, B>,
    ) -> Result<usize, LoadError> {
        match self.filter {
            None => view.count_with_prefix(&self.prefix),
            Some(_) => self
                .pairs(view)
                .try_fold(0, |count, pair| pair.map(|_| count + 1)),
        }
    }

    /// Its `count` keys with the greatest values, the greatest first.
    pub fn top<V: Storable + Ord, B: AsRef<[u8]>>(
        &self,
        view: &MapView<V, B>,
        count: usize,
    ) -> Result<Vec<(Vec<u8>, V)>, LoadError> {
        if self.filter.is_none() {
            return view.top_with_prefix(&self.prefix, count);
        }
        // The sort is stable, so keys with equal values stay in byte order.
        let keep_best = |best: &mut Vec<(Vec<u8>, V)>| {
            best.sort_by(|a, b| b.1.cmp(&a.1));
            best.truncate(count);
        };
        let mut best = Vec::new();
        for pair in self.pairs(view) {
            best.push(pair?);
            if best.len() / 2 > count {
                keep_best(&mut best);
            }
        }
        keep_best(&mut best);
        Ok(best)
    }
}
