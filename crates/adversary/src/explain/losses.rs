//! What the algorithm and the offline assignment each get from every block.

use ratiolab_core::{Error, Evaluator, Ledger, Online, Stop};
use serde::{Deserialize, Serialize};

use super::fitting::Cuts;
use crate::{Finding, Search};

/// The offers that may be looked at to enumerate the algorithm, or else to sample it.
const WORK: u64 = 60_000_000;

/// The gains made in one block. Phases and groups are counted from 0. Against another algorithm,
/// `optimum` is what that one gets.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the line above says what each is")]
pub struct BlockValue {
    pub phase: usize,
    pub group: usize,
    pub algorithm: f64,
    pub optimum: f64,
}

/// Where value is won and lost.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Losses {
    /// The rows of each phase.
    pub rows: Vec<usize>,
    /// The nodes of each group.
    pub nodes: Vec<usize>,
    /// The blocks that have an edge, phase by phase.
    pub blocks: Vec<BlockValue>,
    /// How many runs the algorithm's gains are the mean of, unless it was enumerated.
    pub samples: Option<u64>,
}

impl Losses {
    pub(super) fn of(
        find: &Finding,
        search: &Search,
        cuts: Cuts,
        stop: &Stop,
    ) -> Result<Self, Error> {
        let instance = &find.instance.0;
        let tally_of = |algorithm: &dyn Online| {
            let played = instance.under(find.model());
            Evaluator::<f64>::new(stop.clone()).tally_in_order(&played, algorithm, find.order, WORK)
        };
        let (tally, samples) = tally_of(&*search.algorithm)?;
        let (rivals, rival_samples) =
            search.rival.as_deref().map(tally_of).transpose()?.unwrap_or_default();
        let samples = samples.or(rival_samples);
        let (phases, groups) = (Cuts::owners(&cuts.rows), Cuts::owners(&cuts.nodes));
        let mut blocks = vec![None; cuts.rows.len() * cuts.nodes.len()];
        let mut ledger = Ledger::<f64>::for_values(instance);
        for (arrival, assigned) in instance.arrivals().zip(&find.assignment) {
            for (edge, (node, p)) in instance.edges(arrival).zip(instance.entries(arrival)) {
                let (phase, group) = (phases[arrival.index()], groups[node.index()]);
                let empty = BlockValue { phase, group, algorithm: 0.0, optimum: 0.0 };
                let block = blocks[phase * cuts.nodes.len() + group].get_or_insert(empty);
                block.algorithm += tally[edge].value;
                block.optimum += rivals.get(edge).map_or(0.0, |rival| rival.value);
                if assigned.contains(&node) {
                    block.optimum += ledger.assign(instance, node, p);
                }
            }
        }
        Ok(Self {
            rows: cuts.rows,
            nodes: cuts.nodes,
            blocks: blocks.into_iter().flatten().collect(),
            samples,
        })
    }

    /// The algorithm's value and the optimum's, in each phase or else in each group.
    pub fn totals(&self, by_phase: bool) -> Vec<[f64; 2]> {
        let mut totals = vec![[0.0; 2]; if by_phase { self.rows.len() } else { self.nodes.len() }];
        for block in &self.blocks {
            let [algorithm, optimum] =
                &mut totals[if by_phase { block.phase } else { block.group }];
            *algorithm += block.algorithm;
            *optimum += block.optimum;
        }
        totals
    }
}
