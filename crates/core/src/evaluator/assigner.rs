//! One run whose arrivals come one at a time.

use std::sync::Arc;

use super::Evaluator;
use crate::algorithms::Needs;
use crate::turn::state::{Past, State};
use crate::{ArrivalId, Error, Instance, Ledger, NodeId, Online, Outcomes, Probability, Stream};

/// What an algorithm is told remains if nobody knows.
const ENDLESS: usize = usize::MAX / 2;
/// The most different fractions that are kept as typed. Later ones count as their nearest floats.
const MAX_FRACTIONS: usize = 4096;
/// The assignments between two prunings of the history, beyond what the last one kept.
const PRUNING_INTERVAL: usize = 4096;

/// Runs an algorithm on arrivals as they come, with hidden outcomes.
///
/// Memory follows the nodes and their capacities. Only the balance algorithms keep every row.
///
/// ```
/// use ratiolab_core::{AlgorithmSpec, Assigner, Instance, NodeId};
///
/// let nodes = Instance::from_rows(1, &[1, 1], &[])?;
/// let greedy = "greedy".parse::<AlgorithmSpec>()?.build()?;
/// let mut assigner = Assigner::new(greedy, &nodes, None, 0)?;
/// let row = [(NodeId(0), "0.5".parse()?), (NodeId(1), "0.4".parse()?)];
/// assert_eq!(assigner.assign(&row)?, [NodeId(0)]);
/// assert_eq!(assigner.assign(&row)?, [NodeId(1)]);
/// assert_eq!(assigner.value(), 0.9);
/// # Ok::<(), ratiolab_core::Error>(())
/// ```
pub struct Assigner {
    algorithm: Arc<dyn Online>,
    /// The nodes, and those rows that are still needed.
    instance: Instance,
    evaluator: Evaluator<f64>,
    expected: Option<usize>,
    arrivals: usize,
    value: f64,
    next_pruning: usize,
}

impl Assigner {
    /// Starts a run on the nodes of an instance, with its s, capacities, weights and objective. Its rows are not
    /// used. Where the number of `arrivals` is not given, a built-in algorithm that needs it is
    /// refused, and any other is told that very many remain.
    pub fn new(
        algorithm: Arc<dyn Online>,
        nodes: &Instance,
        arrivals: Option<usize>,
        seed: u64,
    ) -> Result<Self, Error> {
        let needs = Needs::of(&*algorithm);
        needs.without_forecasts("this algorithm")?;
        if needs.arrival_count && arrivals.is_none() {
            return Err(Error::Invalid("this algorithm needs to know how many arrivals remain, so give their number as `arrivals`".into()));
        }
        let mut instance = Instance { outcomes: Outcomes::Hidden, ..nodes.select(&[]) };
        instance.labels.nodes = nodes.labels().nodes.clone();
        let mut evaluator = Evaluator::default();
        evaluator.reset(&instance, false);
        evaluator.chance.start_sampling(Stream::new(seed));
        evaluator.memory.is_undoable = true;
        evaluator.memory.is_endless = arrivals.is_none();
        Ok(Self {
            algorithm,
            instance,
            evaluator,
            expected: arrivals,
            arrivals: 0,
            value: 0.0,
            next_pruning: PRUNING_INTERVAL,
        })
    }

    /// Gives an arrival its nodes, in ascending order. Its row lists nodes in ascending order too,
    /// each with its probability. After an error the run is as it was.
    pub fn assign(&mut self, row: &[(NodeId, Probability)]) -> Result<Vec<NodeId>, Error> {
        self.check(row)?;
        let arrival = self.add_row(row);
        if let Err(error) = self.decide(arrival) {
            self.keep_rows(arrival.index());
            return Err(error);
        }
        let mut nodes = Vec::new();
        self.evaluator.commit(&self.instance, |node, gain| {
            nodes.push(node);
            self.value += gain;
        });
        self.arrivals += 1;
        self.forget();
        nodes.sort_unstable();
        Ok(nodes)
    }

