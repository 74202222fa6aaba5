//! `--patch-from` and `-D`: the file that both directions need.

use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use lzpdt::{DecodeError, Reference};

use crate::files::Input;
use crate::system::{self, FileKind, FileState};

#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct ReferenceFlags {
    /// Make a patch against OLD, of up to 2G; or apply one to OLD
    #[arg(long, value_name = "OLD")]
    patch_from: Option<PathBuf>,
    /// Compress or decompress with a dictionary from --train, or with any file as one
    #[arg(short = 'D', long, value_name = "DICT", conflicts_with = "patch_from")]
    dictionary: Option<PathBuf>,
}

/// A reference, and the file that it is from.
#[derive(Debug)]
pub struct ReferenceFile {
    reference: Reference,
    pub input: Input,
}

impl ReferenceFlags {
    pub fn is_given(&self) -> bool {
        self.patch_from.is_some() || self.dictionary.is_some()
    }

    pub fn open(&self) -> Result<Option<ReferenceFile>> {
        let Some(path) = self.patch_from.as_ref().or(self.dictionary.as_ref()) else {
            return Ok(None);
        };
        let mut input = Input::open(path)?;
        // All of a pipe is read here, which would leave nothing of it for the input.
        let stdin = system::duplicate(io::stdin()).and_then(|stdin| system::state_of(&stdin));
        let is_piped_in = stdin
            .is_ok_and(|stdin| stdin.kind == FileKind::Pipe && stdin.is_same_file(&input.state));
        ensure!(
            path.as_os_str() != "-" && !is_piped_in,
            "an old version or a dictionary cannot be standard input; name its file"
        );
        let reference = match input.map() {
            Some(bytes) => self.reference_of(bytes),
            None => self.reference_of(input.read_up_to(Reference::MAX_LEN + 1)?),
        };
        let reference = reference.with_context(|| input.name.clone())?;
        Ok(Some(ReferenceFile { reference, input }))
    }

    fn reference_of(&self, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Reference> {
        Ok(match self.patch_from {
            Some(_) => Reference::new(bytes)?,
            None => Reference::from_dictionary(bytes)?,
        })
    }
}

/// The bytes of a reference, to make another of.
struct BytesOf(Reference);

impl AsRef<[u8]> for BytesOf {
    fn as_ref(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

impl ReferenceFile {
    /// The other flag, if the file has the `checksum` under that. The two flags read a trained dictionary differently.
    fn flag_that_gives(&self, checksum: u32) -> Option<&'static str> {
        let bytes = BytesOf(self.reference.clone());
        let (other, flag) = match self.reference.is_trained() {
            true => (Reference::new(bytes), "--patch-from"),
            false => (Reference::from_dictionary(bytes), "-D"),
        };
        (other.ok()?.checksum() == checksum).then_some(flag)
    }

    pub fn is(&self, other: &FileState) -> bool {
        self.input.state.is_same_file(other)
    }
}

/// The reference of `file`, if there is one.
pub fn of<'a>(file: impl Into<Option<&'a ReferenceFile>>) -> Option<&'a Reference> {
    file.into().map(|file| &file.reference)
}

/// Adds to an error for a missing or a wrong reference what only the command knows.
pub fn explain(error: anyhow::Error, given: Option<&ReferenceFile>) -> anyhow::Error {
    let of_io = |cause: &'_ io::Error| cause.get_ref()?.downcast_ref::<DecodeError>().cloned();
    let cause = error
        .chain()
        .find_map(|cause| cause.downcast_ref().and_then(of_io));
    match (cause, given) {
        (Some(DecodeError::MissingReference { .. }), _) => {
            anyhow!("{error:#}; name it with --patch-from or -D")
        }
        (Some(DecodeError::WrongReference { expected, .. }), Some(given)) => {
            let name = &given.input.name;
            match given.flag_that_gives(expected) {
                Some(flag) => anyhow!("{error:#}; name {name} with {flag} instead"),
                None => anyhow!("{error:#}; {name} is the wrong one"),
            }
        }
        _ => error,
    }
}
