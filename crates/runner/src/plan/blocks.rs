//! Expanding each kind of block into its tasks.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use ratiolab_adversary::{Exhaustive, Search, SearchRequest, Space, Start, game};
use ratiolab_core::request::Request;
use ratiolab_core::{AlgorithmSpec, Order};
use ratiolab_guarantee::ProveRequest;
use ratiolab_instances::ReadOptions;
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_instances::families::{Family, is_file};
use ratiolab_report::{Results, Scalar};
use toml::Spanned;

use super::{Case, Plan, Task};
use crate::config::{
    EvalBlock, GameBlock, InstanceKeys, MAX_TASKS, Origin, Point, ProveBlock, SearchBlock, Sweeps,
    points, request, unknown_name,
};
use crate::inputs::Inputs;
use crate::job::{Field, FileSource, Job, Source};
use crate::key::{Key, NODE_FILE_REVISION, READER_REVISION, behaviour, derive_seed, digest};
use crate::{Error, EvalOptions};

const FILE_PARAMETERS: [&str; 3] = ["p", "capacity", "s"];
/// The settings of a search that say how it goes. The others describe its space, and can be swept.
const UNSWEPT: [&str; 6] = ["start", "no-catalogue", "exhaustive", "until", "evals", "time"];
const GAME_PARAMETERS: [&str; 5] = ["nodes", "arrivals", "s", "capacity", "grid"];
const DEFAULT_EVALS: u64 = 200_000;
const DEFAULT_CHAINS: u64 = 2;
/// An enumeration is split into tasks of about this many instances unless the config says.
const INSTANCES_PER_TASK: u64 = 200_000;

pub(super) struct Planner<'a> {
    pub plan: &'a mut Plan,
    pub origin: Origin<'a>,
    /// The block being planned.
    pub span: Range<usize>,
    pub seed: u64,
}

