//! Choosing a method for each component, and adding up.

use std::collections::BTreeSet;
use std::time::Duration;

use ratiolab_core::{Assignment, Error, Instance, Number, Objective, Rational, Stop};

use crate::effort::Effort;
use crate::general::greedy;
use crate::general::{flow, separable};
use crate::market::components;
use crate::market::graph::Graph;
use crate::optimum::Bracket;
use crate::optimum::{Methods, Optimum, ROUNDING};
use crate::successes::{anytime, branch};
use crate::{Matcher, Shares, TinySolver};
use crate::{budgets, disposal};
use ratiolab_core::Successes;

/// The work that [`solve`] is given unless the user says otherwise: a few seconds' worth.
pub const DEFAULT_WORK: u64 = 1_000_000_000;
/// The work after which the tiny solver hands over to the general one.
const TINY_WORK: u64 = 30_000;
/// In rationals the tiny solver has longer, since only it can prune a tie.
const TINY_WORK_EXACT: u64 = 3_000_000;
/// How long after a stop the steps that every answer needs still do their best.
const OVERTIME: Duration = Duration::from_millis(200);

struct Part {
    assignment: Assignment,
    method: &'static str,
    upper: Option<f64>,
}

/// OPT, or a bracket around it once `work` steps are spent or `stop` fires. Methods that are exact
/// in polynomial time ignore `work`. Without a deadline the result is the same on every run.
pub fn solve(instance: &Instance, work: u64, stop: &Stop) -> Optimum {
    solve_in::<f64>(instance, work, stop)
}

/// As [`solve`], but with a proof in rationals and [`Optimum::exact`] set, or else an error.
pub fn solve_exact(instance: &Instance, work: u64, stop: &Stop) -> Result<Optimum, Error> {
    let optimum = solve_in::<Rational>(instance, work, stop);
    let exact = optimum
        .optimal
        .then(|| instance.value_until(&optimum.assignment, &stop.overtime(2 * OVERTIME)));
    match exact {
        Some(Ok(exact)) => Ok(Optimum { exact: Some(exact), ..optimum }),
        _ if stop.interrupted() => Err(Error::Interrupted),
        _ => Err(Error::NoExactValue(
            "proving OPT in rationals is past the limit on this instance; drop --exact for a \
             bracket",
        )),
    }
}

fn solve_in<N: Number>(instance: &Instance, work: u64, stop: &Stop) -> Optimum {
    let mut assignment = Assignment::new();
    let (mut methods, mut gap) = (BTreeSet::new(), None);
    let (mut effort, mut edges_left) = (Effort::new(work, stop.clone()), instance.edge_count());
    if instance.is_matching() {
        (assignment, gap) = matching(instance, &stop.overtime(OVERTIME));
        methods.insert("matching");
    } else {
        for component in components::split(instance) {
            let piece = component.instance(instance);
            // Small components come first, and what they do not use passes to the large ones.
            let share = (component.edges as f64 / edges_left as f64).sqrt();
            let part =
                effort.lend(u64::MAX, share, |effort| solve_component::<N>(&piece, effort, stop));
            edges_left -= component.edges;
            // Made only now, when the solver has given its memory back.
            assignment.resize(instance.arrival_count(), Vec::new());
            if let Some(upper) = part.upper {
                let lower: f64 =
                    piece.value(&part.assignment).expect("solvers return valid assignments");
                *gap.get_or_insert(0.0) += (upper - lower).max(0.0);
            }
            for (arrival, nodes) in component.arrivals.iter().zip(part.assignment) {
                assignment[arrival.index()] =
                    nodes.into_iter().map(|node| component.nodes[node.index()]).collect();
            }
            methods.insert(part.method);
        }
    }
    assignment.resize(instance.arrival_count(), Vec::new());
    let value = |chosen: &Assignment| instance.value::<f64>(chosen).expect("it has been checked");
    let mut lower = value(&assignment);
    let upper = gap.map(|gap| (lower + gap) * (1.0 + ROUNDING));
    if let Some(suggested) =
        instance.suggested().filter(|known| gap.is_some() && value(known) > lower)
    {
        (assignment, lower) = (suggested.clone(), value(suggested));
    }
    let methods = Methods(if methods.is_empty() { ["separable"].into() } else { methods });
    Optimum {
        lower,
        upper: upper.map_or(lower, |upper| upper.max(lower)),
        optimal: gap.is_none(),
        exact: None,
        method: methods.to_string(),
        methods,
        assignment,
        warnings: Vec::new(),
        shares: Shares::new(),
    }
}

