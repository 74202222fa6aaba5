//! Compressing short strings one by one, with a table of phrases that they share.
//!
//! A block compressor has to decode a whole block to give back one string. A [`PhraseTable`] keeps
//! no state between strings, so it suits a column of URLs or log lines that is read in any order.
//!
//! ```
//! use lzpdt::PhraseTable;
//!
//! let urls: Vec<_> = (0..1000).map(|n| format!("https://example.org/item/{n}.html")).collect();
//! let table = PhraseTable::train(&urls);
//!
//! let codes = table.encode(&urls[731]);
//! assert!(codes.len() <= 8);
//! assert_eq!(table.decode(&codes)?, urls[731].as_bytes());
//!
//! let mut file = Vec::new();
//! table.save(&mut file)?;
//! assert_eq!(PhraseTable::load(&file[..])?, table);
//! # Ok::<(), std::io::Error>(())
//! ```

mod batch;
mod codebook;
mod error;
mod file;
mod joins;
mod matcher;
mod pruning;
mod sample;
mod trainer;
mod two_sizes;

use std::fmt;
use std::io::{self, Read, Write};
use std::sync::OnceLock;

use batch::StringBatch;
use codebook::Codebook;
pub use error::{InvalidCode, LoadError};
use matcher::Matcher;
pub(crate) use trainer::{SMALL_TABLE_PHRASES, Trainer, TrainingPlan};
pub(crate) use two_sizes::SampleTraining;

use crate::bits::with_bit_instructions;
use crate::path::Comparison;

/// Up to 65,536 phrases of up to 32 bytes, each with a code of one or two bytes.
///
/// Any bytes can be encoded, in at most twice their length. One table always gives a string the
/// same codes, so strings are equal exactly when their codes are.
///
/// ```
/// let table = lzpdt::PhraseTable::train(["GET /index.html", "GET /about.html"]);
/// let codes = table.encode("GET /news.html");
/// assert_eq!(table.decode(codes).unwrap(), b"GET /news.html");
/// ```
#[derive(Clone)]
pub struct PhraseTable {
    codebook: Codebook,
    /// Built for the first string that is encoded.
    matcher: OnceLock<Matcher>,
}

impl PhraseTable {
    fn new(codebook: Codebook) -> Self {
        let matcher = OnceLock::new();
        Self { codebook, matcher }
    }

    /// Learns the phrases that shorten `strings` the most, after allowing for the size of the table itself.
    ///
    /// Pass all your strings, or a few megabytes of similar strings. Training keeps an even sample of at most 32 MB.
    /// The same strings in the same order give the same table.
    pub fn train<S: AsRef<[u8]>>(strings: impl IntoIterator<Item = S>) -> Self {
        let mut sample = sample::StringSample::default();
        for string in strings {
            sample.offer(string.as_ref());
        }
        sample.train()
    }

    /// The codes of `string`.
    pub fn encode(&self, string: impl AsRef<[u8]>) -> Vec<u8> {
        let mut codes = Vec::new();
        self.encode_into(string, &mut codes);
        codes.shrink_to_fit();
        codes
    }

    /// Appends the codes of `string` to `codes`. The codes have no end mark, so store their length.
    pub fn encode_into(&self, string: impl AsRef<[u8]>, codes: &mut Vec<u8>) {
        self.append_codes(string.as_ref(), codes);
    }

    /// Calls `visit` with the codes of each of `strings` in order. It is about 1.5 times as fast as
    /// [`encode_into`](Self::encode_into) for each, and takes up to 16 KiB of strings ahead.
    ///
    /// ```
    /// let table = lzpdt::PhraseTable::train(["to be", "or not", "to be"]);
    /// let (mut column, mut ends) = (Vec::<u8>::new(), Vec::new());
    /// table.encode_many(["to be", "or not"], |codes| {
    ///     column.extend(codes);
    ///     ends.push(column.len());
    /// });
    /// assert_eq!(table.decode(&column[ends[0]..ends[1]]).unwrap(), b"or not");
    /// ```
    pub fn encode_many<S: AsRef<[u8]>>(
        &self,
        strings: impl IntoIterator<Item = S>,
        mut visit: impl FnMut(&[u8]),
    ) {
        let (mut batch, mut codes) = (StringBatch::new(), Vec::new());
        for string in strings {
            let string = string.as_ref();
            if !batch.has_room_for(string) {
                self.encode_batch(&mut batch, &mut codes, &mut visit);
            }
            if batch.has_room_for(string) {
                batch.push(string);
            } else {
                visit(&self.encode(string));
            }
        }
        self.encode_batch(&mut batch, &mut codes, &mut visit);
    }