    /// The expected value of the assignments so far.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// How many arrivals have come.
    pub fn arrivals(&self) -> usize {
        self.arrivals
    }

    fn check(&self, row: &[(NodeId, Probability)]) -> Result<(), Error> {
        let nodes = self.instance.node_count();
        let limit = u32::MAX as usize - 1;
        let cause = match row.last() {
            _ if !row.is_sorted_by(|a, b| a.0 < b.0) => {
                "a row's nodes must ascend, each once".into()
            }
            Some((last, _)) if last.index() >= nodes => {
                format!("there is no node {}: there are {nodes}, counted from 0", last.0)
            }
            _ if Some(self.arrivals) == self.expected => {
                format!("all {} arrivals have already come", self.arrivals)
            }
            _ if self.arrivals.max(self.instance.edge_count() + row.len()) >= limit => {
                format!("a run is limited to {limit} arrivals, and to as many kept edges")
            }
            _ => return Ok(()),
        };
        Err(Error::Invalid(cause))
    }

    fn add_row(&mut self, row: &[(NodeId, Probability)]) -> ArrivalId {
        let instance = &mut self.instance;
        // The states of the other objectives are exact, and need no earlier fraction.
        let needs_all = instance.objective.is_successes();
        if !needs_all && instance.fractions.len() >= MAX_FRACTIONS {
            instance.fractions.clear();
        }
        for (node, p) in row.iter().filter(|(_, p)| p.float() > 0.0) {
            let has_space = !needs_all || instance.fractions.len() < MAX_FRACTIONS;
            if !p.is_short_decimal() && p.float() < 1.0 && has_space {
                instance.fractions.entry(p.float().to_bits()).or_insert_with(|| p.exact());
            }
            instance.nodes.push(*node);
            instance.p.push(p.float());
        }
        instance.starts.push(instance.p.len() as u32);
        ArrivalId(instance.arrival_count() as u32 - 1)
    }

    fn keep_rows(&mut self, count: usize) {
        let edges = self.instance.starts[count] as usize;
        self.instance.starts.truncate(count + 1);
        self.instance.nodes.truncate(edges);
        self.instance.p.truncate(edges);
    }

    /// Gives the algorithm its turn. If that fails, what it drew and remembered is taken back.
    fn decide(&mut self, arrival: ArrivalId) -> Result<(), Error> {
        let evaluator = &mut self.evaluator;
        let turn = evaluator.memory.turns;
        let sampling = evaluator.chance.sampling.clone();
        let remaining = self.expected.unwrap_or(ENDLESS) - self.arrivals - 1;
        evaluator.decide(&self.instance, &*self.algorithm, arrival, remaining).inspect_err(|_| {
            evaluator.chance.sampling = sampling;
            evaluator.memory.rewind(turn);
        })
    }

    /// Drops the rows and the history that no later turn can need.
    fn forget(&mut self) {
        let memory = &mut self.evaluator.memory;
        memory.values.commit();
        memory.states.each().for_each(|state| state.commit());
        let past = memory.states.each().map(|state| state.needs_past()).max().unwrap_or_default();
        if past == Past::Rows {
            return;
        }
        self.keep_rows(0);
        self.evaluator.memory.dropped_rows = self.arrivals;
        let Evaluator { ledger, memory, .. } = &mut self.evaluator;
        if ledger.assignments() >= self.next_pruning {
            let summarise = |ledger: &Ledger<f64>, node| {
                memory.wide_masses.tails(&self.instance, ledger, node);
            };
            let needs_tails = past == Past::Tails && self.instance.objective.is_successes();
            ledger.forget_long_histories(needs_tails.then_some(&summarise));
            self.next_pruning =
                2 * ledger.assignments() + self.instance.node_count() + PRUNING_INTERVAL;
        }
    }
}
