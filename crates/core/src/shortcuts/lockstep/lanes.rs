//! The runs in lockstep, and one arrival's step in all of them.

use fearless_simd::{Level, dispatch};
use rand::RngExt;

use super::Kernel;
use super::nodes::Nodes;
use super::scan::{self, Banded, Highest, NodeFactors, Row};
use crate::turn::ties::weight_tolerance;
use crate::{ArrivalId, Instance, Offer, Rng, Stream};

/// A choice is clear if it would stand with every score off by this many times its tolerance. That
/// covers the edge's factor, the node's two, and the general path's own error, on both sides.
const MARGIN: f64 = 10.0;

/// One run.
#[derive(Debug, Clone)]
struct Run {
    stream: Stream,
    rng: Rng,
    /// False once it has been given up.
    is_sound: bool,
    value: f64,
    /// What its draws were expected to give, if that is counted.
    expected: f64,
    /// The highest load of any node, which the rounding error grows with.
    heaviest: u32,
}

impl Run {
    #[inline]
    fn margin(&self) -> f64 {
        MARGIN * weight_tolerance(self.heaviest)
    }
}

/// Buffers for `LANES` runs.
#[derive(Debug, Clone)]
pub(crate) struct Lanes<const LANES: usize> {
    runs: Vec<Run>,
    nodes: Nodes<LANES>,
    totals: Vec<[f64; LANES]>,
    discounts_luck: bool,
    pub level: Level,
}

impl<const LANES: usize> Default for Lanes<LANES> {
    fn default() -> Self {
        let (runs, nodes, totals) = Default::default();
        Self { runs, nodes, totals, discounts_luck: false, level: Level::new() }
    }
}

impl<const LANES: usize> Lanes<LANES> {
    /// Keeps what depends only on a run's stream. All later runs must be of one algorithm.
    pub fn remember_ranks(&mut self) {
        self.nodes.remembered.get_or_insert_default();
    }

    /// Starts one run for each stream, of which there are from 1 to `LANES`.
    pub fn start(
        &mut self,
        kernel: &Kernel,
        instance: &Instance,
        streams: &[Stream],
        discounts_luck: bool,
    ) {
        let filled = std::array::from_fn(|lane| streams[lane.min(streams.len() - 1)]);
        let are_sound = self.nodes.start(kernel, instance, filled);
        self.runs.clear();
        self.runs.extend(streams.iter().zip(are_sound).map(|(&stream, is_sound)| Run {
            stream,
            rng: stream.rng(),
            is_sound,
            value: 0.0,
            expected: 0.0,
            heaviest: 0,
        }));
        self.discounts_luck = discounts_luck && kernel.separable.draws;
    }

    /// Each run's value, or `None` if it was given up.
    pub fn values(&self) -> impl Iterator<Item = Option<f64>> {
        self.runs.iter().map(|run| {
            run.is_sound.then_some(if self.discounts_luck { run.expected } else { run.value })
        })
    }

    /// Plays one arrival in every run.
    pub fn step(&mut self, kernel: &Kernel, instance: &Instance, arrival: ArrivalId) {
        let (nodes, p) = instance.row(arrival);
        if nodes.is_empty() {
            return;
        }
        let row = Row {
            nodes,
            p,
            factors: &kernel.edge_factors[instance.edges(arrival)],
            weights: instance.weights(),
        };
        let places = match kernel.separable.draws {
            true => self.draw(row),
            false => self.take_highest(row, kernel.edge_tags.get(instance.edges(arrival))),
        };
        for (lane, (run, place)) in self.runs.iter_mut().zip(places).enumerate() {
            let Some(place) = place.filter(|_| run.is_sound) else { continue };
            let offer = Offer { p: p[place], node: nodes[place], position: 0 };
            let (gain, load) = self.nodes.assign(kernel, instance, lane, run.stream, offer);
            run.value += gain;
            run.heaviest = run.heaviest.max(load);
            run.is_sound = !self.nodes.factors[offer.node.index()][lane].is_nan();
        }
    }

    /// The place in the row that each run takes.
    fn take_highest(&mut self, row: Row, edge_tags: Option<&[u64]>) -> [Option<usize>; LANES] {
        let Nodes { factors, bands, .. } = &self.nodes;
        let highest = match bands.is_empty() {
            true => self.scan(row, edge_tags, &factors[..]),
            false => self.scan(row, edge_tags, Banded(factors, bands)),
        };
        for (lane, run) in self.runs.iter_mut().enumerate() {
            // Scores of 0 are exact, so if all are, the first wins the tie.
            run.is_sound &= highest.second[lane] <= highest.best[lane] * (1.0 - run.margin())
                && highest.best[lane] < f64::INFINITY;
        }
        highest.place.map(|place| Some(place as u32 as usize))
    }

    #[inline(always)]
    fn scan(
        &self,
        row: Row,
        edge_tags: Option<&[u64]>,
        nodes: impl NodeFactors<LANES>,
    ) -> Highest<LANES> {
        let tags = &self.nodes.tags;
        match edge_tags {
            None => dispatch!(self.level, _ => scan::highest(row, nodes)),
            Some(edges) => {
                dispatch!(self.level, _ => scan::highest_with_ties(row, edges, nodes, tags))
            }
        }
    }

    /// The place in the row that each run draws, if any weight is above 0.
    fn draw(&mut self, row: Row) -> [Option<usize>; LANES] {
        if self.totals.len() < row.nodes.len() {
            self.totals.resize(row.nodes.len(), [0.0; LANES]);
        }
        let (totals, factors) = (&mut self.totals[..row.nodes.len()], &self.nodes.factors);
        let drawable = dispatch!(self.level, _ => scan::accumulate(row, factors, totals));
        let (total, mut targets) = (totals[row.nodes.len() - 1], [0.0; LANES]);
        for (lane, run) in self.runs.iter_mut().enumerate() {
            // With one weight the general path takes no random number.
            let share = if drawable[lane] > 1.0 { run.rng.random::<f64>() } else { 0.5 };
            targets[lane] = share * total[lane];
        }
        let found = scan::locate(totals, &targets);
        let weighted_gains = match self.discounts_luck {
            true => {
                dispatch!(self.level, _ => scan::weighted_gains(row, factors, &self.nodes.open))
            }
            false => [0.0; LANES],
        };
        let mut places = [None; LANES];
        for (lane, run) in
            self.runs.iter_mut().enumerate().filter(|(lane, _)| drawable[*lane] > 0.0)
        {
            let place = found[lane];
            let before = place.checked_sub(1).map_or(0.0, |earlier| totals[earlier][lane]);
            let clearance = (targets[lane] - before).min(totals[place][lane] - targets[lane]);
            let summing = 2.0 * row.nodes.len() as f64 * f64::EPSILON;
            run.is_sound &= clearance > (run.margin() + summing) * total[lane];
            run.expected += weighted_gains[lane] / total[lane];
            places[lane] = Some(place);
        }
        places
    }
}
