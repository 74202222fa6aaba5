//! The settings of a writer. They are checked on their own, before any file is emptied.

use lzpdt::{EncoderOptions, Level, MAX_BLOCK_SIZE};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The most input that takes only some tenths of a second in one call. That is compressed on the caller's
/// thread, whose caches and heap are warm: another would cost short inputs a fifth of their time.
fn quick_len(level: Level, block_size: Option<usize>) -> usize {
    const LAST_GREEDY_LEVEL: u32 = 6;
    /// No greedy level has larger blocks of its own, and a call waits for about one block.
    const GREEDY_LEN: usize = 8 << 20;
    const PRICED_LEN: usize = 256 << 10;
    match block_size {
        _ if level.get() > LAST_GREEDY_LEVEL => PRICED_LEN,
        Some(bytes) if bytes > GREEDY_LEN => GREEDY_LEN,
        _ => usize::MAX,
    }
}

#[pyclass(frozen, module = "lzpdt._native")]
pub struct WriteOptions {
    /// `None` for a .Z file.
    pub(super) frame: Option<EncoderOptions>,
    pub(super) quick_len: usize,
}

#[pymethods]
impl WriteOptions {
    #[new]
    fn new(format: &str, level: i64, threads: usize, block_size: Option<usize>) -> PyResult<Self> {
        let refuse = |message: String| Err(PyValueError::new_err(message));
        let Some(level) = level.try_into().ok().and_then(Level::new) else {
            return refuse(format!("level must be from 1 to 9, not {level}"));
        };
        let mut options = EncoderOptions::new().level(level).threads(threads);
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
            "lzpdt" => Some(options),
            "z" => None,
            _ => return refuse(format!("format must be 'lzpdt' or 'z', not '{format}'")),
        };
        let quick_len = quick_len(level, block_size);
        Ok(Self { frame, quick_len })
    }
}
