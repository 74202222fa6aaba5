//! Finding and opening inputs.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use memmap2::Mmap;

use crate::console::{self, shown};
use crate::progress::{Counter, Task, Unit};
use crate::system::{self, FileKind, FileState, UpdateLock};

/// An open file, or standard input. It counts the bytes that are read.
#[derive(Debug)]
pub struct Input {
    /// For messages.
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// As it was opened.
    pub state: FileState,
    pub consumed: Counter,
    pub(super) file: File,
    /// What `peek` has read, and `read` gives first.
    peeked: Vec<u8>,
    /// How long a read waits before it gives `WouldBlock`; `None` for ever.
    patience: Option<Duration>,
    pub(super) lock: Option<UpdateLock>,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::of(
                "(standard input)".into(),
                None,
                system::duplicate(io::stdin()),
            );
        }
        Self::of(shown(path), Some(path.to_owned()), system::open(path))
    }

    fn of(name: String, path: Option<PathBuf>, file: io::Result<File>) -> Result<Self> {
        let opened = file.and_then(|file| Ok((system::state_of(&file)?, file)));
        let (state, file) = opened.with_context(|| name.clone())?;
        ensure!(state.kind != FileKind::Folder, "{name}: is a directory");
        Ok(Self {
            name,
            path,
            state,
            consumed: Counter::default(),
            file,
            peeked: Vec::new(),
            patience: None,
            lock: None,
        })
    }

    /// Opens all `paths`, so that a wrong name is reported before any work is done.
    pub fn open_all(paths: &[PathBuf]) -> Result<Vec<Self>> {
        paths.iter().map(|path| Self::open(path)).collect()
    }

    /// Opens a file to update it, waiting until no other update holds it.
    pub fn open_locked(path: &Path) -> Result<Self> {
        let name = shown(path);
        let is_regular = system::state_of_path(path)
            .with_context(|| name.clone())?
            .is_file();
        ensure!(
            is_regular,
            "{name}: not a regular file, so it cannot be updated"
        );
        let (file, lock) = system::open_for_update(path).with_context(|| name.clone())?;
        // A file that is named `-` must not be taken for a standard stream later.
        let input = Self::of(name, Some(Path::new(".").join(path)), Ok(file))?;
        Ok(Self {
            lock: Some(lock),
            ..input
        })
    }

    /// The length, if it is known beforehand.
    pub fn len(&self) -> Option<u64> {
        Some(self.state.len).filter(|&len| self.state.is_file() && len > 0)
    }

    pub fn task(&self) -> Task {
        Task {
            name: self.name.clone(),
            total: self.len(),
            unit: Unit::Bytes,
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    pub fn refuse_terminal(&self, force: bool) -> Result<()> {
        ensure!(
            force || !self.is_terminal(),
            "compressed data is not read from a terminal; name a file, or use -f"
        );
        Ok(())
    }

    /// Reads at most `limit` bytes.
    pub fn read_up_to(&mut self, limit: u64) -> Result<Vec<u8>> {
        let expected = self.len().unwrap_or(0).min(limit);
        let mut bytes = Vec::with_capacity(expected.min(isize::MAX as u64) as usize);
        (self.take(limit).read_to_end(&mut bytes)).with_context(|| self.name.clone())?;
        Ok(bytes)
    }

    /// The whole of a regular file that was named, unless the system cannot map it. Standard input
    /// may have been partly read, and is never mapped.
    pub fn map(&self) -> Option<Mmap> {
        self.path.as_ref().and(self.len())?;
        // SAFETY: the bytes must not change while they are mapped. No lzpdt command changes a file in
        // place, and the manual tells other programs not to. A copy would take as long as the file is large.
        unsafe { Mmap::map(&self.file) }.ok()
    }

    /// The first bytes, enough to tell any format by. They are still to be read; do not seek after this.
    pub fn peek(&mut self) -> Result<&[u8]> {
        let start = self.read_up_to(lzpdt::Format::DETECTION_LEN as u64)?;
        self.peeked = start;
        Ok(&self.peeked)
    }

    /// From now on, a read of a pipe that has stalled gives `WouldBlock`. A decoder then hands out
    /// the blocks that it has finished.
    pub fn report_stalls(&mut self) {
        /// Far longer than a busy writer takes to refill a pipe, and too short to notice.
        const STALL: Duration = Duration::from_millis(20);
        self.patience = (!self.state.is_file()).then_some(STALL);
    }

    /// Waits until there is something to read.
    pub fn wait(&self) -> io::Result<()> {
        system::until_readable(&self.file, None).map(drop)
    }

    /// Removes the file, unless it is no longer what was read.
    pub(super) fn remove(&self, path: &Path) -> Result<()> {
        let now = system::state_of_path(path).with_context(|| self.name.clone())?;
        if !now.is_unchanged_since(&self.state) || self.consumed.get() != now.len {
            bail!(
                "{}: changed while it was read, so it is not removed",
                self.name
            );
        }
        fs::remove_file(path).with_context(|| format!("{}: cannot remove", self.name))
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.peeked.is_empty() {
            let len = (&self.peeked[..]).read(buffer)?;
            self.peeked.drain(..len);
            return Ok(len);
        }
        if self.patience.is_some() && !system::until_readable(&self.file, self.patience)? {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        system::read(&self.file, buffer).inspect(|&len| self.consumed.add(len))
    }
}

impl Seek for Input {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.file.seek(target)
    }
}

/// Which files of a folder a command works on; `None` if it was not asked to go into folders.
pub type FolderFilter<'a> = Option<&'a dyn Fn(&Path) -> bool>;

/// The wanted files below `folder`, listed before any is touched so that outputs are not met.
fn files_below(folder: &Path, is_wanted: &dyn Fn(&Path) -> bool) -> Vec<Result<PathBuf>> {
    let entries = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter();
    let listed = entries.filter_map(|entry| match entry {
        Err(error) => {
            let name = shown(error.path().unwrap_or(folder));
            Some(Err(
                anyhow::Error::from(io::Error::from(error)).context(name)
            ))
        }
        Ok(entry) if entry.file_type().is_dir() || !is_wanted(entry.path()) => None,
        Ok(entry) if entry.path().is_file() => Some(Ok(entry.into_path())),
        Ok(entry) => Some(Err(anyhow!(
            "{}: not a regular file; skipped",
            shown(entry.path())
        ))),
    });
    listed.collect()
}

/// Calls `work` for each named file, or for `-` if there is none. A failure is reported, and does
/// not stop the others.
pub fn for_each_input(
    paths: &[PathBuf],
    folders: FolderFilter,
    mut work: impl FnMut(&Path) -> Result<()>,
) {
    let standard_input = [PathBuf::from("-")];
    for path in if paths.is_empty() {
        &standard_input
    } else {
        paths
    } {
        let files = match folders {
            _ if path == &standard_input[0] || !path.is_dir() => vec![Ok(path.clone())],
            Some(is_wanted) => files_below(path, is_wanted),
            None => vec![Err(anyhow!(
                "{}: is a directory; skipped (-r goes into it)",
                shown(path)
            ))],
        };
        for file in files {
            if let Err(error) = file.and_then(|file| work(&file)) {
                console::fail(&error);
            }
        }
    }
}
