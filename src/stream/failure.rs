//! Making an error last.

use std::io;

use super::DecodeError;

/// A stream that has failed has lost its place, so every later call must fail too. Otherwise a
/// retry could skip a block, or end a frame with a hole in it.
#[derive(Debug, Default)]
pub(super) struct Failure(Option<io::Error>);

fn duplicate(error: &io::Error) -> io::Error {
    match error
        .get_ref()
        .and_then(|inner| inner.downcast_ref::<DecodeError>())
    {
        Some(inner) => inner.clone().into(),
        None => io::Error::other(format!("the stream failed earlier: {error}")),
    }
}

impl Failure {
    pub(super) fn check(&self) -> io::Result<()> {
        self.0
            .as_ref()
            .map_or(Ok(()), |error| Err(duplicate(error)))
    }

    pub(super) fn record<T>(&mut self, result: io::Result<T>) -> io::Result<T> {
        result.inspect_err(|error| self.0 = Some(duplicate(error)))
    }
}
