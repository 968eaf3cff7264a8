//! A bad instance, or a distribution of them, as a sentence and its matrices.

use ratiolab_core::{AlgorithmSpec, ArrivalId, Assignment, Benchmark, Instance, NodeId, Order};
use ratiolab_instances::blueprint::Blueprint;

use super::Example;
use super::example::setting;
use crate::Numeral;
use crate::latex::{code, math};

/// A larger instance is shown by its blueprint, if it has one.
const MAX_CELLS: usize = 400;

fn array(instance: &Instance, row: impl Fn(ArrivalId) -> Vec<String>) -> String {
    let rows: Vec<_> = instance.arrivals().map(|arrival| row(arrival).join(" & ")).collect();
    format!(
        "\\left(\\begin{{array}}{{{}}}\n    {}\n  \\end{{array}}\\right)",
        "c".repeat(instance.node_count()),
        rows.join(" \\\\\n    ")
    )
}

/// The probabilities, with those of an assignment in bold.
fn matrix(instance: &Instance, assignment: &[Vec<NodeId>]) -> String {
    array(instance, |arrival| {
        let taken = assignment.get(arrival.index()).map_or(&[][..], |nodes| nodes);
        let cell = |(p, node)| match taken.contains(&NodeId(node)) {
            true => format!("\\mathbf{{{}}}", math(&p)),
            false => math(&p),
        };
        instance.dense_row(arrival).into_iter().zip(0..).map(cell).collect()
    })
}

/// s, the capacities and the weights.
fn nodes(instance: &Instance, are_shuffled: bool) -> String {
    let list = |items: Vec<String>| format!("({})", items.join(", "));
    let mut text = format!(
        "with $s = {}$ and $c = {}$",
        instance.s(),
        list(instance.capacities().iter().map(math).collect())
    );
    if !instance.weights().is_empty() {
        text += &format!(" and $w = {}$", list(instance.weights().iter().map(math).collect()));
    }
    text + if are_shuffled { ", whose columns are put in uniformly random order.\n" } else { ".\n" }
}

/// The names in a blueprint are its author's, so none may end the environment or need a font.
fn verbatim(blueprint: &Blueprint) -> String {
    let text = Blueprint { about: String::new(), ..blueprint.clone() }.to_toml();
    let text =
        text.replace(|c: char| c == '\\' || !(c.is_ascii_graphic() || " \n".contains(c)), "?");
    format!("\\begin{{verbatim}}\n{text}\\end{{verbatim}}\n")
}

/// The claim of one algorithm, or with `None` of all. `basis` says how it is known, if not exactly.
pub(super) fn example(
    algorithm: Option<&AlgorithmSpec>,
    bound: &Numeral,
    basis: &str,
    example: &Example,
) -> String {
    let Example { instance, blueprint, model, assignment, shares, against } = example;
    let claim = match algorithm {
        Some(spec) => format!("The competitive ratio of {} is at most", code(spec)),
        None => "No online algorithm has a competitive ratio above".into(),
    };
    let (bound, setting) = (math(bound), setting(*model));
    let mut text = match algorithm.zip(against.as_ref()) {
        Some((spec, rival)) => format!(
            "The expected value of {} is at most ${bound}$ times that of {}{basis}, {setting}, on the instance\n",
            code(spec),
            code(rival)
        ),
        None => format!(
            "{claim} ${bound}${basis}, {setting} and against the benchmark ``{}'', by the instance\n",
            model.benchmark
        ),
    };
    let order = match model.order {
        Order::Given => "Rows are arrivals, from the top.",
        Order::Random => "Rows arrive in uniformly random order.",
        Order::Iid => "Rows are types, and as many arrivals are drawn i.i.d.\\ from them.",
    };
    if let Some(blueprint) =
        blueprint.as_ref().filter(|_| instance.arrival_count() * instance.node_count() > MAX_CELLS)
    {
        let shuffled = if algorithm.is_none() { ", whose nodes are shuffled" } else { "" };
        return text + &format!("of this blueprint{shuffled}:\n{}{order}\n", verbatim(blueprint));
    }
    let (bold, offline) = match (model.order, model.benchmark) {
        _ if against.is_some() => (false, "No offline solution is involved."),
        (Order::Iid, _) => (false, "Each draw has an offline assignment of its own."),
        _ if !shares.is_empty() => {
            (false, "The offline solution is the fractional assignment $x$.")
        }
        (_, Benchmark::Adaptive) => (
            true,
            "The benchmark is the better of the bold assignment and the best policy, where that can be computed.",
        ),
        _ => (true, "Bold entries are the offline assignment."),
    };
    text += &format!("\\[\n  p = {}\n\\]\n", matrix(instance, if bold { assignment } else { &[] }));
    text += &format!("{}{order} {offline}\n", nodes(instance, algorithm.is_none()));
    if !shares.is_empty() {
        let share = |arrival: ArrivalId, node| {
            let mut row = shares.get(arrival.index()).into_iter().flatten();
            row.find(|entry| entry.0.index() == node).map_or("0".into(), |entry| math(&entry.1))
        };
        let row = |arrival| (0..instance.node_count()).map(|node| share(arrival, node)).collect();
        text += &format!("\\[\n  x = {}\n\\]\n", array(instance, row));
    }
    text
}

/// The claim of all algorithms, by instances with their probabilities.
pub(super) fn distribution(
    bound: &Numeral,
    outcomes: Vec<(&Numeral, &Instance, &Assignment)>,
    are_shuffled: bool,
) -> String {
    let objective = outcomes.first().map(|(_, instance, _)| instance.objective());
    let setting = objective.filter(|objective| !objective.is_successes());
    let setting =
        setting.map_or(String::new(), |objective| format!(" under the objective {objective}"));
    let mut text = format!(
        "No online algorithm has a competitive ratio above ${}${setting}, by the distribution\n",
        math(bound)
    );
    for (probability, instance, assignment) in &outcomes {
        let matrix = matrix(instance, assignment);
        text += &format!(
            "\\[\n  p = {matrix} \\quad \\mbox{{with probability }} {}\n\\]\n",
            math(probability)
        );
    }
    text.extend(outcomes.first().map(|(_, instance, _)| nodes(instance, are_shuffled)));
    text + "Rows are arrivals, and bold entries are the offline assignment.\n"
}
