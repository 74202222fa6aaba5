#![no_main]

#[path = "../../support/fuzz_mutations.rs"]
mod fuzz_mutations;

libfuzzer_sys::fuzz_target!(|data: &[u8]| fuzz_mutations::mutations(data));
