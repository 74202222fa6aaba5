//! Making an error last, unless it only means "not now".

use std::io::{self, ErrorKind, Write};

use super::DecodeError;

/// Whether the call that gave `error` may succeed later. A stream keeps its place through those.
pub(super) fn is_temporary(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut)
}

/// As `write_all` of `bytes[*written..]`, but it leaves `written` where a retry must go on.
pub(super) fn write_rest(
    output: &mut dyn Write,
    bytes: &[u8],
    written: &mut usize,
) -> io::Result<()> {
    while *written < bytes.len() {
        match output.write(&bytes[*written..]) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(len) => *written += len,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// The error for writing to an encoder after `try_finish`.
pub(super) fn already_finished() -> io::Error {
    io::Error::other("the encoder has been finished")
}

/// After any other error nobody knows what was read or written, so every later call fails too.
/// Otherwise a retry could skip a block, or end a frame with a hole in it.
#[derive(Debug, Default)]
pub(super) enum Failure {
    #[default]
    None,
    Data(DecodeError),
    Other(ErrorKind, String),
}

impl Failure {
    pub(super) fn check(&self) -> io::Result<()> {
        match self {
            Self::None => Ok(()),
            Self::Data(error) => Err(error.clone().into()),
            Self::Other(kind, message) => Err(io::Error::new(
                *kind,
                format!("the stream failed earlier: {message}"),
            )),
        }
    }

    pub(super) fn record<T>(&mut self, result: io::Result<T>) -> io::Result<T> {
        result.inspect_err(
            |error| match error.get_ref().and_then(|inner| inner.downcast_ref()) {
                Some(inner) => *self = Self::Data(DecodeError::clone(inner)),
                // A writer's `flush` may be interrupted, and its caller then tries again.
                None if is_temporary(error) || error.kind() == ErrorKind::Interrupted => {}
                None => *self = Self::Other(error.kind(), error.to_string()),
            },
        )
    }
}
