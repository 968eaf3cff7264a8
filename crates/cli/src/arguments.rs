//! Arguments that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;
use ratiolab_core::algorithms::{MAX_ALGORITHMS, Ranges, split_list, sweep};
use ratiolab_core::{AlgorithmSpec, Error, Objective};
use ratiolab_instances::{Loaded, ReadOptions};
use ratiolab_runner::Invocation;

use crate::Failure;
use crate::console::note;
use crate::options::Options;

#[derive(Args)]
#[command(next_help_heading = "Reading the file")]
pub struct InstanceArgs {
    /// An instance file, or - for standard input
    #[arg(help_heading = "Arguments")]
    pub file: PathBuf,
    #[command(flatten)]
    options: Options<ReadOptions>,
}

impl InstanceArgs {
    pub fn objective(&self) -> Option<Objective> {
        self.options.0.objective
    }

    pub fn read_quietly(&self) -> Result<Loaded, Failure> {
        Ok(ratiolab_instances::read(&self.file, &self.options.0)?)
    }

    pub fn read(&self) -> Result<ratiolab_core::Instance, Failure> {
        read(&self.file, &self.options.0)
    }
}

/// Reads an instance, and says on standard error what was skipped or assumed.
pub fn read(file: &Path, options: &ReadOptions) -> Result<ratiolab_core::Instance, Failure> {
    let loaded = ratiolab_instances::read(file, options)?;
    loaded.notes.iter().for_each(|text| note(format_args!("note: {}: {text}", file.display())));
    Ok(loaded.instance)
}

#[derive(Args)]
pub struct AlgorithmArgs {
    /// Names or formulas, separated by commas; `ratiolab algorithms` lists both
    #[arg(long, value_name = "A[,B]", required = true, allow_hyphen_values = true)]
    alg: Vec<String>,
    /// A formula's named parameter; several values sweep it
    #[arg(long = "set", value_name = "NAME=X[,Y]")]
    settings: Vec<String>,
}

impl AlgorithmArgs {
    pub fn specs(&self) -> Result<Vec<AlgorithmSpec>, Failure> {
        specs(&self.alg, &self.settings)
    }
}

/// The same, for a command that takes one.
#[derive(Args)]
pub struct OneAlgorithm {
    /// A name or a formula; `ratiolab algorithms` lists both
    #[arg(long, value_name = "A", required = true, allow_hyphen_values = true)]
    pub alg: Vec<String>,
    /// A formula's named parameter
    #[arg(long = "set", value_name = "NAME=X")]
    pub settings: Vec<String>,
}

impl OneAlgorithm {
    /// The algorithm, with the middle of each range for its constant.
    pub fn with_ranges(&self, ranges: &Ranges) -> Result<AlgorithmSpec, Failure> {
        let mut settings = self.settings.clone();
        for (name, value) in ranges.at(&ranges.centre()) {
            if self
                .settings
                .iter()
                .any(|setting| setting.split('=').next().map(str::trim) == Some(&name))
            {
                return Err(Failure::bad_input(format!("`{name}` has both --set and --range")));
            }
            if !self.alg.iter().any(|text| {
                AlgorithmSpec::class_file(text).is_some() || AlgorithmSpec::uses(text, &name)
            }) {
                return Err(Failure::bad_input(format!(
                    "--range {name}: the algorithm has no such constant"
                )));
            }
            settings.push(format!("{name}={value}"));
        }
        Self { alg: self.alg.clone(), settings }.spec("tune")
    }

    pub fn spec(&self, command: &str) -> Result<AlgorithmSpec, Failure> {
        let all: Result<[AlgorithmSpec; 1], _> = specs(&self.alg, &self.settings)?.try_into();
        all.map(|[spec]| spec).map_err(|_| {
            Failure::bad_input(format!(
                "{command} takes one algorithm at a time; a config can sweep several"
            ))
        })
    }
}

/// The command that repeats this one. The words before its name may be an interpreter's, so of those
/// only the seed is kept.
pub fn command_as_typed(name: &str, seed: Option<u64>, subject: Option<&Path>) -> Invocation {
    let mut words: Vec<_> = std::env::args().skip_while(|word| word != name).collect();
    if !words.iter().any(|word| word.starts_with("--seed")) {
        words.extend(seed.into_iter().flat_map(|seed| ["--seed".into(), seed.to_string()]));
    }
    Invocation::Command(words, subject.map(|path| path.to_string_lossy().into()))
}

/// The words of a command that name an algorithm.
pub fn algorithm_words(spec: &AlgorithmSpec) -> Vec<String> {
    let settings = spec
        .parameters()
        .iter()
        .flat_map(|(name, value)| ["--set".into(), format!("{name}={value}")]);
    ["--alg".into(), spec.text().into()].into_iter().chain(settings).collect()
}

/// Each algorithm in some lists, once for every combination of the parameters that it uses.
pub fn specs(lists: &[String], settings: &[String]) -> Result<Vec<AlgorithmSpec>, Failure> {
    let constant = |setting: &String| {
        let (name, values) = setting
            .split_once('=')
            .ok_or_else(|| Failure::bad_input(format!("--set {setting}: write NAME=VALUE")))?;
        Ok((
            name.trim().to_owned(),
            values.split(',').map(|value| value.trim().to_owned()).collect(),
        ))
    };
    let constants = settings.iter().map(constant).collect::<Result<Vec<_>, Failure>>()?;
    let read = |file: &str| {
        ratiolab_instances::read_text(Path::new(file))
            .map_err(|error| Error::Invalid(error.to_string()))
    };
    let mut specs = Vec::new();
    for text in lists.iter().flat_map(|list| split_list(list)) {
        for spec in sweep(text, &constants, read)? {
            if !specs.contains(&spec) {
                specs.push(spec);
            }
        }
    }
    let is_unused = |name: &String| specs.iter().all(|spec| !spec.parameters().contains_key(name));
    match constants.iter().find(|(name, _)| is_unused(name)) {
        Some((name, _)) => Err(Failure::bad_input(format!("--set {name}: no formula uses it"))),
        None if specs.len() > MAX_ALGORITHMS => Err(Failure::bad_input(format!(
            "that is past the limit of {MAX_ALGORITHMS} algorithms in one command; sweep in a config instead"
        ))),
        None => Ok(specs),
    }
}

#[derive(Args)]
pub struct ConfigArgs {
    /// An experiment's TOML file
    pub config: PathBuf,
    /// The folder for results [default: results/ and the config's name]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The folder that holds the config's input files [default: the config's `data`]
    #[arg(long, value_name = "DIR")]
    pub data: Option<PathBuf>,
}

impl ConfigArgs {
    /// The experiment, and the folder for its results.
    pub fn load(
        &self,
        seed: Option<u64>,
    ) -> Result<(ratiolab_runner::Experiment, PathBuf), Failure> {
        let experiment =
            ratiolab_runner::Experiment::load(&self.config, self.data.as_deref(), seed)?;
        let folder = self.out.clone().unwrap_or_else(|| experiment.default_folder());
        Ok((experiment, folder))
    }
}
