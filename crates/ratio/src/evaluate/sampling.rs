//! Sampled runs. Sample k has its own stream, and every algorithm sees the same arrivals in it.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use ratiolab_core::{
    AlgorithmSpec, ArrivalId, Error, Evaluator, Instance, NodeId, Online, Order, Stop, Stream,
};
use ratiolab_offline::Matcher;
use rayon::prelude::*;

use super::EvalOptions;

/// The fewest draws from which the optimum's use of each edge is estimated.
const USAGE_SAMPLES: u64 = 2000;

/// One row per sample: each algorithm's value, and then the bounds on OPT if arrivals are drawn.
#[derive(Default)]
pub(super) struct Samples {
    width: usize,
    values: Vec<f64>,
    /// How the samples' optima were found.
    pub methods: BTreeSet<String>,
}

impl Samples {
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width.max(1))
    }
}

pub(super) struct Sampler<'a> {
    instance: &'a Instance,
    order: Order,
    root: Stream,
    planned: u64,
    /// The work and the time allowed for one sample's optimum.
    work: u64,
    time: Option<std::time::Duration>,
    stop: Stop,
    pub samples: Samples,
}

/// One thread's buffers.
#[derive(Default)]
struct Bench {
    evaluator: Evaluator<f64>,
    matcher: Matcher,
    arrivals: Vec<ArrivalId>,
}

impl<'a> Sampler<'a> {
    pub fn new(instance: &'a Instance, options: &EvalOptions, planned: u64, stop: &Stop) -> Self {
        Self {
            instance,
            order: options.order,
            root: Stream::new(options.seed),
            planned,
            work: (options.work / planned).max(500 * instance.edge_count() as u64),
            time: stop.remaining().map(|time| time.div_f64(planned as f64)),
            stop: stop.without_deadline(),
            samples: Samples::default(),
        }
    }

    fn draw(&self, stream: Stream, bench: &mut Bench) -> Result<(), Error> {
        if self.stop.interrupted() {
            return Err(Error::Interrupted);
        }
        self.order.draw(self.instance, stream, &mut bench.arrivals);
        if self.instance.is_matching() {
            bench.matcher.reset(self.instance, bench.arrivals.len());
        }
        Ok(())
    }

    fn solve(&self, arrivals: &[ArrivalId]) -> ratiolab_offline::Optimum {
        ratiolab_offline::solve(
            &self.instance.select(arrivals),
            self.work,
            &self.stop.within(self.time),
        )
    }

    /// Takes samples until there are `count`.
    pub fn extend(
        &mut self,
        count: u64,
        algorithms: &[&dyn Online],
        with_optimum: bool,
    ) -> Result<(), Error> {
        let Samples { mut values, methods, .. } = std::mem::take(&mut self.samples);
        let (width, methods) =
            (algorithms.len() + 2 * usize::from(with_optimum), Mutex::new(methods));
        let done = values.len() / width;
        values.resize(count as usize * width, 0.0);
        let warm_start = with_optimum && self.instance.is_matching();
        let sample = |bench: &mut Bench, (index, row): (usize, &mut [f64])| {
            let stream = self.root.child(0).child((done + index) as u64);
            self.draw(stream.child(0), bench)?;
            let Bench { evaluator, matcher, arrivals } = bench;
            for (column, &algorithm) in algorithms.iter().enumerate() {
                let observe = |place, node, gain: &f64| {
                    if warm_start && column == 0 && *gain > 0.0 {
                        matcher.suggest(place, node);
                    }
                };
                row[column] = evaluator.sample_quickly(
                    self.instance,
                    algorithm,
                    arrivals,
                    stream.child(1),
                    observe,
                )?;
            }
            if warm_start {
                row[algorithms.len()..].fill(matcher.maximise(self.instance, arrivals) as f64);
            } else if with_optimum {
                let optimum = self.solve(arrivals);
                row[algorithms.len()..].copy_from_slice(&[optimum.lower, optimum.upper]);
                methods
                    .lock()
                    .expect("no holder panics")
                    .extend(optimum.method.split('+').map(String::from));
            }
            Ok(())
        };
        // The first error in sample order is reported, whichever thread met its own first.
        let outcomes = values[done * width..]
            .par_chunks_mut(width)
            .enumerate()
            .map_init(Bench::default, sample);
        outcomes.find_first(Result::is_err).unwrap_or(Ok(()))?;
        if self.stop.interrupted() {
            return Err(Error::Interrupted);
        }
        let mut methods = methods.into_inner().expect("no holder panics");
        methods.extend(warm_start.then(|| "matching".into()));
        self.samples = Samples { width, values, methods };
        Ok(())
    }

    /// How often the optimum uses each edge, from draws that no evaluation sees.
    pub fn usage(&self) -> Result<Vec<f64>, Error> {
        let ranking = "ranking".parse::<AlgorithmSpec>()?.build()?;
        let counts: Vec<_> = (0..self.instance.edge_count()).map(|_| AtomicU64::new(0)).collect();
        let samples = if self.instance.is_matching() {
            self.planned.max(USAGE_SAMPLES)
        } else {
            self.planned
        };
        (0..samples).into_par_iter().try_for_each_init(Bench::default, |bench, index| {
            let stream = self.root.child(1).child(index);
            self.draw(stream.child(0), bench)?;
            let count = |arrival: ArrivalId, node: NodeId| {
                counts[self.instance.edge(arrival, node).expect("an optimum uses edges")]
                    .fetch_add(1, Ordering::Relaxed);
            };
            if self.instance.is_matching() {
                // Growing it from a random order picks among the optima without regard to node
                // numbers.
                let Bench { evaluator, matcher, arrivals } = bench;
                evaluator.sample_quickly(
                    self.instance,
                    &*ranking,
                    arrivals,
                    stream.child(1),
                    |place, node, _| matcher.suggest(place, node),
                )?;
                matcher.maximise(self.instance, arrivals);
                bench.arrivals.iter().zip(bench.matcher.matching()).for_each(|(&arrival, node)| {
                    node.into_iter().for_each(|node| count(arrival, node))
                });
            } else {
                bench.arrivals.iter().zip(self.solve(&bench.arrivals).assignment).for_each(
                    |(&arrival, nodes)| nodes.into_iter().for_each(|node| count(arrival, node)),
                );
            }
            Ok(())
        })?;
        Ok(counts.into_iter().map(|count| count.into_inner() as f64 / samples as f64).collect())
    }
}
