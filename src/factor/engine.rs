//! Running an algorithm's rule over a text, a batch of factors at a time.

use super::algorithms::{Cut, Fp78, Fpa78, Lz78, Lzd, LzdPlus, Lzdr, Lzmw, Lzw, Rule};
use super::phrase_set::{PhraseNumbers, PhraseSet, TrieSource, Usage};
use super::{Algorithm, Factor};

/// Enough for the lookups of their numbers to overlap, and few enough that their slots are still cached.
const BATCH_LEN: usize = 64;

/// A factorization under way.
pub(super) trait Engine: Send {
    /// Appends the next factors to `batch`; none once the text has ended. Each begins before `end`.
    fn fill(&mut self, batch: &mut Vec<Factor>, end: usize);

    /// Goes on at `position`, as if the text before that were covered. Only for LZ78 and LZW, whose
    /// rules remember nothing but phrases.
    fn skip_to(&mut self, position: usize);

    fn usage(&self) -> Usage;
}

pub(super) fn start<'t>(
    algorithm: Algorithm,
    source: TrieSource,
    text: &'t [u8],
) -> Box<dyn Engine + 't> {
    match algorithm {
        Algorithm::Lzd => RuleEngine::boxed(Lzd, source, text),
        Algorithm::Lz78 => RuleEngine::boxed(Lz78, source, text),
        Algorithm::Lzw => RuleEngine::boxed(Lzw, source, text),
        Algorithm::Lzmw => RuleEngine::boxed(Lzmw::default(), source, text),
        Algorithm::LzdPlus => RuleEngine::boxed(LzdPlus, source, text),
        Algorithm::Lzdr => RuleEngine::boxed(Lzdr::default(), source, text),
        Algorithm::Fp78 => RuleEngine::boxed(Fp78::new(text.len()), source, text),
        Algorithm::Fpa78 => RuleEngine::boxed(Fpa78::new(text.len()), source, text),
    }
}

struct RuleEngine<'t, R> {
    rule: R,
    phrases: PhraseSet<'t>,
    position: usize,
    cuts: Vec<Cut>,
    answers: PhraseNumbers,
}

impl<'t, R: Rule> RuleEngine<'t, R> {
    fn boxed(rule: R, source: TrieSource, text: &'t [u8]) -> Box<Self> {
        Box::new(Self {
            rule,
            phrases: PhraseSet::new(text, R::PHRASES, source),
            position: 0,
            cuts: Vec::new(),
            answers: PhraseNumbers::default(),
        })
    }
}

impl<R: Rule> Engine for RuleEngine<'_, R> {
    fn fill(&mut self, batch: &mut Vec<Factor>, end: usize) {
        let (mut start, end) = (self.position as u32, end.min(self.phrases.text.len()));
        while self.cuts.len() < BATCH_LEN && self.position < end {
            let cut = self.rule.cut(&mut self.phrases, self.position);
            self.position += cut.len;
            self.cuts.push(cut);
        }
        self.phrases.take_answers(&mut self.answers);
        let (answers, phrase_starts) = (&self.answers, self.rule.phrase_starts());
        batch.extend(self.cuts.drain(..).map(|cut| {
            let end = start + cut.len as u32;
            Factor {
                start: std::mem::replace(&mut start, end),
                end,
                parts: (
                    cut.first.resolve(answers, phrase_starts),
                    cut.second.map(|part| part.resolve(answers, phrase_starts)),
                ),
            }
        }));
    }

    fn skip_to(&mut self, position: usize) {
        self.position = position;
    }

    fn usage(&self) -> Usage {
        let usage = self.phrases.usage();
        Usage {
            bytes: usage.bytes + self.rule.heap_bytes(),
            ..usage
        }
    }
}
