//! The constants with the highest proved ratio.

use std::collections::BTreeMap;

use ratiolab_certificate::Guarantee;
use ratiolab_core::algorithms::Ranges;
use ratiolab_core::{AlgorithmSpec, Error, Number, Stop};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::solve::lower_bound;
use crate::{ProveRequest, prove};

/// The proofs for each constant: in all, and spread over the ranges at first.
const PROOFS: u64 = 160;
const SPREAD: u64 = 8;
/// The side of the first simplex, and the one at which it has settled, as shares of the ranges.
const SIDES: [f64; 2] = [0.25, 0.001];
/// The values along each range at which the proved ratio is shown.
const SLICE_POINTS: usize = 9;
/// A constant is as good as the winner if its proved ratio is within this.
pub const NEAR: f64 = 0.002;

/// What a tuning by proof comes to.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Proved {
    /// The best constants that were tried.
    pub constants: BTreeMap<String, String>,
    /// Their proof.
    pub guarantee: Guarantee,
    /// Each constant with a value and the ratio that is proved with it, the others being the winner's.
    pub slices: Vec<(String, String, f64)>,
    /// For each constant, the least and the greatest value of any point that was proved to be near.
    pub plausible: BTreeMap<String, [f64; 2]>,
    /// How many constants were tried.
    pub evaluations: usize,
}

/// A point, and the ratio that is proved there.
type Vertex = (Vec<f64>, f64);

struct Prover<'a> {
    spec: &'a AlgorithmSpec,
    ranges: &'a Ranges,
    request: &'a ProveRequest,
    stop: Stop,
    tried: Vec<Vertex>,
    /// Why the latest point that could not be proved was refused.
    refusal: Option<Error>,
}

impl Prover<'_> {
    /// The ratios at some points, each brought within the ranges. One that is refused has −1.
    fn try_all(&mut self, points: Vec<Vec<f64>>) -> Result<Vec<Vertex>, Error> {
        let attempt = |point: Vec<f64>| {
            let point = Vec::from_iter(point.into_iter().map(|share| share.clamp(0.0, 1.0)));
            let spec = self.spec.with_constants(&self.ranges.at(&point));
            let lower = spec.and_then(|spec| lower_bound(&spec, self.request, &self.stop));
            (point, if self.stop.fired() { Err(Error::Interrupted) } else { lower })
        };
        let mut found = Vec::new();
        for (point, lower) in points.into_par_iter().map(attempt).collect::<Vec<_>>() {
            found.push(match lower {
                Ok(lower) => (point, lower.float()),
                Err(Error::Interrupted) => return Err(Error::Interrupted),
                Err(refusal) => {
                    self.refusal = Some(refusal);
                    (point, -1.0)
                }
            });
            self.tried.extend(found.last().cloned());
        }
        Ok(found)
    }

    fn best(&self) -> Option<Vertex> {
        self.tried
            .iter()
            .rev()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|best| best.1 >= 0.0)
            .cloned()
    }

    /// Nelder and Mead's simplex method, started again at the best point for as long as that gains.
    fn climb(&mut self, proofs: usize) -> Result<(), Error> {
        let count = self.ranges.names().len() as u64;
        let spread = (0..SPREAD * count).map(|index| self.ranges.spread(index));
        self.try_all(spread.chain([self.ranges.centre()]).collect())?;
        let mut side = SIDES[0];
        while let Some(start) =
            self.best().filter(|_| self.tried.len() < proofs && side > 10.0 * SIDES[1])
        {
            let corner = |axis: usize| {
                let mut point = start.0.clone();
                point[axis] += if point[axis] + side <= 1.0 { side } else { -side };
                point
            };
            let mut simplex = self.try_all((0..start.0.len()).map(corner).collect())?;
            simplex.push(start.clone());
            while self.tried.len() < proofs && self.step(&mut simplex)? {}
            side /= if self.best().is_some_and(|best| best.1 > start.1 + 1e-5) { 1.5 } else { 3.0 };
        }
        Ok(())
    }

    /// Moves the worst corner, or shrinks them all. Returns whether the simplex is still of any size.
    fn step(&mut self, simplex: &mut Vec<Vertex>) -> Result<bool, Error> {
        simplex.sort_by(|a, b| b.1.total_cmp(&a.1));
        let worst = simplex.pop().expect("a simplex has corners");
        let (best, second_worst) = (simplex[0].clone(), simplex[simplex.len() - 1].1);
        let centre = |axis: usize| {
            simplex.iter().map(|corner| corner.0[axis]).sum::<f64>() / simplex.len() as f64
        };
        let beyond = |by: f64| {
            Vec::from_iter(
                (0..best.0.len()).map(|axis| centre(axis) + by * (centre(axis) - worst.0[axis])),
            )
        };
        let mut tried = self.try_all(vec![beyond(1.0), beyond(-0.5)])?;
        let (contracted, reflected) = (tried.remove(1), tried.remove(0));
        if reflected.1 > best.1 {
            let expanded = self.try_all(vec![beyond(2.0)])?.remove(0);
            simplex.push(if expanded.1 > reflected.1 { expanded } else { reflected });
        } else if reflected.1 > second_worst {
            simplex.push(reflected);
        } else if contracted.1 > worst.1 {
            simplex.push(contracted);
        } else {
            let halfway = |corner: &Vertex| {
                corner.0.iter().zip(&best.0).map(|(a, b)| a.midpoint(*b)).collect()
            };
            let shrunk =
                self.try_all(simplex[1..].iter().chain([&worst]).map(halfway).collect())?;
            simplex.splice(1.., shrunk);
        }
        Ok(simplex
            .iter()
            .any(|corner| corner.0.iter().zip(&best.0).any(|(a, b)| (a - b).abs() > SIDES[1])))
    }
}