impl Planner<'_> {
    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        self.origin.fault(self.span.clone(), cause)
    }

    fn add(
        &mut self,
        cells: impl Into<Arc<Point>>,
        repeat: Option<u64>,
        jobs: impl IntoIterator<Item = Job>,
    ) -> Result<(), Error> {
        let first = self.plan.tasks.len();
        for job in jobs {
            if self.plan.tasks.len() == MAX_TASKS {
                return Err(
                    self.fault(format!("the experiment is past the limit of {MAX_TASKS} tasks"))
                );
            }
            self.plan.tasks.push(Task { key: Key::default(), job });
        }
        let block = self.plan.blocks.last().expect("a block is being planned").clone();
        self.plan.cases.push(Case {
            block,
            cells: cells.into(),
            repeat,
            tasks: first..self.plan.tasks.len(),
        });
        Ok(())
    }

    fn points(
        &mut self,
        sweeps: &Sweeps,
        valid: &[&str],
        copies: usize,
    ) -> Result<Vec<Point>, Error> {
        if let Some(name) = sweeps.keys().find(|name| !valid.contains(&name.get_ref().as_str())) {
            return Err(self.origin.fault(name.span(), unknown_name("key", name.get_ref(), valid)));
        }
        self.plan.parameters.extend(sweeps.keys().map(|name| name.get_ref().clone()));
        points(sweeps, copies).map_err(|cause| self.fault(cause))
    }

    /// The block's algorithms, once for each combination of the rules' constants.
    fn fields(
        &mut self,
        algorithms: &[Spanned<String>],
        constants: &Sweeps,
        parameters: &Sweeps,
        inputs: &mut Inputs,
    ) -> Result<Vec<(Point, Field)>, Error> {
        if algorithms.is_empty() {
            return Err(self.fault("`algorithms` is empty"));
        }
        let (mut fields, mut behaviours) = (Vec::new(), BTreeMap::new());
        for values in points(constants, 1).map_err(|cause| self.fault(cause))? {
            let mut field = Vec::<(AlgorithmSpec, Key)>::new();
            for text in algorithms {
                let source =
                    AlgorithmSpec::class_file(text.get_ref()).map(|file| inputs.source(file));
                let source =
                    source.transpose().map_err(|cause| self.origin.fault(text.span(), cause))?;
                let spec = AlgorithmSpec::with_source(text.get_ref(), source, &values)
                    .map_err(|error| self.origin.fault(text.span(), error))?;
                if field.iter().any(|(earlier, _)| *earlier == spec) {
                    return Err(self
                        .origin
                        .fault(text.span(), format!("`{spec}` is listed twice")));
                }
                let of_spec = || source.map_or_else(|| behaviour(&spec), |source| digest(&source));
                let behaviour = *behaviours.entry(spec.to_string()).or_insert_with(of_spec);
                field.push((spec, behaviour));
            }
            fields.push((values, Arc::new(field)));
        }
        for name in constants.keys() {
            let text = name.get_ref().as_str();
            if Results::LEADING.contains(&text)
                || Results::is_outcome(text)
                || parameters.contains_key(name)
            {
                return Err(self.origin.fault(
                    name.span(),
                    format!("`{text}` already names a column of the results"),
                ));
            }
            if !fields[0].1.iter().any(|(spec, _)| spec.parameters().contains_key(text)) {
                return Err(self.origin.fault(
                    name.span(),
                    format!("no algorithm of this block uses the constant `{text}`"),
                ));
            }
            self.plan.parameters.insert(text.to_owned());
            let block = self.plan.blocks.last().expect("a block is being planned");
            self.plan.constants.entry(block.to_string()).or_default().push(text.to_owned());
        }
        Ok(fields)
    }

    pub fn evaluations(&mut self, block: &EvalBlock, inputs: &mut Inputs) -> Result<(), Error> {
        let options: EvalOptions = request(&block.settings, self.origin)?;
        options.check().map_err(|error| self.fault(error))?;
        let fields = self.fields(&block.algorithms, &block.constants, &block.parameters, inputs)?;
        let build = if options.order == Order::Iid {
            AlgorithmSpec::build_bare
        } else {
            AlgorithmSpec::build
        };
        for (spec, _) in fields[0].1.iter() {
            build(&for_checking(spec, inputs)).map_err(|error| self.fault(error))?;
        }
        let repeats = Some(block.repeats.unwrap_or(1))
            .filter(|&repeats| repeats > 0)
            .ok_or_else(|| self.fault("repeats must be at least 1"))?;
        let copies = (repeats as usize).saturating_mul(fields.len());
        let EvalBlock { family, files, read, parameters, .. } = block;
        for source in
            self.sources(InstanceKeys { family, files, read, parameters }, copies, inputs)?
        {
            let (name, parameters) = source.description();
            for (constants, algorithms) in &fields {
                let mut cells = joined(parameters, constants);
                cells.insert("instance".into(), name.into());
                let cells = Arc::new(cells);
                for repeat in 0..repeats {
                    // One seed for a whole sweep keeps the graph and the draws alike along it.
                    let seed = derive_seed(&(self.seed, repeat, name));
                    let source = source.seeded(seed);
                    let mut options = options.clone();
                    options.seed = seed;
                    let job = Job::Eval { source, algorithms: algorithms.clone(), options };
                    self.add(cells.clone(), block.repeats.map(|_| repeat), [job])?;
                }
            }
        }
        Ok(())
    }

    /// The block's instances.
    fn sources(
        &mut self,
        block: InstanceKeys,
        copies: usize,
        inputs: &mut Inputs,
    ) -> Result<Vec<Source>, Error> {
        let mut sources = Vec::new();
        match (block.family, block.files) {
            (Some(name), []) if block.read.is_empty() && is_file(name.get_ref()) => {
                let origin = self.origin;
                let file = inputs
                    .file(name.get_ref())
                    .map_err(|cause| origin.fault(name.span(), cause))?;
                let blueprint = inputs
                    .folder
                    .map(|folder| Blueprint::read(&folder.join(&file.name)))
                    .transpose()?;
                for parameters in self.points(block.parameters, &Blueprint::PARAMETERS, copies)? {
                    blueprint
                        .iter()
                        .try_for_each(|blueprint| blueprint.with_parameters(&parameters).map(drop))
                        .map_err(|error| self.fault(error))?;
                    sources.push(Source::Blueprint {
                        file: file.clone(),
                        parameters: Arc::new(parameters),
                    });
                }
            }
            (Some(name), []) if block.read.is_empty() => {
                let family = Family::named(name.get_ref())
                    .map_err(|error| self.origin.fault(name.span(), error))?;
                let valid: Vec<_> = family.parameters.iter().map(|parameter| parameter.0).collect();
                for parameters in self.points(block.parameters, &valid, copies)? {
                    family.check(&parameters).map_err(|error| self.fault(error))?;
                    let (name, parameters) = (family.name, Arc::new(parameters));
                    sources.push(Source::Family { name, parameters, seed: 0 });
                }
            }
            (None, files @ [_, ..]) => {
                request::<ReadOptions>(block.read, self.origin)?;
                let read: Point = block
                    .read
                    .iter()
                    .map(|(name, Scalar(text))| (name.get_ref().clone(), text.clone()))
                    .collect();
                let mut node_file = |key: &str| {
                    read.get(key)
                        .map(|name| inputs.file(name))
                        .transpose()
                        .map_err(|cause| self.fault(cause))
                };
                let (capacities, weights) = (node_file("capacities")?, node_file("weights")?);
                let sequence = node_file("sequence")?;
                let reader_revision =
                    if capacities.is_some() { NODE_FILE_REVISION } else { READER_REVISION };
                let mut matched = Vec::new();
                for name in files {
                    matched.extend(
                        inputs
                            .matching(name.get_ref())
                            .map_err(|cause| self.origin.fault(name.span(), cause))?,
                    );
                }
                for file in &matched {
                    for parameters in self.points(
                        block.parameters,
                        &FILE_PARAMETERS,
                        copies.saturating_mul(matched.len()),
                    )? {
                        let source = FileSource {
                            file: file.clone(),
                            capacities: capacities.clone(),
                            weights: weights.clone(),
                            sequence: sequence.clone(),
                            read: read.clone(),
                            parameters,
                            reader_revision,
                        };
                        source.options().map_err(|cause| self.fault(cause))?;
                        sources.push(Source::File(Arc::new(source)));
                    }
                }
            }
            _ => {
                return Err(self.fault(
                    "this block needs either `family` or `files`, and `read` goes with `files`",
                ));
            }
        }
        Ok(sources)
    }

    pub fn searches(&mut self, block: &SearchBlock, inputs: &mut Inputs) -> Result<(), Error> {
        let request: SearchRequest = request(&block.settings, self.origin)?;
        if block.tasks == Some(0) || (request.exhaustive && request.evals.is_some()) {
            return Err(
                self.fault("`tasks` is at least 1, and an exhaustive search takes no `evals`")
            );
        }
        let fields = self.fields(&block.algorithms, &block.constants, &block.parameters, inputs)?;
        let copies = (block.tasks.unwrap_or(1) as usize)
            .saturating_mul(fields.len() * block.algorithms.len());
        let start = request.start.as_ref().map(|path| inputs.file(&path.to_string_lossy()));
        let start = start.transpose().map_err(|cause| self.fault(cause))?;
        let read = start
            .as_ref()
            .zip(inputs.folder)
            .map(|(file, folder)| Start::read(&folder.join(&file.name)));
        let read = read.transpose().map_err(|error| self.fault(error))?;
        let mut sweepable = SearchRequest::names();
        sweepable.retain(|name| !UNSWEPT.contains(name));
        for point in self.points(&block.parameters, &sweepable, copies)? {
            let space = space(&request, &point).map_err(|cause| self.fault(cause))?;
            for (constants, field) in &fields {
                for algorithm in field.iter() {
                    let search = Search::new(&for_checking(&algorithm.0, inputs), &space)
                        .and_then(|search| search.starting_from(read.as_ref(), true))
                        .map_err(|error| self.fault(error))?;
                    let cells = joined(&point, constants);
                    let (algorithm, space) = (|| algorithm.clone(), || space.clone());
                    if request.exhaustive {
                        let count =
                            Exhaustive::new(&search).map_err(|error| self.fault(error))?.count();
                        let usual = count.div_ceil(INSTANCES_PER_TASK).min(1000);
                        let parts = block.tasks.unwrap_or(usual).min(count);
                        let scan = |part| Job::Scan {
                            algorithm: algorithm(),
                            space: space(),
                            part,
                            parts,
                        };
                        self.add(cells, None, (0..parts).map(scan))?;
                        continue;
                    }
                    self.plan.searches_blocks |= search.searches_blocks() || start.is_some();
                    let chains = block.tasks.unwrap_or(DEFAULT_CHAINS);
                    let seed = derive_seed(&(self.seed, algorithm().0, space()));
                    let evaluations = request.evals.unwrap_or(DEFAULT_EVALS).div_ceil(chains);
                    let job = |chain| Job::Chain {
                        algorithm: algorithm(),
                        space: space(),
                        seed,
                        chain,
                        evaluations,
                        start: start.clone(),
                        no_catalogue: request.no_catalogue,
                    };
                    self.add(cells, None, (0..chains).map(job))?;
                }
            }
        }
        Ok(())
    }

    pub fn games(&mut self, block: &GameBlock, inputs: &mut Inputs) -> Result<(), Error> {
        let &GameBlock {
            ref family, ref files, ref read, ref parameters, outcomes, benchmark, ..
        } = block;
        if family.is_some() || !files.is_empty() || !read.is_empty() {
            if block.work.is_some() {
                return Err(
                    self.fault("a game on an instance is solved in full, so it takes no `work`")
                );
            }
            for source in
                self.sources(InstanceKeys { family, files, read, parameters }, 1, inputs)?
            {
                let (name, parameters) = source.description();
                let cells = joined(parameters, &Point::from([("instance".into(), name.into())]));
                let source = source.seeded(derive_seed(&(self.seed, 0, name)));
                self.add(cells, None, [Job::Shuffled { source, outcomes, benchmark }])?;
            }
            return Ok(());
        }
        let request = SearchRequest { outcomes, benchmark, ..SearchRequest::default() };
        for point in self.points(&block.parameters, &GAME_PARAMETERS, 1)? {
            let space = space(&request, &point).map_err(|cause| self.fault(cause))?;
            game::check(&space).map_err(|error| self.fault(error))?;
            let work = block.work.unwrap_or(game::DEFAULT_WORK);
            self.add(point, None, [Job::Game { space, work }])?;
        }
        Ok(())
    }

    pub fn proofs(&mut self, block: &ProveBlock, inputs: &mut Inputs) -> Result<(), Error> {
        let common: ProveRequest = request(&block.settings, self.origin)?;
        let fields = self.fields(&block.algorithms, &block.constants, &block.parameters, inputs)?;
        let names = ProveRequest::names();
        if let Some(name) = block.constants.keys().find(|name| names.contains(&&**name.get_ref())) {
            return Err(self.origin.fault(name.span(), "that is a parameter, and not a constant"));
        }
        self.plan.parameters.extend(names.iter().map(|&name| name.to_owned()));
        for mut point in self.points(&block.parameters, &names, fields.len())? {
            let mut request = common.clone();
            let set = point.iter().try_for_each(|(name, text)| request.set(name, text));
            set.map_err(|cause| self.fault(cause))?;
            // A theorem's row says what it is about, swept or not.
            point.entry("p-max".into()).or_insert(request.p_max.to_string());
            point.entry("capacity".into()).or_insert(request.capacity.to_string());
            for (constants, field) in &fields {
                for (spec, _) in field.iter() {
                    ratiolab_guarantee::screen(spec, &request)
                        .map_err(|error| self.fault(error))?;
                }
                let job = Job::Prove { algorithms: field.clone(), request: request.clone() };
                self.add(joined(&point, constants), None, [job])?;
            }
        }
        Ok(())
    }
}

/// The algorithm that a plan is checked with. A plan that is made again from a manifest has been
/// checked, and must not need Python, so another algorithm stands in for a class.
fn for_checking(spec: &AlgorithmSpec, inputs: &Inputs) -> AlgorithmSpec {
    match spec.is_class() && inputs.folder.is_none() {
        true => "greedy".parse().expect("it is built in"),
        false => spec.clone(),
    }
}

fn joined(parameters: &Point, constants: &Point) -> Point {
    parameters.clone().into_iter().chain(constants.clone()).collect()
}

/// The space of a request, with the settings of one point of a sweep.
fn space(request: &SearchRequest, point: &Point) -> Result<Space, String> {
    let mut request = request.clone();
    point.iter().try_for_each(|(name, text)| request.set(name, text))?;
    request.nodes.ok_or("`parameters` needs `nodes`")?;
    request.space().map_err(|error| error.to_string())
}
