//! Making a find as simple as it can be while it keeps its ratio.

use ratiolab_core::{Error, Stop};

use crate::search::objective::{Objective, unless_stopped};
use crate::space::{Matrix, Space};

/// The most evaluations spent, where each is exact and where each is sampled.
const EXACT_TRIALS: u32 = 4000;
const SAMPLED_TRIALS: u32 = 400;

struct Polisher<'a> {
    objective: &'a mut Objective,
    matrix: Matrix,
    /// The least ratio met. No change may rise more than `tolerance` above it.
    least: f64,
    tolerance: f64,
    trials_left: u32,
    changed: bool,
    stop: &'a Stop,
}

impl Polisher<'_> {
    fn attempt(&mut self, change: impl FnOnce(&mut Matrix)) -> Result<bool, Error> {
        if self.trials_left == 0 || self.stop.fired() {
            return Ok(false);
        }
        let mut candidate = self.matrix.clone();
        change(&mut candidate);
        if candidate == self.matrix {
            return Ok(true);
        }
        self.trials_left -= 1;
        let ratio = self.objective.ratio_below(&candidate, self.least + self.tolerance);
        let Some(ratio) = unless_stopped(ratio)?.flatten() else { return Ok(false) };
        (self.matrix, self.least, self.changed) = (candidate, self.least.min(ratio), true);
        Ok(true)
    }

    /// Gives each cell the first of its simpler values that does no harm.
    fn simplify_cells(&mut self, simpler: impl Fn(f64) -> Vec<f64>) -> Result<(), Error> {
        for cell in 0..self.matrix.cells.len() {
            for value in simpler(self.matrix.cells[cell]) {
                if self.attempt(|matrix| matrix.cells[cell] = value)? {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Moves towards rows and columns in descending order, which shows a triangle as one.
    fn sort(&mut self) -> Result<(), Error> {
        for later in 1..self.matrix.nodes() {
            for earlier in 0..later {
                let nodes = self.matrix.nodes();
                let column = |node: usize| self.matrix.cells[node..].iter().step_by(nodes).rev();
                if column(earlier).lt(column(later)) {
                    self.attempt(|matrix| matrix.swap_columns(earlier, later))?;
                }
            }
        }
        for later in 1..self.matrix.arrivals() {
            let nodes = self.matrix.nodes();
            let edges = |arrival: usize| {
                self.matrix.cells[arrival * nodes..][..nodes].iter().filter(|&&p| p > 0.0).count()
            };
            if edges(later - 1) < edges(later) {
                self.attempt(|matrix| matrix.swap_rows(later - 1, later))?;
            }
        }
        Ok(())
    }
}

/// Removes edges, shortens decimals, lowers capacities and sorts, as long as the ratio stays within
/// `tolerance` of the least seen.
pub(crate) fn polish(
    objective: &mut Objective,
    space: &Space,
    matrix: Matrix,
    tolerance: f64,
    stop: &Stop,
) -> Result<Matrix, Error> {
    objective.quick.has_sampled = false;
    let Some(least) = unless_stopped(objective.ratio(&matrix))? else { return Ok(matrix) };
    stop.progress().begin("simplifying the worst find", None);
    let (top, is_interval) = (
        objective.buffer.levels().last().copied().unwrap_or(space.values.interval_top().float()),
        objective.buffer.levels().is_empty(),
    );
    let (trials_left, tolerance) = if objective.quick.has_sampled {
        (SAMPLED_TRIALS, tolerance.max(1e-4))
    } else {
        (EXACT_TRIALS, tolerance)
    };
    let mut polisher =
        Polisher { objective, matrix, least, tolerance, trials_left, changed: true, stop };
    let round = |value: f64, scale: f64| ((value * scale).round() / scale).min(top);
    let scales = if is_interval { &[1.0, 1e1, 1e2, 1e3, 1e4, 1e5][..] } else { &[] };
    while std::mem::take(&mut polisher.changed) {
        for &scale in scales {
            if polisher.attempt(|matrix| {
                matrix.cells.iter_mut().for_each(|cell| *cell = round(*cell, scale))
            })? {
                break;
            }
        }
        polisher.simplify_cells(|value| {
            [0.0, top]
                .into_iter()
                .chain(scales.iter().skip(1).map(|&scale| round(value, scale)))
                .collect()
        })?;
        for node in 0..space.nodes {
            polisher.attempt(|matrix| matrix.capacities[node] = space.capacity)?;
            let Some(range) = space.weights() else { continue };
            let weight = polisher.matrix.weights[node];
            for simpler in
                [1.0].into_iter().chain((1..6).map(|digits| range.nearest(weight, digits)))
            {
                if polisher.attempt(|matrix| matrix.weights[node] = simpler)? {
                    break;
                }
            }
        }
        polisher.sort()?;
    }
    Ok(polisher.matrix)
}
