//! The settings of a writer. They are checked on their own, before any file is emptied.

use lzpdt::factor::Algorithm;
use lzpdt::{EncoderOptions, Level, MAX_BLOCK_SIZE};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::Reference;
use super::reference::LONGEST_RECORD;
use crate::factor::named;

/// The most input that takes only some tenths of a second in one call. That is compressed on the caller's
/// thread, whose caches and heap are warm: another would cost short inputs a fifth of their time.
fn quick_len(level: Level, block_size: Option<usize>, is_default_parse: bool) -> usize {
    const LAST_GREEDY_LEVEL: u32 = 6;
    /// No greedy level has larger blocks of its own, and a call waits for about one block.
    const GREEDY_LEN: usize = 8 << 20;
    const PRICED_LEN: usize = 256 << 10;
    match block_size {
        _ if level.get() > LAST_GREEDY_LEVEL || !is_default_parse => PRICED_LEN,
        Some(bytes) if bytes > GREEDY_LEN => GREEDY_LEN,
        _ => usize::MAX,
    }
}

fn needs_default_parse(option: &str) -> String {
    format!("a {option} needs the algorithm 'lzd', without exact")
}

#[pyclass(frozen, module = "lzpdt._native")]
#[derive(Clone)]
pub struct WriteOptions {
    /// `None` for a .Z file.
    pub(super) frame: Option<EncoderOptions>,
    pub(super) reference: Option<lzpdt::Reference>,
    pub(super) quick_len: usize,
    /// Only that parse can use a window or a reference.
    is_default_parse: bool,
}

#[pymethods]
impl WriteOptions {
    #[new]
    fn new(
        format: &str,
        level: i64,
        threads: usize,
        block_size: Option<usize>,
        window: u64,
        algorithm: Option<&str>,
        exact: bool,
    ) -> PyResult<Self> {
        let refuse = |message: String| Err(PyValueError::new_err(message));
        let Some(level) = level.try_into().ok().and_then(Level::new) else {
            return refuse(format!("level must be from 1 to 9, not {level}"));
        };
        // A small number is more likely meant as a power of two.
        if window != 0 && !(1024..=EncoderOptions::MAX_WINDOW).contains(&window) {
            return refuse(format!(
                "window must be 0, or from 1024 to {} bytes, not {window}",
                EncoderOptions::MAX_WINDOW
            ));
        }
        let algorithm = algorithm
            .map(|name| named("algorithm", name, Algorithm::ALL, Algorithm::name))
            .transpose()?;
        let is_default_parse = algorithm.unwrap_or_default() == Algorithm::Lzd && !exact;
        let mut options = EncoderOptions::new()
            .algorithm(algorithm.unwrap_or_default())
            .exact(exact)
            .level(level)
            .threads(threads)
            .window(window);
        match block_size {
            None => {}
            Some(bytes @ 1..=MAX_BLOCK_SIZE) => options = options.block_size(bytes),
            Some(bytes) => {
                return refuse(format!(
                    "block_size must be from 1 to {MAX_BLOCK_SIZE}, not {bytes}"
                ));
            }
        }
        let frame = match format {
            "lzpdt" if window > 0 && !is_default_parse => {
                return refuse(needs_default_parse("window"));
            }
            "lzpdt" => Some(options),
            "z" if exact || algorithm.is_some_and(|given| given != Algorithm::Lzw) => {
                return refuse("a .Z file is always LZW, and never exact".into());
            }
            "z" if window > 0 => return refuse("a .Z file has no window".into()),
            "z" => None,
            _ => return refuse(format!("format must be 'lzpdt' or 'z', not '{format}'")),
        };
        let quick_len = quick_len(level, block_size, is_default_parse);
        Ok(Self {
            frame,
            reference: None,
            quick_len,
            is_default_parse,
        })
    }

    fn with_reference(&self, reference: &Reference) -> PyResult<Self> {
        let refusal = || PyValueError::new_err("a .Z file has no reference");
        let frame = self.frame.ok_or_else(refusal)?;
        if !self.is_default_parse {
            return Err(PyValueError::new_err(needs_default_parse("reference")));
        }
        Ok(Self {
            frame: Some(frame),
            reference: Some(reference.0.clone()),
            ..*self
        })
    }

    /// The frame of `data`, if that is a short record with a reference. A writer would take longer to set up.
    fn compress_record(&self, py: Python, data: &[u8]) -> Option<Vec<u8>> {
        let reference = self
            .reference
            .as_ref()
            .filter(|_| data.len() <= LONGEST_RECORD)?;
        self.frame
            .map(|options| py.detach(|| reference.compress_with(data, options)))
    }
}
