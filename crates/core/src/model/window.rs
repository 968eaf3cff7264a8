//! The distribution of a node of large capacity, in floats.
//!
//! Nearly all of it lies within some standard deviations of the mean. Only that window is updated,
//! so a trial costs about the root of the load, and not the capacity.

use std::ops::Range;

/// Nodes of a larger capacity than this are worth a window.
pub const LARGE_CAPACITY: usize = 64;
/// The probability that may be dropped where only values are wanted, and no choice hangs on it.
pub(super) const NEGLIGIBLE_IN_VALUES: f64 = 1e-30;

/// Where a distribution P[0 successes], …, P[c − 1 successes], P[full] is not negligible.
#[derive(Debug, Clone)]
pub(super) struct Window {
    kept: Range<usize>,
    /// Probabilities below this are dropped.
    negligible: f64,
    /// How many of the trials were sure to succeed.
    pub sure_successes: usize,
    masses: Vec<f64>,
}

impl Window {
    pub fn new(capacity: usize, negligible: f64) -> Self {
        let mut masses = vec![0.0; capacity + 1];
        masses[0] = 1.0;
        Self { kept: 0..1, negligible, sure_successes: 0, masses }
    }

    pub fn add_trial(&mut self, success: f64, failure: f64) {
        self.sure_successes += usize::from(success == 1.0);
        let Range { mut start, mut end } = self.kept;
        if start == end {
            return;
        }
        let masses = &mut self.masses[start..=end];
        let last = masses.len() - 1;
        masses[last] += masses[last - 1] * success;
        for count in (1..last).rev() {
            masses[count] = masses[count] * failure + masses[count - 1] * success;
        }
        masses[0] *= failure;
        end = (end + 1).min(self.masses.len() - 1);
        while start < end && self.masses[start] < self.negligible {
            start += 1;
        }
        while start < end && self.masses[end - 1] < self.negligible {
            end -= 1;
            self.masses[end] = 0.0;
        }
        self.kept = start..end;
    }

    pub fn full(&self) -> f64 {
        self.masses[self.masses.len() - 1]
    }

    /// P[not full]. The smaller side is summed, since that keeps its relative accuracy.
    pub fn open(&self) -> f64 {
        if self.full() < 0.5 {
            return 1.0 - self.full();
        }
        let (blocks, rest) = self.masses[self.kept.clone()].as_chunks::<4>();
        let add = |sums: [f64; 4], block: &[f64; 4]| std::array::from_fn(|k| sums[k] + block[k]);
        blocks.iter().fold([0.0; 4], add).iter().chain(rest).sum()
    }
}

/// The probability that a node is not full after these trials, to an absolute 1e-12 or so.
pub fn open_after(capacity: usize, trials: impl Iterator<Item = f64>) -> f64 {
    let mut window = Window::new(capacity, NEGLIGIBLE_IN_VALUES);
    trials.for_each(|p| window.add_trial(p, 1.0 - p));
    window.open()
}
