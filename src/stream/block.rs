//! Compressing one block.

use lzpdt_codecs::frame::{BlockHeader, Coding, checksum};
use lzpdt_codecs::{Scheme, Token, adaptive, huffman};

use super::Progress;
use super::level::{Parsing, Recipe};
use super::parse::{Dictionary, Doubling, Greedy, Optimal, Single};
use super::pool::Worker;
use crate::factor::{Algorithm, Ends, EveryByte, Marked};
use crate::trie::{Backend, Trie, with_backend};

/// A block on its way through the encoder. Its buffers are used again for a later one.
#[derive(Debug, Default)]
pub(super) struct Job {
    pub(super) index: u64,
    pub(super) progress: Progress,
    pub(super) text: Vec<u8>,
    pub(super) payload: Vec<u8>,
    /// Set once the block is compressed.
    pub(super) header: Option<BlockHeader>,
}

/// A coded header can be this much longer than a stored one.
const HEADER_GROWTH: usize = 10;

pub(super) fn compressor(
    algorithm: Algorithm,
    backend: Backend,
    recipe: Recipe,
) -> Box<dyn Worker<Job>> {
    let scheme = match algorithm {
        Algorithm::Lzd => Scheme::Lzd,
        Algorithm::Lz78 => Scheme::Lz78,
        Algorithm::Lzw => Scheme::Lzw,
    };
    with_backend!(backend, T => match scheme {
        Scheme::Lzd => Box::new(Compressor::<T, Marked>::new(scheme, recipe)),
        _ => Box::new(Compressor::<T, EveryByte>::new(scheme, recipe)),
    })
}

struct Compressor<T, E> {
    scheme: Scheme,
    recipe: Recipe,
    dictionary: Dictionary<T, E>,
}

impl<T: Trie, E: Ends> Compressor<T, E> {
    fn new(scheme: Scheme, recipe: Recipe) -> Self {
        Self {
            scheme,
            recipe,
            dictionary: Dictionary::new(1),
        }
    }

    /// Runs `code`, which makes a payload and counts its pieces, and keeps the result if it is smaller.
    fn compress(
        &mut self,
        job: &mut Job,
        code: impl FnOnce(&mut Self, &Job, Vec<u8>) -> (Vec<u8>, usize),
    ) {
        let len = job.text.len();
        let is_sparse =
            self.scheme == Scheme::Lzd && self.recipe.parsing_for(len) == Parsing::Pairs;
        // Phrases are short at first, so a small block has more of them for its size.
        let nodes = len / if is_sparse { 10 } else { 6 } + (len / 6).min(8 << 10);
        self.dictionary.reset(len, nodes);
        let mut out = std::mem::take(&mut job.payload);
        out.clear();
        let (payload, pieces) = code(self, job, out);
        let shrinks = payload.len() + HEADER_GROWTH <= len;
        job.header = Some(BlockHeader {
            coding: shrinks.then_some((self.scheme, self.recipe.coding)),
            len,
            payload_len: if shrinks { payload.len() } else { len },
            pieces: if shrinks { pieces } else { 0 },
            checksum: checksum(job.index, &job.text),
        });
        job.payload = payload;
    }
}

fn code_greedily(
    parser: &mut dyn Greedy,
    scheme: Scheme,
    coding: Coding,
    job: &Job,
    out: Vec<u8>,
) -> (Vec<u8>, usize) {
    let mut drain = |sink: &mut dyn FnMut(&[Token])| {
        let mut tokens = Vec::new();
        while let len @ 1.. = parser.next_tokens(&mut tokens) {
            job.progress.add(len);
            sink(&tokens);
            tokens.clear();
        }
    };
    match coding {
        Coding::Huffman => {
            let mut coder = huffman::Encoder::new(scheme, out);
            drain(&mut |tokens| coder.extend(tokens));
            coder.finish()
        }
        Coding::Adaptive => {
            let mut coder = adaptive::Encoder::new(scheme, &job.text, out);
            drain(&mut |tokens| coder.extend(tokens));
            coder.finish()
        }
    }
}

impl<T: Trie> Worker<Job> for Compressor<T, Marked> {
    fn work(&mut self, job: &mut Job) {
        self.compress(job, |this, job, out| {
            match this.recipe.parsing_for(job.text.len()) {
                Parsing::Optimal(effort) => {
                    let coder = adaptive::Encoder::new(this.scheme, &job.text, out);
                    Optimal::run(
                        &mut this.dictionary,
                        coder,
                        &job.text,
                        effort,
                        &job.progress,
                    )
                    .finish()
                }
                parsing => {
                    let parser = &mut Doubling::new(
                        &mut this.dictionary,
                        &job.text,
                        parsing == Parsing::Straddling,
                    );
                    code_greedily(parser, this.scheme, this.recipe.coding, job, out)
                }
            }
        });
    }
}

impl<T: Trie> Worker<Job> for Compressor<T, EveryByte> {
    fn work(&mut self, job: &mut Job) {
        self.compress(job, |this, job, out| {
            let parser = &mut Single::new(&mut this.dictionary, this.scheme, &job.text);
            code_greedily(parser, this.scheme, this.recipe.coding, job, out)
        });
    }
}
