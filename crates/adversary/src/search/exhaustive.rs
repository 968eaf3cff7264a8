//! Every instance of a discrete space.
//!
//! An instance is a list of columns, each a number whose digits are its cells and its capacity.
//! Where node indices do not matter, only ascending lists are visited. Lists are numbered in
//! lexicographic order, so any range of them is a task of its own.

use std::ops::Range;

use ratiolab_core::{Algorithm, Error, Stop, Stream};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::OVERTIME;
use super::cells::polish;
use super::objective::{Objective, unless_stopped};
use crate::space::Matrix;
use crate::{Finding, Search, SearchReport};

/// The most instances in one enumeration: about a core-decade.
const MAX_INSTANCES: u64 = 100_000_000_000_000;
/// Ratios this close count as equal, and the earlier instance stands.
const ROUNDING: f64 = 1e-12;
/// The number of ranges that [`Exhaustive::run`] shares among threads.
const PARTS: u64 = 256;
/// The instances between two looks at the clock.
const BETWEEN_LOOKS: u64 = 64;

/// An enumeration of a search's whole space.
pub struct Exhaustive<'a> {
    search: &'a Search,
    levels: Vec<f64>,
    /// How many different columns there are.
    columns: u64,
    symmetric: bool,
    count: u64,
}

/// Progress through one range of an enumeration. It can be stored and taken up again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Scan {
    range: Range<u64>,
    next: u64,
    /// The number and the ratio of the worst instance so far.
    worst: Option<(u64, f64)>,
}

impl Scan {
    /// How many instances have been evaluated.
    pub fn evaluations(&self) -> u64 {
        self.next - self.range.start
    }

    /// Whether the whole range has been evaluated.
    pub fn is_done(&self) -> bool {
        self.next == self.range.end
    }

    /// The worst ratio so far.
    pub fn worst_ratio(&self) -> Option<f64> {
        self.worst.map(|(_, ratio)| ratio)
    }
}

/// The number of ascending lists of `length` over `symbols`, or `None` if it is astronomical.
fn multisets(symbols: u64, length: usize) -> Option<u128> {
    (0..length as u128)
        .try_fold(1u128, |count, k| Some(count.checked_mul(u128::from(symbols) + k)? / (k + 1)))
}

impl<'a> Exhaustive<'a> {
    /// Counts the space, and refuses one that is continuous or past the limit.
    pub fn new(search: &'a Search) -> Result<Self, Error> {
        let space = &search.space;
        let levels = space.buffer()?.levels().to_vec();
        if levels.is_empty() {
            return Err(Error::Invalid(
                "an exhaustive search needs a finite space: give p or grid".into(),
            ));
        }
        if space.weights().is_some() {
            return Err(Error::Invalid(
                "an exhaustive search needs a finite space, so it takes no weight-max".into(),
            ));
        }
        let mut players = search.rival.iter().chain([&search.algorithm]);
        let symmetric = players.all(|player| Algorithm::<f64>::ignores_node_indices(&**player));
        let counts = || {
            let columns = (levels.len() as u64)
                .checked_pow(space.arrivals as u32)?
                .checked_mul(space.capacities().count() as u64)?;
            let count = if symmetric {
                multisets(columns, space.nodes)?
            } else {
                u128::from(columns).checked_pow(space.nodes as u32)?
            };
            (count <= MAX_INSTANCES.into()).then_some((columns, count as u64))
        };
        let (columns, count) = counts().ok_or_else(|| {
            Error::Invalid(format!(
                "{space} is past the limit of {MAX_INSTANCES:e} instances for an exhaustive search"
            ))
        })?;
        Ok(Self { search, levels, columns, symmetric, count })
    }

    /// How many instances will be evaluated.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Whether instances that differ only in the order of their nodes count once.
    pub fn up_to_symmetry(&self) -> bool {
        self.symmetric
    }

    /// The `index`-th of `parts` nearly equal ranges, not yet started.
    #[doc(hidden)]
    pub fn part(&self, index: u64, parts: u64) -> Scan {
        let boundary = |index: u64| {
            (u128::from(self.count) * u128::from(index.min(parts)) / u128::from(parts.max(1)))
                as u64
        };
        Scan { range: boundary(index)..boundary(index + 1), next: boundary(index), worst: None }
    }

    /// Scans everything in parallel, or as much as `stop` allows.
    pub fn run(&self, stop: &Stop) -> Result<SearchReport, Error> {
        let mut scans: Vec<_> = (0..PARTS).map(|index| self.part(index, PARTS)).collect();
        stop.progress().begin("instances evaluated", Some(self.count));
        scans
            .par_iter_mut()
            .with_max_len(1)
            .try_for_each(|scan| self.advance_until(scan, stop, stop))?;
        Ok(SearchReport {
            searches: Vec::new(),
            finding: self.conclude(&scans, stop)?,
            evaluations: scans.iter().map(Scan::evaluations).sum(),
            is_complete: scans.iter().all(Scan::is_done),
        })
    }

    /// Goes on until the range is done or `stop` fires. Only an interrupt abandons an instance.
    #[doc(hidden)]
    pub fn advance(&self, scan: &mut Scan, stop: &Stop) -> Result<(), Error> {
        self.advance_until(scan, stop, &stop.without_deadline())
    }

