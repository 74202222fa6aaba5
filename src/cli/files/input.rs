//! Finding and opening inputs.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use memmap2::Mmap;
use rustix::event::PollFlags;

use super::lock::lock;
use super::waiting::until_ready;
use crate::console::{self, shown};
use crate::progress::{Counter, Task, Unit};

/// An open file, or standard input. It counts the bytes that are read.
#[derive(Debug)]
pub struct Input {
    /// For messages.
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub metadata: Metadata,
    pub consumed: Counter,
    pub(super) file: File,
    /// What `peek` has read, and `read` gives first.
    peeked: Vec<u8>,
    /// How long a read waits before it gives `WouldBlock`; `None` for ever.
    patience: Option<Duration>,
}

pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let path = (path != Path::new("-")).then(|| path.to_owned());
        let name = path.as_deref().map_or("(standard input)".into(), shown);
        let file = match &path {
            Some(path) => File::open(path),
            None => io::stdin().as_fd().try_clone_to_owned().map(File::from),
        };
        let opened = file.and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.with_context(|| name.clone())?;
        ensure!(!metadata.is_dir(), "{name}: is a directory");
        let consumed = Counter::default();
        Ok(Self {
            name,
            path,
            metadata,
            consumed,
            file,
            peeked: Vec::new(),
            patience: None,
        })
    }

    /// Opens all `paths`, so that a wrong name is reported before any work is done.
    pub fn open_all(paths: &[PathBuf]) -> Result<Vec<Self>> {
        paths.iter().map(|path| Self::open(path)).collect()
    }

    /// Opens a file to update it, waiting until no other update holds it.
    pub fn open_locked(path: &Path) -> Result<Self> {
        loop {
            let is_regular = fs::metadata(path).with_context(|| shown(path))?.is_file();
            ensure!(
                is_regular,
                "{}: not a regular file, so it cannot be updated",
                shown(path)
            );
            let mut input = Self::open(&Path::new(".").join(path))?;
            // NFS locks only what is open for writing. A read-only file can still be replaced.
            if let Ok(file) = File::options().read(true).write(true).open(path) {
                (input.metadata, input.file) =
                    (file.metadata().with_context(|| shown(path))?, file);
            }
            lock(&input.file).with_context(|| format!("{}: cannot lock", shown(path)))?;
            // An update replaces the file, which leaves those who waited with the old one.
            if fs::metadata(path).is_ok_and(|now| is_same_file(&now, &input.metadata)) {
                return Ok(Self {
                    name: shown(path),
                    ..input
                });
            }
        }
    }

    /// The length, if it is known beforehand.
    pub fn len(&self) -> Option<u64> {
        Some(self.metadata.len()).filter(|&len| self.metadata.is_file() && len > 0)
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
        self.patience = (!self.metadata.is_file()).then_some(STALL);
    }

    /// Waits until there is something to read.
    pub fn wait(&self) -> io::Result<()> {
        until_ready(&self.file, PollFlags::IN, None).map(drop)
    }

    /// Removes the file, unless it is no longer what was read.
    pub(super) fn remove(&self, path: &Path) -> Result<()> {
        let stamp = |of: &Metadata| {
            (
                of.len(),
                of.mtime(),
                of.mtime_nsec(),
                of.ctime(),
                of.ctime_nsec(),
            )
        };
        let now = fs::metadata(path).with_context(|| self.name.clone())?;
        let is_unchanged =
            is_same_file(&now, &self.metadata) && stamp(&now) == stamp(&self.metadata);
        if !is_unchanged || self.consumed.get() != now.len() {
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
        if self.patience.is_some() && !until_ready(&self.file, PollFlags::IN, self.patience)? {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        loop {
            match self.file.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.wait()?,
                read => return read.inspect(|&len| self.consumed.add(len)),
            }
        }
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
