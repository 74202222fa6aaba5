//! Opening and completing outputs.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use lzpdt::fs::{Commit, NewFile};

use super::{Input, sparse};
use crate::console::{Verbosity, shown};
use crate::progress::Counter;
use crate::system::{self, FileKind, FileState};

/// While it lasts, the partial output is removed if the process has to end early.
#[derive(Debug)]
struct PartialOutput;

impl Drop for PartialOutput {
    fn drop(&mut self) {
        system::set_partial_output(None);
    }
}

/// A file being written, or standard output. A file appears only with `commit`.
#[derive(Debug)]
pub struct Output {
    /// For messages.
    pub name: String,
    pub written: Counter,
    file: File,
    /// `None` if the bytes go straight to their place.
    /// The file is dropped first, so that it is watched until it is gone.
    temporary: Option<(NewFile, PartialOutput)>,
    replaces: bool,
    leaves_holes: bool,
}

fn refuse_input(name: &str, output: &FileState, inputs: &[&Input]) -> Result<()> {
    let is_storage = matches!(output.kind, FileKind::Regular | FileKind::Disk);
    match inputs
        .iter()
        .find(|input| is_storage && input.state.is_same_file(output))
    {
        Some(input) => bail!(
            "{name}: is the same file as the input {}; not written",
            input.name
        ),
        None => Ok(()),
    }
}

impl Output {
    fn in_place(name: String, file: File) -> Self {
        Self {
            name,
            written: Counter::default(),
            file,
            temporary: None,
            replaces: false,
            leaves_holes: false,
        }
    }

    /// Standard output, unless that is one of `inputs`.
    pub fn standard(inputs: &[&Input]) -> Result<Self> {
        let name = "(standard output)";
        let file = system::duplicate(io::stdout()).context(name)?;
        refuse_input(name, &system::state_of(&file).context(name)?, inputs)?;
        Ok(Self::in_place(name.into(), file))
    }

    /// A file that the user has named, which may be `-` or a link to write through.
    pub fn named(path: &Path, force: bool, inputs: &[&Input]) -> Result<Self> {
        let is_standard = |target: FileState| {
            let standard = system::duplicate(io::stdout()).and_then(|file| system::state_of(&file));
            standard.is_ok_and(|standard| standard.is_same_file(&target))
        };
        if path == Path::new("-")
            || path.is_symlink() && system::state_of_path(path).is_ok_and(is_standard)
        {
            return Self::standard(inputs);
        }
        let target = fs::canonicalize(path)
            .ok()
            .filter(|target| target.is_file());
        Self::create(
            shown(path),
            target.as_deref().unwrap_or(path),
            force,
            inputs,
        )
    }

    /// A file whose name comes from its input's. A link of that name is replaced, not followed.
    pub fn derived(path: &Path, force: bool, inputs: &[&Input]) -> Result<Self> {
        Self::create(shown(path), path, force, inputs)
    }

    fn create(name: String, path: &Path, force: bool, inputs: &[&Input]) -> Result<Self> {
        let exists = format!("{name}: already exists; -f overwrites it");
        if let Ok(old) = system::state_of_path(path) {
            refuse_input(&name, &old, inputs)?;
            ensure!(old.kind != FileKind::Folder, "{name}: is a directory");
            if !old.is_file() {
                ensure!(force || old.kind != FileKind::Disk, exists);
                let file = File::options()
                    .write(true)
                    .open(path)
                    .with_context(|| name.clone())?;
                return Ok(Self::in_place(name, file));
            }
        }
        let replaces = match path.symlink_metadata() {
            Ok(_) if !force => bail!(exists),
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                return Err(error).context(name);
            }
            old => old.is_ok(),
        };
        let watched = PartialOutput;
        let created = NewFile::beside(path, |path| system::set_partial_output(Some(path)));
        let new = created.with_context(|| format!("{name}: cannot create a file in its folder"))?;
        let file = new.as_file().try_clone().with_context(|| name.clone())?;
        Ok(Self {
            temporary: Some((new, watched)),
            replaces,
            ..Self::in_place(name, file)
        })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether the bytes will be a regular file of their own.
    pub fn is_new_file(&self) -> bool {
        self.temporary.is_some()
    }

    /// From now on, long runs of zeros become holes where the output allows it.
    pub fn leave_holes(&mut self) {
        self.leaves_holes = system::can_have_holes(&self.file);
    }

    /// Gives a new file the owner, the mode and the access control list of `model`, or the default.
    pub fn copy_access(&self, model: Option<&Input>) -> io::Result<()> {
        match (&self.temporary, model) {
            (None, _) => Ok(()),
            (Some((new, _)), Some(model)) => new.copy_access(&model.file),
            (Some((new, _)), None) => new.set_default_access(),
        }
    }

    /// Gives a new file the times of `model`.
    pub fn copy_times(&self, model: &Input) -> io::Result<()> {
        if !self.is_new_file() {
            return Ok(());
        }
        self.file.set_times(model.state.times())
    }

    /// Puts a new file in its place. It is synced first if it replaces another, or `is_durable`.
    pub fn commit(self, is_durable: bool) -> Result<()> {
        let Some((new, _watched)) = self.temporary else {
            return Ok(());
        };
        let how = match (self.replaces, is_durable) {
            (true, _) => Commit::Replace,
            (false, true) => Commit::CreateDurably,
            (false, false) => Commit::Create,
        };
        new.commit(how).context(self.name)
    }

    /// Lets `write` fill the output, and commits it with the access rights and the extended
    /// attributes of `old`, the file that it replaces.
    pub fn fill(
        mut self,
        old: Option<Input>,
        verbosity: Verbosity,
        write: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> Result<()> {
        write(&mut self).with_context(|| self.name.clone())?;
        // Some file systems have none of these, and the file is whole without them.
        let inherited = match (&self.temporary, &old) {
            (Some((new, _)), Some(old)) => new.inherit(&old.file),
            _ => self.copy_access(None),
        };
        if let Err(error) = inherited {
            verbosity.warn(format_args!(
                "{}: cannot set its mode or attributes: {error}",
                self.name
            ));
        }
        // Windows may refuse to replace a file that is open. Its lock is kept until it is replaced.
        let _lock = old.and_then(|old| old.lock);
        let is_durable = true;
        self.commit(is_durable)
    }

    pub fn buffered(self) -> BufWriter<Self> {
        BufWriter::with_capacity(64 << 10, self)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match self.leaves_holes {
            true => sparse::write(&self.file, bytes),
            false => system::write(&self.file, bytes),
        };
        written.inspect(|&len| self.written.add(len))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes to standard output through a buffer, and reports a failure of the last write too.
pub fn print(write: impl FnOnce(&mut BufWriter<Output>) -> io::Result<()>) -> Result<()> {
    let mut out = Output::standard(&[])?.buffered();
    (write(&mut out).and_then(|()| out.flush())).with_context(|| out.get_ref().name.clone())
}
