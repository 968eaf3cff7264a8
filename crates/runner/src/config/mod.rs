//! The TOML of an experiment.

mod settings;
mod sweep;

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use ratiolab_core::{Benchmark, Outcomes, nearest_name};
use ratiolab_report::{Claim, Figure, Scalar, Style};
use serde::{Deserialize, Deserializer};
use toml::Spanned;

pub(crate) use settings::{Settings, request};
pub(crate) use sweep::{MAX_TASKS, Point, Sweep, points};

use crate::Error;

pub(crate) type Sweeps = BTreeMap<Spanned<String>, Sweep>;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Config {
    /// The format version. There is one.
    pub version: Option<Spanned<u32>>,
    pub title: Option<String>,
    #[serde(default)]
    pub description: String,
    #[serde(default)]
    pub seed: u64,
    /// The folder that files are found in, from the config's own.
    pub data: Option<String>,
    /// The time between checkpoints.
    pub checkpoint: Option<Time>,
    #[serde(default)]
    pub eval: Vec<Spanned<EvalBlock>>,
    #[serde(default)]
    pub search: Vec<Spanned<SearchBlock>>,
    #[serde(default)]
    pub game: Vec<Spanned<GameBlock>>,
    #[serde(default)]
    pub prove: Vec<Spanned<ProveBlock>>,
    #[serde(default)]
    pub claim: Vec<Spanned<Claim>>,
    #[serde(default)]
    pub figure: Vec<Spanned<Figure>>,
    pub style: Option<Spanned<Style>>,
    #[serde(default)]
    pub slurm: SlurmConfig,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct EvalBlock {
    pub name: String,
    pub algorithms: Vec<Spanned<String>>,
    #[serde(default)]
    pub constants: Sweeps,
    pub family: Option<Spanned<String>>,
    #[serde(default)]
    pub files: Vec<Spanned<String>>,
    #[serde(default)]
    pub parameters: Sweeps,
    #[serde(default)]
    pub read: Settings,
    #[serde(default, deserialize_with = "whole")]
    pub repeats: Option<u64>,
    #[serde(rename = "(eval)")]
    pub settings: Settings,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct SearchBlock {
    pub name: String,
    pub algorithms: Vec<Spanned<String>>,
    #[serde(default)]
    pub constants: Sweeps,
    #[serde(default)]
    pub parameters: Sweeps,
    #[serde(rename = "(search)")]
    pub settings: Settings,
    /// The independent chains or ranges that each point is split into.
    #[serde(default, deserialize_with = "whole")]
    pub tasks: Option<u64>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct GameBlock {
    pub name: String,
    #[serde(default)]
    pub parameters: Sweeps,
    #[serde(default, deserialize_with = "whole")]
    pub work: Option<u64>,
    /// With one of these, the game is on that instance with its nodes shuffled.
    pub family: Option<Spanned<String>>,
    #[serde(default)]
    pub files: Vec<Spanned<String>>,
    #[serde(default)]
    pub read: Settings,
    #[serde(default)]
    pub outcomes: Outcomes,
    pub benchmark: Option<Benchmark>,
}

/// The keys of a block that say what its instances are.
#[derive(Clone, Copy)]
pub(crate) struct InstanceKeys<'a> {
    pub family: &'a Option<Spanned<String>>,
    pub files: &'a [Spanned<String>],
    pub read: &'a Settings,
    pub parameters: &'a Sweeps,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct ProveBlock {
    pub name: String,
    #[serde(default = "only_priced")]
    pub algorithms: Vec<Spanned<String>>,
    #[serde(default)]
    pub constants: Sweeps,
    #[serde(default)]
    pub parameters: Sweeps,
    #[serde(rename = "(prove)")]
    pub settings: Settings,
}

fn only_priced() -> Vec<Spanned<String>> {
    vec![Spanned::new(0..0, "priced".into())]
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct SlurmConfig {
    pub partition: Option<String>,
    pub account: Option<String>,
    pub time: Option<Time>,
    #[serde(default, deserialize_with = "scalar")]
    pub memory: Option<String>,
    pub cpus: Option<u32>,
    /// The array elements that the tasks are shared among.
    #[serde(default, deserialize_with = "whole")]
    pub jobs: Option<u64>,
    /// The most of them that run at once.
    #[serde(default, deserialize_with = "whole")]
    pub throttle: Option<u64>,
    #[serde(default)]
    pub options: Vec<String>,
    #[serde(default)]
    pub setup: Vec<String>,
}

/// A whole number in any spelling that the command line takes, such as `1e4`.
fn whole<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u64>, D::Error> {
    let Scalar(text) = Scalar::deserialize(deserializer)?;
    ratiolab_core::request::whole(&text).map(Some).map_err(serde::de::Error::custom)
}

fn scalar<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    Scalar::deserialize(deserializer).map(|Scalar(text)| Some(text))
}

/// A length of time, as written. One in months is refused only where it would be used, so that the
/// stores of such a config still open.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "Scalar")]
pub(crate) struct Time(String);

impl TryFrom<Scalar> for Time {
    type Error = String;

    fn try_from(Scalar(text): Scalar) -> Result<Self, String> {
        match humantime::parse_duration(&text) {
            Ok(length) if !length.is_zero() => Ok(Self(text)),
            _ => Err(format!("`{text}` is not a time: write it as \"30s\", \"5m\" or \"1h 30m\"")),
        }
    }
}

impl Time {
    pub fn length(&self) -> Result<Duration, String> {
        ratiolab_core::request::duration(&self.0)
    }
}

/// A config's name and text, which turn a span into a place.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl Origin<'_> {
    pub fn fault(&self, span: Range<usize>, cause: impl std::fmt::Display) -> Error {
        let line = self.text.as_bytes()[..span.start.min(self.text.len())]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count()
            + 1;
        Error::Invalid(format!("{}, line {line}: {cause}", self.name))
    }

    pub fn parse(&self) -> Result<Config, Error> {
        let fault = |error: toml::de::Error| {
            self.fault(error.span().unwrap_or_default(), explain(error.message()))
        };
        let mut tree = toml::de::DeTable::parse(self.text).map_err(fault)?;
        settings::gather(tree.get_mut());
        let config = Config::deserialize(toml::de::Deserializer::from(tree)).map_err(fault)?;
        match &config.version {
            Some(version) if *version.get_ref() != 1 => Err(self.fault(
                version.span(),
                "this config version is unknown to this release, which reads 1",
            )),
            _ => Ok(config),
        }
    }
}

/// Adds the nearest valid name to serde's "unknown field `a`, expected one of `b`, `c`".
fn explain(message: &str) -> String {
    let names: Vec<_> = message.split('`').skip(1).step_by(2).collect();
    let what = [("unknown field", "key"), ("unknown variant", "value")]
        .into_iter()
        .find(|(start, _)| message.starts_with(start));
    match (what, names.split_first()) {
        (Some((_, what)), Some((unknown, valid))) => {
            let valid: Vec<_> = valid.iter().flat_map(|name| settings::spelled_out(name)).collect();
            unknown_name(what, unknown, &valid)
        }
        _ => message.replace("missing field", "missing key"),
    }
}

pub(crate) fn unknown_name(what: &str, unknown: &str, valid: &[&str]) -> String {
    match nearest_name(unknown, valid.iter().copied()) {
        Some(nearest) => format!(
            "unknown {what} `{unknown}`; the nearest valid {what} is `{nearest}` (there are {})",
            valid.join(", ")
        ),
        None => format!("unknown {what} `{unknown}`; there is none to give here"),
    }
}
