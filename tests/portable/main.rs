//! The tests that `tests/cross` runs on each system.

#[path = "../../corpora/mod.rs"]
mod corpora;
#[path = "../support/mod.rs"]
mod support;

mod command;
#[path = "../library/dict_concurrent.rs"]
mod dict_concurrent;
#[path = "../library/dict_search.rs"]
mod dict_search;
#[path = "../library/golden.rs"]
mod golden;
#[path = "../library/new_file.rs"]
mod new_file;
mod same_bytes;
#[path = "../library/trie.rs"]
mod trie;
