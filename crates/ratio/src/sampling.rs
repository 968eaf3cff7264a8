//! Sampled runs. Sample k has its own stream, and every algorithm sees the same arrivals in it.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use ratiolab_core::{
    AlgorithmSpec, ArrivalId, Batch, Benchmark, Error, Evaluator, Instance, LANES, Model, NodeId,
    Online, Order, Stop, Stream, Tuning,
};
use ratiolab_offline::{Matcher, Optimum};
use rayon::prelude::*;

/// The fewest draws from which the optimum's use of each edge is estimated.
const USAGE_SAMPLES: u64 = 2000;
/// The least work for one draw's optimum, per edge.
const LEAST_WORK_PER_EDGE: u64 = 500;
/// Draws are solved better, and so are fewer, until OPT is known this closely or they are this few.
const WANTED_GAP: f64 = 1e-3;
const FEWEST_DRAWS: u64 = 32;

/// One row per sample: each algorithm's value, and then the bounds on OPT if arrivals are drawn.
#[derive(Default)]
pub(crate) struct Samples {
    width: usize,
    values: Vec<f64>,
    /// How the samples' optima were found.
    pub methods: BTreeSet<String>,
    /// Per algorithm, whether a run took for a tie a close call that it could not settle.
    pub assumed_a_tie: Vec<bool>,
}

impl Samples {
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width.max(1))
    }
}

/// The work for the optima of drawn arrivals.
#[derive(Debug, Clone, Copy)]
pub(crate) enum OptimumBudget {
    /// This much in all, for a number of draws that is fixed.
    Shared(u64),
    /// This much in all, for as many draws as can be solved well with it.
    Total(u64),
}

pub(crate) struct Sampler<'a> {
    instance: &'a Instance,
    order: Order,
    benchmark: Benchmark,
    root: Stream,
    /// The work allowed for one sample's optimum.
    work: u64,
    stop: Stop,
    pub samples: Samples,
}

/// An algorithm, with what its runs on the instance share.
type Tuned<'a> = (&'a dyn Online, Tuning);

/// What one thread reuses from sample to sample.
struct Buffers {
    evaluators: Vec<Evaluator<f64>>,
    matcher: Matcher,
    arrivals: Vec<ArrivalId>,
}

fn solve(instance: &Instance, benchmark: Benchmark, work: u64, stop: &Stop) -> Optimum {
    let optimum = ratiolab_offline::solve_benchmark(instance, benchmark, false, work, stop);
    optimum.expect("in floats there is always a bracket")
}

impl<'a> Sampler<'a> {
    pub fn new(
        instance: &'a Instance,
        Model { order, benchmark, .. }: Model,
        root: Stream,
        stop: &Stop,
    ) -> Self {
        let work = LEAST_WORK_PER_EDGE * instance.edge_count() as u64;
        Self {
            instance,
            order,
            benchmark,
            root,
            work,
            stop: stop.clone(),
            samples: Samples::default(),
        }
    }

    /// Sets the work for each draw's optimum, and returns how many of the `wanted` draws to take.
    ///
    /// A bracket on OPT is as wide after many draws as after few. So where a trial draw is left
    /// with a wide one, fewer draws get more work each.
    pub fn budget_optima(&mut self, budget: OptimumBudget, wanted: u64) -> u64 {
        let (OptimumBudget::Shared(total) | OptimumBudget::Total(total)) = budget;
        self.work = self.work.max(total / wanted);
        if matches!(budget, OptimumBudget::Shared(_)) || self.instance.is_matching() {
            return wanted;
        }
        let (least, mut arrivals) = (self.work, Vec::new());
        self.order.draw(self.instance, self.root.child(2), &mut arrivals);
        let trial = self.instance.select(&arrivals);
        let trial_stop = self.stop.share(1.0 / FEWEST_DRAWS as f64);
        let most = total / FEWEST_DRAWS;
        loop {
            let optimum = solve(&trial, self.benchmark, self.work, &trial_stop);
            if self.work == least && optimum.optimal {
                return wanted;
            }
            if optimum.upper <= optimum.lower * (1.0 + WANTED_GAP)
                || self.work >= most
                || trial_stop.fired()
            {
                return (total / self.work).clamp(FEWEST_DRAWS.min(wanted), wanted);
            }
            self.work = self.work.saturating_mul(2).min(most);
        }
    }

