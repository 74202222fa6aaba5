//! Measuring one structure as `lzpdt bench dict` does, in a process of its own.

use std::process::Command;

use lzpdt::dict::Options;
use patricia_tree::PatriciaMap;
use serde::{Deserialize, Serialize};

use crate::keys::{KeySource, lines};
use crate::map_figures::{Extras, MapFigures, Measure, STRUCTURES, Subject, Workload, measure};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Variant {
    Default,
    NoPhrases,
    AsPublished,
}

/// Whether to time the batched operations and loading too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Depth {
    Brief,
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
        };
        format!("`{}`{variant}", self.structure)
    }

    /// Runs this program again, which then calls `measure_here`.
    pub fn measure(&self) -> MapFigures {
        let mut child = Command::new(std::env::current_exe().unwrap());
        let output = child
            .args(["child", &serde_json::to_string(self).unwrap()])
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", output.stderr.escape_ascii());
        serde_json::from_slice(&output.stdout).unwrap()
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
                .bundles(self.variant != Variant::AsPublished),
            extras: Extras {
                thorough: is_full,
                load: is_full,
                bounds: false,
            },
        };
        measure(workload).unwrap()
    }
}
