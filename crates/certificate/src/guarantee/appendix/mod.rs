//! A guarantee as LaTeX for an appendix: the model, the theorem, the rule and the proof.
//!
//! The `.tex` files here hold the mathematics that is the same for every certificate of a kind. Their
//! lemmas have the numbers that they have in the docs.

use sha2::{Digest, Sha256};

use super::{Argument, ClosedForm, Deck, Guarantee, Lottery, Prices};
use crate::latex::{code, math};

/// The shares in one line of the table, and the lines in one `tabular`, which cannot break.
const ACROSS: usize = 10;
const DOWN: usize = 25;

const MODEL: &str = include_str!("model.tex");
const BUDGET_MODEL: &str = include_str!("budget-model.tex");
const BUDGET: &str = include_str!("budget.tex");
const SCORES: &str = include_str!("scores.tex");
const HISTORIES: &str = include_str!("histories.tex");
const TABLE: &str = include_str!("table.tex");
const FORMULA: &str = include_str!("formula.tex");
const AUCTION: &str = include_str!("auction.tex");
const SHADOW: &str = include_str!("shadow.tex");
const DISCOUNTED: &str = include_str!("discounted.tex");
const COVER: &str = include_str!("cover.tex");
const LOTTERY: &str = include_str!("lottery.tex");
const DECK: &str = include_str!("deck.tex");
const RANKS: &str = include_str!("ranks.tex");
const TRIANGLE: &str = include_str!("triangle.tex");

const BY_RANK: &str = "Each node draws a uniform rank $r$ from $[0, 1]$ once. An arrival gets the $s$ nodes of \
    highest \\emph{score}, which is $w\\,f(r)$ for a free node and $0$ for a full one.";

/// The whole appendix. It needs no LaTeX package.
pub(super) fn latex(guarantee: &Guarantee) -> String {
    if !guarantee.objective().is_successes() {
        return [BUDGET_MODEL.into(), theorem(guarantee), on_budgets(guarantee), source(guarantee)]
            .join("\n");
    }
    [MODEL.into(), theorem(guarantee), lower_bound(guarantee), TRIANGLE.into(), source(guarantee)]
        .join("\n")
}

fn paragraph(title: &str, text: &str) -> String {
    format!("\\medskip\\noindent\\textbf{{{title}.}} {text}\n")
}

fn theorem(guarantee: &Guarantee) -> String {
    let [p_max, lower, upper] =
        [guarantee.p_max(), guarantee.lower(), guarantee.upper()].map(|number| math(&number));
    let (capacity, nodes) = (guarantee.capacity(), guarantee.triangle.nodes);
    let rule = guarantee.algorithm().map_or("the rule below".into(), code);
    let s = if guarantee.s().is_some() { "$s = 1$" } else { "any $s$" };
    let weights = if guarantee.covers_weights() { "any weights" } else { "no weights" };
    let p = if guarantee.argument.needs_sure_successes() {
        "\\in \\{0, 1\\}".into()
    } else {
        format!("\\le {p_max}")
    };
    let c = if guarantee.argument.covers_larger_capacities() { "\\ge" } else { "=" };
    let statement = format!(
        "\\emph{{Take the instances of any size and {s}, with {weights}, in which \
         every\n$p_{{ij}} {p}$ and every $c_j {c} {capacity}$. On each of them, {rule} \
         earns at least\n${lower} \\cdot \\mathrm{{OPT}}$. No online algorithm, randomized or not, \
         expects more than\n${upper} \\cdot \\mathrm{{OPT}}$ on all of them, as a triangle of \
         {nodes} shuffled nodes with $s = 1$ shows.}}\n\n\\medskip\\noindent Below, $P = {p_max}$, and $\\Gamma$ is the ratio being proved."
    );
    paragraph("Theorem", &statement)
}

