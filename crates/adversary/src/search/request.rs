//! The request for a search, as the command line, a config and Python all fill it.

use std::path::PathBuf;
use std::time::Duration;

use ratiolab_core::request::{Request, Setting, count, duration, parsed, whole, yes_or_no};
use ratiolab_core::{
    Algorithm, AlgorithmSpec, Benchmark, Error, Objective, Order, Outcomes, Probability, Stop,
    Weight,
};
use ratiolab_ratio::Contender;

use super::survey::SIDES;
use crate::{Checkpoint, Exhaustive, Pool, Search, SearchReport, Space, Start, Survey, Values};
use ratiolab_instances::blueprint::Blueprint;

/// The time for one size, and for all.
const DEFAULT_TIME: Duration = Duration::from_secs(3);
const SURVEY_TIME: Duration = Duration::from_secs(55);

/// Where to search, and for how long. What is `None` has its default.
#[derive(Debug, Clone, Default)]
#[allow(missing_docs, reason = "the settings below describe each field")]
pub struct SearchRequest {
    pub nodes: Option<u32>,
    pub arrivals: Option<u32>,
    pub s: Option<usize>,
    pub capacity: Option<u64>,
    pub capacity_max: Option<u64>,
    pub p: Option<Probability>,
    pub p_max: Option<Probability>,
    pub grid: Option<u32>,
    pub weight_max: Option<f64>,
    pub objective: Objective,
    pub order: Order,
    pub outcomes: Outcomes,
    pub benchmark: Option<Benchmark>,
    pub against: Option<AlgorithmSpec>,
    pub start: Option<PathBuf>,
    pub pool: Option<PathBuf>,
    pub no_catalogue: bool,
    pub exhaustive: bool,
    pub until: Option<f64>,
    pub time: Option<Duration>,
    pub evals: Option<u64>,
}

