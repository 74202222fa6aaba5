//! Plugs a trie of one's own into the factorizers, and times it beside the default backend.
//!
//! `cargo run --release --example own_backend -- FILE`

use std::error::Error;

use lzpdt::bench;
use lzpdt::factor::{Algorithm, ByteTrie, Factorizer, Layout};

/// Each node has a vector of its children, sorted by their bytes.
struct SortedChildren(Vec<Vec<(u8, u32)>>);

impl SortedChildren {
    fn with_root() -> Self {
        Self(vec![Vec::new()])
    }
}

impl ByteTrie for SortedChildren {
    fn child(&self, parent: usize, byte: u8) -> Option<usize> {
        let children = &self.0[parent];
        let index = children.binary_search_by_key(&byte, |child| child.0).ok()?;
        Some(children[index].1 as usize)
    }

    fn add_child(&mut self, parent: usize, byte: u8) -> usize {
        let child = self.0.len();
        self.0.push(Vec::new());
        let index = self.0[parent].partition_point(|other| other.0 < byte);
        self.0[parent].insert(index, (byte, child as u32));
        child
    }

    fn heap_bytes(&self) -> usize {
        let edges: usize = self.0.iter().map(Vec::capacity).sum();
        size_of_val(&self.0[..]) + edges * size_of::<(u8, u32)>()
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    const ROUNDS: usize = 7;
    let path = std::env::args_os()
        .nth(1)
        .ok_or("usage: own_backend FILE")?;
    let text = std::fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    for algorithm in [Algorithm::Lz78, Algorithm::Lzw, Algorithm::Lzd] {
        let factorizer = Factorizer::new(algorithm);
        let results = bench::compare(
            ROUNDS,
            &[
                &|| factorizer.factorize_on(SortedChildren::with_root(), &text),
                &|| factorizer.layout(Layout::Node).factorize(&text),
                &|| factorizer.factorize(&text),
            ],
        )?;
        println!(
            "{algorithm}: {} factors; median speed (95% interval), and the trie's size",
            results[0].factors
        );
        let names = [
            "sorted children",
            "plain-bonsai, node",
            "plain-bonsai, path",
        ];
        for (name, result) in names.iter().zip(results) {
            let median = result.mb_per_second.median;
            let (low, high) = result.mb_per_second.interval.unwrap_or((median, median));
            let mebibytes = result.trie_bytes as f64 / f64::from(1 << 20);
            println!("  {name:18} {median:6.1} MB/s ({low:.1} to {high:.1}) {mebibytes:7.1} MiB");
        }
    }
    Ok(())
}
