//! The check of a claim that rests on samples. It is never exact, and errs with a stated chance.
//!
//! The claim is E[ALG] ≤ r · E[OFF], where OFF is the value of an offline assignment and so at most
//! OPT. Each run gives one X = ALG − r · OFF, and the claim is E[X] ≤ 0. For N independent values in
//! a range of width R with sample variance V, the empirical Bernstein bound (Maurer and Pontil, 2009,
//! Theorem 4) says that except with probability δ,
//!
//! ```text
//! E[X] ≤ mean + sqrt(2 V ln(2/δ) / N) + 7 R ln(2/δ) / (3 (N − 1)).
//! ```
//!
//! The check looks at that bound a few times as N doubles, each time with its share of the error.

use ratiolab_core::{
    Algorithm, Batch, Error, Evaluator, Instance, LANES, NodeId, Order, Stop, Stream, Tuning,
};
use rayon::prelude::*;

/// The most that the chance of accepting a false claim can be.
pub(super) const ERROR: f64 = 1e-9;
/// The number of looks, and the fewest and the most runs in all.
const LOOKS: u32 = 4;
const RUNS: std::ops::RangeInclusive<u64> = 256..=20_000_000;
/// A certificate asks for about this many nanoseconds of runs, and a number within these.
const PLANNED_COST: u64 = 3_000_000_000;
const PLANNED_RUNS: (u64, u64) = (2048, 1 << 20);
/// The work for proposing one draw's assignment, per edge.
const WORK_PER_EDGE: u64 = 500;
/// More than the rounding of a run in floats can be, as a share of the range.
const ROUNDING: f64 = 1e-9;

/// An algorithm on an instance, and the value of an offline solution to hold it to.
pub(super) struct Trial<'a> {
    pub algorithm: &'a dyn Algorithm<f64>,
    pub instance: &'a Instance,
    pub offline: f64,
    pub order: Order,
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

impl Trial<'_> {
    /// No assignment of any run is worth more than this.
    fn ceiling(&self) -> f64 {
        let instance = self.instance;
        let weight = |node| instance.weight(node).float();
        let mut offered = vec![0.0; instance.node_count()];
        let worth = |arrival| {
            instance.entries(arrival).for_each(|(node, p)| offered[node.index()] += p);
            let mut row: Vec<_> =
                instance.entries(arrival).map(|(node, p)| p * weight(node)).collect();
            row.sort_by(|a, b| b.total_cmp(a));
            row.iter().take(instance.s()).sum::<f64>()
        };
        let worths: Vec<_> = instance.arrivals().map(worth).collect();
        // With drawn arrivals, one type can come every time.
        let repeats = if self.order == Order::Iid { worths.len() as f64 } else { 1.0 };
        // With revealed outcomes a run counts the gain of every try, which bad luck can take past a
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
        by_arrival.min(by_node.sum())
    }

    /// The width of the range of X.
    fn range(&self, claim: f64) -> f64 {
        self.ceiling() * if self.order == Order::Iid { 1.0 + claim } else { 1.0 }
    }

    /// The runs to ask for, and a claim that they will all but surely accept. The finder measured
    /// `ratio` from `samples` runs, to within `margin` at 95%.
    pub fn plan(&self, ratio: f64, margin: f64, samples: u64) -> (u64, f64) {
        let mut cost = Tuning::new(self.instance, self.algorithm, self.order).cost();
        if self.order == Order::Iid {
            cost += if self.instance.is_matching() { 30 } else { 4 * WORK_PER_EDGE }
                * self.instance.edge_count() as u64;
        }
        let runs =
            (PLANNED_COST / cost).clamp(PLANNED_RUNS.0, PLANNED_RUNS.1).next_multiple_of(256);
        let range = self.range(ratio) / self.offline;
        // A figure that was enumerated says nothing of the variance, which the range then bounds.
        let variance = match samples {
            0 => ratio * (range - ratio).max(0.0),
            _ => (margin / 1.96).powi(2) * samples as f64,
        };
        let luck = 2.5 * margin + 5.0 * (variance / runs as f64).sqrt();
        (runs, ratio + luck + bernstein(1.3 * variance, range, runs as f64))
    }

    /// Samples up to `most` runs from `stream`, until they show that the ratio is at most `claim`.
    pub fn check(
        &self,
        claim: f64,
        most: u64,
        stream: Stream,
        stop: &Stop,
    ) -> Result<Outcome, Error> {
        if !RUNS.contains(&most) {
            return Err(Error::Invalid(format!("the number of samples must be in {RUNS:?}")));
        }
        if self.offline == 0.0 || claim < 0.0 {
            return Err(Error::Invalid(
                "the assignment is worth 0, or the claim is negative".into(),
            ));
        }
        let tuning = Tuning::new(self.instance, self.algorithm, self.order);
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
                    self.run(evaluator, &tuning, stream, done + group * together, runs)
                },
            )?;
            let count = runs.len() as f64;
            let excesses = || runs.iter().map(|[value, offline]| value - claim * offline);
            let mean = excesses().sum::<f64>() / count;
            let variance = excesses().map(|excess| (excess - mean) * (excess - mean)).sum::<f64>()
                / (count - 1.0);
            if mean + bernstein(variance, range, count) <= 0.0 {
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
        tuning: &Tuning,
        stream: Stream,
        first: usize,
        runs: &mut [[f64; 2]],
    ) -> Result<(), Error> {
        let Self { instance, algorithm, order, .. } = *self;
        let mut arrivals = Vec::new();
        order.draw(instance, stream.child(0).child(first as u64), &mut arrivals);
        let streams: Vec<_> =
            (first..first + runs.len()).map(|run| stream.child(1).child(run as u64)).collect();
        let mut values = vec![0.0; runs.len()];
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
        runs.iter_mut().zip(values).for_each(|(run, value)| run[0] = value);
        if order == Order::Iid {
            // The solver only proposes. Whatever it returns is valued here, as any assignment is.
            let drawn = instance.select(&arrivals);
            let proposal = ratiolab_offline::solve(
                &drawn,
                WORK_PER_EDGE * drawn.edge_count() as u64,
                &Stop::default(),
            );
            runs[0][1] = drawn.value(&proposal.assignment)?;
        }
        Ok(())
    }
}

fn outcome(is_accepted: bool, runs: &[[f64; 2]]) -> Outcome {
    let total = |side: usize| runs.iter().map(|run| run[side]).sum::<f64>();
    Outcome { is_accepted, runs: runs.len(), estimate: total(0) / total(1) }
}
