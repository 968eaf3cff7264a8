//! A dense symmetric system, solved with the same rounding on every processor.

use fearless_simd::{Level, dispatch};

/// The rows that are eliminated together, so that each earlier row is read once for all of them.
const TOGETHER: usize = 4;
/// A pivot below this share of its diagonal entry is rounding noise, and its unknown is left at 0.
const NOISE: f64 = 1e-15;

/// A symmetric matrix, of which only the lower triangle is used.
pub(super) struct Symmetric {
    size: usize,
    cells: Vec<f64>,
}

/// Eight separate sums, which the compiler can keep in vectors without changing the result.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The dot products of one vector with several others of its length.
#[inline(always)]
fn dots(shared: &[f64], others: [&[f64]; TOGETHER]) -> [f64; TOGETHER] {
    let (chunks, rest) = shared.as_chunks::<4>();
    let parts = others.map(|other| &other.as_chunks::<4>().0[..chunks.len()]);
    let mut sums = [[0.0; 4]; TOGETHER];
    for (place, chunk) in chunks.iter().enumerate() {
        for (sum, part) in sums.iter_mut().zip(parts) {
            *sum = std::array::from_fn(|lane| sum[lane] + chunk[lane] * part[place][lane]);
        }
    }
    std::array::from_fn(|k| {
        let last = rest.iter().zip(&others[k][4 * chunks.len()..]).map(|(a, b)| a * b);
        sums[k].iter().sum::<f64>() + last.sum::<f64>()
    })
}

/// An entry of the factor. Flushing what is tiny keeps clear of subnormal floats, which are slow.
#[inline(always)]
fn entry(remainder: f64, inverse_pivot: f64) -> f64 {
    let entry = remainder * inverse_pivot;
    if entry.abs() < 1e-100 { 0.0 } else { entry }
}

impl Symmetric {
    pub fn new(size: usize) -> Self {
        Self { size, cells: vec![0.0; size * size] }
    }

    pub fn clear(&mut self) {
        self.cells.fill(0.0);
    }

    /// Adds `scale` × v·vᵀ, for a sparse vector v by ascending index.
    pub fn add_square(&mut self, scale: f64, vector: &[(u32, f64)]) {
        for (place, &(row, factor)) in vector.iter().enumerate() {
            let (cells, factor) = (&mut self.cells[row as usize * self.size..], scale * factor);
            vector[..=place]
                .iter()
                .for_each(|&(column, other)| cells[column as usize] += factor * other);
        }
    }

    /// Replaces the matrix by L, with L·Lᵀ equal to it. The diagonal then holds inverses.
    pub fn factor(&mut self) {
        dispatch!(Level::new(), _ => self.eliminate());
    }

    #[inline(always)]
    fn eliminate(&mut self) {
        let size = self.size;
        for start in (0..size).step_by(TOGETHER) {
            let (earlier, rest) = self.cells.split_at_mut(start * size);
            let mut rows: Vec<_> = rest.chunks_mut(size).take(TOGETHER).collect();
            let is_used = |&column: &usize| rows.iter().any(|row| row[column] != 0.0);
            let first = (0..start).find(is_used).unwrap_or(start);
            for (column, above) in earlier.chunks(size).enumerate().skip(first) {
                let known = std::array::from_fn(|k| &rows[k.min(rows.len() - 1)][first..column]);
                let sums = dots(&above[first..column], known);
                rows.iter_mut()
                    .zip(sums)
                    .for_each(|(row, sum)| row[column] = entry(row[column] - sum, above[column]));
            }
            for own in 0..rows.len() {
                let (before, after) = rows.split_at_mut(own);
                let (row, diagonal) = (&mut after[0], start + own);
                for (column, above) in (start..).zip(before) {
                    row[column] =
                        entry(row[column] - dot(&row[..column], &above[..column]), above[column]);
                }
                let pivot = row[diagonal] - dot(&row[..diagonal], &row[..diagonal]);
                row[diagonal] =
                    if pivot > NOISE * row[diagonal] { 1.0 / pivot.sqrt() } else { 0.0 };
            }
        }
    }

    /// Replaces a right-hand side by the solution, once the matrix is factored.
    pub fn solve(&self, vector: &mut [f64]) {
        let rows = || self.cells.chunks(self.size.max(1)).enumerate();
        for (row, cells) in rows() {
            vector[row] = (vector[row] - dot(&cells[..row], &vector[..row])) * cells[row];
        }
        for (row, cells) in rows().rev() {
            vector[row] *= cells[row];
            let known = vector[row];
            vector[..row].iter_mut().zip(cells).for_each(|(entry, cell)| *entry -= known * cell);
        }
    }
}
