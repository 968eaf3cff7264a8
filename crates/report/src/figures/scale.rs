//! From data to a share of an axis.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use crate::number_cell;

#[derive(Debug, Clone)]
pub(super) struct Scale {
    low: f64,
    high: f64,
    log: bool,
    /// Names for the positions 0, 1, …, if the axis has categories.
    categories: Vec<String>,
    /// Whether all the data are whole numbers, so that ticks should be too.
    whole: bool,
}

impl Scale {
    /// A scale over `range`, or else over the values with a little room to spare.
    pub fn numeric(values: &[f64], range: Option<[f64; 2]>, log: bool) -> Result<Self, String> {
        let (least, most) =
            values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), &value| {
                (a.min(value), b.max(value))
            });
        if log && range.is_none() && least <= 0.0 {
            return Err(format!("a log axis cannot show {least}; give it a range"));
        }
        let [low, high] = range.unwrap_or_else(|| {
            let (least, most) =
                if log { (libm::log(least), libm::log(most)) } else { (least, most) };
            let spare = if most - least > 1e-9 {
                0.05 * (most - least)
            } else {
                0.05 * most.abs().max(1.0)
            };
            [least - spare, most + spare].map(|end| if log { libm::exp(end) } else { end })
        });
        Ok(Self {
            low,
            high,
            log,
            categories: Vec::new(),
            whole: most > least && values.iter().all(|value| value.fract() == 0.0) && most > 1.0,
        })
    }

    pub fn categorical(categories: Vec<String>) -> Self {
        Self { low: -0.5, high: categories.len() as f64 - 0.5, log: false, categories, whole: true }
    }

    pub fn is_categorical(&self) -> bool {
        !self.categories.is_empty()
    }

    /// 0 at the low end and 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        if self.log {
            libm::log(value.max(1e-300) / self.low) / libm::log(self.high / self.low)
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    pub fn value_at(&self, share: f64) -> f64 {
        if self.log {
            self.low * libm::pow(self.high / self.low, share)
        } else {
            self.low + share * (self.high - self.low)
        }
    }

    pub fn contains(&self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }

    /// Every category, or at most `most` round values, with their labels.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        if self.is_categorical() {
            return self
                .categories
                .iter()
                .enumerate()
                .map(|(place, name)| (place as f64, name.clone()))
                .collect();
        }
        if self.log && self.high / self.low > 6.0 {
            return self.log_ticks(most);
        }
        let mut values = RangedCoordf64::from(self.low..self.high).key_points(most.max(3));
        values.retain(|&value| {
            self.contains(value) && !(self.whole && (value - value.round()).abs() > 1e-9)
        });
        let shows = |places: &usize| {
            values.iter().all(|value| {
                format!("{value:.places$}")
                    .parse()
                    .is_ok_and(|shown: f64| (shown - value).abs() < 1e-6 * (self.high - self.low))
            })
        };
        let places = (0..12).find(shows).unwrap_or(12);
        values
            .iter()
            .map(|&value| {
                (
                    value,
                    format!("{:.places$}", if value.abs() < 1e-12 { 0.0 } else { value })
                        .replace('-', "−"),
                )
            })
            .collect()
    }

    fn log_ticks(&self, most: usize) -> Vec<(f64, String)> {
        let decades = libm::log10(self.low).floor() as i32..=libm::log10(self.high).ceil() as i32;
        let as_powers = *decades.start() < -4 || *decades.end() > 5;
        let ticks = |digits: &[f64], stride: usize| -> Vec<_> {
            let all = decades.clone().step_by(stride).flat_map(|decade| {
                digits.iter().map(move |&digit| (digit * libm::exp10(decade.into()), digit, decade))
            });
            let label = |value, digit, decade| match digit {
                _ if !as_powers => number_cell(value),
                1.0 => format!("10{}", superscript(decade)),
                _ => format!("{digit}·10{}", superscript(decade)),
            };
            all.filter(|tick| self.contains(tick.0))
                .map(|(value, digit, decade)| (value, label(value, digit, decade)))
                .collect()
        };
        let fine = [&[1.0, 2.0, 5.0][..], &[1.0, 3.0]].into_iter().map(|digits| ticks(digits, 1));
        fine.chain((1..).map(|stride| ticks(&[1.0], stride)))
            .find(|ticks| ticks.len() <= most.max(3))
            .unwrap_or_default()
    }
}

fn superscript(number: i32) -> String {
    let digit = |c: char| {
        c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    number.to_string().chars().map(digit).collect()
}
