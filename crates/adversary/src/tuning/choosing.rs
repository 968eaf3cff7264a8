//! The constants whose least ratio on a panel is highest.
//!
//! That least ratio has ridges, where two finds are equally bad, and steps at random seldom follow one.
//! So each of the worst finds gets a linear model, and an LP takes the best step within a radius.

use good_lp::{Expression, Solution, SolverModel, variable, variables};
use ratiolab_core::Error;

use super::panel::{Panel, Score};

/// The most finds that get a model, and how far above the least their ratios may be.
const MODELLED: usize = 8;
const NEAR: f64 = 0.03;
/// The first radius and the least, as shares of each range.
const RADII: [f64; 2] = [0.2, 0.01];
const MOST_STEPS: usize = 9;
/// A step must gain this much to be taken.
const LEAST_GAIN: f64 = 2e-5;

/// A point, and its ratios on the panel, the least first.
pub(super) struct Choice {
    pub point: Vec<f64>,
    pub scores: Vec<Score>,
}

impl Choice {
    pub fn at(point: Vec<f64>, panel: &Panel) -> Result<Self, Error> {
        Ok(Self { scores: panel.ranking(&point)?, point })
    }

    pub fn least(&self) -> f64 {
        self.scores.first().map_or(f64::INFINITY, |score| score.1)
    }

    /// Moves to a point if that is better. Most are not, which the worst few finds show at once.
    pub fn consider(&mut self, point: &[f64], panel: &Panel) -> Result<bool, Error> {
        let (order, floor) =
            (Vec::from_iter(self.scores.iter().map(|score| score.0)), self.least() + LEAST_GAIN);
        let mut scores = panel.scores(point, &order, floor)?;
        scores.sort_by(|a, b| a.1.total_cmp(&b.1));
        let is_better = scores.first().is_some_and(|least| least.1 > floor);
        if is_better {
            *self = Self { point: point.to_vec(), scores };
        }
        Ok(is_better)
    }

    /// Climbs, but no further than `reach` from where it is in any constant.
    pub fn climb(&mut self, reach: f64, panel: &Panel) -> Result<(), Error> {
        let limits =
            Vec::from_iter(self.point.iter().map(|x| [(x - reach).max(0.0), (x + reach).min(1.0)]));
        let mut radius = RADII[0].min(reach);
        for _ in 0..MOST_STEPS {
            if radius < RADII[1] {
                break;
            }
            let (step, from) = (self.best_step(radius, &limits, panel)?, self.point.clone());
            let along = |share: f64| {
                Vec::from_iter(from.iter().zip(&step).map(|(x, step)| x + share * step))
            };
            if !self.consider(&along(1.0), panel)? {
                radius /= if self.consider(&along(0.4), panel)? { 2.0 } else { 3.0 };
            }
        }
        Ok(())
    }

    fn best_step(
        &self,
        radius: f64,
        limits: &[[f64; 2]],
        panel: &Panel,
    ) -> Result<Vec<f64>, Error> {
        let near = self.scores.iter().take(MODELLED).filter(|score| score.1 <= self.least() + NEAR);
        let (members, ratios): (Vec<_>, Vec<_>) = near.copied().unzip();
        let mut problem = variables!();
        let (least, mut steps) = (problem.add(variable()), Vec::new());
        let mut models = Vec::from_iter(ratios.iter().map(|&ratio| Expression::from(ratio)));
        for (axis, (&x, [low, high])) in self.point.iter().zip(limits).enumerate() {
            // Each side has its own slope, since a constant may be at a kink, or at a tie with another.
            let sides = [(x - radius).max(*low) - x, (x + radius).min(*high) - x];
            let shares = [0; 2].map(|_| problem.add(variable().min(0).max(1)));
            for (&distance, &share) in sides.iter().zip(&shares).filter(|side| *side.0 != 0.0) {
                let mut moved = self.point.clone();
                moved[axis] += distance;
                let scores = panel.scores(&moved, &members, f64::NEG_INFINITY)?;
                for ((model, (_, ratio)), here) in models.iter_mut().zip(scores).zip(&ratios) {
                    *model += (ratio - here) * share;
                }
            }
            steps.push((sides, shares));
        }
        // A slight cost keeps still the constants that change nothing.
        let effort: Expression = steps.iter().flat_map(|step| step.1).sum();
        let mut program = problem.maximise(least - LEAST_GAIN * effort).using(good_lp::microlp);
        for model in models {
            program.add_constraint(model.geq(least));
        }
        for (_, [down, up]) in &steps {
            program.add_constraint((*down + *up).leq(1));
        }
        let Ok(solution) = program.solve() else { return Ok(vec![0.0; steps.len()]) };
        let step = |(sides, shares): &([f64; 2], [good_lp::Variable; 2])| {
            sides[0] * solution.value(shares[0]) + sides[1] * solution.value(shares[1])
        };
        Ok(steps.iter().map(step).collect())
    }
}
