//! Measuring one structure as `lzpdt bench dict` does, in a process of its own.

use std::process::Command;

use lzpdt::dict::Options;
use patricia_tree::PatriciaMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::keys::{KeySource, lines};
use crate::map_figures::{Extras, MapFigures, Measure, STRUCTURES, Subject, Workload, measure};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Variant {
    Default,
    NoPhrases,
    AsPublished,
    Filtered,
}

/// Whether to time misses too, or also the batched operations and loading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Depth {
    Brief,
    WithMisses,
    Full,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    structure: String,
    variant: Variant,
    source: KeySource,
    depth: Depth,
}

impl Subject for PatriciaMap<u32> {
    fn new(_: Options) -> Self {
        Self::new()
    }

    fn insert(&mut self, key: &[u8], value: u32) {
        self.insert(key, value);
    }

    fn get(&self, key: &[u8]) -> Option<u32> {
        self.get(key).copied()
    }

    fn len(&self) -> usize {
        self.len()
    }
}

/// Runs this program again with the arguments `role` and `case`, and returns the figures that it prints.
pub fn in_child<F: DeserializeOwned>(role: &str, case: &impl Serialize) -> F {
    let mut child = Command::new(std::env::current_exe().unwrap());
    let output = child
        .args([role, &serde_json::to_string(case).unwrap()])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", output.stderr.escape_ascii());
    serde_json::from_slice(&output.stdout).unwrap()
}

impl Case {
    pub fn new(structure: &str, variant: Variant, source: &KeySource, depth: Depth) -> Self {
        Self {
            structure: structure.into(),
            variant,
            source: source.clone(),
            depth,
        }
    }

    pub fn label(&self) -> String {
        let variant = match self.variant {
            Variant::Default => "",
            Variant::NoPhrases => ", no phrases",
            Variant::AsPublished => ", as published",
            Variant::Filtered => ", filter",
        };
        format!("`{}`{variant}", self.structure)
    }

    pub fn measure(&self) -> MapFigures {
        in_child("child", self)
    }

    pub fn measure_here(&self) -> MapFigures {
        let known = |name| STRUCTURES.iter().find(|known| known.0 == name).unwrap().1;
        let measure: Measure = match &self.structure[..] {
            "patricia_tree" => measure::<PatriciaMap<u32>>,
            "Map" => known("SparseBonsaiMap"),
            name => known(name),
        };
        let (list, is_full) = (self.source.read(), self.depth == Depth::Full);
        let workload = Workload {
            keys: &lines(&list),
            options: (Options::new().phrases(self.variant != Variant::NoPhrases))
                .bundles(self.variant != Variant::AsPublished)
                .filter(self.variant == Variant::Filtered),
            extras: Extras {
                thorough: is_full,
                misses: self.depth == Depth::WithMisses,
                load: is_full,
                bounds: false,
            },
        };
        measure(workload).unwrap()
    }
}
