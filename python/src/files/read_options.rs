//! The settings of a reader.

use std::io::{self, Read};

use lzpdt::{Decoder, DecoderOptions};
use pyo3::prelude::*;

use super::Reference;
use super::reference::LONGEST_RECORD;
use crate::errors;

#[pyclass(frozen, module = "lzpdt._native")]
#[derive(Clone)]
pub struct ReadOptions {
    pub(super) decoder: DecoderOptions,
    max_output: u64,
    pub(super) reference: Option<lzpdt::Reference>,
    name: Option<String>,
}

impl ReadOptions {
    pub(super) fn decoder_of<R: Read>(&self, input: R) -> Decoder<R> {
        Decoder::with_reference(input, self.decoder, &self.reference)
    }

    /// What `data` decodes to, if it is a sound short record with a reference. A stream would take several times as long to set up.
    pub(super) fn short_record(&self, data: &[u8]) -> Option<Vec<u8>> {
        let reference = self
            .reference
            .as_ref()
            .filter(|_| data.len() <= LONGEST_RECORD)?;
        let options = self
            .decoder
            .max_output(self.max_output.min(LONGEST_RECORD as u64));
        reference.decompress_with(data, options).ok()
    }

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
        let max_output = max_output.unwrap_or(u64::MAX);
        let decoder = DecoderOptions::new()
            .threads(threads)
            .max_output(max_output)
            .memory_limit(memory_limit.unwrap_or(u64::MAX))
            // A failed allocation would end the interpreter.
            .within_available_memory(true);
        Self {
            decoder,
            max_output,
            reference: None,
            name,
        }
    }

    fn with_reference(&self, reference: &Reference) -> Self {
        Self {
            reference: Some(reference.0.clone()),
            ..self.clone()
        }
    }
}
