//! A tuning as rows: its winner, and the slices through that.

use ratiolab_adversary::tuning::Constants;
use ratiolab_certificate::Proof;
use ratiolab_core::statistics::Estimate;
use ratiolab_core::{Model, Number, parse_rational};
use ratiolab_instances::blueprint::Size;
use ratiolab_report::Status;

use crate::rows::{Case, Outputs};
use crate::tasks::search::rows::{Searched, add_row};
use crate::tuning::Tuning;

/// The columns of a slice: which constant it varies, and whether the evidence leaves that value standing.
pub(crate) const COLUMNS: [&str; 2] = ["tuned-constant", "is-plausible"];

/// The block that holds the slices of a block of tunings.
pub(crate) fn slices_block(block: &str) -> String {
    format!("{block}-slices")
}

/// `space` is the size and s that a search had.
pub(crate) fn add_rows(
    case: &Case,
    algorithm: &str,
    tuning: &Tuning,
    (size, s): (Size, usize),
    outputs: &mut Outputs,
) {
    let with = |block: &str, constants: Constants| {
        let cells: Constants = (*case.cells).clone().into_iter().chain(constants).collect();
        Case { block: block.into(), cells: cells.into(), repeat: None, tasks: 0..0 }
    };
    let winner = with(&case.block, tuning.constants().clone());
    let (slices, model, status) = match tuning {
        Tuning::Searched(tuned) => {
            let evaluations = Some(tuned.evaluations);
            let searched = Searched {
                kind: "tune",
                size,
                s,
                seed: None,
                evaluations,
                lines: &[],
                chosen: &[],
            };
            add_row(&winner, searched, &tuned.finding, outputs);
            let slices = tuned
                .slices
                .iter()
                .map(|slice| (&slice.constant, &slice.value, slice.ratio, slice.is_plausible));
            (Vec::from_iter(slices), tuned.finding.model(), Status::WorstFound)
        }
        Tuning::Proved(proved) => {
            let (id, guarantee) = (outputs.id(&winner, Some(algorithm)), &proved.guarantee);
            let model = Model { objective: guarantee.objective(), ..Model::default() };
            let lower = parse_rational(guarantee.lower()).unwrap_or_default();
            let fraction = lower.to_string();
            let cells = outputs
                .cells(&winner, model)
                .text("kind", "tune")
                .text("algorithm", algorithm)
                .text("id", &id);
            outputs.results.push(
                cells.ratio(Estimate::point(lower.float()), Some(&fraction), Status::ProvedLower).0,
            );
            outputs.proofs.push((id, Proof::Guarantee(guarantee.clone())));
            let near = lower.float() - ratiolab_guarantee::tune::NEAR;
            let slices = proved
                .slices
                .iter()
                .map(|(name, value, ratio)| (name, value, Estimate::point(*ratio), *ratio >= near));
            (slices.collect(), model, Status::ProvedLower)
        }
    };
    for (name, value, ratio, is_plausible) in slices {
        let mut constants = tuning.constants().clone();
        constants.insert(name.clone(), value.clone());
        let case = with(&slices_block(&case.block), constants);
        let is_sampled = status == Status::WorstFound && ratio.high > ratio.estimate;
        let cells = outputs
            .cells(&case, model)
            .text("kind", "slice")
            .text("algorithm", algorithm)
            .text(COLUMNS[0], name)
            .text(COLUMNS[1], if is_plausible { "yes" } else { "no" })
            .text("method", if is_sampled { "sampled" } else { "" })
            .ratio(ratio, None, status);
        outputs.results.push(cells.0);
    }
}