    fn buffers(&self, algorithms: usize) -> Buffers {
        let evaluators = vec![Evaluator::until(self.stop.clone()); algorithms];
        Buffers { evaluators, matcher: Matcher::default(), arrivals: Vec::new() }
    }

    fn draw(&self, stream: Stream, buffers: &mut Buffers) -> Result<(), Error> {
        if self.stop.fired() {
            return Err(Error::Interrupted);
        }
        self.order.draw(self.instance, stream, &mut buffers.arrivals);
        if self.instance.is_matching() && self.order == Order::Iid {
            buffers.matcher.reset(self.instance, buffers.arrivals.len());
        }
        Ok(())
    }

    fn solve(&self, arrivals: &[ArrivalId], benchmark: Benchmark) -> Optimum {
        let stop = self.stop.share(0.25);
        solve(&self.instance.select(arrivals), benchmark, self.work, &stop)
    }

    /// Takes samples until there are `count`, or until the stop fires. That is an error only if
    /// there are not yet two.
    pub fn extend(
        &mut self,
        count: u64,
        algorithms: &[&dyn Online],
        with_optimum: bool,
    ) -> Result<(), Error> {
        self.samples.width = algorithms.len() + 2 * usize::from(with_optimum);
        self.samples.assumed_a_tie.resize(algorithms.len(), false);
        self.stop.progress().begin("sampling", Some(count));
        self.stop.progress().add(self.samples.rows().len() as u64);
        let tuned: Vec<_> = algorithms
            .iter()
            .map(|&algorithm| (algorithm, Tuning::new(self.instance, algorithm, self.order)))
            .collect();
        // Only runs on one sequence of arrivals can go in lockstep.
        let is_tuned = tuned.iter().any(|(_, tuning)| tuning.is_tuned());
        let together = if self.order == Order::Given && is_tuned { LANES } else { 1 };
        // Batches grow slowly, since a stop loses the one in hand.
        while let done = self.samples.rows().len() as u64
            && done < count
        {
            let batch =
                (done as usize / 4 + 1).next_multiple_of(together * rayon::current_num_threads());
            match self.take_batch(
                batch.min((count - done) as usize),
                together,
                &tuned,
                with_optimum,
            ) {
                Err(Error::Interrupted) if done >= 2 => break,
                outcome => outcome?,
            }
        }
        Ok(())
    }

    fn take_batch(
        &mut self,
        size: usize,
        together: usize,
        algorithms: &[Tuned],
        with_optimum: bool,
    ) -> Result<(), Error> {
        let (done, width) = (self.samples.rows().len(), self.samples.width);
        let mut values = vec![0.0; size * width];
        let methods = Mutex::new(BTreeSet::new());
        let assumed: Vec<_> = algorithms.iter().map(|_| AtomicBool::new(false)).collect();
        let sample = |buffers: &mut Buffers, (group, rows): (usize, &mut [f64])| {
            let method = self.take_group(
                (done + group * together) as u64,
                algorithms,
                with_optimum,
                buffers,
                rows,
            )?;
            if let Some(method) = method {
                methods
                    .lock()
                    .expect("no holder panics")
                    .extend(method.split('+').map(String::from));
            }
            for (flag, evaluator) in assumed.iter().zip(&buffers.evaluators) {
                if evaluator.has_assumed_a_tie() {
                    flag.store(true, Ordering::Relaxed);
                }
            }
            if (group * together).is_multiple_of(64) {
                self.stop.progress().add((size - group * together).min(64) as u64);
            }
            Ok(())
        };
        // The first error in sample order is reported, whichever thread met its own first.
        let rows = values.par_chunks_mut(width * together).enumerate();
        let outcomes = rows.map_init(|| self.buffers(algorithms.len()), sample);
        outcomes.find_first(Result::is_err).unwrap_or(Ok(()))?;
        self.samples.values.append(&mut values);
        self.samples.methods.extend(methods.into_inner().expect("no holder panics"));
        self.samples
            .methods
            .extend((with_optimum && self.instance.is_matching()).then(|| "matching".into()));
        for (any, flag) in self.samples.assumed_a_tie.iter_mut().zip(assumed) {
            *any |= flag.into_inner();
        }
        Ok(())
    }

