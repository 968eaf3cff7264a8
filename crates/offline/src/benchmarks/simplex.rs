//! The simplex method on a dense table, for small programs and for exact ones.

use ratiolab_core::Number;

use crate::effort::Effort;

/// In floats, a pivot or a gain that is smaller than this counts as 0.
const NOISE: f64 = 1e-13;
/// What an operation in rationals costs, in steps.
const RATIONAL_COST: u64 = 80;

/// Maximise `gains`·x over x ≥ 0, where no row of the table times x is above its limit.
pub(super) struct Table<N> {
    /// Each constraint's coefficients, and then its limit, which is not negative.
    pub rows: Vec<Vec<N>>,
    pub gains: Vec<N>,
}

/// An optimal x, and the price of each constraint.
pub(super) struct Vertex<N> {
    pub amounts: Vec<N>,
    pub prices: Vec<N>,
}

impl<N: Number> Table<N> {
    /// It is `None` if the effort runs out. The program must be bounded.
    pub fn solve(mut self, effort: &mut Effort) -> Option<Vertex<N>> {
        let (width, height) = (self.gains.len(), self.rows.len());
        // Variables are numbered first, and then the constraints' slacks.
        let mut across: Vec<_> = (0..width).collect();
        let mut down: Vec<_> = (width..width + height).collect();
        let noise = |scale: f64| N::from_rounded(NOISE * scale, "").unwrap_or(N::ZERO);
        let least_gain = noise(0.1 * self.gains.iter().map(N::float).fold(0.0, f64::max));
        let mut stalled = 0;
        loop {
            let gaining = (0..width).filter(|&column| self.gains[column] > least_gain);
            // Bland's rule is slow, but cannot cycle.
            let entering = match stalled > height {
                true => gaining.min_by_key(|&column| across[column]),
                false => gaining.reduce(|a, b| if self.gains[b] > self.gains[a] { b } else { a }),
            };
            let Some(column) = entering else { break };
            let blocking = (0..height).filter(|&row| self.rows[row][column] > noise(1.0));
            let step = |row: usize| {
                (self.rows[row][width].clone() / &self.rows[row][column], down[row], row)
            };
            let (length, _, row) = blocking.map(step).reduce(|a, b| if b < a { b } else { a })?;
            stalled = if length > N::ZERO { 0 } else { stalled + 1 };
            let work = self.pivot(row, column) + (width + height) as u64;
            std::mem::swap(&mut across[column], &mut down[row]);
            effort.spend(if N::EXACT { RATIONAL_COST * work } else { work / 2 });
            if effort.is_out() {
                return None;
            }
        }
        let mut all = vec![N::ZERO; width + height];
        down.iter()
            .zip(&self.rows)
            .filter(|(variable, _)| **variable < width)
            .for_each(|(&variable, row)| all[variable] = row[width].clone());
        across
            .iter()
            .zip(self.gains)
            .filter(|(variable, _)| **variable >= width)
            .for_each(|(&slack, gain)| all[slack] = -gain);
        let prices = all.split_off(width);
        Some(Vertex { amounts: all, prices })
    }

    /// Exchanges a row's variable for a column's. Returns the operations that took.
    fn pivot(&mut self, row: usize, column: usize) -> u64 {
        let mut leading = std::mem::take(&mut self.rows[row]);
        let pivot = std::mem::replace(&mut leading[column], N::ONE);
        let filled: Vec<_> =
            (0..leading.len()).filter(|&place| leading[place] != N::ZERO).collect();
        filled.iter().for_each(|&place| leading[place] = leading[place].clone() / &pivot);
        let mut work = 0;
        for other in self.rows.iter_mut().chain([&mut self.gains]) {
            if other.get(column).is_none_or(|entry| *entry == N::ZERO) {
                continue;
            }
            let factor = -std::mem::take(&mut other[column]);
            // The gains have no limit at their end.
            for &place in filled.iter().filter(|&&place| place < leading.len() - 1) {
                other[place] += &(factor.clone() * &leading[place]);
            }
            if let Some(limit) = other.get_mut(leading.len() - 1) {
                *limit += &(factor * &leading[leading.len() - 1]);
                // Rounding must not make a limit negative.
                if *limit < N::ZERO {
                    *limit = N::ZERO;
                }
            }
            work += filled.len() as u64;
        }
        self.rows[row] = leading;
        work
    }
}
