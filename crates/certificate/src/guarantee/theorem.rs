//! A guarantee as LaTeX.

use super::{Argument, Guarantee};
use crate::latex::{code, math};

/// The shares in one line of the table, and the lines in one `tabular`, which cannot break.
const ACROSS: usize = 10;
const DOWN: usize = 25;

/// The theorem, and the rule's table if it has one. It needs no LaTeX package.
pub(super) fn latex(guarantee: &Guarantee) -> String {
    let [p_max, lower, upper] =
        [guarantee.p_max(), guarantee.lower(), guarantee.upper()].map(|number| math(&number));
    let (capacity, nodes) = (guarantee.capacity(), guarantee.triangle.nodes);
    let rule = guarantee.algorithm().map_or("the rule below".into(), code);
    let weights = guarantee.weights_text();
    let theorem = format!(
        "\\noindent\\textbf{{Theorem.}} \\emph{{Take the instances of any size and any $s$, with {weights}, in which \
         every\n$p_{{ij}} \\le {p_max}$ and every $c_j = {capacity}$. On each of them, {rule} \
         earns at least\n${lower} \\cdot \\mathrm{{OPT}}$. No online algorithm, randomized or not, \
         expects more than\n${upper} \\cdot \\mathrm{{OPT}}$ on all of them, as a triangle of \
         {nodes} shuffled nodes shows.}}\n"
    );
    match &guarantee.argument {
        Argument::Table(prices) => theorem + &table(&prices.shares, prices.unit, capacity),
        _ => theorem,
    }
}

fn table(shares: &[u32], unit: u32, capacity: u64) -> String {
    let cells = shares.len();
    let mut text = format!(
        "\n\\medskip\\noindent\nLet $S_j$ be the successes of node $j$ so far, and $V_j = \
         \\mathrm{{E}}[\\min(S_j, {capacity})]$. The rule gives\narrival $i$ the $s$ nodes of highest \
         $w_j \\cdot p_{{ij}} \\cdot \\Pr[S_j < {capacity}] \\cdot h_k$, where\n$k = \\min(\\lfloor {cells} \\, \
         V_j / {capacity} \\rfloor, {})$. The table gives ${unit} \\, h_k$.\n",
        cells - 1
    );
    let header: String = (0..ACROSS).map(|offset| format!(" & $+{offset}$")).collect();
    let line = |(number, shares): (usize, &[u32])| {
        let shares: String = shares.iter().map(|share| format!(" & {share}")).collect();
        format!("{}{shares} \\\\\n", number * ACROSS)
    };
    let lines: Vec<_> = shares.chunks(ACROSS).enumerate().map(line).collect();
    for part in lines.chunks(DOWN) {
        text += &format!(
            "\\begin{{center}}\\scriptsize\\begin{{tabular}}{{r|{}}}\n$k${header} \\\\ \\hline\n{}\
             \\end{{tabular}}\\end{{center}}\n",
            "r".repeat(ACROSS),
            part.concat()
        );
    }
    text
}
