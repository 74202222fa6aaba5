//! An autocomplete that forgives typos. For each line typed, it prints the most used words that could be meant.
//!
//! `cargo run --release --example complete -- BOOK.txt`

use std::cmp::Reverse;
use std::error::Error;
use std::io::{self, BufRead};

use lzpdt::StringMap;
use lzpdt::dict::{AutomatonError, Fuzzy};

const SUGGESTIONS: usize = 5;

/// The most used words that begin with `typed`. If those are too few, words that begin nearly so follow.
fn complete(uses: &StringMap<u32>, typed: &str) -> Result<Vec<String>, AutomatonError> {
    let exact = uses.top_with_prefix(typed, SUGGESTIONS);
    // With as many edits as letters, every word would do.
    let edits = (typed.chars().count() as u32 / 3).min(2);
    if exact.len() == SUGGESTIONS || edits == 0 {
        return Ok(exact.into_iter().map(|(word, _)| word).collect());
    }
    let near = Fuzzy::prefix(typed, edits)?;
    let mut found: Vec<_> = uses.search(&near).collect();
    found.sort_by_cached_key(|&(ref word, &count)| (near.distance(word), Reverse(count)));
    Ok(found
        .into_iter()
        .take(SUGGESTIONS)
        .map(|(word, _)| word)
        .collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("usage: complete BOOK.txt")?;
    let book = std::fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    let book = String::from_utf8_lossy(&book).to_lowercase();
    // Splitting at all that is not a letter would cut words at their combining marks.
    let words = book.split(|letter: char| letter.is_whitespace() || letter.is_ascii_punctuation());
    let words = words.map(|word| word.trim_start_matches(|letter: char| !letter.is_alphabetic()));
    let mut uses = StringMap::<u32>::new();
    uses.for_each_entry(words.filter(|word| !word.is_empty()), |entry| {
        *entry.or_default() += 1
    });
    eprintln!("{} words; type the beginning of one", uses.len());
    for typed in io::stdin().lock().split(b'\n') {
        match complete(
            &uses,
            &String::from_utf8_lossy(&typed?).trim().to_lowercase(),
        ) {
            Ok(words) => println!("{}", words.join(" ")),
            Err(error) => eprintln!("{error}"),
        }
    }
    Ok(())
}