/// Maximises the proved ratio of `spec`, which has any value for each constant of `ranges`. It makes
/// about `evaluations` proofs, or fewer if it settles or `stop` fires first.
pub fn tune(
    spec: &AlgorithmSpec,
    ranges: &Ranges,
    request: &ProveRequest,
    evaluations: Option<u64>,
    stop: &Stop,
) -> Result<Proved, Error> {
    if let Some(name) = ranges.names().find(|name| !spec.parameters().contains_key(*name)) {
        return Err(Error::Invalid(format!("`{}` has no constant `{name}` to tune", spec.text())));
    }
    let unless_stopped =
        |outcome| if outcome == Err(Error::Interrupted) { Ok(()) } else { outcome };
    let mut prover =
        Prover { spec, ranges, request, stop: stop.share(0.8), tried: Vec::new(), refusal: None };
    stop.progress().begin("trying constants", None);
    unless_stopped(
        prover.climb(evaluations.unwrap_or(PROOFS * ranges.names().len() as u64) as usize),
    )?;
    let none = || {
        Error::Invalid("the time ran out before any constants had been proved; allow more".into())
    };
    let (winner, _) = prover.best().ok_or_else(|| prover.refusal.take().unwrap_or_else(none))?;
    let moved = |axis: usize, share: f64| {
        let mut point = winner.clone();
        point[axis] = share;
        point
    };
    let mut slices = Vec::new();
    prover.stop = stop.share(0.8);
    for (axis, name) in ranges.names().enumerate() {
        let mut shares = Vec::from_iter(
            (0..SLICE_POINTS)
                .map(|step| step as f64 / (SLICE_POINTS - 1) as f64)
                .chain([winner[axis]]),
        );
        shares.sort_by(f64::total_cmp);
        let Ok(found) =
            prover.try_all(shares.into_iter().map(|share| moved(axis, share)).collect())
        else {
            break;
        };
        let proved = found.into_iter().filter(|vertex| vertex.1 >= 0.0);
        slices.extend(
            proved.map(|(point, lower)| (name.to_owned(), ranges.at(&point)[name].clone(), lower)),
        );
    }
    slices.dedup();
    let (constants, lower) = (
        ranges.at(&winner),
        prover.tried.iter().find(|vertex| vertex.0 == winner).map_or(0.0, |vertex| vertex.1),
    );
    let range = |name: &str| {
        let near = prover.tried.iter().filter(|vertex| vertex.1 >= lower - NEAR);
        let values = near.map(|vertex| {
            ratiolab_core::parse_rational(&ranges.at(&vertex.0)[name])
                .map_or(0.0, |value| value.float())
        });
        (
            name.to_owned(),
            values
                .fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]),
        )
    };
    // The winner is proved in full even after a stop, since that is the result.
    let guarantee = prove(&spec.with_constants(&constants)?, request, &Stop::default())?;
    Ok(Proved {
        plausible: ranges.names().map(range).collect(),
        constants,
        guarantee,
        slices,
        evaluations: prover.tried.len(),
    })
}