    /// Pauses between two instances once `pause` fires, and within one once `abandon` does.
    fn advance_until(&self, scan: &mut Scan, pause: &Stop, abandon: &Stop) -> Result<(), Error> {
        if scan.is_done() || abandon.fired() {
            return Ok(());
        }
        let mut objective = Objective::new(self.search, abandon)?;
        let mut list = self.list(scan.next);
        let mut matrix = self.matrix(&list);
        while !scan.is_done() {
            let threshold = scan.worst_ratio().map_or(f64::INFINITY, |ratio| ratio - ROUNDING);
            let ratio = objective.ratio_below(&matrix, threshold).map_err(|error| match error {
                Error::TooLarge | Error::NoExactValue(_) => Error::Invalid(format!(
                    "an exhaustive search needs exact values, but there is {error}"
                )),
                other => other,
            });
            let Some(ratio) = unless_stopped(ratio)? else { break };
            scan.worst = ratio.map(|ratio| (scan.next, ratio)).or(scan.worst);
            scan.next += 1;
            if let Some(first) = list.iter().rposition(|&column| column + 1 < self.columns) {
                list[first] += 1;
                let restart = if self.symmetric { list[first] } else { 0 };
                list[first + 1..].fill(restart);
                (first..list.len())
                    .for_each(|node| self.write_column(&mut matrix, node, list[node]));
            }
            if scan.evaluations().is_multiple_of(BETWEEN_LOOKS) {
                pause.progress().add(BETWEEN_LOOKS);
                if pause.fired() {
                    break;
                }
            }
        }
        Ok(())
    }

    /// The worst instance of the scans, simplified at no cost in ratio and measured in rationals.
    #[doc(hidden)]
    pub fn conclude(&self, scans: &[Scan], stop: &Stop) -> Result<Finding, Error> {
        let worst = scans
            .iter()
            .filter_map(|scan| scan.worst)
            .reduce(|a, b| if b.1 < a.1 - ROUNDING { b } else { a });
        let (number, recorded) = worst.ok_or_else(|| {
            Error::Invalid("the search was given no time to find anything".into())
        })?;
        let (search, stop_polishing) = (self.search, stop.overtime(OVERTIME));
        let mut objective = Objective::new(search, &stop_polishing)?;
        let matrix = self.matrix(&self.list(number));
        let matrix = polish(&mut objective, &search.space, matrix, ROUNDING, &stop_polishing)?;
        let measured = search.measure(&mut objective, &matrix, Stream::new(0), stop)?;
        // Polishing may find a worse instance than a scan that was cut short did.
        if scans.iter().all(Scan::is_done) {
            measured.check_ratio(recorded)?;
        }
        Ok(search.finding(&mut objective, &matrix, measured))
    }

    /// The list of columns with this number.
    fn list(&self, mut number: u64) -> Vec<u64> {
        let mut least = 0;
        let next_column = |later: usize| {
            // How many lists of this tail start below `column`.
            let before = |column: u64| match self.symmetric {
                true => {
                    (multisets(self.columns - least, later + 1).unwrap_or(0)
                        - multisets(self.columns - column, later + 1).unwrap_or(0))
                        as u64
                }
                false => column * self.columns.pow(later as u32),
            };
            let (mut low, mut high) = (least, self.columns);
            while low + 1 < high {
                let middle = low.midpoint(high);
                if before(middle) <= number { low = middle } else { high = middle }
            }
            number -= before(low);
            least = if self.symmetric { low } else { 0 };
            low
        };
        (0..self.search.space.nodes).rev().map(next_column).collect()
    }

    fn matrix(&self, list: &[u64]) -> Matrix {
        let mut matrix = Matrix {
            capacities: vec![0; list.len()],
            weights: Vec::new(),
            cells: vec![0.0; list.len() * self.search.space.arrivals],
        };
        list.iter()
            .enumerate()
            .for_each(|(node, &column)| self.write_column(&mut matrix, node, column));
        matrix
    }

    fn write_column(&self, matrix: &mut Matrix, node: usize, mut column: u64) {
        let base = self.levels.len() as u64;
        for cell in matrix.cells[node..].iter_mut().step_by(self.search.space.nodes) {
            *cell = self.levels[(column % base) as usize];
            column /= base;
        }
        matrix.capacities[node] = self.search.space.capacity + column;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Space, Values};

    #[test]
    fn numbering_visits_every_list_once_and_in_order() {
        for (algorithm, count) in [("ranking", 165), ("greedy", 729)] {
            let space = Space { values: Values::Grid(2), ..Space::new(2, 3) };
            let search = Search::new(&algorithm.parse().unwrap(), &space).unwrap();
            let exhaustive = Exhaustive::new(&search).unwrap();
            assert_eq!(exhaustive.count(), count);
            let lists: Vec<_> = (0..count).map(|number| exhaustive.list(number)).collect();
            assert!(lists.is_sorted_by(|a, b| a < b));
            assert!(lists.iter().all(|list| list.iter().all(|&column| column < 9)
                && (list.is_sorted() || !exhaustive.symmetric)));
        }
    }
}
