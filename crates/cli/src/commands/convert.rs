use std::path::{Path, PathBuf};

use ratiolab_core::Instance;
use ratiolab_instances::{Format, leftovers, save};
use serde_json::json;

use crate::arguments::InstanceArgs;
use crate::console::{note, print};
use crate::{Console, Failure};

/// Write an instance in another format
///
/// Only JSON holds s, capacities and weights. For other formats, capacities and weights go to files
/// of their own.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ratiolab gen example-1 | ratiolab convert - example.csv")]
pub struct Convert {
    #[command(flatten)]
    instance: InstanceArgs,
    /// The file to write, gzipped if its name ends in .gz [default: standard output]
    #[arg(help_heading = "Arguments")]
    out: Option<PathBuf>,
    /// json, edges, mtx, csv or matrix [default: by the file's name, or json]
    #[arg(long, value_name = "FORMAT", help_heading = "Options")]
    to: Option<Format>,
}

impl Convert {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        write_instance(&self.instance.read()?, self.out.as_deref(), self.to, console)
    }
}

/// Writes an instance, and says what its format cannot hold.
pub fn write_instance(
    instance: &Instance,
    path: Option<&Path>,
    format: Option<Format>,
    console: &Console,
) -> Result<(), Failure> {
    let path = path.filter(|&path| path != Path::new("-"));
    let name = path.map(|path| path.to_string_lossy().to_lowercase()).unwrap_or_default();
    let usual =
        if name.trim_end_matches(".gz").ends_with(".txt") { Format::Edges } else { Format::Json };
    let format = format.or(path.and_then(Format::of_path)).unwrap_or(usual);
    let notes = match path {
        Some(path) => save(instance, path, format),
        None => {
            print(|out| ratiolab_instances::write(instance, format, b',', out))?;
            leftovers(instance, format, None)
        }
    };
    let shown = path.unwrap_or(Path::new("-")).display();
    let notes =
        notes.map_err(|error| Failure::bad_input(format!("cannot write {shown}: {error}")))?;
    notes.iter().for_each(|text| note(format_args!("note: {text}")));
    path.map_or(Ok(()), |path| {
        console.show(&json!({"file": path.to_string_lossy(), "format": format.to_string()}), || {
            format!("Wrote {} as {format}.", path.display())
        })
    })
}
