//! The `lzpdt` binary, as a shell user meets it.

#[path = "../../corpora/mod.rs"]
mod corpora;
#[path = "../support/mod.rs"]
mod support;

mod access;
mod bench;
mod dict;
mod factorize;
mod gzip_habits;
mod habits;
mod history;
mod key_lists;
mod manual;
mod memory;
mod nothing_lost;
mod other_tools;
mod pipes;
mod sandbox;
mod terminal;