impl Request for SearchRequest {
    const SETTINGS: &'static [Setting<Self>] = &[
        Setting {
            name: "nodes",
            placeholder: "N",
            help: "n, the number of nodes [default: every size from 2 to 1000]",
            apply: |request, text| count(text).map(|nodes| request.nodes = Some(nodes)),
        },
        Setting {
            name: "arrivals",
            placeholder: "M",
            help: "m, the number of arrivals [default: as many as nodes]",
            apply: |request, text| count(text).map(|arrivals| request.arrivals = Some(arrivals)),
        },
        Setting {
            name: "s",
            placeholder: "S",
            help: "How many nodes each arrival is given [default: 1]",
            apply: |request, text| count(text).map(|s| request.s = Some(s)),
        },
        Setting {
            name: "capacity",
            placeholder: "C",
            help: "The capacity of every node [default: 1]",
            apply: |request, text| count(text).map(|least| request.capacity = Some(least)),
        },
        Setting {
            name: "capacity-max",
            placeholder: "C",
            help: "Search each node's capacity too, from --capacity to this",
            apply: |request, text| count(text).map(|most| request.capacity_max = Some(most)),
        },
        Setting {
            name: "weight-max",
            placeholder: "W",
            help: "Search each node's weight too, from 1 to this",
            apply: |request, text| {
                parsed(text).map(|most: Weight| request.weight_max = Some(most.float()))
            },
        },
        Setting {
            name: "p",
            placeholder: "P",
            help: "Search over {0, P} [default: all of [0, 1]]",
            apply: |request, text| parsed(text).map(|p| request.p = Some(p)),
        },
        Setting {
            name: "p-max",
            placeholder: "P",
            help: "Search over [0, P]",
            apply: |request, text| parsed(text).map(|most| request.p_max = Some(most)),
        },
        Setting {
            name: "grid",
            placeholder: "K",
            help: "Search over the multiples of 1/K",
            apply: |request, text| whole(text).map(|grid| request.grid = Some(grid)),
        },
        Setting {
            name: "objective",
            placeholder: "NAME",
            help: "What a node is worth: successes, budget or disposal [default: successes]",
            apply: |request, text| parsed(text).map(|objective| request.objective = objective),
        },
        Setting {
            name: "order",
            placeholder: "ORDER",
            help: Order::HELP,
            apply: |request, text| parsed(text).map(|order| request.order = order),
        },
        Setting {
            name: "outcomes",
            placeholder: "OUTCOMES",
            help: Outcomes::HELP,
            apply: |request, text| parsed(text).map(|outcomes| request.outcomes = outcomes),
        },
        Setting {
            name: "benchmark",
            placeholder: "BENCHMARK",
            help: Benchmark::HELP,
            apply: |request, text| {
                parsed(text).map(|benchmark| request.benchmark = Some(benchmark))
            },
        },
        Setting {
            name: "against",
            placeholder: "B",
            help: "Divide by this algorithm's expected value, and not by the optimum; write its constants \
                   as in 'deck [tickets=32]'",
            apply: |request, text| {
                let rival = AlgorithmSpec::as_printed(text).map_err(|error| error.to_string());
                rival.map(|rival| request.against = Some(rival))
            },
        },
        Setting {
            name: "start",
            placeholder: "FILE",
            help: "Start from this instance, blueprint or certificate too",
            apply: |request, text| parsed(text).map(|path| request.start = Some(path)),
        },
        Setting {
            name: "pool",
            placeholder: "DIR",
            help: "First measure the finds in this folder, go on from the worst, and add the new one",
            apply: |request, text| parsed(text).map(|path| request.pool = Some(path)),
        },
        Setting {
            name: "no-catalogue",
            placeholder: "",
            help: "Do not start from the known hard families, or from the finds that are shipped",
            apply: |request, text| yes_or_no(text).map(|without| request.no_catalogue = without),
        },
        Setting {
            name: "exhaustive",
            placeholder: "",
            help: "Evaluate every instance; needs --p or --grid",
            apply: |request, text| yes_or_no(text).map(|all| request.exhaustive = all),
        },
        Setting {
            name: "until",
            placeholder: "RATIO",
            help: "Stop early once the search's own figure is this low",
            apply: |request, text| parsed(text).map(|ratio| request.until = Some(ratio)),
        },
        Setting {
            name: "time",
            placeholder: "T",
            help: "How long to search [default: 3s for one size, 55s for all, or what an \
                   exhaustive search takes]",
            apply: |request, text| duration(text).map(|time| request.time = Some(time)),
        },
        Setting {
            name: "evals",
            placeholder: "N",
            help: "How many instances to evaluate, or steps of a descent to make; the result then repeats \
                   on any number of threads",
            apply: |request, text| count(text).map(|evals| request.evals = Some(evals)),
        },
    ];
}

impl SearchRequest {
    /// The space that it names. This also refuses options that cannot go together.
    pub fn space(&self) -> Result<Space, Error> {
        if self.evals.is_some() && (self.exhaustive || self.time.is_some()) {
            return Err(Error::Invalid("evals cannot go with exhaustive or time".into()));
        }
        if self.exhaustive && (self.start.is_some() || self.pool.is_some() || self.until.is_some())
        {
            return Err(Error::Invalid(
                "an exhaustive search takes no start, pool or until".into(),
            ));
        }
        if self.nodes.is_none() && (self.arrivals.is_some() || self.exhaustive) {
            return Err(Error::Invalid(
                "give nodes too, or no size at all to search every size".into(),
            ));
        }
        let values = match (&self.p_max, Values::from_options(self.p.clone(), self.grid)?) {
            (None, values) => values,
            (Some(most), Values::Interval) => Values::UpTo(most.clone()),
            _ => return Err(Error::Invalid("p-max cannot go with p or grid".into())),
        };
        let nodes = self.nodes.unwrap_or(SIDES[SIDES.len() - 1] as u32);
        Ok(Space {
            arrivals: self.arrivals.unwrap_or(nodes) as usize,
            nodes: nodes as usize,
            s: self.s.unwrap_or(1),
            capacity: self.capacity.unwrap_or(1),
            capacity_max: self.capacity_max,
            values,
            objective: self.objective,
            order: self.order,
            weight_max: self.weight_max,
            outcomes: self.outcomes,
            benchmark: self.benchmark,
            against: self.against.clone(),
        })
    }

