//! LZ78 and LZW of a reader.

use std::io::{self, Read};

use lzpdt::factor::{Algorithm, Error, Factorizer, Layout};
use lzpdt::trie::Backend;
use proptest::prelude::*;

use crate::support::seeded;
use crate::{corpora, factor_oracle};

/// Gives a few bytes at a time, and fails before each read in one of two ways.
struct Stuttering<'t> {
    rest: &'t [u8],
    most: usize,
    calls: usize,
}

impl Read for Stuttering<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.calls += 1;
        match self.calls % 4 {
            1 => Err(io::ErrorKind::Interrupted.into()),
            3 => Err(io::ErrorKind::WouldBlock.into()),
            _ => (&mut self.rest).take(self.most as u64).read(buffer),
        }
    }
}

fn check(text: &[u8], most: usize) {
    for algorithm in [Algorithm::Lz78, Algorithm::Lzw] {
        let expected = factor_oracle::factorize(algorithm, text);
        for &backend in Backend::ALL {
            let factorizer = Factorizer::new(algorithm)
                .backend(backend)
                .layout(Layout::Node);
            let mut factors = factorizer
                .factorize_reader(Stuttering {
                    rest: text,
                    most,
                    calls: 0,
                })
                .unwrap();
            let (mut actual, mut spelled) = (Vec::new(), Vec::new());
            while let Some(next) = factors.next_with_text() {
                match next {
                    Ok((factor, bytes)) => {
                        assert_eq!(
                            factor.range(),
                            spelled.len() as u64..(spelled.len() + bytes.len()) as u64
                        );
                        actual.push((factor.parts(), bytes.len()));
                        spelled.extend_from_slice(bytes);
                    }
                    Err(error) => assert_eq!(error.kind(), io::ErrorKind::WouldBlock),
                }
            }
            assert!(
                actual == expected && spelled == text,
                "{algorithm} {backend}"
            );
            assert!(factors.next().is_none());
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn short_streams_match_the_oracle(symbols in 1..5u8, text in prop::collection::vec(any::<u8>(), 0..600), most in 1..40usize) {
        check(&text.iter().map(|byte| (byte % symbols).wrapping_sub(1)).collect::<Vec<_>>(), most);
    }
}

#[test]
fn long_streams_match_the_oracle() {
    check(&corpora::prose(200_000, 1), usize::MAX);
    check(&corpora::random_bytes(100_000, 2), 5000);
    check(&[0; 40_000], 100);
}

#[test]
fn a_compact_stream_takes_under_eight_bytes_a_factor() {
    let factorizer = Factorizer::new(Algorithm::Lz78)
        .backend(Backend::CompactBonsai)
        .layout(Layout::Node);
    let text = corpora::prose(2_000_000, 3);
    let mut factors = factorizer.factorize_reader(&text[..]).unwrap();
    let count = factors.by_ref().count();
    assert!(
        factors.trie_bytes() <= factors.peak_trie_bytes() && factors.peak_trie_bytes() < 8 * count
    );
}

#[test]
fn other_factorizers_say_that_they_need_the_text() {
    for factorizer in [
        Factorizer::new(Algorithm::Lz78),
        Factorizer::new(Algorithm::Lzd).layout(Layout::Node),
    ] {
        assert!(!factorizer.can_stream());
        assert!(matches!(
            factorizer.factorize_reader(io::empty()),
            Err(Error::NeedsText { .. })
        ));
    }
}
