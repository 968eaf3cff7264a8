//! `[[game]]`: the best that any algorithm can do, on a grid or on one shuffled instance.

use ratiolab_adversary::{Certificate, SearchRequest, Space, game};
use ratiolab_core::statistics::Estimate;
use ratiolab_core::{
    Benchmark, Model, Number, Objective, Order, Outcomes, Rational, parse_rational,
};
use ratiolab_report::Status;
use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::search::{size_ahead, space};
use crate::inputs::Inputs;
use crate::job::{Headway, Job};
use crate::key::{Key, derive_seed, task_key};
use crate::plan::{Block, InstanceKeys, Planner, joined};
use crate::rows::{ANY_ALGORITHM, Case, Outputs};
use crate::source::Source;
use crate::store::{Outcome, Stored};
use crate::syntax::{Point, Settings, Sweeps, whole};
use crate::worker::Worker;
use crate::{Error, Method};

const GAME: &str = "game";
const SHUFFLED: &str = "shuffled";
const GAME_PARAMETERS: [&str; 6] = ["objective", "nodes", "arrivals", "s", "capacity", "grid"];
/// The rows of a game on a grid.
const ALGORITHMS: [&str; 2] = ["best-randomized", "best-deterministic"];

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct GameBlock {
    name: String,
    #[serde(default)]
    parameters: Sweeps,
    #[serde(default, deserialize_with = "whole")]
    work: Option<u64>,
    /// With one of these, the game is on that instance with its nodes shuffled.
    family: Option<Spanned<String>>,
    #[serde(default)]
    files: Vec<Spanned<String>>,
    #[serde(default)]
    read: Settings,
    #[serde(default)]
    objective: Objective,
    #[serde(default)]
    outcomes: Outcomes,
    benchmark: Option<Benchmark>,
}

impl Block for GameBlock {
    fn name(&self) -> &str {
        &self.name
    }

