//! One dictionary, in the process that `lzpdt bench dict` starts for it.

use anyhow::{Context, Result};
use lzpdt::dict::{GroupSize, Options};

use super::map_figures::{Extras, MapFigures, STRUCTURES, Workload, unpack};
use super::process;

#[derive(Debug, clap::Args)]
pub struct DictCase {
    structure: String,
    len: usize,
    #[arg(long)]
    lambda: Option<usize>,
    #[arg(long)]
    group_size: Option<usize>,
    /// Turn phrases off.
    #[arg(long)]
    uncoded: bool,
    /// Turn bundles off, and so phrases too.
    #[arg(long)]
    published: bool,
    #[command(flatten)]
    extras: Extras,
}

impl DictCase {
    fn options(&self) -> Options {
        let options = Options::new()
            .phrases(!self.uncoded)
            .bundles(!self.published);
        let options = self.lambda.map_or(options, |lambda| options.lambda(lambda));
        let group_size = GroupSize::ALL
            .iter()
            .find(|size| Some(size.get()) == self.group_size);
        group_size.map_or(options, |&size| options.group_size(size))
    }

    pub fn measure(&self) -> Result<MapFigures> {
        let list = process::receive(self.len)?;
        let (_, measure) = STRUCTURES
            .iter()
            .find(|known| known.0 == self.structure)
            .context("unknown structure")?;
        measure(Workload {
            keys: &unpack(&list),
            options: self.options(),
            extras: self.extras,
        })
    }
}
