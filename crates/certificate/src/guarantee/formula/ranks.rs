//! The lower bound of a rule that scores `gain` × f(`rank`), where p = c = 1.
//!
//! For any λ ≤ 1/max f, its ratio is at least the least, over t ≥ 0, of λ·t plus the integral of
//! 1 − λ·f over the ranks at which f > t (Lemma 10). Nothing is assumed of f's shape.

use ratiolab_core::{AlgorithmSpec, Rational};

use super::price::{Reader, Variable};
use super::{Refusal, formula_of};
use crate::interval::{Interval, rational};

/// The ranks are cut into this many equal cells. Stored claims rest on these.
const CELLS: u32 = 1 << 14;

/// The least and the most that f is in each cell where it is surely above 0, the highest cells first.
pub struct Ranks {
    cells: Vec<[f64; 2]>,
    /// f is this times what the cells say.
    factor: Rational,
    /// In the cells' units, the most that f is anywhere.
    top: f64,
}

impl Ranks {
    /// Encloses a rule's f.
    pub fn new(spec: &AlgorithmSpec) -> Result<Self, Refusal> {
        let (factor, price) = read("open", spec)?.factored();
        let cell = |number: u32| {
            let [low, high] = [number, number + 1].map(|edge| f64::from(edge) / f64::from(CELLS));
            let range = price.over(Interval { low, high }).filter(|range| range.high.is_finite());
            let unbounded = || {
                Refusal::Form(format!(
                    "its score is not surely a finite number near rank = {low:.4}"
                ))
            };
            range.map(|range| [range.low, range.high]).ok_or_else(unbounded)
        };
        let mut cells = (0..CELLS).map(cell).collect::<Result<Vec<_>, _>>()?;
        let top = cells.iter().map(|cell| cell[1]).fold(0.0, f64::max);
        cells.retain(|cell| cell[0] > 0.0);
        cells.sort_by(|a, b| b[0].total_cmp(&a[0]));
        Ok(Self { cells, factor, top })
    }

    /// The greatest λ that may be used, unless f is never above 0.
    pub fn greatest_scale(&self) -> Option<Rational> {
        (self.top > 0.0).then(|| Rational::ONE / (rational(self.top) * &self.factor))
    }

    /// The ratio that is proved with this λ, or 0 if that is out of range.
    pub fn ratio(&self, scale: &Rational) -> Rational {
        if *scale < Rational::ZERO || self.greatest_scale().is_none_or(|most| *scale > most) {
            return Rational::ZERO;
        }
        // While t is between the lows of two cells, those up to the first count, and t is at least
        // the second's.
        let (scale, width) =
            (Interval::from(&(scale * &self.factor)), Interval::from(1.0 / f64::from(CELLS)));
        let (mut integral, mut least) = (Interval::ZERO, f64::INFINITY);
        for &[low, high] in &self.cells {
            least = least.min((integral + scale * low.into()).low);
            integral = integral + (Interval::ONE - scale * high.into()) * width;
        }
        rational(least.min(integral.low).max(0.0))
    }
}

/// Whether a rule's scores are in proportion to the nodes' weights.
pub fn scales_with_weights(spec: &AlgorithmSpec) -> bool {
    read("weight", spec).is_ok()
}

/// Whether a formula reads `rank` at all.
pub fn uses_rank(spec: &AlgorithmSpec) -> bool {
    formula_of(spec).is_ok_and(|(formula, names)| {
        names.iter().position(|&name| name == "rank").is_some_and(|rank| formula.uses(rank))
    })
}

fn read(factor: &str, spec: &AlgorithmSpec) -> Result<super::price::Price, Refusal> {
    let (formula, names) = formula_of(spec)?;
    let capacity = Rational::ONE;
    let mut reader = Reader::new(&names, &capacity, factor);
    reader.variable = Some(Variable::Rank);
    reader.price(formula.tree()).map_err(Refusal::Form)
}
