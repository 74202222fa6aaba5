//! Compressing a block by LZ78 or LZW, where each phrase is one byte longer than an earlier one.

use lzpdt_codecs::frame::Coding;
use lzpdt_codecs::{BIT, Coded, Price, Scheme, Span, Token, adaptive, huffman};

use super::Progress;
use super::block::Compressor;
use super::survey::{STRETCH, survey};
use crate::bits::with_bit_instructions;
use crate::factor::{EveryByte, PathPhrases, Phrases};
use crate::trie::Trie;

/// A block with more phrases than this forgets them and starts again, which bounds its memory.
const MAX_NODES: usize = 20_000_000;
/// Text makes a path for about this many bytes.
const BYTES_PER_NODE: usize = 6;
/// Phrases are short at first, so a small block has up to this many more paths for its size.
const EARLY_NODES: usize = 8 << 10;
/// Noise whose literals cost more than this is left as literals.
const DEAR_LITERAL: Price = 7 * BIT;

/// About the most bytes that the trie and the coding take for a block of `len` bytes.
pub(super) fn memory(len: usize) -> u64 {
    /// A node with its slots, its phrases and its share of a table that is doubling.
    const NODE_BYTES: u64 = 96;
    /// Machine code makes the most paths: one for about this many bytes.
    const FEWEST_BYTES_PER_NODE: usize = 4;
    // The adaptive coding keeps the start of each piece.
    (len / FEWEST_BYTES_PER_NODE).min(MAX_NODES) as u64 * NODE_BYTES + 4 * len as u64
}

type BlockPhrases<T> = PathPhrases<T, EveryByte, 4, false>;

/// Keeps its trie from block to block.
pub(super) struct WholePieceCompressor<T> {
    scheme: Scheme,
    coding: Coding,
    phrases: BlockPhrases<T>,
}

impl<T: Trie> WholePieceCompressor<T> {
    pub(super) fn new(scheme: Scheme, coding: Coding) -> Self {
        Self {
            scheme,
            coding,
            phrases: BlockPhrases::new(|options| options),
        }
    }

    /// Empties the trie for a block of `len` bytes. It grows if that has more phrases than is usual.
    fn start_block(&mut self, len: usize) {
        let nodes = len / BYTES_PER_NODE + (len / BYTES_PER_NODE).min(EARLY_NODES);
        let (nodes, capacity) = (nodes.min(MAX_NODES / 2), self.phrases.capacity());
        if capacity < nodes || capacity / 16 > nodes + 64 {
            self.phrases = BlockPhrases::new(|options| options.capacity(nodes));
        } else if self.phrases.nodes() > 1 {
            self.phrases.clear();
        }
    }
}

impl<T: Trie> Compressor for WholePieceCompressor<T> {
    fn compress(&mut self, text: &mut [u8], out: Vec<u8>, progress: &Progress) -> Coded {
        self.start_block(text.len());
        let mut parser = TokenParser::new(&mut self.phrases, self.scheme, text);
        let mut parse_into = |sink: &mut dyn FnMut(&[Token])| {
            let mut tokens = Vec::new();
            while !progress.is_abandoned()
                && let len @ 1.. = parser.next_tokens(&mut tokens)
            {
                progress.add(len);
                sink(&tokens);
                tokens.clear();
            }
        };
        match self.coding {
            Coding::Tables => {
                let mut encoder = huffman::Encoder::new(self.scheme, out);
                parse_into(&mut |tokens| encoder.extend(tokens));
                encoder.finish()
            }
            Coding::Adaptive => {
                let mut encoder = adaptive::Encoder::new(self.scheme, text, out);
                parse_into(&mut |tokens| encoder.extend(tokens));
                encoder.finish()
            }
        }
    }

    fn code_as_literals(&self, text: &[u8]) -> Coded {
        let mut encoder = huffman::Encoder::new(self.scheme, Vec::new());
        for stretch in text.chunks(STRETCH) {
            encoder.extend(&stretch.iter().copied().map(Token::Byte).collect::<Vec<_>>());
        }
        encoder.finish()
    }
}

/// A phrase's value is twice the piece that last spelled it, plus one if its span there is long.
struct TokenParser<'a, T> {
    phrases: &'a mut BlockPhrases<T>,
    scheme: Scheme,
    text: &'a [u8],
    position: usize,
    pieces: u32,
    /// For LZ78, the latest piece that is each byte alone.
    single_bytes: [Option<u32>; 256],
}

impl<'a, T: Trie> TokenParser<'a, T> {
    fn new(phrases: &'a mut BlockPhrases<T>, scheme: Scheme, text: &'a [u8]) -> Self {
        Self {
            phrases,
            scheme,
            text,
            position: 0,
            pieces: 0,
            single_bytes: [None; 256],
        }
    }

    #[inline(always)]
    fn lzw_factor(&mut self, tokens: &mut Vec<Token>) {
        let (phrases, start) = (&mut *self.phrases, self.position);
        let (phrase, cursor) = phrases.longest(self.text, start);
        tokens.push(if phrase.len == 0 {
            Token::Byte(self.text[start])
        } else {
            let value = std::mem::replace(phrases.value(phrase), 2 * self.pieces);
            let span = if value % 2 == 0 {
                Span::Short
            } else {
                Span::Long
            };
            Token::Phrase {
                piece: value / 2,
                span,
            }
        });
        self.position += phrase.len.max(1);
        if self.position < self.text.len() {
            phrases.insert(
                self.text,
                start,
                self.position + 1,
                cursor,
                2 * self.pieces + 1,
            );
        }
    }

    #[inline(always)]
    fn lz78_factor(&mut self, tokens: &mut Vec<Token>) {
        let (phrases, start) = (&mut *self.phrases, self.position);
        let (phrase, cursor) = phrases.longest(self.text, start);
        let single = &mut self.single_bytes[usize::from(self.text[start])];
        let piece = match (phrase.len, *single) {
            (0, None) => {
                *single = Some(self.pieces);
                self.position += 1;
                return tokens.push(Token::Byte(self.text[start]));
            }
            (0, Some(piece)) => piece,
            _ => *phrases.value(phrase) / 2,
        };
        let span = Span::Short;
        tokens.push(Token::Phrase { piece, span });
        self.position += phrase.len.max(1);
        if let Some(&byte) = self.text.get(self.position) {
            tokens.push(Token::Byte(byte));
            self.position += 1;
            phrases.insert(self.text, start, self.position, cursor, 2 * self.pieces);
        }
    }

    /// Appends the tokens of the next stretch of the block, and returns its length: 0 at the end.
    fn next_tokens(&mut self, tokens: &mut Vec<Token>) -> usize {
        let rest = &self.text[self.position..];
        let end = self.position + rest.len().min(STRETCH);
        if self.phrases.nodes() > MAX_NODES - STRETCH {
            self.phrases.clear();
        }
        if survey(rest).is_some_and(|literal_price| literal_price > DEAR_LITERAL) {
            tokens.extend(rest[..STRETCH].iter().map(|&byte| Token::Byte(byte)));
            (self.position, self.pieces) = (end, self.pieces + STRETCH as u32);
        }
        with_bit_instructions(
            #[inline(always)]
            || {
                while self.position < end {
                    match self.scheme {
                        Scheme::Lzw => self.lzw_factor(tokens),
                        _ => self.lz78_factor(tokens),
                    }
                    self.pieces += 1;
                }
            },
        );
        rest.len() - (self.text.len() - self.position)
    }
}
