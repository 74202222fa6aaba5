//! The `lzpdt` binary, as a shell user meets it.

#[path = "../../corpora/mod.rs"]
mod corpora;
#[path = "../support/mod.rs"]
mod support;

mod bench;
mod dict;
mod factorize;
mod habits;
mod key_lists;
mod nothing_lost;
mod other_tools;
mod sandbox;
mod terminal;
