//! Checking a config's claims against its results.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt;

use ratiolab_core::formula::Formula;
use ratiolab_core::{Calculator, Rational, Real, parse_rational};

use crate::results::{Row, worst_row};
use crate::selection::select;
use crate::spec::{Relation, formula, formula_label};
use crate::{Claim, Results, Status, Table};

/// The slack for a figure that is known only as a float, of which the table keeps 13 digits.
const ROUNDING: f64 = 1e-12;
/// The bits to which an irrational bound is compared with a fraction.
const BITS: usize = 1024;

/// How a claim fared on the cases measured. None of these proves it for other cases.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Every case agrees, over its whole interval.
    Holds,
    /// No case disagrees, but some interval reaches past the bound.
    Consistent,
    /// No case is below the bound, but none comes as close to it as claimed.
    NotReached,
    /// A case disagrees, over its whole interval.
    Violated,
    /// No instance that a search found disagrees. One that it did not find might.
    NoCounterexample,
}

impl Verdict {
    /// Of two verdicts, the one that says less for the claim.
    fn weaker(self, other: Self) -> Self {
        let order = [
            Self::Holds,
            Self::NoCounterexample,
            Self::Consistent,
            Self::NotReached,
            Self::Violated,
        ];
        std::cmp::max_by_key(self, other, |verdict| order.iter().position(|entry| entry == verdict))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::NoCounterexample => "no counterexample found",
            Self::Consistent => "consistent",
            Self::NotReached => "NOT REACHED",
            Self::Violated => "VIOLATED",
        })
    }
}

/// A claim with its verdict.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct ClaimOutcome {
    /// The claim's name.
    pub claim: String,
    /// The relation and the bound, as text.
    pub bound: String,
    /// The worst ratio measured, as text. For an upper bound that is the highest.
    pub worst_ratio: String,
    /// The kinds of number that the verdict rests on.
    pub evidence: String,
    /// How many rows it was checked on.
    pub cases: usize,
    /// How it fared.
    pub verdict: Verdict,
}

impl ClaimOutcome {
    /// Whether the results go against the claim.
    pub fn failed(&self) -> bool {
        matches!(self.verdict, Verdict::NotReached | Verdict::Violated)
    }
}

/// A claim's bound, whose variables are the columns of the results.
struct Bound<'a> {
    formula: Formula,
    columns: Vec<&'a str>,
    /// The columns that occur in it.
    read: Vec<&'a str>,
}

impl<'a> Bound<'a> {
    fn new(claim: &Claim, results: &'a Results) -> Result<Self, String> {
        let columns = results.columns();
        let formula = formula(&claim.bound.0, &columns)?;
        let read =
            (0..columns.len()).filter(|&place| formula.uses(place)).map(|place| columns[place]);
        Ok(Self { read: read.collect(), formula, columns })
    }

    /// Where the two ends of a row's interval lie beside the bound plus `offset`.
    fn sides(&self, row: &Row, offset: f64) -> Result<[Ordering; 2], String> {
        if let Some(side) = self.exact_side(row, offset) {
            return Ok([side; 2]);
        }
        let value =
            self.formula.evaluate(|column| row.number(self.columns[column]).unwrap_or(f64::NAN));
        let bound = value.ok().filter(|value| value.is_finite()).ok_or_else(|| {
            format!("its bound is not a number for a row of `{}`", row.text("block"))
        })?;
        Ok([row.ratio().low, row.ratio().high].map(|end| match end - (bound + offset) {
            gap if gap.abs() <= ROUNDING => Ordering::Equal,
            gap => gap.total_cmp(&0.0),
        }))
    }

    /// The same with no slack, if the ratio is a fraction and the bound reads no rounded figure.
    fn exact_side(&self, row: &Row, offset: f64) -> Option<Ordering> {
        let is_rounded = |column: &&str| Results::TRAILING.contains(column);
        if row.ratio().low != row.ratio().high || self.read.iter().any(is_rounded) {
            return None;
        }
        let shifted: Rational = parse_rational(row.text("ratio_exact")).ok()?
            - parse_rational(&format!("{offset:e}")).ok()?;
        let cell = |column: usize| {
            parse_rational(row.text(self.columns[column])).map_or(Real::from(f64::NAN), Real::from)
        };
        let calculator = Calculator::last(BITS);
        let bound = self
            .formula
            .evaluate_precisely(&calculator, &cell)
            .ok()
            .filter(|bound| bound.sign().is_finite())?;
        calculator.compare(&shifted.into(), &bound).ok()?
    }

