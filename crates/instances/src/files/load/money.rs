//! From bids and budgets to p and weights, exactly. A node's weight is its budget, and p is the bid's
//! share of that, so every value comes out in the file's own money.

use ratiolab_core::{Objective, Rational, Weight};

use super::node_file::NodeFile;
use super::reshape::take_rows;
use crate::files::reading::account::Account;
use crate::files::reading::attribute::BUDGET;
use crate::files::reading::entries::Parsed;
use crate::text::error::Fault;
use crate::text::numbers::{bid, share_of};
use crate::{ReadError, ReadOptions};

/// If the numbers of the file `name` are bids, turns them into p.
pub(super) fn read_bids(
    parsed: &mut Parsed,
    name: &str,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<(), ReadError> {
    if let Some(path) = &options.budgets {
        let here = |fault: Fault| fault.in_file(&path.display().to_string());
        let budgets = NodeFile::open(path, parsed, options, account)
            .and_then(|file| file.read(&BUDGET, None, account))
            .map_err(here)?;
        account.note_all(
            parsed
                .budgets
                .replace(budgets)
                .map(|_| "the column of budgets is not used, since --budgets gives those".into()),
        );
    } else if !parsed.has_bids {
        return Ok(());
    }
    let here = |fault: Fault| fault.in_file(name);
    let objective = options.objective.unwrap_or(Objective::Budget);
    check(parsed, objective, options).map_err(|cause| here(Fault::whole(cause)))?;
    divide(parsed, account).map_err(here)?;
    parsed.objective = Some(objective);
    Ok(())
}

fn check(parsed: &Parsed, objective: Objective, options: &ReadOptions) -> Result<(), String> {
    let has_capacities = parsed.capacities.iter().flatten().any(|&capacity| capacity > 1);
    Err(match (objective, &parsed.budgets) {
        _ if options.p.is_some() || options.scale.is_some() || !parsed.weights.is_empty() => {
            "bids are amounts of money, so they go with no --p, --scale or weights".into()
        }
        (Objective::Budget, Some(_)) if has_capacities => "a budget takes the place of a capacity, so give only one of them".into(),
        (Objective::Budget, Some(_)) | (Objective::Disposal, None) => return Ok(()),
        (Objective::Budget, None) => {
            "there are bids but no budgets: name their column with budget=N, give --budgets FILE, or say --objective disposal".into()
        }
        (other, Some(_)) => format!("budgets have no meaning under the objective `{other}`"),
        (other, None) => format!("bids have no meaning under the objective `{other}`"),
    })
}

/// Without budgets, a node's weight is its largest bid.
fn divide(parsed: &mut Parsed, account: &mut Account) -> Result<(), Fault> {
    let rows = take_rows(parsed)?;
    let largest_bids = || {
        let mut largest = vec![Rational::ZERO; rows.node_count()];
        for (node, &p) in rows.edge_nodes().iter().zip(rows.probabilities()) {
            largest[node.index()] = bid(&rows.typed(p)).max(largest[node.index()].clone());
        }
        largest.iter().map(|bid| bid.to_string().parse().map_err(Fault::whole)).collect()
    };
    let weights: Vec<Weight> = parsed.budgets.take().map_or_else(largest_bids, Ok)?;
    let mut cut = 0;
    for arrival in rows.arrivals() {
        for (node, p) in rows.entries(arrival) {
            let (bid, budget) = (bid(&rows.typed(p)), &weights[node.index()]);
            cut += usize::from(bid > budget.exact());
            parsed.builder.add(node, &share_of(bid, budget).map_err(Fault::whole)?);
        }
        parsed.builder.end_arrival();
    }
    account.note_all((cut > 0).then(|| {
        format!("{cut} bid(s) are above their node's whole budget, and count as that budget")
    }));
    parsed.weights = weights;
    Ok(())
}
