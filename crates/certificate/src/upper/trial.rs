//! The check of a claim that rests on samples. It is never exact, and errs with a stated chance.
//!
//! The claim is E[ALG] ≤ r · E[OFF], where OFF is the value of an offline assignment and so at most
//! OPT, or else the value of another algorithm in the same run. Each run gives one X = ALG − r · OFF, and the claim is E[X] ≤ 0. For N independent values in
//! a range of width R with sample variance V, the empirical Bernstein bound (Maurer and Pontil, 2009,
//! Theorem 4) says that except with probability δ,
//!
//! ```text
//! E[X] ≤ mean + sqrt(2 V ln(2/δ) / N) + 7 R ln(2/δ) / (3 (N − 1)).
//! ```
//!
//! The check looks at that bound a few times as N doubles, each time with its share of the error.

use std::borrow::Cow;
use std::sync::Arc;

use ratiolab_core::statistics::Estimate;
use ratiolab_core::{
    AlgorithmSpec, Batch, Error, Evaluator, Instance, LANES, NodeId, Online, Order, Stream, Tuning,
};
use rayon::prelude::*;

use super::example::Example;
use crate::verdict::wrong;
use crate::{Checking, Fault};

/// The most that the chance of accepting a false claim can be.
pub(super) const ERROR: f64 = 1e-9;
/// The number of looks, and the fewest and the most runs in all.
const LOOKS: u32 = 4;
const RUNS: std::ops::RangeInclusive<u64> = 256..=20_000_000;
/// A certificate asks for about this many nanoseconds of runs, and a number within these.
const PLANNED_COST: u64 = 3_000_000_000;
const PLANNED_RUNS: (u64, u64) = (2048, 1 << 20);
/// About the nanoseconds for proposing one draw's assignment, per edge: of a matching, and of any.
const PROPOSING: [u64; 2] = [30, 2000];
/// More than the rounding of a run in floats can be, as a share of the range.
const ROUNDING: f64 = 1e-9;

/// An algorithm on an instance, and the value of an offline solution to hold it to.
pub(super) struct Trial<'a> {
    /// The algorithm, and the one that it is divided by if there is one.
    players: Vec<(Arc<dyn Online>, Tuning)>,
    instance: Cow<'a, Instance>,
    offline: f64,
    order: Order,
}

/// What the runs showed.
pub(super) struct Outcome {
    pub is_accepted: bool,
    pub runs: usize,
    /// The ratio of the means.
    pub estimate: f64,
}

/// The margin of one look.
fn bernstein(variance: f64, range: f64, runs: f64) -> f64 {
    let log = libm::log(2.0 * f64::from(LOOKS) / ERROR);
    (2.0 * variance * log / runs).sqrt()
        + 7.0 * range * log / (3.0 * (runs - 1.0))
        + ROUNDING * range
}

impl<'a> Trial<'a> {
    pub fn new(spec: &AlgorithmSpec, example: &'a Example, offline: f64) -> Result<Self, Error> {
        let (instance, order) = (example.instance.under(example.model), example.model.order);
        let player = |spec: &AlgorithmSpec| {
            spec.build()
                .map(|algorithm| (algorithm.clone(), Tuning::new(&instance, &*algorithm, order)))
        };
        let players =
            [spec].into_iter().chain(&example.against).map(player).collect::<Result<_, _>>()?;
        Ok(Self { players, instance, offline, order })
    }

    /// Whether each run needs an assignment of its own.
    fn proposes(&self) -> bool {
        self.order == Order::Iid && self.players.len() == 1
    }

    /// About the nanoseconds of one run.
    pub fn cost(&self) -> u64 {
        let edges = if self.proposes() { self.instance.edge_count() } else { 0 };
        let runs: u64 = self.players.iter().map(|(_, tuning)| tuning.cost()).sum();
        runs + PROPOSING[usize::from(!self.instance.is_matching())] * edges as u64
    }

    pub fn check_count(samples: u64) -> Result<(), Fault> {
        match RUNS.contains(&samples) {
            true => Ok(()),
            false => wrong(format!("the number of samples must be in {RUNS:?}")),
        }
    }

    /// No assignment of any run is worth more than this.
    fn ceiling(&self) -> f64 {
        let instance = &*self.instance;
        let weight = |node| instance.weight(node).float();
        let mut offered = vec![0.0; instance.node_count()];
        let worth = |arrival| {
            instance.entries(arrival).for_each(|(node, p)| offered[node.index()] += p);
            let mut row: Vec<_> =
                instance.entries(arrival).map(|(node, p)| instance.stake(node, p)).collect();
            row.sort_by(|a, b| b.total_cmp(a));
            row.iter().take(instance.s()).sum::<f64>()
        };
        let worths: Vec<_> = instance.arrivals().map(worth).collect();
        // With drawn arrivals, one type can come every time.
        let repeats = if self.order == Order::Iid { worths.len() as f64 } else { 1.0 };
        // With revealed outcomes a run counts the gain of every try, which bad noise can take past a
        // node's capacity.
        let room = |capacity: u64| {
            if instance.outcomes().is_hidden() { capacity as f64 } else { f64::INFINITY }
        };
        let nodes = (0..).map(NodeId).zip(&offered).zip(instance.capacities());
        let by_node =
            nodes.map(|((node, p), &capacity)| weight(node) * (p * repeats).min(room(capacity)));
        let by_arrival = match self.order {
            Order::Iid => repeats * worths.iter().copied().fold(0.0, f64::max),
            _ => worths.iter().sum(),
        };
        if instance.objective().is_capped_sum() {
            by_arrival.min(by_node.sum())
        } else {
            by_arrival
        }
    }

