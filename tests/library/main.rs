//! The library, through its public interface.

#[path = "../../corpora/mod.rs"]
mod corpora;
#[path = "../support/fuzz_checks.rs"]
mod fuzz_checks;
#[path = "../support/fuzz_mutations.rs"]
mod fuzz_mutations;
#[path = "../support/mod.rs"]
mod support;

mod awkward_io;
mod damage;
mod dict;
#[cfg(feature = "concurrent")]
mod dict_concurrent;
mod dict_file;
mod dict_misuse;
mod dict_phrases;
#[cfg(all(feature = "fuzzy", feature = "regex"))]
mod dict_search;
mod dict_strings;
mod dict_values;
mod dict_view;
mod factor;
mod factor_oracle;
mod factor_streams;
mod free_ends;
mod golden;
mod history;
#[cfg(feature = "fs")]
mod new_file;
#[cfg(all(feature = "fs", unix))]
mod paths;
mod phrase;
mod repeats;
mod retries;
mod salvage;
mod stream;
mod trie;
mod unix_compress;
