//! Feeding a trainer of the library with samples from Python.

use std::sync::mpsc;

use pyo3::prelude::*;

use crate::keys::Rows;
use crate::waiting::Background;

pub type Samples<'a> = &'a mut dyn Iterator<Item = Vec<u8>>;

/// Runs `train` on the rows that `read` gives to its argument.
///
/// The trainer has a thread of its own, so that it takes the samples as they come and Ctrl-C need not wait for it.
pub fn train<T: Send + 'static>(
    py: Python,
    read: impl FnOnce(&mut dyn FnMut(&Rows) -> PyResult<bool>) -> PyResult<()>,
    train: impl FnOnce(Samples) -> T + Send + 'static,
) -> PyResult<T> {
    let (sender, batches) = mpsc::sync_channel::<Vec<Vec<u8>>>(1);
    let mut work = Background::start(move || train(&mut batches.into_iter().flatten()))?;
    // A trainer that refuses its options hangs up at once.
    read(&mut |rows| {
        Ok(py.detach(|| {
            sender
                .send(rows.keys().keys().map(<[u8]>::to_vec).collect())
                .is_ok()
        }))
    })?;
    drop(sender);
    work.wait(py)?;
    Ok(work.join(py))
}
