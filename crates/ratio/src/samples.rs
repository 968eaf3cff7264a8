//! The table of samples behind a reported figure, filled on all threads.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use ratiolab_core::{
    AlgorithmSpec, ArrivalId, Benchmark, Error, Instance, LANES, NodeId, Online, Order, Stop,
    Stream, Tuning,
};
use ratiolab_offline::{Matcher, Methods, Optimum};
use rayon::prelude::*;

use crate::denominator::Denominator;
use crate::sampler::{Sampler, Streams};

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
    pub methods: Methods,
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

/// Some algorithms' samples on one instance.
pub(crate) struct Study<'a> {
    instance: &'a Instance,
    order: Order,
    denominator: Denominator,
    root: Stream,
    /// The work allowed for one sample's optimum.
    work: u64,
    stop: Stop,
    pub samples: Samples,
}

/// What one thread reuses from sample to sample.
struct Buffers {
    samplers: Vec<Sampler>,
    matcher: Matcher,
    arrivals: Vec<ArrivalId>,
}

impl<'a> Study<'a> {
    pub fn new(
        instance: &'a Instance,
        order: Order,
        denominator: Denominator,
        root: Stream,
        stop: &Stop,
    ) -> Self {
        let work = LEAST_WORK_PER_EDGE * instance.edge_count() as u64;
        Self {
            instance,
            order,
            denominator,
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

        let trial_stop = self.stop.share(1.0 / FEWEST_DRAWS as f64);
        let most = total / FEWEST_DRAWS;
        loop {
            let optimum =
                self.denominator.of_draw(self.instance, &arrivals, self.work, &trial_stop);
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

    fn buffers(&self, algorithms: &[Arc<dyn Online>]) -> Buffers {
        let sampler =
            |algorithm: &Arc<dyn Online>| Sampler::new(algorithm.clone(), self.order, &self.stop);
        Buffers {
            samplers: algorithms.iter().map(sampler).collect(),
            matcher: Matcher::default(),
            arrivals: Vec::new(),
        }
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

    fn solve(&self, arrivals: &[ArrivalId], denominator: Denominator) -> Optimum {
        denominator.of_draw(self.instance, arrivals, self.work, &self.stop.share(0.25))
    }

    /// Takes samples until there are `count`, or until the stop fires. That is an error only if
    /// there are not yet two.
    pub fn extend(
        &mut self,
        count: u64,
        algorithms: &[Arc<dyn Online>],
        with_optimum: bool,
    ) -> Result<(), Error> {
        self.samples.width = algorithms.len() + 2 * usize::from(with_optimum);
        self.samples.assumed_a_tie.resize(algorithms.len(), false);
        self.stop.progress().begin("sampling", Some(count));
        self.stop.progress().add(self.samples.rows().len() as u64);
        let tuning =
            |algorithm: &Arc<dyn Online>| Tuning::new(self.instance, &**algorithm, self.order);
        let tunings: Vec<_> = algorithms.iter().map(tuning).collect();
        // Only runs on one sequence of arrivals can go in lockstep.
        let is_tuned = tunings.iter().any(Tuning::is_tuned);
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
                algorithms,
                &tunings,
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
        algorithms: &[Arc<dyn Online>],
        tunings: &[Tuning],
    ) -> Result<(), Error> {
        let (done, width) = (self.samples.rows().len(), self.samples.width);
        let mut values = vec![0.0; size * width];
        let noticed =
            Mutex::new((self.samples.methods.clone(), self.samples.assumed_a_tie.clone()));
        let sample = |buffers: &mut Buffers, (group, rows): (usize, &mut [f64])| {
            let methods =
                self.take_group((done + group * together) as u64, tunings, buffers, rows)?;
            let assumed =
                || buffers.samplers.iter().map(|sampler| sampler.evaluator.has_assumed_a_tie());
            if methods.is_some() || assumed().any(|has| has) {
                let (all_methods, flags) = &mut *noticed.lock().expect("no holder panics");
                all_methods.0.extend(methods.unwrap_or_default().0);
                flags.iter_mut().zip(assumed()).for_each(|(any, has)| *any |= has);
            }
            if (group * together).is_multiple_of(64) {
                self.stop.progress().add((size - group * together).min(64) as u64);
            }
            Ok(())
        };
        // The first error in sample order is reported, whichever thread met its own first.
        let rows = values.par_chunks_mut(width * together).enumerate();
        let outcomes = rows.map_init(|| self.buffers(algorithms), sample);
        outcomes.find_first(Result::is_err).unwrap_or(Ok(()))?;

        self.samples.values.append(&mut values);
        (self.samples.methods, self.samples.assumed_a_tie) =
            noticed.into_inner().expect("no holder panics");
        self.samples
            .methods
            .0
            .extend((width > tunings.len() && self.instance.is_matching()).then_some("matching"));
        Ok(())
    }

    /// Fills the rows of the samples from `first` on, which have the same arrivals. Returns the
    /// offline methods, if the general solver was used.
    fn take_group(
        &self,
        first: u64,
        tunings: &[Tuning],
        buffers: &mut Buffers,
        rows: &mut [f64],
    ) -> Result<Option<Methods>, Error> {
        let (instance, width) = (self.instance, self.samples.width);
        let (streams, with_optimum) =
            (Streams::Reported(self.root.child(0)), width > tunings.len());
        if with_optimum {
            self.draw(streams.arrivals(first), buffers)?;
        } else if self.stop.fired() {
            return Err(Error::Interrupted);
        }
        let Buffers { samplers, matcher, arrivals } = buffers;
        let runs = first..first + (rows.len() / width) as u64;
        // A matching is grown from the first algorithm's.
        let warm_start = with_optimum && instance.is_matching();
        for (column, (sampler, tuning)) in samplers.iter_mut().zip(tunings).enumerate() {
            if warm_start && column == 0 {
                let suggest = |place, node, gain: &f64| {
                    if *gain > 0.0 {
                        matcher.suggest(place, node);
                    }
                };
                rows[0] = sampler.evaluator.sample_quickly(
                    instance,
                    &*sampler.algorithm,
                    arrivals,
                    streams.choices(first),
                    suggest,
                )?;
                continue;
            }
            sampler.sample(instance, tuning, streams, runs.clone(), |values, _| {
                rows.chunks_mut(width).zip(values).for_each(|(row, value)| row[column] = *value);
                Ok(())
            })?;
        }
        let bracket = &mut rows[tunings.len()..width];
        if warm_start {
            bracket.fill(matcher.maximise(instance, arrivals) as f64);
        } else if with_optimum {
            let optimum = self.solve(arrivals, self.denominator);
            bracket.copy_from_slice(&[optimum.lower, optimum.upper]);
            return Ok(Some(optimum.methods));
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
            let Buffers { samplers, matcher, arrivals } = buffers;
            let count = |arrival: ArrivalId, node: NodeId| {
                let edge = self.instance.edge(arrival, node).expect("an optimum uses edges");
                counts[edge].fetch_add(1, Ordering::Relaxed);
            };
            if self.instance.is_matching() {
                // Growing it from a random order picks among the optima without regard to node
                // numbers.
                let suggest = |place, node, _: &f64| matcher.suggest(place, node);
                samplers[0].evaluator.sample_quickly(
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
                for (&arrival, nodes) in arrivals
                    .iter()
                    .zip(self.solve(arrivals, Denominator::Benchmark(Benchmark::Fixed)).assignment)
                {
                    nodes.into_iter().for_each(|node| count(arrival, node));
                }
            }
            done.fetch_add(1, Ordering::Relaxed);
            self.stop.progress().add(1);
            Ok::<_, Error>(())
        };
        (0..draws)
            .into_par_iter()
            .try_for_each_init(|| self.buffers(std::slice::from_ref(&ranking)), count_draw)?;
        let done = done.into_inner() as f64;
        Ok(counts.into_iter().map(|count| count.into_inner() as f64 / done).collect())
    }
}