/// A matching, and unless it is known to be maximum, how many more pairs another could have.
fn matching(instance: &Instance, stop: &Stop) -> (Assignment, Option<f64>) {
    let (mut matcher, arrivals) = (Matcher::default(), instance.arrivals().collect::<Vec<_>>());
    matcher.reset(instance, arrivals.len());
    let is_maximum = matcher.maximise_until(instance, &arrivals, || stop.fired()).is_some();
    let gap = (!is_maximum).then(|| {
        let feasible = arrivals.iter().filter(|&&arrival| !instance.edges(arrival).is_empty());
        (feasible.count().min(instance.node_count()) - matcher.matching().flatten().count()) as f64
    });
    (matcher.matching().map(Vec::from_iter).collect(), gap)
}

fn solve_component<N: Number>(instance: &Instance, effort: &mut Effort, stop: &Stop) -> Part {
    let mut graph = Graph::new(instance);
    graph.last_call = stop.overtime(OVERTIME);
    let proved = |assignment, method| Part { assignment, method, upper: None };
    let favourites = separable::favourites::<N>(&graph);
    if separable::are_optimal(&graph, &favourites) {
        return proved(graph.assignment(&favourites), "separable");
    }
    let mut start = vec![false; graph.edges()];
    if flow::applies(&graph) {
        match flow::solve::<N>(&graph, &graph.last_call) {
            Ok(chosen) => return proved(graph.assignment(&chosen), "flow"),
            Err(unfinished) => start = unfinished,
        }
    }
    let mut tiny = TinySolver::<N>::default();
    if !stop.fired()
        && tiny.optimum(instance, if N::EXACT { TINY_WORK_EXACT } else { TINY_WORK }).is_ok()
    {
        return proved(tiny.assignment(instance), "branch-and-bound");
    }
    let first_bound = separable::upper_bound(&graph, &favourites);
    drop(favourites);
    let unsolved = |mut chosen: Vec<bool>| {
        greedy::complete(&graph, &mut chosen);
        Bracket { chosen, upper: Some(first_bound) }
    };
    // The methods that are named if it is proved, and if it is not.
    let (bracket, methods) = match (instance.as_successes(), instance.objective()) {
        (Some(instance), _) => (
            of_successes::<N>(instance, &graph, (start, first_bound), effort),
            ["branch-and-bound", "lagrangian"],
        ),
        (_, Objective::Budget) => {
            (budgets::solve::<N>(&graph, first_bound, effort), ["branch-and-bound", "lp-rounding"])
        }
        (_, Objective::Disposal) => {
            let solved = disposal::solve::<N>(&graph, &graph.last_call);
            (
                solved.map_or_else(unsolved, |chosen| Bracket { chosen, upper: None }),
                ["weighted-matching", "greedy"],
            )
        }
        _ => (unsolved(start), ["greedy"; 2]),
    };
    let method = methods[usize::from(bracket.upper.is_some())];
    Part { assignment: graph.assignment(&bracket.chosen), method, upper: bracket.upper }
}

fn of_successes<N: Number>(
    instance: Successes,
    graph: &Graph,
    (start, first_bound): (Vec<bool>, f64),
    effort: &mut Effort,
) -> Bracket {
    if N::EXACT && graph.edges() > branch::MAX_EDGES {
        // Only exact search proves anything in rationals, and it will not be tried.
        effort.left = 0;
    }
    let exact = N::EXACT && effort.left > 0;
    let Bracket { chosen, upper } =
        anytime::solve(instance, graph, start, first_bound, exact, effort);
    Bracket { upper: upper.or_else(|| (N::EXACT && !exact).then(|| graph.value(&chosen))), chosen }
}