    /// The width of the range of X.
    fn range(&self, claim: f64) -> f64 {
        self.ceiling()
            * if self.order == Order::Iid || self.players.len() > 1 { 1.0 + claim } else { 1.0 }
    }

    /// The runs to ask for, and a claim that they will all but surely accept. The finder measured
    /// `measured` from `samples` runs.
    pub fn plan(&self, measured: Estimate, samples: u64) -> (u64, f64) {
        let (ratio, margin) = (measured.estimate, measured.high - measured.estimate);
        let runs = (PLANNED_COST / self.cost())
            .clamp(PLANNED_RUNS.0, PLANNED_RUNS.1)
            .next_multiple_of(256);
        let range = self.range(ratio) / self.offline;
        // A figure that was enumerated says nothing of the variance, which the range then bounds.
        let variance = match samples {
            0 if self.players.len() > 1 => range * range / 4.0,
            0 => ratio * (range - ratio).max(0.0),
            _ => (margin / 1.96).powi(2) * samples as f64,
        };
        let noise = 2.5 * margin + 5.0 * (variance / runs as f64).sqrt();
        (runs, ratio + noise + bernstein(1.3 * variance, range, runs as f64))
    }

    /// Samples up to `most` runs from `stream`, until they show that the ratio is at most `claim`.
    pub fn check(
        &self,
        claim: f64,
        most: u64,
        stream: Stream,
        checking: &Checking,
    ) -> Result<Outcome, Fault> {
        if self.offline == 0.0 || claim < 0.0 {
            return wrong("the assignment is worth 0, or the claim is negative");
        }
        let stop = &checking.stop;
        let together = if self.order == Order::Given { LANES } else { 1 };
        let (range, mut runs) = (self.range(claim), Vec::<[f64; 2]>::new());
        stop.progress().begin("sampling", Some(most));
        for look in (0..LOOKS).rev() {
            let (done, wanted) = (runs.len(), (most >> look) as usize);
            runs.resize(wanted, [0.0, self.offline]);
            let groups = runs[done..].par_chunks_mut(together).enumerate();
            groups.try_for_each_init(
                || Evaluator::new(stop.clone()),
                |evaluator, (group, runs)| {
                    stop.progress().add(runs.len() as u64);
                    self.run(evaluator, checking, stream, done + group * together, runs)
                },
            )?;
            let count = runs.len() as f64;
            let excesses = || runs.iter().map(|[value, offline]| value - claim * offline);
            let mean = excesses().sum::<f64>() / count;
            let variance = excesses().map(|excess| (excess - mean) * (excess - mean)).sum::<f64>()
                / (count - 1.0);
            if mean + bernstein(variance, range, count) <= 0.0
                && runs.iter().any(|run| run[1] > 0.0)
            {
                return Ok(outcome(true, &runs));
            }
        }
        Ok(outcome(false, &runs))
    }

    /// Fills in the algorithm's value for the runs from `first` on, which share their arrivals, and
    /// the offline value too if those are drawn.
    fn run(
        &self,
        evaluator: &mut Evaluator<f64>,
        checking: &Checking,
        stream: Stream,
        first: usize,
        runs: &mut [[f64; 2]],
    ) -> Result<(), Error> {
        let (instance, order) = (&*self.instance, self.order);
        let mut arrivals = Vec::new();
        order.draw(instance, stream.child(0).child(first as u64), &mut arrivals);
        let streams: Vec<_> =
            (first..first + runs.len()).map(|run| stream.child(1).child(run as u64)).collect();
        let mut values = vec![0.0; runs.len()];
        for (side, (algorithm, tuning)) in self.players.iter().enumerate() {
            let algorithm = &**algorithm;
            evaluator.sample_many(
                Batch { instance, algorithm, tuning, arrivals: &arrivals },
                &streams,
                &mut values,
            )?;
            // The search used the tuned paths too, so a sample of their runs is repeated on the plain one.
            if tuning.is_tuned()
                && first.is_multiple_of(256)
                && evaluator.sample(instance, algorithm, &arrivals, streams[0], |_, _, _| {})?
                    != values[0]
            {
                return Err(Error::Algorithm(
                    "the tuned and the plain path disagree, which is a bug".into(),
                ));
            }
            runs.iter_mut().zip(&values).for_each(|(run, value)| run[side] = *value);
        }
        if self.proposes() {
            let drawn = instance.select(&arrivals);
            runs[0][1] = drawn.value(&(checking.propose)(&drawn))?;
        }
        Ok(())
    }
}

fn outcome(is_accepted: bool, runs: &[[f64; 2]]) -> Outcome {
    let total = |side: usize| runs.iter().map(|run| run[side]).sum::<f64>();
    Outcome { is_accepted, runs: runs.len(), estimate: total(0) / total(1) }
}
