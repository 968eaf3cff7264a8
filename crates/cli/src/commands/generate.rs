use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use clap::{Arg, ArgMatches, Args, FromArgMatches};
use ratiolab_instances::Format;
use ratiolab_instances::families::{self, FAMILIES, Family};

use super::convert::write_instance;
use crate::console::save;
use crate::{Console, Failure};

/// Generate an instance of a family or of a blueprint
#[derive(Args)]
#[command(after_help = help())]
pub struct Generate {
    /// A family's name, or a file that holds a blueprint
    family: String,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// json, edges, mtx, csv or matrix [default: by the file's name, or json]
    #[arg(long)]
    format: Option<Format>,
    /// Write the blueprint, and not its instance
    #[arg(long, conflicts_with = "format")]
    blueprint: bool,
    #[command(flatten)]
    parameters: Parameters,
}

impl Generate {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        if self.blueprint {
            let blueprint = families::blueprint(&self.family, &self.parameters.0)?;
            let blueprint = blueprint.ok_or_else(|| {
                Failure::bad_input(format!("the family `{}` is no blueprint", self.family))
            })?;
            return match &self.out {
                Some(path) => save(path, &blueprint.to_toml()),
                None => console.show(&blueprint, || blueprint.to_toml()),
            };
        }
        let instance =
            families::generate(&self.family, &self.parameters.0, console.seed.unwrap_or(0))?;
        write_instance(&instance, self.out.as_deref(), self.format, console)
    }
}

fn help() -> String {
    let describe = |family: &Family| {
        let option = |(name, default): &(&str, &str)| {
            format!(" --{name} {}", if default.is_empty() { "X" } else { default })
        };
        format!(
            "  {}{}\n      {}\n",
            family.name,
            family.parameters.iter().map(option).collect::<String>(),
            family.about
        )
    };
    let families: String = FAMILIES.iter().map(describe).collect();
    format!(
        "Families, with their defaults:\n\
         {families}\n\
         A blueprint file takes --nodes, --arrivals, --s, --capacity and --copies.\n\n\
         Example:\n  \
         ratiolab gen triangle --nodes 6 --p 1/2 --out triangle.json"
    )
}

/// One option for each parameter that any family has.
struct Parameters(BTreeMap<String, String>);

fn names() -> BTreeSet<&'static str> {
    FAMILIES.iter().flat_map(|family| family.parameters).map(|parameter| parameter.0).collect()
}

impl FromArgMatches for Parameters {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(
            names()
                .into_iter()
                .filter_map(|name| {
                    Some((name.to_owned(), matches.get_one::<String>(name)?.clone()))
                })
                .collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parameters| self.0.extend(parameters.0))
    }
}

impl Args for Parameters {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(names().into_iter().map(|name| {
            Arg::new(name)
                .long(name)
                .value_name("X")
                .allow_negative_numbers(true)
                .help_heading("Parameters")
        }))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}