    pub(crate) fn search(&self, contender: &Contender) -> Result<Search, Error> {
        let start = self.start.as_deref().map(Start::read).transpose()?;
        let search = Search::of(contender.clone(), &self.space()?)?;
        let search = Search { goal: self.until, ..search };
        Ok(search
            .starting_from(start.as_ref(), !self.no_catalogue)?
            .with_pool(&self.read_pool()?.0))
    }

    /// The user's pool, and a note on each file that is left out of it.
    pub fn read_pool(&self) -> Result<(Pool, Vec<String>), Error> {
        Ok(Pool::read(&self.pool.as_deref().map_or(Ok(Vec::new()), Pool::files)?))
    }

    /// Adds a find to the user's pool, if there is one. Returns its file.
    pub fn add_to_pool(&self, find: &Blueprint) -> Result<Option<PathBuf>, Error> {
        let Some(folder) = &self.pool else { return Ok(None) };
        let is_of_results = folder.join("results.csv").exists();
        let home = if is_of_results { folder.join("pool") } else { folder.clone() };
        let fault =
            |error| Error::Invalid(format!("cannot add to the pool {}: {error}", home.display()));
        Pool::save(&home, find).map(Some).map_err(fault)
    }

    fn deadline(&self, stop: &Stop, default: Duration) -> Stop {
        stop.within(self.evals.is_none().then(|| self.time.unwrap_or(default)))
    }

    /// Searches every size, as a request without one asks.
    pub fn survey(&self, contender: &Contender, seed: u64, stop: &Stop) -> Result<Survey, Error> {
        self.search(contender)?.survey(seed, self.evals, &self.deadline(stop, SURVEY_TIME))
    }

    /// Searches its one size. `announce` hears of an exhaustive search before that starts.
    pub fn run(
        &self,
        contender: &Contender,
        seed: u64,
        stop: &Stop,
        announce: impl FnOnce(&Exhaustive),
    ) -> Result<SearchReport, Error> {
        let search = self.search(contender)?;
        if self.exhaustive {
            let exhaustive = Exhaustive::new(&search)?;
            announce(&exhaustive);
            return exhaustive.run(&stop.within(self.time));
        }
        search.run(seed, self.evals, &self.deadline(stop, DEFAULT_TIME))
    }

    /// One of several processes' equal parts of what [`SearchRequest::run`] searches.
    pub fn run_part(
        &self,
        contender: &Contender,
        seed: u64,
        (part, parts): (usize, usize),
        stop: &Stop,
    ) -> Result<Vec<Checkpoint>, Error> {
        let search = self.search(contender)?;
        let all = search.new_lines(seed, self.evals, parts);
        let own = all.chunks(all.len().div_ceil(parts)).nth(part).unwrap_or_default();
        if own.is_empty() {
            return Ok(Vec::new());
        }
        let time =
            self.evals.is_none().then(|| search.searching_time(self.time.unwrap_or(DEFAULT_TIME)));
        let lines = search.advance_all(own.to_vec(), self.evals, &stop.within(time))?;
        Algorithm::<f64>::audit(&*search.algorithm).map(|()| lines)
    }

    /// What the lines of all the parts come to, in the time that they left.
    pub fn conclude(
        &self,
        contender: &Contender,
        lines: &[Checkpoint],
        stop: &Stop,
    ) -> Result<SearchReport, Error> {
        let (search, time) = (self.search(contender)?, self.time.unwrap_or(DEFAULT_TIME));
        search.report(
            lines,
            &stop.within(self.evals.is_none().then(|| time - search.searching_time(time))),
        )
    }
}
