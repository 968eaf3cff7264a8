//! Doing one task.

use std::collections::{BTreeSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ratiolab_adversary::{Exhaustive, Line, Search, Start, game};
use ratiolab_core::{Instance, Stop, Stream};
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_instances::families::Family;

use crate::inputs::hash_file;
use crate::job::{FileSource, GameOutcome, Input, Job, Outcome, Source};
use crate::key::Key;
use crate::plan::Task;
use crate::store::{Checkpoint, Store, Stored};
use crate::upgrade::Stranded;
use crate::{Contender, Error, Experiment, RunOptions, evaluate, upgrade};

const DEFAULT_CHECKPOINT: Duration = Duration::from_secs(30);
/// How many files stay loaded. Tasks on one file are neighbours, so a few are enough.
const LOADED_FILES: usize = 2;

pub(crate) struct Worker<'a> {
    experiment: &'a Experiment,
    store: &'a Store,
    stop: &'a Stop,
    interval: Duration,
    stranded: Stranded,
    loaded: Mutex<VecDeque<(Arc<FileSource>, Arc<Instance>)>>,
    warnings: Mutex<BTreeSet<String>>,
    /// How many checkpoints have been written.
    pub saved: AtomicUsize,
}

impl<'a> Worker<'a> {
    pub fn new(
        experiment: &'a Experiment,
        store: &'a Store,
        options: &'a RunOptions,
        stranded: Stranded,
    ) -> Self {
        let interval = options
            .checkpoint
            .or_else(|| experiment.config.checkpoint.as_ref()?.length().ok())
            .unwrap_or(DEFAULT_CHECKPOINT)
            .max(Duration::from_millis(5));
        Self {
            experiment,
            store,
            stop: &options.stop,
            interval,
            stranded,
            loaded: Mutex::default(),
            warnings: Mutex::default(),
            saved: AtomicUsize::new(0),
        }
    }

    pub fn into_warnings(self) -> BTreeSet<String> {
        self.warnings.into_inner().expect("no holder panics")
    }

    fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        self.warnings.lock().expect("no holder panics").extend(warnings);
    }

    /// Does a task and stores its outcome, which may be a failure. It is `None` if the run was
    /// stopped first, or `broken` by another thread. An error is a store that cannot be written.
    pub fn perform(&self, task: &Task, broken: &AtomicBool) -> Result<Option<Outcome>, Error> {
        let outcome = match catch_unwind(AssertUnwindSafe(|| self.compute(task, broken))) {
            Ok(Ok(outcome)) => outcome,
            Ok(Err(Error::Core(ratiolab_core::Error::Interrupted))) => return Ok(None),
            Ok(Err(error @ Error::Report(_))) => return Err(error),
            Ok(Err(error)) => Outcome::Failed(error.to_string()),
            Err(_) => Outcome::Failed("the task panicked, which is a bug in ratiolab".into()),
        };
        self.store.append(&task.key, &outcome)?;
        if matches!(outcome, Outcome::Chain(_) | Outcome::Climb(_) | Outcome::Scan(_)) {
            self.store.discard_checkpoint(&task.key)?;
        }
        Ok(Some(outcome))
    }

    fn compute(&self, Task { key, job }: &Task, broken: &AtomicBool) -> Result<Outcome, Error> {
        // A result cut short by the clock would not repeat, so it is thrown away.
        let stop = &self.stop.without_deadline();
        let uncut = |outcome| {
            if stop.interrupted() {
                Err(ratiolab_core::Error::Interrupted.into())
            } else {
                Ok(outcome)
            }
        };
        if let Job::Chain { algorithm, space, .. } | Job::Scan { algorithm, space, .. } = job {
            self.warn(space.warning(&algorithm.0));
        }
        match job {
            Job::Eval { source, algorithms, options } => {
                let instance = self.instance(source)?;
                let contenders: Vec<_> =
                    algorithms.iter().map(|(spec, _)| Contender::Spec(spec.clone())).collect();
                let evaluation = Box::new(evaluate(&instance, &contenders, options, stop)?);
                self.warn(evaluation.warnings.clone());
                uncut(Outcome::Eval {
                    arrivals: instance.arrival_count(),
                    nodes: instance.node_count(),
                    s: instance.s(),
                    evaluation,
                })
            }
            Job::Game { space, work } => {
                let solution = game::solve(space, *work, stop)?;
                uncut(Outcome::Game(Box::new(GameOutcome {
                    lower: solution.lower,
                    upper: solution.upper.to_string(),
                    solved: solution.is_solved(),
                    deterministic: solution.deterministic.to_string(),
                    instances: solution.instances,
                    certificate: solution.certificate,
                })))
            }
            Job::Shuffled { source, outcomes, benchmark } => {
                let solved =
                    game::solve_shuffled(&*self.instance(source)?, *outcomes, *benchmark, stop)?;
                let certificate =
                    Box::new(solved.certificate.with_blueprint(self.blueprint(source)?));
                let (upper, opt) = (solved.upper.to_string(), [solved.opt_lower, solved.opt_upper]);
                uncut(Outcome::Shuffled { upper, opt, certificate })
            }
            Job::Prove { algorithms, request } => {
                let prove = |(spec, _): &(_, Key)| ratiolab_guarantee::prove(spec, request, stop);
                Ok(Outcome::Proofs(algorithms.iter().map(prove).collect::<Result<_, _>>()?))
            }
            Job::Chain { algorithm, space, seed, chain, evaluations, start, no_catalogue } => {
                let read = |file| self.read_unchanged(file, |path| Ok(Start::read(path)?));
                let start = start.as_ref().map(read).transpose()?;
                let search = Search::new(&algorithm.0, space)?
                    .starting_from(start.as_ref(), !no_catalogue)?;
                let saved = self.checkpoint(key, job)?;
                let is_suspect = saved.as_ref().is_some_and(|saved| saved.is_earlier)
                    && upgrade::is_affected(&algorithm.0);
                let new = || search.line(Stream::new(*seed).child(*chain), *evaluations);
                let mut line = saved.and_then(|saved| saved.outcome.line()).unwrap_or_else(new);
                if let (Line::Cells(chain), true) = (&mut line, is_suspect) {
                    chain.rescore(&search, stop)?;
                }
                self.in_slices(key, broken, |slice| {
                    line.advance(&search, slice).map(|()| (line.is_done(), line.clone().into()))
                })
            }
            Job::Scan { algorithm, space, part, parts } => {
                let search = Search::new(&algorithm.0, space)?;
                let exhaustive = Exhaustive::new(&search)?;
                let mut scan = match self.checkpoint(key, job)? {
                    Some(Stored { outcome: Outcome::Scan(saved), .. }) => saved,
                    _ => exhaustive.part(*part, *parts),
                };
                self.in_slices(key, broken, |slice| {
                    exhaustive
                        .advance(&mut scan, slice)
                        .map(|()| (scan.is_done(), Outcome::Scan(scan.clone())))
                })
            }
        }
    }

    /// The task's checkpoint, unless that is damaged or cannot be trusted. If it cannot be read, this
    /// task fails and the others go on.
    fn checkpoint(&self, key: &Key, job: &Job) -> Result<Option<Stored>, Error> {
        let found = self.store.checkpoint(key).map_err(|error| {
            Error::Invalid(format!("{error}; the checkpoint is left for the next run"))
        })?;
        let saved = match found {
            Checkpoint::Saved(saved) => Some(saved),
            Checkpoint::Absent => self.stranded.checkpoint(job),
            Checkpoint::Damaged => {
                self.warn([format!(
                    "a checkpoint is damaged, so its task starts again; it is kept as {}",
                    self.store.set_checkpoint_aside(key)?.display()
                )]);
                None
            }
        };
        let is_suspect =
            |saved: &Stored| saved.is_earlier && upgrade::is_suspect(job, &saved.outcome);
        if saved.as_ref().is_some_and(is_suspect) {
            self.warn(["an earlier release could misjudge this algorithm's instances, so its \
                        paused enumeration starts again"
                .into()]);
            return Ok(None);
        }
        Ok(saved)
    }

    /// Calls `advance` for one interval at a time, and saves its state after each until it is done.
    fn in_slices(
        &self,
        key: &Key,
        broken: &AtomicBool,
        mut advance: impl FnMut(&Stop) -> Result<(bool, Outcome), ratiolab_core::Error>,
    ) -> Result<Outcome, Error> {
        loop {
            let (is_done, state) = advance(&self.stop.within(Some(self.interval)))?;
            if is_done {
                return Ok(state);
            }
            self.store.save_checkpoint(key, &state)?;
            self.saved.fetch_add(1, Ordering::Relaxed);
            if self.stop.fired() || broken.load(Ordering::Relaxed) {
                return Err(ratiolab_core::Error::Interrupted.into());
            }
        }
    }

    fn instance(&self, source: &Source) -> Result<Arc<Instance>, Error> {
        match source {
            Source::Family { name, parameters, seed } => {
                Ok(Arc::new(Family::named(name)?.generate(parameters, *seed)?))
            }
            Source::Blueprint { .. } => {
                let blueprint = self.blueprint(source)?.expect("the source is one");
                Ok(Arc::new(blueprint.instance(blueprint.size)?))
            }
            Source::File(source) => self.load(source),
        }
    }

    /// The blueprint that gives a source's instance, if there is one.
    fn blueprint(&self, source: &Source) -> Result<Option<Blueprint>, Error> {
        match source {
            Source::Family { name, parameters, .. } => {
                Ok(Family::named(name)?.blueprint(parameters)?)
            }
            Source::Blueprint { file, parameters } => {
                let blueprint = self.read_unchanged(file, |path| Ok(Blueprint::read(path)?))?;
                Ok(Some(blueprint.with_parameters(parameters)?))
            }
            Source::File(_) => Ok(None),
        }
    }

    /// Reads an input file, and then checks that it is still the one that was planned with.
    fn read_unchanged<T>(
        &self,
        input: &Input,
        read: impl FnOnce(&Path) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let path = self.experiment.data.join(&input.name);
        let content = read(&path)?;
        let digest = hash_file(&path)
            .map_err(|error| Error::Invalid(format!("cannot read {}: {error}", path.display())))?;
        if digest != input.digest {
            return Err(Error::Invalid(format!(
                "{} changed while the experiment was running",
                input.name
            )));
        }
        Ok(content)
    }

    fn load(&self, source: &Arc<FileSource>) -> Result<Arc<Instance>, Error> {
        let FileSource { file, capacities, weights, sequence, .. } = &**source;
        let mut loaded = self.loaded.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if let Some((_, instance)) = loaded.iter().find(|(known, _)| known == source) {
            return Ok(instance.clone());
        }
        let mut options = source.options().map_err(Error::Invalid)?;
        let in_data = |input: &Input| self.experiment.data.join(&input.name);
        options.capacities = capacities.as_ref().map(in_data);
        options.weights = weights.as_ref().map(in_data);
        options.sequence = sequence.as_ref().map(in_data);
        let read =
            self.read_unchanged(file, |path| Ok(ratiolab_instances::read(path, &options)?))?;
        capacities
            .iter()
            .chain(weights)
            .chain(sequence)
            .try_for_each(|input| self.read_unchanged(input, |_| Ok(())))?;
        self.warn(read.notes.iter().map(|note| format!("{}: {note}", file.name)));
        let instance = Arc::new(read.instance);
        loaded.push_front((source.clone(), instance.clone()));
        loaded.truncate(LOADED_FILES);
        Ok(instance)
    }
}