    /// Leaves the batch empty.
    fn encode_batch(
        &self,
        batch: &mut StringBatch,
        codes: &mut Vec<u8>,
        visit: &mut dyn FnMut(&[u8]),
    ) {
        batch.parse(self.matcher(), |numbers| {
            codes.clear();
            let most = numbers.len();
            let numbers = numbers.iter().map(|&number| number.into());
            self.codebook.write_codes(numbers, most, codes);
            visit(codes);
        });
        batch.clear();
    }

    fn matcher(&self) -> &Matcher {
        self.matcher.get_or_init(|| Matcher::of(&self.codebook))
    }

    fn append_codes(&self, string: &[u8], codes: &mut Vec<u8>) {
        let matcher = self.matcher();
        with_bit_instructions(
            #[inline(always)]
            || {
                self.codebook
                    .write_codes(matcher.parse(string), string.len(), codes)
            },
        );
    }

    /// The string that `codes` stand for.
    ///
    /// Codes have no checksum. Damage that leaves them valid gives another string.
    ///
    /// # Errors
    /// Returns [`InvalidCode`] if a code is cut short or names no phrase of this table.
    pub fn decode(&self, codes: impl AsRef<[u8]>) -> Result<Vec<u8>, InvalidCode> {
        let mut string = Vec::new();
        self.decode_into(codes, &mut string)?;
        string.shrink_to_fit();
        Ok(string)
    }

    /// Appends to `string` the string that `codes` stand for.
    ///
    /// # Errors
    /// Returns [`InvalidCode`] if a code is cut short or names no phrase of this table. `string` is then left as it
    /// was.
    #[inline]
    pub fn decode_into(
        &self,
        codes: impl AsRef<[u8]>,
        string: &mut Vec<u8>,
    ) -> Result<(), InvalidCode> {
        self.codebook.decode(codes.as_ref(), string)
    }

    /// Compares the string that valid `codes` stand for with `text`, without writing it anywhere.
    #[inline(always)]
    pub(crate) fn compare(&self, codes: &[u8], text: &[u8]) -> Comparison {
        self.codebook.compare(codes, text)
    }

    /// The length of the string that valid `codes` stand for.
    pub(crate) fn decoded_len(&self, codes: &[u8]) -> usize {
        self.codebook.decoded_len(codes)
    }

    /// Frees what only encoding needs. The next string that is encoded builds it again.
    pub(crate) fn drop_matcher(&mut self) {
        self.matcher.take();
    }

    /// The number of phrases, the 256 single bytes included.
    pub fn phrase_count(&self) -> usize {
        self.codebook.len()
    }

    /// The bytes that the table has allocated. They about treble when it first encodes.
    pub fn heap_bytes(&self) -> usize {
        self.codebook.heap_bytes() + self.matcher.get().map_or(0, Matcher::heap_bytes)
    }

    /// Writes the table in a form that every later version of lzpdt can read. `output` needs no
    /// buffer, and is flushed.
    ///
    /// # Errors
    /// Returns any error of `output`, which may then hold a part of the table.
    pub fn save(&self, output: impl Write) -> io::Result<()> {
        file::save(&self.codebook, &mut { output })
    }

    /// Reads and checks a saved table. It reads nothing beyond the table, so other data may follow.
    ///
    /// # Errors
    /// - [`LoadError::Io`] if reading fails.
    /// - [`LoadError::NotATable`] or [`LoadError::NewerVersion`] if the input is in an unknown format.
    /// - [`LoadError::Truncated`] or [`LoadError::Corrupt`] if the table is cut short or damaged.
    pub fn load(input: impl Read) -> Result<Self, LoadError> {
        file::load(&mut { input }).map(Self::new)
    }
}

impl PartialEq for PhraseTable {
    fn eq(&self, other: &Self) -> bool {
        self.codebook == other.codebook
    }
}

impl Eq for PhraseTable {}

impl fmt::Debug for PhraseTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("PhraseTable"))
            .field("phrases", &self.phrase_count())
            .finish_non_exhaustive()
    }
}
