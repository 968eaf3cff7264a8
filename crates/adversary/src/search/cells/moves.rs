//! How a search changes a matrix.

use std::ops::RangeInclusive;

use rand::RngExt;
use ratiolab_core::Rng;

use crate::space::Matrix;
use crate::weights::WeightRange;

/// Cells over the interval are whole numbers of these, so that each is a short decimal.
const UNITS: f64 = 1e6;

pub(crate) struct Moves {
    /// The values of a discrete space, ascending. Empty for the interval.
    pub levels: Vec<f64>,
    /// The upper end of the interval.
    pub ceiling: f64,
    pub capacities: RangeInclusive<u64>,
    pub weights: Option<WeightRange>,
    /// Whether to jump to 0, to 1 and to near-ties, where worst cases tend to lie.
    pub snap: bool,
}

impl Moves {
    pub fn top(&self) -> f64 {
        self.levels.last().copied().unwrap_or(self.ceiling)
    }

    /// The value of the space that is nearest to `target`.
    fn nearest(&self, target: f64) -> f64 {
        let share = (target / self.top()).clamp(0.0, 1.0);
        match self.levels.len() {
            0 => ((share * self.ceiling * self.units()).round() / self.units()).min(self.ceiling),
            count => self.levels[(share * (count - 1) as f64).round() as usize],
        }
    }

    /// How many steps make 1. A low ceiling gets finer ones.
    fn units(&self) -> f64 {
        let mut units = UNITS;
        while self.ceiling * units < UNITS / 10.0 {
            units *= 10.0;
        }
        units
    }

    /// The distance between neighbouring values.
    fn unit(&self) -> f64 {
        self.levels.get(1).copied().unwrap_or(1.0 / self.units())
    }

    fn random_cell(&self, rng: &mut Rng) -> f64 {
        match rng.random_range(0..3) {
            0 if self.snap => 0.0,
            1 if self.snap => self.top(),
            _ => self.nearest(rng.random::<f64>() * self.top()),
        }
    }

    pub fn random_matrix(&self, arrivals: usize, nodes: usize, rng: &mut Rng) -> Matrix {
        let capacities = (0..nodes).map(|_| rng.random_range(self.capacities.clone())).collect();
        let weights = self.weights.map(|range| (0..nodes).map(|_| range.random(rng)).collect());
        Matrix {
            capacities,
            weights: weights.unwrap_or_default(),
            cells: (0..arrivals * nodes).map(|_| self.random_cell(rng)).collect(),
        }
    }

    /// Adds a node, an arrival or both. A new arrival mostly comes first, and a new node is its
    /// alone: hard instances are built by giving an early arrival one more way to go wrong.
    pub fn grow(
        &self,
        matrix: &Matrix,
        add_arrival: bool,
        add_node: bool,
        rng: &mut Rng,
    ) -> Matrix {
        let mut rows: Vec<_> = matrix.cells.chunks(matrix.nodes()).map(<[f64]>::to_vec).collect();
        let mut capacities = matrix.capacities.clone();
        let mut weights = matrix.weights.clone();
        let mut new_row = rows[0].clone();
        if add_node {
            let place = rng.random_range(0..=capacities.len());
            capacities.insert(place, rng.random_range(self.capacities.clone()));
            self.weights.iter().for_each(|range| weights.insert(place, range.random(rng)));
            rows.iter_mut().for_each(|row| row.insert(place, 0.0));
            new_row.insert(place, self.top());
        }
        if add_arrival {
            rows.insert(
                if rng.random_bool(0.7) { 0 } else { rng.random_range(0..=rows.len()) },
                new_row,
            );
        }
        Matrix { capacities, weights, cells: rows.concat() }
    }

    /// Makes one random change. `reach` in (0, 1] scales the smallest nudges.
    pub fn change(&self, matrix: &mut Matrix, reach: f64, rng: &mut Rng) {
        let (arrivals, nodes) = (matrix.arrivals(), matrix.nodes());
        let (arrival, node) = (rng.random_range(0..arrivals), rng.random_range(0..nodes));
        let (cell, other) = (arrival * nodes + node, arrival * nodes + rng.random_range(0..nodes));
        if let Some(range) = self.weights.filter(|_| rng.random_bool(WeightRange::SHARE_OF_MOVES)) {
            let rival = matrix.weights[other % nodes];
            return matrix.weights[node] = range.changed(matrix.weights[node], rival, rng);
        }
        let old = matrix.cells[cell];
        let nudge = |rng: &mut Rng| {
            let size = libm::exp(libm::log(reach) * rng.random::<f64>()) * 0.5 * self.top();
            (size * rng.random::<f64>()).max(self.unit()) * if rng.random() { 1.0 } else { -1.0 }
        };
        match rng.random_range(if self.snap { 0..100 } else { 52..100 }) {
            0..12 => matrix.cells[cell] = if old == 0.0 { self.top() } else { 0.0 },
            12..20 => matrix.cells[cell] = if old == self.top() { 0.0 } else { self.top() },
            20..28 => {
                matrix.cells[cell] = self.nearest(
                    matrix.cells[other] + self.unit() * f64::from(rng.random_range(-1..=1)),
                )
            }
            28..34 => matrix.cells.swap(cell, other),
            34..36 => matrix.swap_rows(arrival, rng.random_range(0..arrivals)),
            36..38 => matrix.swap_columns(node, other % nodes),
            38..42 => (0..=arrival)
                .for_each(|row| matrix.cells.swap(row * nodes + node, row * nodes + other % nodes)),
            42..48 => {
                // Near-ties move together, or else the first to move would break them.
                let target = old + nudge(rng);
                for value in &mut matrix.cells[arrival * nodes..][..nodes] {
                    if (*value - old).abs() < 3.5 / self.units() && *value > 0.0 {
                        *value = self.nearest(*value + target - old);
                    }
                }
            }
            48..52 => {
                matrix.cells[cell] = self.random_cell(rng);
                matrix.cells[rng.random_range(0..arrivals) * nodes + other % nodes] =
                    self.random_cell(rng);
            }
            52..58 if self.capacities.start() < self.capacities.end() => {
                matrix.capacities[node] = rng.random_range(self.capacities.clone())
            }
            52..64 => matrix.cells[cell] = self.nearest(rng.random::<f64>() * self.top()),
            _ => matrix.cells[cell] = self.nearest(old + nudge(rng)),
        }
    }
}
