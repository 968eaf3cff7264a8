//! What an algorithm keeps, and what the engine assumes of it.

use std::sync::Arc;

use ratiolab_core::algorithms::BUILT_IN;
use ratiolab_core::{
    Algorithm, AlgorithmSpec, Assigner, Error, Evaluator, Instance, NodeId, Number, Order,
    Outcomes, Probability, Rational, Stop, Stream, Turn,
};
use ratiolab_ratio::{Contender, EvalOptions, evaluate};

/// Draws in proportion to 1 + the times that a node was passed over, counted in a state of its own
/// or in the engine's number per node. It fails after counting a row of three.
struct Patient {
    owns_state: bool,
}

impl<N: Number> Algorithm<N> for Patient {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        turn.with_state(|turn, passed: &mut Vec<NodeId>| {
            turn.take_drawn(1, |view, offer| match self.owns_state {
                true => N::from_count(
                    1 + passed.iter().filter(|&&node| node == offer.node()).count() as u64,
                ),
                false => view.memory(offer) + &N::ONE,
            })?;
            for offer in turn.shortlist().to_vec() {
                passed.push(offer.node());
                turn.view.remember(offer, turn.view.memory(offer) + &N::ONE);
            }
            if turn.view.offers().len() == 3 {
                Err(Error::Algorithm("three".into()))
            } else {
                Ok(())
            }
        })
    }

    fn shortcut(&self, _: &Instance, _: u64) -> Option<N> {
        self.owns_state.then_some(N::ZERO)
    }
}

fn rows() -> Instance {
    let rows = [[0.5, 0.2, 0.0], [0.0, 0.5, 0.9], [0.3, 0.0, 0.5], [0.5, 1.0, 0.0]];
    Instance::from_rows(1, &[1, 2, 1], &rows.map(Vec::from)).unwrap()
}

#[test]
fn a_state_of_any_type_is_rewound_in_an_enumeration() {
    for order in [Order::Given, Order::Random, Order::Iid] {
        let mut evaluator = Evaluator::<Rational>::default();
        let [owned, remembered] = [true, false].map(|owns_state| {
            evaluator.enumerate(&rows(), &Patient { owns_state }, order, 1 << 30).unwrap()
        });
        assert_eq!(owned, remembered);
    }
}

#[test]
fn a_failed_turn_leaves_no_trace_in_the_state() {
    let row = |nodes| Vec::from_iter((0..nodes).map(|node| (NodeId(node), Probability::ONE)));
    let [plain, disturbed] = [0, 5].map(|failures| {
        let mut assigner =
            Assigner::new(Arc::new(Patient { owns_state: true }), &rows(), None, 3).unwrap();
        let turn = |_| {
            (0..failures).for_each(|_| assert!(assigner.assign(&row(3)).is_err()));
            assigner.assign(&row(2)).unwrap()
        };
        Vec::from_iter((0..40).map(turn))
    });
    assert_eq!(plain, disturbed);
}

#[test]
fn a_callers_shortcut_runs_only_with_hidden_outcomes() {
    let value = |outcomes, owns_state| {
        let mut options = EvalOptions::default();
        options.outcomes = outcomes;
        let contenders = [Contender::Custom("patient".into(), Arc::new(Patient { owns_state }))];
        evaluate(&rows(), &contenders, &options, &Stop::default()).unwrap().algorithms[0].value
    };
    assert_eq!(value(Outcomes::Hidden, true), 0.0);
    assert_eq!(value(Outcomes::Revealed, true), value(Outcomes::Revealed, false));
}

#[test]
fn only_the_algorithms_known_to_be_steady_get_the_narrow_interval() {
    let is_steady = |name: &&str| name.parse::<AlgorithmSpec>().unwrap().is_steady();
    let steady: Vec<_> = BUILT_IN.iter().map(|entry| entry.name).filter(is_steady).collect();
    let known = "greedy random ranking ranking-load uniform min-degree balance-swor balance-ocs swor \
                 priced poisson-ocs top-half two-choices";
    assert_eq!(steady.join(" "), known);
}

/// The choices of a run without end, and of one that knows its instance.
fn both_runs(rule: &str, capacity: u64, rows: &[Vec<f64>]) -> [Vec<Vec<NodeId>>; 2] {
    let instance = Instance::from_rows(1, &vec![capacity; rows[0].len()], rows).unwrap();
    let algorithm = rule.parse::<AlgorithmSpec>().unwrap().build().unwrap();
    let mut assigner = Assigner::new(algorithm.clone(), &instance, None, 0).unwrap();
    let assign = |arrival| {
        let row: Vec<_> =
            instance.entries(arrival).map(|(node, p)| (node, instance.typed(p))).collect();
        assigner.assign(&row).unwrap()
    };
    let known = Evaluator::<f64>::default().assignment(&instance, &*algorithm, Stream::new(0));
    [instance.arrivals().map(assign).collect(), known.unwrap()]
}

#[test]
fn a_run_without_end_sees_an_open_that_floats_cannot_hold() {
    // Node 0 scores 0.0005 × 2^(−0.005 k) after k trials, and node 1 about 0.00004.
    let mut rows = vec![vec![0.5, 0.0]; 5000];
    rows.extend(vec![vec![0.5, 0.00004]; 100]);
    for capacity in [1, 3, 70] {
        let [endless, known] = both_runs("p*(open+0.001*open^0.005)", capacity, &rows);
        assert!(endless == known && endless[5000..].iter().all(|nodes| nodes == &[NodeId(1)]));
    }
}

#[test]
fn scores_far_below_a_float_are_ordered_as_their_logarithms_are() {
    let p = |arrival: u64, node| {
        (Stream::new(arrival).rank(NodeId(node)) * 9000.0 + 999.0).round() / 1e4
    };
    let rows = Vec::from_iter(
        (0..6000).map(|arrival| Vec::from_iter((0..3).map(|node| p(arrival, node)))),
    );
    let mut logs = [0.0; 3];
    let by_logarithms = |row: &Vec<f64>| {
        let score = |node: usize| row[node].ln() + 2.0 * logs[node];
        let best = (0..3).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap();
        logs[best] += (1.0 - row[best]).ln();
        vec![NodeId(best as u32)]
    };
    let expected: Vec<_> = rows.iter().map(by_logarithms).collect();
    for rule in [
        "gain*open",
        "sqrt(p)*open",
        "p^1.5*(exp(open)-1)^3",
        "ln(p)+2*ln(open)",
        "min(1,p/open^-2)",
    ] {
        let runs = both_runs(rule, 1, &rows);
        // While the nodes are fresh, e^x − 1 is not x.
        let is_exact = !rule.contains("exp");
        assert!(runs[0] == runs[1] && (runs[0] == expected || !is_exact), "{rule}");
    }
}
