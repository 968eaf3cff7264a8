use std::collections::BTreeMap;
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
        "Families, with their defaults. One shown as X follows from the others, or is unset:\n\
         {families}\n\
         A blueprint file takes --nodes, --arrivals, --s, --capacity and --copies.\n\n\
         Example:\n  \
         ratiolab gen triangle --nodes 6 --p 1/2 --out triangle.json"
    )
}

/// What each parameter means. Which families take it, and its default in each, are listed with them.
const MEANINGS: [(&str, &str, &str); 17] = [
    ("arrivals", "N", "How many arrivals there are [default: as many as nodes]"),
    ("capacity", "C", "Each node's capacity, or with --capacity-max the least"),
    ("capacity-max", "C", "Draw each capacity uniformly from --capacity to this"),
    ("copies", "K", "How many times in a row each arrival comes; where none is listed, about 1/p"),
    ("degree", "D", "How many nodes each arrival reaches"),
    ("density", "P", "The chance that a pair is an edge"),
    ("epsilon", "E", "The small probability in `epsilon`; the margin of the tie in `near-tie`"),
    (
        "exponent",
        "A",
        "How uneven the nodes' popularity is: the k-th is drawn in proportion to k^−A",
    ),
    ("last-copies", "K", "The copies of the last arrival, to which --copies grows"),
    ("nodes", "N", "How many nodes there are"),
    ("p", "P", "The probability that each edge succeeds"),
    ("p-max", "P", "The greatest p, where each edge's is drawn uniformly from the hundredths"),
    ("p-min", "P", "The least such p. Give these two, or --p."),
    ("rows", "K", "How many rows of the triangle are kept [default: 0.342 × nodes]"),
    ("s", "S", "How many nodes each arrival is given"),
    ("variant", "1|2", "Which of the two nodes the second arrival reaches"),
    ("weight-max", "W", "Give each node a whole weight, drawn uniformly from 1 to this"),
];

/// One option for each parameter that any family has.
struct Parameters(BTreeMap<String, String>);

impl FromArgMatches for Parameters {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(
            MEANINGS
                .into_iter()
                .filter_map(|(name, ..)| {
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
        command.args(MEANINGS.map(|(name, placeholder, meaning)| {
            let option = Arg::new(name).long(name).value_name(placeholder).help(meaning);
            option.allow_negative_numbers(true).help_heading("Parameters")
        }))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_parameter_of_every_family_is_described() {
        let parameters = FAMILIES.iter().flat_map(|family| family.parameters);
        let names = std::collections::BTreeSet::from_iter(parameters.map(|parameter| parameter.0));
        assert_eq!(Vec::from_iter(names), MEANINGS.map(|meaning| meaning.0));
    }
}
