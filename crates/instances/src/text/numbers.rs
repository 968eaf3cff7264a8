//! Turning the numbers in a file into probabilities, counts and nodes' weights.

use ratiolab_core::{Number, Probability, Rational, Weight, parse_rational};
use rustc_hash::FxHashMap;

use crate::text::error::quote;
use crate::text::spelling::{as_float, plain_number};

/// The largest capacity or s.
const MAX_COUNT: u64 = 1_000_000_000_000_000_000;
const MAX_MONEY: u64 = 1_000_000_000_000_000;
/// How many spellings of weights are remembered.
const MAX_KNOWN: usize = 1 << 14;
/// The length of `0.` and the 15 digits that any float keeps.
const SHORT_DECIMAL: usize = 17;

/// Reads the weights of one file under `--p` and `--scale`.
pub(crate) struct Probabilities<'a> {
    /// The probability of every edge, and what every number is divided by.
    p: Option<&'a Probability>,
    scale: Option<&'a Rational>,
    are_bids: bool,
    /// Ratings, percentages and fractions are slow to work out, and few of them differ.
    known: FxHashMap<Box<str>, Probability>,
}

impl<'a> Probabilities<'a> {
    pub fn new(p: Option<&'a Probability>, scale: Option<&'a Rational>) -> Self {
        Self { p, scale, are_bids: false, known: FxHashMap::default() }
    }

    /// Reads bids. Each is held as a share of the largest amount there can be, until its budget is known.
    pub fn of_bids() -> Self {
        Self { are_bids: true, ..Self::new(None, None) }
    }

    /// The probability that a weight stands for.
    #[inline(always)]
    pub fn probability(&mut self, cell: &str) -> Result<Probability, String> {
        // A short decimal is quicker read than looked up, and so is one of many that all differ.
        if self.p.is_none()
            && self.scale.is_none()
            && !self.are_bids
            && (cell.len() <= SHORT_DECIMAL || self.known.len() == MAX_KNOWN)
            && cell.starts_with("0.")
            && !cell.ends_with('%')
            && let Ok(p) = cell.parse()
        {
            return Ok(p);
        }
        self.recall(cell)
    }

    fn recall(&mut self, cell: &str) -> Result<Probability, String> {
        if let Some(p) = self.known.get(cell) {
            return Ok(p.clone());
        }
        let p =
            if self.are_bids { held_bid(cell)? } else { probability(cell, self.p, self.scale)? };
        if self.known.len() < MAX_KNOWN {
            self.known.insert(cell.into(), p.clone());
        }
        Ok(p)
    }
}

fn probability(
    cell: &str,
    fixed: Option<&Probability>,
    scale: Option<&Rational>,
) -> Result<Probability, String> {
    let text = plain_number(cell);
    if let Some(p) = fixed {
        let weight = as_float(&text).filter(|weight| !weight.is_nan());
        let weight = weight.ok_or_else(|| format!("{} is not a number", quote(cell)))?;
        let mantissa = text.split(['e', 'E', '/']).next().unwrap_or_default();
        let is_zero = weight == 0.0 && !mantissa.contains(|c| ('1'..='9').contains(&c));
        return Ok(if is_zero { Probability::ZERO } else { p.clone() });
    }
    let Some(scale) = scale else {
        return text.parse::<Probability>().map_err(|error| error.to_string());
    };
    check_comma(cell)?;
    let weight = parse_rational(&text).map_err(|error| error.to_string())?;
    Probability::from_rational(weight / scale)
        .map_err(|error| format!("{} over the scale of {}: {error}", quote(cell), scale.float()))
}

/// An amount of money, however it is spelled.
pub(crate) fn money(cell: &str, what: &str) -> Result<Weight, String> {
    check_comma(cell)?;
    let fault = |_| {
        format!(
            "the {what} is {}, but must be 0, or a plain number from 1e-15 to 1e15",
            quote(cell)
        )
    };
    plain_number(cell).parse().map_err(fault)
}

fn held_bid(cell: &str) -> Result<Probability, String> {
    Probability::from_rational(money(cell, "bid")?.exact() / Rational::from(MAX_MONEY))
        .map_err(|error| error.to_string())
}

/// The bid that [`Probabilities::of_bids`] read.
pub(crate) fn bid(held: &Probability) -> Rational {
    held.exact() * Rational::from(MAX_MONEY)
}

/// A bid as a share of its budget. One above the budget counts as all of it.
pub(crate) fn share_of(bid: Rational, budget: &Weight) -> Result<Probability, String> {
    match budget.exact() {
        _ if bid.is_zero() => Ok(Probability::ZERO),
        budget if bid >= budget => Ok(Probability::ONE),
        budget => Probability::from_rational(bid / budget).map_err(|error| error.to_string()),
    }
}

/// A whole number from 1 up, however it is spelled.
pub(crate) fn count(cell: &str, what: &str) -> Result<u64, String> {
    at_least(1, cell, what)
}

/// A capacity, which may be 0.
pub(crate) fn capacity(cell: &str, what: &str) -> Result<u64, String> {
    at_least(0, cell, what)
}

fn at_least(least: u64, cell: &str, what: &str) -> Result<u64, String> {
    let fault =
        || format!("{what} is {}, but must be a whole number from {least} to 10^18", quote(cell));
    let whole = |value: Rational| value.is_int().then(|| u64::try_from(value.numerator()).ok())?;
    if cell.split_once([',', '.']).is_some_and(|(_, rest)| rest == "000") {
        return Err(format!(
            "{what} is {}, which could have decimals or thousands; write digits only",
            quote(cell)
        ));
    }
    let value = cell.parse().ok().or_else(|| whole(parse_rational(&plain_number(cell)).ok()?));
    value.filter(|value| (least..=MAX_COUNT).contains(value)).ok_or_else(fault)
}

/// A node's weight, however it is spelled.
pub(crate) fn weight(cell: &str) -> Result<Weight, String> {
    check_comma(cell)?;
    plain_number(cell).parse().map_err(|error| format!("the weight: {error}"))
}

/// Refuses `1,250` where both 1.25 and 1250 would make sense.
fn check_comma(cell: &str) -> Result<(), String> {
    if cell.split_once(',').is_some_and(|(whole, rest)| rest.len() == 3 && whole != "0") {
        return Err(format!(
            "the comma in {} could mark decimals or thousands; write it with a point or without",
            quote(cell)
        ));
    }
    Ok(())
}
