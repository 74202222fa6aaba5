//! The names of compressed files.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};

use crate::system;

/// The suffix of a file of frames.
pub const SUFFIX: &str = ".lzpdt";
/// The suffix of a Unix compress file.
pub const Z_SUFFIX: &str = ".Z";
/// What gzip also takes for that format, in either case, each with what it gives way to.
const OTHER_Z_SUFFIXES: [(&str, &str); 4] = [(".z", ""), ("-z", ""), ("_z", ""), (".taz", ".tar")];

/// The suffix that the user has named, if any.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Suffixes {
    /// Give compressed files this suffix, and know them by it too
    #[arg(
        short = 'S',
        long = "suffix",
        value_name = "SUF",
        allow_hyphen_values = true
    )]
    #[arg(value_parser = OsStringValueParser::new().try_map(suffix))]
    named: Option<OsString>,
}

fn suffix(text: OsString) -> Result<OsString, &'static str> {
    let is_valid = !text.is_empty() && !text.to_string_lossy().contains(std::path::is_separator);
    is_valid
        .then_some(text)
        .ok_or("a suffix is not empty, and has no slash")
}

/// The last `len` bytes of the file name of `path`, if that has more.
fn end_of(path: &Path, len: usize) -> Option<&[u8]> {
    let bytes = path.as_os_str().as_encoded_bytes();
    (path.file_name()?.len() > len).then(|| &bytes[bytes.len() - len..])
}

/// Whether the file name of `path` is more than `suffix`, and ends with it.
pub fn ends_with(path: &Path, suffix: &OsStr) -> bool {
    let suffix = suffix.as_encoded_bytes();
    end_of(path, suffix.len()).is_some_and(|end| {
        end == suffix || system::NAMES_IGNORE_CASE && end.eq_ignore_ascii_case(suffix)
    })
}

fn begins_as_z(path: &Path) -> bool {
    let mut magic = [0; 2];
    path.is_file()
        && File::open(path)
            .and_then(|mut file| file.read_exact(&mut magic))
            .is_ok()
        && magic == *b"\x1F\x9D"
}

impl Suffixes {
    /// What to append to a name, where the format would have `usual`.
    pub fn for_output<'a>(&'a self, usual: &'a str) -> &'a OsStr {
        self.named.as_deref().unwrap_or(usual.as_ref())
    }

    fn own(&self) -> impl Iterator<Item = &OsStr> {
        (self.named.as_deref().into_iter()).chain([SUFFIX, Z_SUFFIX].map(OsStr::new))
    }

    fn own_suffix_of(&self, path: &Path) -> Option<&OsStr> {
        self.own().find(|suffix| ends_with(path, suffix))
    }

    /// `paths` of compressed files. As in gzip, one that does not exist gets the first suffix with which it does.
    pub fn completed(&self, paths: &[PathBuf]) -> Vec<PathBuf> {
        let exists = |path: &PathBuf| path == Path::new("-") || path.symlink_metadata().is_ok();
        let complete = |path: &PathBuf| {
            let longer = self
                .own()
                .map(|suffix| [path.as_os_str(), suffix].join(OsStr::new("")).into());
            let mut names = std::iter::once(path.clone()).chain(longer);
            names.find(exists).unwrap_or_else(|| path.clone())
        };
        paths.iter().map(complete).collect()
    }

    /// Whether a file is named as this command names its outputs.
    pub fn is_own(&self, path: &Path) -> bool {
        self.own_suffix_of(path).is_some()
    }

    /// Whether `-r` takes a file for a compressed one. Many plain files end in `_z`, so with gzip's
    /// suffixes the contents decide.
    pub fn is_compressed(&self, path: &Path) -> bool {
        self.is_own(path) || self.decompressed_name(path).is_some() && begins_as_z(path)
    }

    /// The name that a compressed file decompresses to.
    pub fn decompressed_name(&self, path: &Path) -> Option<PathBuf> {
        let is_other = |&(suffix, _): &(&str, &str)| {
            end_of(path, suffix.len())
                .is_some_and(|end| end.eq_ignore_ascii_case(suffix.as_bytes()))
        };
        let (suffix, replacement) = match self.own_suffix_of(path) {
            Some(suffix) => (suffix, ""),
            None => (OTHER_Z_SUFFIXES.into_iter().find(is_other))
                .map(|(suffix, new)| (OsStr::new(suffix), new))?,
        };
        let mut name = system::without_end(path, suffix).into_os_string();
        name.push(replacement);
        Some(name.into())
    }
}
