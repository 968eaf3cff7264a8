//! What every kind of block needs to expand into its tasks.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use ratiolab_core::AlgorithmSpec;
use ratiolab_instances::ReadOptions;
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_instances::families::{Family, is_file};
use ratiolab_report::{Results, Scalar};
use toml::Spanned;

use super::{Plan, Task};
use crate::Error;
use crate::inputs::Inputs;
use crate::job::Job;
use crate::key::{Key, NODE_FILE_REVISION, READER_REVISION, behaviour, digest};
use crate::rows::Case;
use crate::source::{FileSource, Source};
use crate::syntax::{MAX_TASKS, Origin, Point, Settings, Sweeps, points, request, unknown_name};

const FILE_PARAMETERS: [&str; 3] = ["p", "capacity", "s"];

/// One table of a config that asks for work.
pub(crate) trait Block: Send + Sync {
    fn name(&self) -> &str;

    /// The names that some of its rows have in place of its own.
    fn further_blocks(&self) -> Vec<String> {
        Vec::new()
    }

    /// Adds its tasks, and refuses whatever is wrong with it.
    fn plan(&self, planner: &mut Planner, inputs: &mut Inputs) -> Result<(), Error>;
}

/// The algorithms of a task, with their behaviours.
pub(crate) type Field = Arc<Vec<(AlgorithmSpec, Key)>>;

/// The keys of a block that say what its instances are.
#[derive(Clone, Copy)]
pub(crate) struct InstanceKeys<'a> {
    pub family: &'a Option<Spanned<String>>,
    pub files: &'a [Spanned<String>],
    pub read: &'a Settings,
    pub parameters: &'a Sweeps,
}

pub(crate) struct Planner<'a> {
    pub plan: &'a mut Plan,
    pub origin: Origin<'a>,
    /// The block being planned.
    pub span: Range<usize>,
    pub seed: u64,
}

impl Planner<'_> {
    pub fn fault(&self, cause: impl std::fmt::Display) -> Error {
        self.origin.fault(self.span.clone(), cause)
    }

    pub fn add(
        &mut self,
        cells: impl Into<Arc<Point>>,
        repeat: Option<u64>,
        jobs: impl IntoIterator<Item = impl Job>,
    ) -> Result<(), Error> {
        let first = self.plan.tasks.len();
        for job in jobs {
            if self.plan.tasks.len() == MAX_TASKS {
                return Err(
                    self.fault(format!("the experiment is past the limit of {MAX_TASKS} tasks"))
                );
            }
            self.plan.tasks.push(Task { key: Key::default(), job: Box::new(job) });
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

    pub fn points(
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
    pub fn fields(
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

    /// The block's instances.
    pub fn sources(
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
                let blueprint = inputs.blueprint(&file.name).map_err(Error::Invalid)?;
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
                let (sequence, budgets) = (node_file("sequence")?, node_file("budgets")?);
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
                            budgets: budgets.clone(),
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
}

/// The algorithm that a plan is checked with. A plan that is made again from a manifest has been
/// checked, and must not need Python, so another algorithm stands in for a class.
pub(crate) fn for_checking(spec: &AlgorithmSpec, inputs: &Inputs) -> AlgorithmSpec {
    match spec.is_class() && inputs.folder.is_none() {
        true => "greedy".parse().expect("it is built in"),
        false => spec.clone(),
    }
}

pub(crate) fn joined(parameters: &Point, constants: &Point) -> Point {
    parameters.clone().into_iter().chain(constants.clone()).collect()
}
