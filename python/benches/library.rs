//! Times the Rust library for `peers.py`, which takes turns with it.
//!
//! The arguments are a file, a level, and how many calls make one timing. For each line of input, which is
//! `compress` or `decompress`, it prints the seconds of that.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;
use std::{env, fs, io};

use lzpdt::{EncoderOptions, Level};

fn seconds<T>(calls: u32, call: impl Fn() -> T) -> f64 {
    let start = Instant::now();
    (0..calls).for_each(|_| drop(black_box(call())));
    start.elapsed().as_secs_f64()
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [path, level, calls] = &arguments[..] else {
        return Err("run benches/peers.py, which starts this".into());
    };
    let (text, calls) = (fs::read(path)?, calls.parse()?);
    let options = EncoderOptions::new().level(Level::new(level.parse()?).ok_or("no such level")?);
    let frame = lzpdt::compress_with(&text, options);
    for request in io::stdin().lines() {
        let taken = match request?.as_str() {
            "compress" => seconds(calls, || lzpdt::compress_with(&text, options)),
            _ => seconds(calls, || lzpdt::decompress(&frame)),
        };
        println!("{taken}");
    }
    Ok(())
}
