//! The factorizations straight from their definitions, with phrases kept as strings.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use lzpdt::factor::{Algorithm, Part};

pub type Parts = (Part, Option<Part>);
/// Parts and their length.
type Cut = (Parts, usize);

struct Phrase {
    number: usize,
    start: usize,
}

#[derive(Default)]
struct Oracle<'t> {
    text: &'t [u8],
    phrases: HashMap<&'t [u8], Phrase>,
    lens: BTreeSet<usize>,
    sorted: BTreeMap<&'t [u8], usize>,
    factors: Vec<Cut>,
}

fn shared_len(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

fn alone((part, len): (Part, usize)) -> Cut {
    ((part, None), len)
}

fn joined(first: (Part, usize), second: Option<(Part, usize)>) -> Cut {
    (
        (first.0, second.map(|part| part.0)),
        first.1 + second.map_or(0, |part| part.1),
    )
}

impl Oracle<'_> {
    fn add(&mut self, start: usize, end: usize, number: usize) {
        let phrase = &self.text[start..end.min(self.text.len())];
        self.phrases
            .entry(phrase)
            .or_insert(Phrase { number, start });
        self.sorted.entry(phrase).or_insert(number);
        self.lens.insert(phrase.len());
    }

    /// The phrases that the text has at `at`, each with its length, from the longest.
    fn wholes(&self, at: usize) -> impl Iterator<Item = (&Phrase, usize)> {
        let lens = self.lens.range(..=self.text.len() - at).rev();
        lens.filter_map(move |&len| Some((self.phrases.get(&self.text[at..at + len])?, len)))
    }

    fn byte(&self, at: usize) -> Option<(Part, usize)> {
        Some((Part::Byte(*self.text.get(at)?), 1))
    }

    /// The longest phrase, named by `name`, or else a byte.
    fn whole(&self, at: usize, name: fn(usize) -> Part) -> Option<(Part, usize)> {
        let phrase = self.wholes(at).next();
        (phrase.map(|(phrase, len)| (name(phrase.number), len))).or(self.byte(at))
    }

    /// The longest beginning of a phrase, or else a byte.
    fn beginning(&self, at: usize) -> Option<(Part, usize)> {
        let (rest, whole) = (&self.text[at..], self.whole(at, Part::Factor)?);
        let neighbours = [
            self.sorted.range(..rest).next_back(),
            self.sorted.range(rest..).next(),
        ];
        let lens = neighbours
            .into_iter()
            .flatten()
            .map(|(phrase, _)| shared_len(phrase, rest));
        let Some(len) = lens.max().filter(|&len| len > whole.1) else {
            return Some(whole);
        };
        let prefix = &rest[..len];
        let having = self
            .sorted
            .range(prefix..)
            .take_while(|(phrase, _)| phrase.starts_with(prefix));
        let factor = having.map(|(_, &number)| number).min()?;
        Some((Part::Prefix { factor, len }, len))
    }

    /// The first of the longest ways to cut an LZD+ factor or, with `periods`, an LZDR factor.
    fn truncating(&self, at: usize, periods: Vec<(Part, usize)>) -> Cut {
        let first = self.whole(at, Part::Factor).unwrap();
        let mut ways = vec![
            joined(first, self.beginning(at + first.1)),
            alone(self.beginning(at).unwrap()),
        ];
        ways.extend(periods.into_iter().rev().map(|unit| {
            let len = shared_len(&self.text[at..], &self.text[at + unit.1..]);
            joined(unit, Some((Part::Repeat { len }, len)))
        }));
        ways.into_iter().rev().max_by_key(|way| way.1).unwrap()
    }

    /// The longest phrase at `at` that ends at or before it.
    fn usable(&self, at: usize) -> Option<(&Phrase, usize)> {
        self.wholes(at)
            .find(|(phrase, len)| phrase.start + len <= at)
    }

    fn greedy_end(&self, at: usize) -> usize {
        (at + self.usable(at).map_or(0, |phrase| phrase.1) + 1).min(self.text.len())
    }

    fn flexible(&self, at: usize) -> Cut {
        let ends = at + 1..=self.greedy_end(at);
        let end = ends.max_by_key(|&end| self.greedy_end(end)).unwrap();
        let Some((&Phrase { start, .. }, usable)) = self.usable(at) else {
            return alone(self.byte(at).unwrap());
        };
        let len = usable.min(end - at);
        joined(
            (Part::Text { start, len }, len),
            self.byte(at + len).filter(|_| at + len < end),
        )
    }

    fn cut(&self, algorithm: Algorithm, at: usize) -> Cut {
        let whole = |name| self.whole(at, name).unwrap();
        match (algorithm, whole(Part::Factor)) {
            (Algorithm::Lz78 | Algorithm::Lzmw, byte @ (Part::Byte(_), _)) => alone(byte),
            (Algorithm::Lz78, first) => joined(first, self.byte(at + first.1)),
            (Algorithm::Lzmw, (Part::Factor(number), len)) => {
                ((Part::Factor(number), Some(Part::Factor(number + 1))), len)
            }
            (Algorithm::Lzw, _) => alone(whole(Part::Extended)),
            (Algorithm::Lzd, first) => joined(first, self.whole(at + first.1, Part::Factor)),
            (Algorithm::LzdPlus, _) => self.truncating(at, Vec::new()),
            (Algorithm::Lzdr, _) => {
                let phrases = self
                    .wholes(at)
                    .map(|(phrase, len)| (Part::Factor(phrase.number), len));
                self.truncating(at, phrases.chain(self.byte(at)).collect())
            }
            (Algorithm::Fp78 | Algorithm::Fpa78, _) => self.flexible(at),
            _ => panic!("the oracle does not know {algorithm}"),
        }
    }
}

/// The parts and the length of each factor.
pub fn factorize(algorithm: Algorithm, text: &[u8]) -> Vec<(Parts, usize)> {
    let (mut oracle, mut at) = (
        Oracle {
            text,
            ..Oracle::default()
        },
        0,
    );
    while algorithm == Algorithm::Fp78 && at < text.len() {
        let start = at;
        at = oracle.greedy_end(start);
        oracle.add(start, at, 0);
    }
    at = 0;
    while at < text.len() {
        let number = oracle.factors.len();
        if algorithm == Algorithm::Fpa78 {
            oracle.add(at, oracle.greedy_end(at), number);
        }
        let cut = oracle.cut(algorithm, at);
        let end = at + cut.1;
        match (algorithm, oracle.factors.last()) {
            (Algorithm::Fp78 | Algorithm::Fpa78, _) | (Algorithm::Lzmw, None) => {}
            (Algorithm::Lzmw, Some(&(_, len))) => oracle.add(at - len, end, number - 1),
            (Algorithm::Lzw, _) => oracle.add(at, end + 1, number),
            _ => oracle.add(at, end, number),
        }
        oracle.factors.push(cut);
        at = end;
    }
    oracle.factors
}
