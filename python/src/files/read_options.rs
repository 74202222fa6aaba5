//! The settings of a reader.

use std::io;

use lzpdt::DecoderOptions;
use pyo3::prelude::*;

use crate::errors;

#[pyclass(frozen, module = "lzpdt._native")]
#[derive(Clone)]
pub struct ReadOptions {
    pub(super) decoder: DecoderOptions,
    name: Option<String>,
}

impl ReadOptions {
    pub(super) fn exception(&self, error: io::Error) -> PyErr {
        errors::of_decoding(error, self.name.as_deref())
    }
}

#[pymethods]
impl ReadOptions {
    #[new]
    fn new(
        threads: usize,
        max_output: Option<u64>,
        memory_limit: Option<u64>,
        name: Option<String>,
    ) -> Self {
        let decoder = DecoderOptions::new()
            .threads(threads)
            .max_output(max_output.unwrap_or(u64::MAX))
            .memory_limit(memory_limit.unwrap_or(u64::MAX))
            // A failed allocation would end the interpreter.
            .within_available_memory(true);
        Self { decoder, name }
    }
}