    /// The verdict on "the ratio is at least the bound plus `offset`".
    fn is_at_least(&self, row: &Row, offset: f64) -> Result<Verdict, String> {
        Ok(match self.sides(row, offset)? {
            // A guarantee that falls short leaves the ratio itself open.
            [_, Ordering::Less] if row.status() == Status::ProvedLower => Verdict::NotReached,
            [_, Ordering::Less] => Verdict::Violated,
            _ if row.status() == Status::ProvedUpper => Verdict::Consistent,
            [Ordering::Less, _] => Verdict::Consistent,
            // A search bounds the worst case from above only.
            _ if row.status() == Status::WorstFound => Verdict::NoCounterexample,
            _ => Verdict::Holds,
        })
    }

    /// The verdict on "the ratio is at most the bound plus `offset`".
    fn is_at_most(&self, row: &Row, offset: f64) -> Result<Verdict, String> {
        let is_from_above = matches!(row.status(), Status::WorstFound | Status::ProvedUpper);
        Ok(match self.sides(row, offset)? {
            [Ordering::Greater, _] if is_from_above => Verdict::NotReached,
            [Ordering::Greater, _] => Verdict::Violated,
            _ if row.status() == Status::ProvedLower => Verdict::Consistent,
            [_, Ordering::Greater] => Verdict::Consistent,
            _ => Verdict::Holds,
        })
    }
}

fn verdict(claim: &Claim, bound: &Bound, rows: &[Row]) -> Result<Verdict, String> {
    let (mut verdict, mut reached) = (Verdict::Holds, Verdict::NotReached);
    for row in rows {
        let at_most = bound.is_at_most(row, claim.tolerance)?;
        verdict = verdict.weaker(match claim.relation {
            Relation::AtLeast => bound.is_at_least(row, -claim.tolerance)?,
            Relation::AtMost => at_most,
            Relation::Tight => bound.is_at_least(row, 0.0)?,
            Relation::Equals => bound.is_at_least(row, -claim.tolerance)?.weaker(at_most),
        });
        reached = reached.min(at_most);
    }
    Ok(if claim.relation == Relation::Tight { verdict.weaker(reached) } else { verdict })
}

pub(crate) fn judge(claim: &Claim, results: &Results) -> Result<ClaimOutcome, String> {
    let bound = Bound::new(claim, results)?;
    let rows = select(results, &claim.blocks, &claim.filter, &bound.read)?;
    let (label, within) = (
        formula_label(&claim.bound.0),
        if claim.tolerance > 0.0 { format!(" to {}", claim.tolerance) } else { String::new() },
    );
    let statuses: BTreeSet<Status> = rows.iter().map(Row::status).collect();
    let highest = rows.iter().max_by(|a, b| a.ratio().estimate.total_cmp(&b.ratio().estimate));
    let least_favourable = highest.filter(|_| claim.relation == Relation::AtMost).copied();
    Ok(ClaimOutcome {
        claim: claim.name.clone(),
        bound: match claim.relation {
            Relation::AtLeast => format!("≥ {label}{within}"),
            Relation::AtMost => format!("≤ {label}{within}"),
            Relation::Tight => format!("≥ {label}, tight{within}"),
            Relation::Equals => format!("= {label}{within}"),
        },
        worst_ratio: least_favourable.unwrap_or_else(|| worst_row(&rows)).ratio_text(),
        evidence: statuses.iter().map(Status::to_string).collect::<Vec<_>>().join(", "),
        cases: rows.len(),
        verdict: verdict(claim, &bound, &rows)?,
    })
}

/// The table of claim, bound, worst ratio measured, and verdict.
pub fn claims_table(outcomes: &[ClaimOutcome]) -> Table {
    let mut table = Table::new(["claim", "bound", "worst ratio", "evidence", "cases", "verdict"]);
    for outcome in outcomes {
        table.push([
            &outcome.claim,
            &outcome.bound,
            &outcome.worst_ratio,
            &outcome.evidence,
            &outcome.cases.to_string(),
            &outcome.verdict.to_string(),
        ]);
    }
    table
}

/// How far the verdicts reach.
pub(crate) fn caveat(outcomes: &[ClaimOutcome]) -> String {
    let proved = Status::ProvedLower.to_string();
    let opening = match outcomes.iter().any(|outcome| outcome.evidence.contains(&proved)) {
        true => "A proved lower bound covers instances of all sizes. Any other",
        false => "A",
    };
    format!("{opening} verdict speaks of the cases measured, and proves nothing about others.")
}
