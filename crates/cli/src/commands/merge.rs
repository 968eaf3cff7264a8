use std::path::PathBuf;

use super::run::{conclude, show};
use crate::console::stop_on_signals;
use crate::{Console, Failure};

/// Finish the table of an experiment that ran in shards
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    ratiolab init\n  \
    ratiolab run starter.toml --shard 0/2 --out a\n  \
    ratiolab run starter.toml --shard 1/2 --out b\n  \
    ratiolab merge a b --out whole")]
pub struct Merge {
    /// One shared folder, or folders copied from several machines
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// The folder for the result [default: the first]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Merge {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let out = self.out.as_ref().unwrap_or(&self.folders[0]);
        let report = ratiolab_runner::merge(&self.folders, out, &stop_on_signals())?;
        show(console, out, &report, None).and_then(|()| conclude(&report))
    }
}
