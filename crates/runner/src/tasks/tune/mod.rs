//! `[[tune]]`: an algorithm's best constants, by separate tuners whose finds are then pooled, or by proof.

mod job;
pub(crate) mod rows;

use std::collections::BTreeMap;

use ratiolab_adversary::SearchRequest;
use ratiolab_adversary::tuning::Family;
use ratiolab_core::AlgorithmSpec;
use ratiolab_core::algorithms::Ranges;
use ratiolab_core::request::Request;
use ratiolab_report::{Results, Scalar};
use serde::Deserialize;
use toml::Spanned;

use super::search::UNSWEPT;
use crate::Error;
use crate::inputs::Inputs;
use crate::key::{behaviour, derive_seed, digest};
use crate::plan::{Block, Planner, joined};
use crate::syntax::{Settings, Sweeps, points, request, whole};
use crate::tuning::{TuneOptions, TuneRequest};
use job::TuneJob;

const DEFAULT_EVALS: u64 = 400_000;
const DEFAULT_TUNERS: u64 = 2;

/// The keys of a block that belong to its requests.
pub(super) fn settings() -> Vec<&'static str> {
    [SearchRequest::names(), TuneOptions::names()].concat()
}

/// A range as `[0.3, 1]`, or as the command line has it.
#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "a range, as [LOW, HIGH] or \"LOW..HIGH\"")]
enum Range {
    Ends([Scalar; 2]),
    Text(String),
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct TuneBlock {
    name: String,
    algorithm: Spanned<String>,
    ranges: BTreeMap<String, Range>,
    #[serde(default)]
    constants: Sweeps,
    #[serde(default)]
    parameters: Sweeps,
    #[serde(rename = "(settings)")]
    settings: Settings,
    /// The separate tuners of each point.
    #[serde(default, deserialize_with = "whole")]
    tasks: Option<u64>,
}

impl TuneBlock {
    /// Its request. This also gives each constant a column, and the slices a block.
    fn request(&self, planner: &mut Planner) -> Result<TuneRequest, Error> {
        let entry = |(names, range): (&String, &Range)| match range {
            Range::Ends([low, high]) => format!("{names}={}..{}", low.0, high.0),
            Range::Text(text) => format!("{names}={text}"),
        };
        let ranges =
            Ranges::parse(self.ranges.iter().map(entry)).map_err(|error| planner.fault(error))?;
        let fixed = || self.constants.keys().map(|name| name.get_ref().as_str());
        for name in ranges.names().chain(fixed()) {
            let is_twice = ranges.names().chain(fixed()).filter(|other| *other == name).count() > 1;
            let is_column = Results::LEADING.contains(&name)
                || Results::is_outcome(name)
                || settings().contains(&name);
            if is_twice || is_column {
                return Err(planner.fault(format!(
                    "`{name}` already names a constant, or a column of the results"
                )));
            }
            planner.plan.parameters.insert(name.into());
            planner.plan.constants.entry(self.name.clone()).or_default().push(name.into());
        }
        planner.plan.parameters.extend(rows::COLUMNS.map(String::from));
        let (own, of_search): (Settings, Settings) = self
            .settings
            .clone()
            .into_iter()
            .partition(|(name, _)| TuneOptions::names().contains(&&**name.get_ref()));
        Ok(TuneRequest {
            ranges,
            search: request(&of_search, planner.origin)?,
            options: request(&own, planner.origin)?,
        })
    }
}

impl Block for TuneBlock {
    fn name(&self) -> &str {
        &self.name
    }

    fn further_blocks(&self) -> Vec<String> {
        vec![rows::slices_block(&self.name)]
    }

    fn plan(&self, planner: &mut Planner, inputs: &mut Inputs) -> Result<(), Error> {
        let common = self.request(planner)?;
        let tuners = if common.options.by_proof {
            self.tasks.unwrap_or(1).min(1)
        } else {
            self.tasks.unwrap_or(DEFAULT_TUNERS)
        };
        if tuners == 0 {
            return Err(planner.fault("`tasks` is at least 1"));
        }
        planner.plan.searches_blocks = true;
        let (text, origin, span) = (self.algorithm.get_ref(), planner.origin, planner.span.clone());
        let fault = |cause: &dyn std::fmt::Display| origin.fault(span.clone(), cause);
        let start = common.search.start.as_ref().map(|path| inputs.file(&path.to_string_lossy()));
        let start = start.transpose().map_err(|cause| fault(&cause))?;
        let pool = common.search.pool.as_ref().map(|folder| inputs.pool(&folder.to_string_lossy()));
        let pool = pool.transpose().map_err(|cause| fault(&cause))?.unwrap_or_default();
        let can_run = inputs.folder.is_some();
        let source = AlgorithmSpec::class_file(text).map(|file| inputs.source(file));
        let source = source.transpose().map_err(|cause| fault(&cause))?;
        let sweepable = Vec::from_iter(
            SearchRequest::names().into_iter().filter(|name| !UNSWEPT.contains(name)),
        );
        for point in planner.points(&self.parameters, &sweepable, tuners as usize)? {
            let mut request = common.clone();
            point
                .iter()
                .try_for_each(|(name, text)| request.search.set(name, text))
                .map_err(|cause| fault(&cause))?;
            for constants in points(&self.constants, 1).map_err(|cause| fault(&cause))? {
                let all = joined(&constants, &request.ranges.at(&request.ranges.centre()));
                let spec = AlgorithmSpec::with_source(text, source, &all)
                    .map_err(|error| origin.fault(self.algorithm.span(), error))?;
                if let Some(name) = all.keys().find(|name| !spec.parameters().contains_key(*name)) {
                    return Err(fault(&format_args!(
                        "the algorithm of this block has no constant `{name}`"
                    )));
                }
                let space = request.space(spec.is_class()).map_err(|error| fault(&error))?;
                planner.plan.name_rival(&space, &self.constants).map_err(|cause| fault(&cause))?;
                match request.options.by_proof {
                    true => request.class().map(drop),
                    // A plan that is made again from a manifest has been checked, and must not need Python.
                    false if can_run => {
                        Family::of_spec(&spec, request.ranges.clone(), space.clone()).map(drop)
                    }
                    false => Ok(()),
                }
                .map_err(|error| fault(&error))?;
                let job = |tuner| TuneJob {
                    algorithm: (
                        spec.clone(),
                        source.map_or_else(|| behaviour(&spec), |source| digest(&source)),
                    ),
                    ranges: request.ranges.clone(),
                    class: request.options.by_proof.then(|| request.class().ok()).flatten(),
                    space: space.clone(),
                    seed: derive_seed(&(planner.seed, &spec, &space)),
                    tuner,
                    tuners,
                    rounds: request.rounds(),
                    evaluations: request
                        .search
                        .evals
                        .or((!request.options.by_proof).then_some(DEFAULT_EVALS)),
                    start: start.clone(),
                    pool: pool.clone(),
                    no_catalogue: request.search.no_catalogue,
                };
                let jobs = Vec::from_iter((0..tuners).map(job));
                planner.add(joined(&point, &constants), None, jobs)?;
            }
        }
        Ok(())
    }
}
