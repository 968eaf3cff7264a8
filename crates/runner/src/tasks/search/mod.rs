//! `[[search]]`: an algorithm's worst instance, by independent lines or by ranges of an enumeration.

mod job;
pub(crate) mod rows;

use ratiolab_adversary::{Exhaustive, Search, SearchRequest, Space, Start};
use ratiolab_core::request::Request;
use serde::Deserialize;
use toml::Spanned;

use crate::Error;
use crate::inputs::Inputs;
use crate::key::derive_seed;
use crate::plan::{Block, Planner, for_checking, joined};
use crate::syntax::{Point, Settings, Sweeps, request, whole};
use job::{Part, SearchJob};

/// The settings of a search that say how it goes. The others describe its space, and can be swept.
pub(super) const UNSWEPT: [&str; 7] =
    ["start", "pool", "no-catalogue", "exhaustive", "until", "evals", "time"];
const DEFAULT_EVALS: u64 = 200_000;
const DEFAULT_CHAINS: u64 = 2;
/// An enumeration is split into tasks of about this many instances unless the config says.
const INSTANCES_PER_TASK: u64 = 200_000;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct SearchBlock {
    name: String,
    algorithms: Vec<Spanned<String>>,
    #[serde(default)]
    constants: Sweeps,
    #[serde(default)]
    parameters: Sweeps,
    #[serde(rename = "(settings)")]
    settings: Settings,
    /// The independent chains or ranges that each point is split into.
    #[serde(default, deserialize_with = "whole")]
    tasks: Option<u64>,
}

impl Block for SearchBlock {
    fn name(&self) -> &str {
        &self.name
    }

    fn plan(&self, planner: &mut Planner, inputs: &mut Inputs) -> Result<(), Error> {
        let request: SearchRequest = request(&self.settings, planner.origin)?;
        if self.tasks == Some(0) || (request.exhaustive && request.evals.is_some()) {
            return Err(
                planner.fault("`tasks` is at least 1, and an exhaustive search takes no `evals`")
            );
        }
        let fields = planner.fields(&self.algorithms, &self.constants, &self.parameters, inputs)?;
        let copies =
            (self.tasks.unwrap_or(1) as usize).saturating_mul(fields.len() * self.algorithms.len());
        let start = request.start.as_ref().map(|path| inputs.file(&path.to_string_lossy()));
        let start = start.transpose().map_err(|cause| planner.fault(cause))?;
        let read = start
            .as_ref()
            .zip(inputs.folder)
            .map(|(file, folder)| Start::read(&folder.join(&file.name)));
        let read = read.transpose().map_err(|error| planner.fault(error))?;
        let pool = request.pool.as_ref().map(|folder| inputs.pool(&folder.to_string_lossy()));
        let pool = pool.transpose().map_err(|cause| planner.fault(cause))?.unwrap_or_default();
        let mut sweepable = SearchRequest::names();
        sweepable.retain(|name| !UNSWEPT.contains(name));
        for point in planner.points(&self.parameters, &sweepable, copies)? {
            let space = space(&request, &point).map_err(|cause| planner.fault(cause))?;
            planner
                .plan
                .name_rival(&space, &self.constants)
                .map_err(|cause| planner.fault(cause))?;
            for (constants, field) in &fields {
                for algorithm in field.iter() {
                    let search = Search::new(&for_checking(&algorithm.0, inputs), &space)
                        .and_then(|search| search.starting_from(read.as_ref(), true))
                        .map_err(|error| planner.fault(error))?;
                    let cells = joined(&point, constants);
                    let (algorithm, space) = (|| algorithm.clone(), || space.clone());
                    if request.exhaustive {
                        let count =
                            Exhaustive::new(&search).map_err(|error| planner.fault(error))?.count();
                        let usual = count.div_ceil(INSTANCES_PER_TASK).min(1000);
                        let parts = self.tasks.unwrap_or(usual).min(count);
                        let scan = |part| SearchJob {
                            algorithm: algorithm(),
                            space: space(),
                            part: Part::Scan { part, parts },
                        };
                        planner.add(cells, None, (0..parts).map(scan))?;
                        continue;
                    }
                    planner.plan.searches_blocks |=
                        search.searches_blocks() || start.is_some() || !pool.is_empty();
                    let chains = self.tasks.unwrap_or(DEFAULT_CHAINS);
                    let seed = derive_seed(&(planner.seed, algorithm().0, space()));
                    let evaluations = request.evals.unwrap_or(DEFAULT_EVALS).div_ceil(chains);
                    let job = |chain| SearchJob {
                        algorithm: algorithm(),
                        space: space(),
                        part: Part::Line {
                            seed,
                            chain,
                            evaluations,
                            start: start.clone(),
                            pool: pool.clone(),
                            no_catalogue: request.no_catalogue,
                        },
                    };
                    planner.add(cells, None, (0..chains).map(job))?;
                }
            }
        }
        Ok(())
    }
}

/// The space of a request, with the settings of one point of a sweep.
pub(super) fn space(request: &SearchRequest, point: &Point) -> Result<Space, String> {
    let mut request = request.clone();
    point.iter().try_for_each(|(name, text)| request.set(name, text))?;
    request.nodes.ok_or("`parameters` needs `nodes`")?;
    request.space().map_err(|error| error.to_string())
}

/// The cell of a space in a column of its size.
pub(super) fn size_ahead(space: &Space, column: &str) -> Option<Vec<String>> {
    let sizes = [("arrivals", space.arrivals), ("nodes", space.nodes), ("s", space.s)];
    sizes.iter().find(|(name, _)| *name == column).map(|(_, size)| vec![size.to_string()])
}
