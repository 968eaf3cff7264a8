//! Checking a config's claims against its results.

use std::collections::BTreeSet;
use std::fmt;

use crate::results::{Row, worst_row};
use crate::spec::{Relation, formula, formula_label};
use crate::{Claim, Results, Status, Table};

/// The slack for rounding in a figure that is otherwise exact.
const ROUNDING: f64 = 1e-9;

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
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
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
    /// The worst ratio measured, as text.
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
        self.verdict > Verdict::Consistent
    }
}

pub(crate) fn judge(claim: &Claim, results: &Results) -> Result<ClaimOutcome, String> {
    let (rows, columns) = (results.select(&claim.blocks, &claim.filter)?, results.columns());
    let formula = formula(&claim.bound.0, &columns)?;
    let bound = |row: &Row| {
        let value = formula.evaluate(|column| row.number(columns[column]).unwrap_or(f64::NAN));
        value.ok().filter(|value| value.is_finite()).ok_or_else(|| {
            format!("its bound is not a number for a row of `{}`", row.text("block"))
        })
    };
    let (slack, mut verdict, mut reached) =
        (claim.tolerance + ROUNDING, Verdict::Holds, Verdict::NotReached);
    for row in &rows {
        let (ratio, bound) = (row.ratio(), bound(row)?);
        let within = |least: f64, most: f64, otherwise| match (ratio.low, ratio.high) {
            (low, high) if least <= low && high <= most => Verdict::Holds,
            (low, high) if least <= high && low <= most => Verdict::Consistent,
            _ => otherwise,
        };
        verdict = verdict.max(match claim.relation {
            Relation::AtLeast => within(bound - slack, f64::INFINITY, Verdict::Violated),
            Relation::Tight => within(bound - ROUNDING, f64::INFINITY, Verdict::Violated),
            Relation::Equals => within(bound - slack, bound + slack, Verdict::Violated),
        });
        reached = reached.min(within(f64::NEG_INFINITY, bound + slack, Verdict::NotReached));
    }
    let (label, within) = (
        formula_label(&claim.bound.0),
        if claim.tolerance > 0.0 { format!(" to {}", claim.tolerance) } else { String::new() },
    );
    let statuses: BTreeSet<Status> = rows.iter().map(Row::status).collect();
    Ok(ClaimOutcome {
        claim: claim.name.clone(),
        bound: match claim.relation {
            Relation::AtLeast => format!("≥ {label}{within}"),
            Relation::Tight => format!("≥ {label}, tight{within}"),
            Relation::Equals => format!("= {label}{within}"),
        },
        worst_ratio: worst_row(&rows).ratio_text().trim_start_matches("≤ ").to_owned(),
        evidence: statuses.iter().map(Status::to_string).collect::<Vec<_>>().join(", "),
        cases: rows.len(),
        verdict: if claim.relation == Relation::Tight { verdict.max(reached) } else { verdict },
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