/// The rule, the lemmas, and what the machine checked.
fn lower_bound(guarantee: &Guarantee) -> String {
    let name = guarantee.algorithm().map(code).unwrap_or_default();
    let checked = |what: &str| paragraph("What the machine checked", what);
    let (rule, parts, last) = match &guarantee.argument {
        Argument::Table(prices) => {
            let lemmas = if prices.tickets.is_some() { vec![AUCTION, SHADOW] } else { vec![SCORES] };
            (table_rule(prices, guarantee.capacity()), [lemmas, vec![HISTORIES]].concat(), TABLE.into())
        }
        Argument::Formula(scale) => {
            let scale = scale.as_ref().map_or("1".into(), math);
            let rule = format!("An arrival gets the $s$ nodes of highest \\emph{{score}}, by {name}. A node's \\emph{{price}} is its score over $p$. The proof has $\\lambda = {scale}$.");
            (rule, vec![SCORES, HISTORIES], FORMULA.into())
        }
        Argument::Ranks(scale) => (
            format!("{BY_RANK} Here that score is {name}, and $\\lambda = {}$.", math(scale)),
            vec![RANKS],
            checked("It enclosed $f$ on $2^{14}$ equal cells, in floats that are rounded outwards, and from those it bounded $\\lambda f$ and that least value."),
        ),
        Argument::ClosedForm(ClosedForm::Ranking) => (
            format!("{BY_RANK} Here $f(r) = 1 - e^{{r - 1}}$. Without weights, that is the free nodes of lowest rank."),
            vec![RANKS],
            checked("With $\\lambda = 1$ and $t = f(\\theta)$, the bound is $1 - 1/e$ for every $\\theta$. The machine only compared the claim with that, by its series."),
        ),
        Argument::ClosedForm(ClosedForm::Discounted) => (
            "It is this auction with $K = 1$. A node bids $p$ times its discounted price, and ties go to the lowest index.".into(),
            vec![AUCTION, DISCOUNTED],
            checked("It only compared the claim with $1 - r^c$, in rationals."),
        ),
        Argument::Lottery(lottery) => (lottery_rule(lottery), vec![AUCTION, SHADOW, DISCOUNTED, COVER], LOTTERY.into()),
        Argument::Deck(deck) => (deck_rule(deck), vec![AUCTION, SHADOW, DISCOUNTED, COVER], DECK.into()),
    };
    [paragraph("The rule", &rule), parts.join("\n"), last].join("\n")
}

/// The same on budgets, with the upper bound.
fn on_budgets(guarantee: &Guarantee) -> String {
    let rule = match &guarantee.argument {
        Argument::Table(Prices { shares, unit, .. }) => format!(
            "An arrival gets the $s$ unspent nodes of highest \\emph{{score}}, $w\\,p\\,h_k$, where $k = \\lfloor {} \\, V / c \\rfloor$.\n\
             The table gives ${unit}$ times the \\emph{{share}} $h_k$.\n{}",
            shares.len(),
            tabulated(shares)
        ),
        argument => format!(
            "An arrival gets the $s$ nodes of highest \\emph{{score}}, by {}. That is the bid or the gain times a function $f$ of the open.\n\
             The \\emph{{share}} is $\\lambda \\max(f, 0)$ with $\\lambda = {}$, and was enclosed on 1024 equal cells in floats that are rounded outwards.",
            guarantee.algorithm().map(code).unwrap_or_default(),
            if let Argument::Formula(Some(scale)) = argument { math(scale) } else { "1".into() }
        ),
    };
    [paragraph("The rule", &rule), SCORES.into(), BUDGET.into(), TRIANGLE.into()].join("\n")
}

fn lottery_rule(Lottery { ratio, threshold, cap, slope, base, rise }: &Lottery) -> String {
    let constants =
        [("threshold", threshold), ("cap", cap), ("slope", slope), ("base", base), ("rise", rise)];
    let constants =
        constants.map(|(name, value)| format!("$\\mathit{{{name}}} = {}$", math(value)));
    format!(
        "It is the auction below, with $\\Gamma = {}$ for a node of capacity 1, and\n{}.",
        math(ratio),
        constants.join(", ")
    )
}

fn deck_rule(Deck { tickets, cards, ratio, threshold, .. }: &Deck) -> String {
    format!(
        "It is the auction below, with $K = {tickets}$, $N = {cards}$, $\\mathit{{threshold}} = {}$, and $\\Gamma = {}$ for a node of capacity 1.",
        math(threshold),
        math(ratio)
    )
}

/// Which certificate this is, and how to check it.
fn source(guarantee: &Guarantee) -> String {
    let hash = Sha256::digest(guarantee.to_json());
    let text = format!(
        "As \\texttt{{ratiolab prove}} writes it, the file has the SHA-256 hash\n\
         \\begin{{center}}\\small\\texttt{{{hash:x}}}\\end{{center}}\n\
         The command \\texttt{{ratiolab verify FILE}} repeats the checks; this text is from version {}. It also checks that a named rule runs\n\
         with the certificate's constants. The proof is computer-assisted, and its lemmas have not been refereed.",
        env!("CARGO_PKG_VERSION")
    );
    paragraph("The certificate", &text)
}

fn table_rule(Prices { shares, unit, tickets, .. }: &Prices, capacity: u64) -> String {
    let cells = shares.len();
    let choice = match tickets {
        None => "An arrival gets the $s$ nodes of highest \\emph{score}, $w\\,p\\,g$.".into(),
        Some(tickets) => format!(
            "In the auction below, $K = {tickets}$, and a node bids $p\\,g/K$ with the price of its shadow; those bids are its \\emph{{scores}}.\n\
             The tickets are laid end to end in order of index, and every $K$-th is taken from a fresh uniform start."
        ),
    };
    let text = format!(
        "A node's \\emph{{price}} is $g = o\\,h_k$, where $k = \\min(\\lfloor {cells} \\, V / {capacity} \\rfloor, {})$.\n\
         {choice} The table gives ${unit}$ times the \\emph{{share}} $h_k$.\n",
        cells - 1
    );
    text + &tabulated(shares)
}

fn tabulated(shares: &[u32]) -> String {
    let mut text = String::new();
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
