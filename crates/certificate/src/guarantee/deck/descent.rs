//! That a deficit falls, and stays under the witness, through all the tickets of one large p.
//!
//! The deficit after k tickets is convex in the first deficit and in the gains. So it is enough to
//! follow it at each Bernstein coefficient of a box of states, where only p varies. Every number is
//! a whole multiple of 2^−48, and is rounded to the safe side.

use ratiolab_core::{Error, Rational, Stop};

use crate::bernstein::{Polynomial, binomial};

const BITS: usize = 48;
const UNIT: i128 = 1 << BITS;
/// No coefficient may be larger than this, so that no product overflows.
const LARGEST: u128 = 1 << (BITS + 10);
/// The ends of the range of p are multiples of one over this, and can be halved exactly.
const P_STEPS: i128 = 4096;
/// How often a box of states may be halved, and a range of p.
const STATE_DEPTH: u32 = 24;
const P_DEPTH: u32 = 10;

/// Bernstein coefficients in p.
type Row = Vec<i128>;
/// At one coefficient of a box: −d_0, and then for each k in turn (o_(k−1) − o_k)/Γ and f, all from
/// below.
type Rows = Vec<Row>;

/// Something that two of can be averaged, rounding down.
trait Mean: Clone {
    fn mean(&self, other: &Self) -> Self;
}

impl Mean for i128 {
    fn mean(&self, other: &Self) -> Self {
        (self + other) >> 1
    }
}

impl<T: Mean> Mean for Vec<T> {
    fn mean(&self, other: &Self) -> Self {
        self.iter().zip(other).map(|(a, b)| a.mean(b)).collect()
    }
}

/// The coefficients on each half of a range, by de Casteljau's scheme.
fn halves<T: Mean>(coefficients: &[T]) -> (Vec<T>, Vec<T>) {
    let (mut points, mut left, mut right) = (coefficients.to_vec(), Vec::new(), Vec::new());
    while let Some(last) = points.last() {
        left.push(points[0].clone());
        right.insert(0, last.clone());
        points = points.windows(2).map(|pair| pair[0].mean(&pair[1])).collect();
    }
    (left, right)
}

fn rounded_up(above: i128, below: i128) -> i128 {
    -(-above).div_euclid(below)
}

/// The product with the line from `low` to `high`, rounded up.
fn times(row: &[i128], [low, high]: [i128; 2]) -> Row {
    let (degree, at) = (row.len() as i128, |place: i128| row.get(place as usize).map_or(0, |&x| x));
    (0..=degree)
        .map(|j| {
            rounded_up(
                j * high * at(j - 1) + (degree - j) * low * at(j),
                degree * (P_STEPS << P_DEPTH),
            )
        })
        .collect()
}

/// A range of p that holds this one, and has ends of the form that [`holds`] needs.
pub(super) fn widened([low, high]: &[Rational; 2]) -> [Rational; 2] {
    let steps = Rational::from(P_STEPS);
    [(low * &steps).floor(), (high * &steps).ceil()].map(|end| Rational::from(end) / &steps)
}

struct Descent {
    /// Pascal's triangle.
    ways: Vec<Row>,
}

/// Whether the third condition holds on a box. `rows` are as in [`Rows`], of this degree in the
/// first two variables.
pub(super) fn holds(
    rows: &[Polynomial],
    degree: usize,
    p: &[Rational; 2],
    stop: &Stop,
) -> Result<bool, Error> {
    let short =
        |number| i128::try_from(number).ok().filter(|number| number.unsigned_abs() <= LARGEST);
    let at = |i, j| rows.iter().map(|row| row.line([i, j], BITS).map(short).collect()).collect();
    let grid = (0..=degree).map(|i| (0..=degree).map(|j| at(i, j)).collect()).collect();
    let ends = p.each_ref().map(|end| short((end * Rational::from(P_STEPS << P_DEPTH)).floor()));
    let (Some(grid), [Some(low), Some(high)]): (Option<Vec<Vec<Rows>>>, _) = (grid, ends) else {
        return Ok(false);
    };
    let ways = (0..=degree + rows.len() / 2)
        .map(|all| (0..=all).map(|chosen| binomial(all, chosen)).collect());
    let descent = Descent { ways: ways.collect() };

    let mut open = vec![(grid, 0)];
    while let Some((grid, depth)) = open.pop() {
        if stop.fired() {
            return Err(Error::Interrupted);
        }
        if grid.iter().flatten().all(|rows| descent.holds(rows, [low, high], 0)) {
            continue;
        }
        if depth == STATE_DEPTH {
            return Ok(false);
        }
        let is_flat = grid.iter().all(|line| line.iter().all(|rows| *rows == line[0]));
        let (first, second) = match depth % 2 == 0 || is_flat {
            true => halves(&grid),
            false => grid.iter().map(|line| halves(line)).unzip(),
        };
        open.extend([(first, depth + 1), (second, depth + 1)]);
    }
    Ok(true)
}

impl Descent {
    /// The same polynomial with a higher degree, rounded down.
    fn raised(&self, row: &[i128], degree: usize) -> Row {
        let (own, extra) = (&self.ways[row.len() - 1], &self.ways[degree + 1 - row.len()]);
        let coefficient = |i: usize| {
            let terms =
                (0..row.len().min(i + 1)).filter_map(|j| Some(row[j] * own[j] * extra.get(i - j)?));
            terms.sum::<i128>().div_euclid(self.ways[degree][i])
        };
        (0..=degree).map(coefficient).collect()
    }

    /// Whether the condition holds at one coefficient, for p in a range.
    fn holds(&self, rows: &[Row], [low, high]: [i128; 2], depth: u32) -> bool {
        let (tickets, one) = ((rows.len() / 2) as i128, P_STEPS << P_DEPTH);
        let ends = [low, high].map(|end| end * (UNIT / one));
        let mut deficit: Row = rows[0].iter().map(|minus| -minus).collect();
        for step in rows[1..].chunks(2) {
            let (by_p, degree) = (times(&deficit, [low, high]), deficit.len());
            deficit = times(&deficit, [one; 2]);
            let [p, minus_p] = [ends, ends.map(|end| -end)].map(|line| self.raised(&line, degree));
            let [gain, limit] = [&step[0], &step[1]].map(|row| self.raised(row, degree));
            let mut fails = Vec::new();
            for (j, deficit) in deficit.iter_mut().enumerate() {
                let branches =
                    [*deficit - UNIT - minus_p[j], 2 * by_p[j] - p[j], rounded_up(2 * by_p[j], 3)];
                let rise = rounded_up(branches.into_iter().fold(0, i128::max), tickets) - gain[j];
                *deficit += rise;
                fails.extend((rise > 0 || *deficit > limit[j]).then_some(j));
            }
            match fails[..] {
                [] => {}
                // The first and the last coefficient are values, which no halving changes.
                [first, ..] | [.., first] if first == 0 || first == degree || depth == P_DEPTH => {
                    return false;
                }
                _ => {
                    let (first, second): (Rows, Rows) = rows.iter().map(|row| halves(row)).unzip();
                    let middle = low.midpoint(high);
                    return self.holds(&first, [low, middle], depth + 1)
                        && self.holds(&second, [middle, high], depth + 1);
                }
            }
        }
        true
    }
}
