//! From expectations, samples and the optimum to ratios with their intervals.

use ratiolab_core::statistics::{Estimate, mean};
use ratiolab_core::{Error, Model, Number, Rational};

use super::{Difference, Entry, Evaluation, Measured, Method, OptimumSummary};
use crate::ASSUMED_TIE;
use crate::denominator::Known;
use crate::interval::{margin, sampled_ratio};
use crate::samples::Samples;

/// Two values agree if they differ by no more than the rounding of their sums, relatively.
const ROUNDING: f64 = 1e-13;

/// Where a value comes from.
#[derive(Clone, Copy)]
enum Source {
    Constant(f64),
    Column(usize),
}

impl Source {
    fn at(self, row: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => value,
            Self::Column(column) => row[column],
        }
    }
}

pub(super) struct Summary<'a> {
    model: Model,
    entries: &'a [Entry],
    known: Option<&'a Known>,
    samples: &'a Samples,
    /// Each entry's value.
    sources: Vec<Source>,
    /// The lower and the upper bound on OPT.
    bracket: [Source; 2],
}

impl<'a> Summary<'a> {
    pub fn new(
        model: Model,
        entries: &'a [Entry],
        known: Option<&'a Known>,
        samples: &'a Samples,
    ) -> Self {
        let mut columns = 0..;
        let mut source = |value: Option<f64>| match value {
            Some(value) => Source::Constant(value),
            None => Source::Column(columns.next().expect("columns do not end")),
        };
        let sources =
            entries.iter().map(|entry| source(entry.expectation.value.clone().ok())).collect();
        let bracket = [known.map(|known| known.lower), known.map(|known| known.upper)].map(source);
        Self { model, entries, known, samples, sources, bracket }
    }

    pub fn evaluation(&self) -> Evaluation {
        let count = self.entries.len();
        let pairs =
            (0..count).flat_map(|first| (first + 1..count).map(move |second| (first, second)));
        Evaluation {
            objective: self.model.objective,
            order: self.model.order,
            outcomes: self.model.outcomes,
            benchmark: self.model.benchmark,
            opt: self.optimum(),
            algorithms: (0..count).map(|entry| self.measured(entry)).collect(),
            differences: pairs
                .filter_map(|(first, second)| self.difference(first, second))
                .collect(),
            warnings: self.known.map(|known| known.warnings.clone()).unwrap_or_default(),
        }
    }

    /// The largest margin of any ratio, leaving the bracket on OPT aside.
    pub fn largest_sampling_error(&self) -> f64 {
        let ratios =
            (0..self.entries.len()).filter_map(|entry| self.over(entry, None, self.bracket[0]));
        ratios.map(margin).fold(0.0, f64::max)
    }

    fn average(&self, source: Source) -> f64 {
        match source {
            Source::Constant(value) => value,
            column => mean(self.samples.rows().map(|row| column.at(row))),
        }
    }

    /// An entry's value, less another's if one is given, over `optimum`. It is `None` if that is 0.
    fn over(&self, entry: usize, less: Option<usize>, optimum: Source) -> Option<Estimate> {
        let first = self.sources[entry];
        let second = less.map_or(Source::Constant(0.0), |other| self.sources[other]);
        if let (Source::Constant(a), Source::Constant(b), Source::Constant(optimum)) =
            (first, second, optimum)
        {
            return (optimum > 0.0).then(|| Estimate::point((a - b) / optimum));
        }
        let pairs =
            self.samples.rows().map(|row| (first.at(row) - second.at(row), optimum.at(row)));
        let reach =
            self.entries[entry].reach.max(less.map_or(0.0, |other| self.entries[other].reach));
        let highest = self.model.highest_ratio();
        sampled_ratio(pairs, reach, [if less.is_some() { -highest } else { 0.0 }, highest])
    }

    /// As `over`, with an interval that holds for either end of the bracket. The estimate is midway.
    fn over_bracket(&self, entry: usize, less: Option<usize>) -> Option<Estimate> {
        let a = self.over(entry, less, self.bracket[0])?;
        let b = self.over(entry, less, self.bracket[1])?;
        let estimate = a.estimate.midpoint(b.estimate);
        Some(Estimate { estimate, low: a.low.min(b.low), high: a.high.max(b.high) })
    }

    fn optimum(&self) -> OptimumSummary {
        let [lower, upper] = self.bracket.map(|end| self.average(end));

        OptimumSummary {
            lower,
            upper,
            optimal: self.known.map_or(lower == upper, |known| known.optimal),
            method: self.known.map_or(&self.samples.methods, |known| &known.methods).to_string(),
            sampled: self.known.is_none(),
            value_exact: self.exact_optimum().map(Rational::to_string),
        }
    }

    fn exact_optimum(&self) -> Option<&Rational> {
        self.known?.exact.as_ref()
    }

    fn measured(&self, place: usize) -> Measured {
        let (Entry { name, expectation, .. }, source) = (&self.entries[place], self.sources[place]);
        // With drawn types, samples that all have OPT = 0 leave the ratio unknown and not 1.
        let empty =
            Estimate { low: if self.known.is_some() { 1.0 } else { 0.0 }, ..Estimate::point(1.0) };
        let ratio = self.over_bracket(place, None).unwrap_or(empty);
        let [estimate, low, high] = [ratio.estimate, ratio.low, ratio.high]
            .map(|end| end.clamp(0.0, self.model.highest_ratio()));
        let rational = expectation.rational.as_ref().and_then(|outcome| outcome.as_ref().ok());
        let ratio_exact = rational.zip(self.exact_optimum()).map(|(value, optimum)| {
            if optimum.is_zero() { Rational::ONE } else { value / optimum }
        });
        let (method, has_assumed_a_tie) = match source {
            Source::Constant(_) => (Method::Exact, expectation.has_assumed_a_tie),
            Source::Column(column) => (Method::Sampled, self.samples.assumed_a_tie[column]),
        };
        let why = match (&expectation.value, &expectation.rational) {
            (Err(reason @ Error::NoExactValue(_)), _) => Some(reason.to_string()),
            (_, Some(Err(Error::NoExactValue(reason)))) => {
                Some(format!("no exact fraction: {reason}"))
            }
            _ => None,
        };
        let notes = why.into_iter().chain(has_assumed_a_tie.then(|| ASSUMED_TIE.into()));
        Measured {
            name: name.clone(),
            value: self.average(source),
            method,
            ratio: ratio_exact
                .as_ref()
                .map_or(Estimate { estimate, low, high }, |ratio| Estimate::point(ratio.float())),
            samples: (method == Method::Sampled).then(|| self.samples.rows().len() as u64),
            value_exact: rational.map(Rational::to_string),
            ratio_exact: ratio_exact.map(|ratio| ratio.to_string()),
            has_assumed_a_tie,
            note: notes.reduce(|first, second| format!("{first}; {second}")),
        }
    }

    /// The paired difference of two entries, if either was sampled.
    fn difference(&self, first: usize, second: usize) -> Option<Difference> {
        let (a, b) = (self.sources[first], self.sources[second]);
        if matches!((a, b), (Source::Constant(_), Source::Constant(_))) {
            return None;
        }
        let agrees = |row: &[f64]| (a.at(row) - b.at(row)).abs() <= ROUNDING * a.at(row);
        Some(Difference {
            first: self.entries[first].name.clone(),
            second: self.entries[second].name.clone(),
            difference: self.over_bracket(first, Some(second))?,
            agreed: self.samples.rows().all(agrees),
        })
    }
}
