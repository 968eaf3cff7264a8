use std::io::Write;
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;
use ratiolab_core::Instance;
use ratiolab_instances::Format;
use ratiolab_report::write_atomically;
use serde_json::json;

use crate::arguments::InstanceArgs;
use crate::console::{note, print, warn};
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
    let plain_name = name.trim_end_matches(".gz");
    let format = format
        .or(path.and_then(Format::of_path))
        .unwrap_or(if plain_name.ends_with(".txt") { Format::Edges } else { Format::Json });
    let write = |out: &mut dyn Write| {
        ratiolab_instances::write(
            instance,
            format,
            if plain_name.ends_with(".tsv") { b'\t' } else { b',' },
            out,
        )
    };
    match path {
        None => print(write)?,
        Some(path) if name == plain_name => write_atomically(path, write)?,
        Some(path) => write_atomically(path, |out| {
            let mut encoder =
                std::io::BufWriter::new(GzEncoder::new(out, flate2::Compression::default()));
            write(&mut encoder).and_then(|()| encoder.into_inner()?.finish()).map(drop)
        })?,
    }
    let mut flags = Vec::new();
    if format != Format::Json {
        flags.extend((instance.s() != 1).then(|| format!("--s {}", instance.s())));
        match (instance.capacities(), path) {
            (all @ [first, ..], _) if all.iter().all(|capacity| capacity == first) => {
                flags.extend((*first != 1).then(|| format!("--capacity {first}")))
            }
            (_, Some(path)) => {
                let beside = PathBuf::from(format!("{}.capacities.csv", path.display()));
                write_atomically(&beside, |out| {
                    ratiolab_instances::write_capacities(instance, format, out)
                })?;
                flags.push(format!("--capacities {}", beside.display()));
            }
            (_, None) => warn(&[format!(
                "{format} cannot hold the capacities; write to a file, and they go to a second one"
            )]),
        }
        match (instance.weights(), path) {
            ([], _) => {}
            (_, Some(path)) => {
                let beside = PathBuf::from(format!("{}.weights.csv", path.display()));
                write_atomically(&beside, |out| {
                    ratiolab_instances::write_weights(instance, format, out)
                })?;
                flags.push(format!("--weights {}", beside.display()));
            }
            (_, None) => warn(&[format!(
                "{format} cannot hold the weights; write to a file, and they go to a second one"
            )]),
        }
    }
    if !flags.is_empty() {
        note(format_args!(
            "note: {format} holds no s, capacities or weights, so read it back with {}",
            flags.join(" ")
        ));
    }
    if format == Format::MatrixMarket
        && !instance
            .labels()
            .nodes
            .iter()
            .zip(1..)
            .all(|(name, number): (_, u32)| *name == number.to_string())
    {
        note("note: Matrix Market holds no labels, so arrivals and nodes are numbered from 1");
    }
    path.map_or(Ok(()), |path| {
        console.show(&json!({"file": path.to_string_lossy(), "format": format.to_string()}), || {
            format!("Wrote {} as {format}.", path.display())
        })
    })
}