    /// Fills the rows of the samples from `first` on, which have the same arrivals. Returns the
    /// offline method, if the general solver was used.
    fn take_group(
        &self,
        first: u64,
        algorithms: &[Tuned],
        with_optimum: bool,
        buffers: &mut Buffers,
        rows: &mut [f64],
    ) -> Result<Option<String>, Error> {
        let (instance, width, samples) = (self.instance, self.samples.width, self.root.child(0));
        self.draw(samples.child(first).child(0), buffers)?;
        let Buffers { evaluators, matcher, arrivals } = buffers;
        let (count, mut streams, mut values) = (rows.len() / width, [samples; LANES], [0.0; LANES]);
        (0..count).for_each(|run| streams[run] = samples.child(first + run as u64).child(1));
        // A matching is grown from the first algorithm's.
        let warm_start = with_optimum && instance.is_matching();
        for (column, (&(algorithm, ref tuning), evaluator)) in
            algorithms.iter().zip(evaluators).enumerate()
        {
            if warm_start && column == 0 {
                let suggest = |place, node, gain: &f64| {
                    if *gain > 0.0 {
                        matcher.suggest(place, node);
                    }
                };
                values[0] =
                    evaluator.sample_quickly(instance, algorithm, arrivals, streams[0], suggest)?;
            } else {
                let batch = Batch { instance, algorithm, tuning, arrivals };
                evaluator.sample_many(batch, &streams[..count], &mut values[..count])?;
            }
            rows.chunks_mut(width).zip(values).for_each(|(row, value)| row[column] = value);
        }
        let bracket = &mut rows[algorithms.len()..width];
        if warm_start {
            bracket.fill(matcher.maximise(self.instance, arrivals) as f64);
        } else if with_optimum {
            let optimum = self.solve(arrivals, self.benchmark);
            bracket.copy_from_slice(&[optimum.lower, optimum.upper]);
            return Ok(Some(optimum.method));
        }
        Ok(None)
    }

    /// How often the optimum uses each edge, from about `draws` draws that no evaluation sees, or
    /// from as many as a third of the time allows.
    pub fn usage(&self, draws: u64) -> Result<Vec<f64>, Error> {
        let ranking = "ranking".parse::<AlgorithmSpec>()?.build()?;
        let counts: Vec<_> = (0..self.instance.edge_count()).map(|_| AtomicU64::new(0)).collect();
        let draws = if self.instance.is_matching() { draws.max(USAGE_SAMPLES) } else { draws };
        let (hurry, done) = (self.stop.share(1.0 / 3.0), AtomicU64::new(0));
        self.stop.progress().begin("counting the optimum's edges", Some(draws));
        let count_draw = |buffers: &mut Buffers, index| {
            if index > 0 && hurry.fired() {
                return Ok(());
            }
            let stream = self.root.child(1).child(index);
            self.draw(stream.child(0), buffers)?;
            let Buffers { evaluators, matcher, arrivals } = buffers;
            let count = |arrival: ArrivalId, node: NodeId| {
                let edge = self.instance.edge(arrival, node).expect("an optimum uses edges");
                counts[edge].fetch_add(1, Ordering::Relaxed);
            };
            if self.instance.is_matching() {
                // Growing it from a random order picks among the optima without regard to node
                // numbers.
                let suggest = |place, node, _: &f64| matcher.suggest(place, node);
                evaluators[0].sample_quickly(
                    self.instance,
                    &*ranking,
                    arrivals,
                    stream.child(1),
                    suggest,
                )?;
                matcher.maximise(self.instance, arrivals);
                for (&arrival, node) in arrivals.iter().zip(matcher.matching()) {
                    node.into_iter().for_each(|node| count(arrival, node));
                }
            } else {
                for (&arrival, nodes) in
                    arrivals.iter().zip(self.solve(arrivals, Benchmark::Fixed).assignment)
                {
                    nodes.into_iter().for_each(|node| count(arrival, node));
                }
            }
            done.fetch_add(1, Ordering::Relaxed);
            self.stop.progress().add(1);
            Ok::<_, Error>(())
        };
        (0..draws).into_par_iter().try_for_each_init(|| self.buffers(1), count_draw)?;
        let done = done.into_inner() as f64;
        Ok(counts.into_iter().map(|count| count.into_inner() as f64 / done).collect())
    }
}
