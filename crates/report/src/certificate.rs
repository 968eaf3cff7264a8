//! A certificate as LaTeX.

use ratiolab_adversary::Certificate;
use ratiolab_core::{Assignment, Instance, Model, NodeId, Order};
use ratiolab_instances::blueprint::Blueprint;

use crate::latex;
use crate::worst::is_large;

/// A number or a fraction in math mode.
pub(crate) fn math(number: &str) -> String {
    match (number.split_once('/'), number.split_once('e')) {
        (Some((above, below)), _) => {
            format!("\\frac{{{}}}{{{}}}", latex::text(above), latex::text(below))
        }
        (_, Some((digits, exponent))) => {
            format!("{}\\cdot 10^{{{}}}", latex::text(digits), latex::text(exponent))
        }
        _ => latex::text(number),
    }
}

fn matrix(instance: &Instance, assignment: &Assignment) -> String {
    let row = |(arrival, nodes): (_, &Vec<NodeId>)| {
        let cells = instance.dense_row(arrival).into_iter().zip(0..).map(|(p, node)| {
            match math(&p.to_string()) {
                cell if nodes.contains(&NodeId(node)) => format!("\\mathbf{{{cell}}}"),
                cell => cell,
            }
        });
        format!("    {}", cells.collect::<Vec<_>>().join(" & "))
    };
    let rows: Vec<_> = instance.arrivals().zip(assignment).map(row).collect();
    format!(
        "\\left(\\begin{{array}}{{{}}}\n{}\n  \\end{{array}}\\right)",
        "c".repeat(instance.node_count()),
        rows.join(" \\\\\n")
    )
}

/// The claim as a sentence, and the instances as matrices. It needs no LaTeX package.
pub fn certificate_latex(certificate: &Certificate) -> String {
    let (outcomes, bound) = (certificate.outcomes(), math(certificate.ratio_at_most()));
    let basis = if certificate.is_sampled() {
        " (checked by sampling, with a chance of error of at most $10^{-9}$)"
    } else {
        ""
    };
    let Model { outcomes: shown, benchmark, .. } = certificate.model();
    let model = match certificate.model().is_papers() {
        true => String::new(),
        false => format!(", with outcomes {shown} and against the benchmark ``{benchmark}''"),
    };
    let mut text = match certificate.algorithm() {
        Some(algorithm) => format!(
            "The competitive ratio of \\texttt{{{}}} is at most ${bound}${basis}{model}, by the instance\n",
            latex::text(&algorithm.to_string())
        ),
        None => format!(
            "No online algorithm has a competitive ratio above ${bound}${model}, by the distribution\n"
        ),
    };
    if let Some(blueprint) = certificate.blueprint().filter(|blueprint| is_large(blueprint)) {
        let order = certificate.order();
        let shuffled = if certificate.shuffles_nodes() { ", whose nodes are shuffled" } else { "" };
        return text
            + &format!(
                "of this blueprint{shuffled}, with the order of arrival ``{order}'':\n\\begin{{verbatim}}\n{}\\end{{verbatim}}\n",
                Blueprint { about: String::new(), ..blueprint.clone() }.to_toml()
            );
    }
    for (probability, instance, assignment) in &outcomes {
        let weight = if outcomes.len() > 1 {
            format!(" \\quad \\mbox{{with probability }} {}", math(probability))
        } else {
            String::new()
        };
        text += &format!("\\[\n  p = {}{weight}\n\\]\n", matrix(instance, assignment));
    }
    if let Some((_, instance, _)) = outcomes.first() {
        let capacities: Vec<_> = instance.capacities().iter().map(u64::to_string).collect();
        let shuffled = if certificate.shuffles_nodes() {
            ", whose columns are put in uniformly random order"
        } else {
            ""
        };
        let weights: Vec<_> =
            instance.weights().iter().map(|weight| math(&weight.to_string())).collect();
        let weights = if weights.is_empty() {
            String::new()
        } else {
            format!(" and $w = ({})$", weights.join(", "))
        };
        text += &format!(
            "with $s = {}$ and $c = ({})${weights}{shuffled}.\n",
            instance.s(),
            capacities.join(", ")
        );
    }
    text + match certificate.order() {
        Order::Given if !benchmark.is_fixed() => {
            "Rows are arrivals, and bold entries sketch the offline solution.\n"
        }
        Order::Given => "Rows are arrivals, and bold entries are the offline assignment.\n",
        Order::Random => {
            "Rows arrive in uniformly random order, and bold entries are the offline assignment.\n"
        }
        Order::Iid => {
            "Rows are types, and as many arrivals are drawn i.i.d.\\ from them. Bold entries are \
             the offline assignment when each type comes once.\n"
        }
    }
}