    fn plan(&self, planner: &mut Planner, inputs: &mut Inputs) -> Result<(), Error> {
        let &GameBlock {
            ref family,
            ref files,
            ref read,
            ref parameters,
            objective,
            outcomes,
            benchmark,
            ..
        } = self;
        if family.is_some() || !files.is_empty() || !read.is_empty() {
            objective
                .must_be(Objective::Successes, "a game on one instance")
                .map_err(|error| planner.fault(error))?;
            planner.plan.has_proofs = true;
            for source in
                planner.sources(InstanceKeys { family, files, read, parameters }, 1, inputs)?
            {
                let (name, parameters) = source.description();
                let cells = joined(parameters, &Point::from([("instance".into(), name.into())]));
                let source = source.seeded(derive_seed(&(planner.seed, 0, name)));
                planner.add(
                    cells,
                    None,
                    [ShuffledJob { source, outcomes, benchmark, work: self.work }],
                )?;
            }
            return Ok(());
        }
        let request = SearchRequest { objective, outcomes, benchmark, ..SearchRequest::default() };
        for point in planner.points(&self.parameters, &GAME_PARAMETERS, 1)? {
            let space = space(&request, &point).map_err(|cause| planner.fault(cause))?;
            game::check(&space).map_err(|error| planner.fault(error))?;
            let work = self.work.unwrap_or(game::DEFAULT_WORK);
            planner.add(point, None, [GridJob { space, work }])?;
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct GridJob {
    space: Space,
    work: u64,
}

/// What is kept of a game's solution. Fractions are text.
#[derive(Serialize, Deserialize)]
struct Solved {
    lower: f64,
    upper: String,
    solved: bool,
    deterministic: String,
    instances: u64,
    certificate: Certificate,
}

impl Job for GridJob {
    fn key(&self) -> Key {
        task_key("Game", self)
    }

    fn model(&self) -> Model {
        self.space.model()
    }

    fn cells_ahead(&self, column: &str) -> Option<Vec<String>> {
        match column {
            "kind" => Some(vec![GAME.into()]),
            "algorithm" => Some(ALGORITHMS.map(String::from).into()),
            _ => size_ahead(&self.space, column),
        }
    }

    fn compute(&self, _: &Key, worker: &Worker) -> Result<Outcome, Error> {
        let solution = worker.whole(|stop| game::solve(&self.space, self.work, stop))?;
        let solved = Solved {
            lower: solution.lower,
            upper: solution.upper.to_string(),
            solved: solution.is_solved(),
            deterministic: solution.deterministic.to_string(),
            instances: solution.instances,
            certificate: solution.certificate,
        };
        Ok(Outcome::new(if self.space.objective.is_successes() { 1 } else { 4 }, GAME, &solved))
    }

    fn is_suspect(&self, stored: &Stored) -> bool {
        stored.outcome.get::<Solved>(GAME).is_none()
    }

    fn headway(&self, outcome: &Outcome) -> Headway {
        Headway { evaluations: 0, least_ratio: outcome.get(GAME).map(|game: Solved| game.lower) }
    }

    fn add_rows(
        &self,
        case: &Case,
        _: &[&Outcome],
        outcome: &Outcome,
        outputs: &mut Outputs,
    ) -> Result<(), Error> {
        let game: Solved = outcome.read(GAME)?;
        let float =
            |fraction: &str| fraction.parse::<Rational>().map_or(f64::NAN, |value| value.float());
        let (low, high, id) = (game.lower, float(&game.upper), outputs.id(case, None));
        let common = outputs
            .cells(case, self.model())
            .size(GAME, self.space.arrivals, self.space.nodes, self.space.s)
            .text("order", "given")
            .show("method", Some(Method::Exact))
            .show("evaluations", Some(game.instances));
        let randomized = common.clone().text("algorithm", ALGORITHMS[0]).text("id", &id);
        let randomized = match game.solved {
            true => randomized.ratio(Estimate::point(high), Some(&game.upper), Status::GameValue),
            false => randomized.ratio(
                Estimate { estimate: low.midpoint(high), low, high },
                None,
                Status::Bounded,
            ),
        };
        let value = Estimate::point(float(&game.deterministic));
        let deterministic = common.text("algorithm", ALGORITHMS[1]).ratio(
            value,
            Some(&game.deterministic),
            Status::GameValue,
        );
        outputs.results.push(randomized.0);
        outputs.results.push(deterministic.0);
        outputs.proofs.push((id, game.certificate.proof().clone()));
        Ok(())
    }
}

#[derive(Serialize)]
struct ShuffledJob {
    source: Source,
    outcomes: Outcomes,
    benchmark: Option<Benchmark>,
    /// It is solved in full or not at all, so its outcome does not depend on this.
    #[serde(skip)]
    work: Option<u64>,
}

#[derive(Serialize, Deserialize)]
struct Bounded {
    upper: String,
    opt: [f64; 2],
    certificate: Certificate,
}

impl Job for ShuffledJob {
    fn key(&self) -> Key {
        task_key("Shuffled", self)
    }

    fn model(&self) -> Model {
        Model::new(Objective::Successes, Order::Given, self.outcomes, self.benchmark)
    }

    fn cells_ahead(&self, column: &str) -> Option<Vec<String>> {
        match column {
            "kind" => Some(vec![GAME.into()]),
            "algorithm" => Some(vec![ANY_ALGORITHM.into()]),
            _ => None,
        }
    }

    fn compute(&self, _: &Key, worker: &Worker) -> Result<Outcome, Error> {
        let instance = worker.instance(&self.source)?;
        let solved = worker.whole(|stop| {
            game::solve_shuffled_within(&instance, self.outcomes, self.benchmark, self.work, stop)
        })?;
        let (upper, opt) = (solved.upper.to_string(), [solved.opt_lower, solved.opt_upper]);
        let certificate = solved.certificate.with_blueprint(worker.blueprint(&self.source)?);
        Ok(Outcome::new(2, SHUFFLED, &Bounded { upper, opt, certificate }))
    }

    fn is_suspect(&self, stored: &Stored) -> bool {
        stored.outcome.get::<Bounded>(SHUFFLED).is_none()
    }

    fn add_rows(
        &self,
        case: &Case,
        _: &[&Outcome],
        outcome: &Outcome,
        outputs: &mut Outputs,
    ) -> Result<(), Error> {
        let Bounded { upper, opt, certificate } = outcome.read(SHUFFLED)?;
        let (id, (_, instance, _)) = (outputs.id(case, None), certificate.outcomes()[0]);
        let cells = outputs
            .cells(case, self.model())
            .size(GAME, instance.arrival_count(), instance.node_count(), instance.s())
            .text("order", "given")
            .text("algorithm", ANY_ALGORITHM)
            .show("method", Some(Method::Exact))
            .numbers(["opt_lower", "opt_upper"], opt)
            .text("id", &id)
            .ratio(
                Estimate::point(parse_rational(&upper)?.float()),
                Some(&upper),
                Status::ProvedUpper,
            );
        outputs.results.push(cells.0);
        outputs.proofs.push((id, certificate.proof().clone()));
        Ok(())
    }
}
