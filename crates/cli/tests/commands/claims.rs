//! What a claim's verdict and a figure's bands rest on.

use super::*;

/// RANKING's exact 3/4, and a search that has hardly begun.
const ROWS: &str = r#"
[[eval]]
name = "exact"
family = "triangle"
parameters = { nodes = 2 }
algorithms = ["ranking", "uniform"]
exact = true

[[eval]]
name = "floats"
family = "triangle"
parameters = { nodes = 2 }
algorithms = ["ranking"]

[[search]]
name = "hunt"
algorithms = ["random"]
parameters = { nodes = 2 }
evals = 3

[[search]]
name = "all"
algorithms = ["ranking"]
parameters = { nodes = 2, p = 1, order = ["given", "random"] }
exhaustive = true
"#;

fn claim(block: &str, relation: &str, bound: &str) -> String {
    format!(
        "[[claim]]\nname = \"c\"\nblocks = \"{block}\"\nrelation = \"{relation}\"\n\
         bound = \"{bound}\"\n"
    )
}

#[test]
fn a_verdict_has_no_slack_on_a_fraction_and_says_when_it_rests_on_a_search() {
    let cases = [
        ("exact", "at-least", "0.7500000009", "violated"),
        ("exact", "at-least", "0.75 + 1e-40", "violated"),
        ("exact", "at-least", "sqrt(9/16 + 1e-40)", "violated"),
        ("exact", "equals", "0.7499999999999999", "violated"),
        ("exact", "tight", "0.7499999999999999", "not-reached"),
        ("exact", "tight", "1 - 1 / nodes^2", "holds"),
        ("floats", "at-least", "0.7500000009", "violated"),
        ("floats", "equals", "3/4", "holds"),
        ("hunt", "at-least", "0.7", "no-counterexample"),
        ("hunt", "equals", "0.1", "not-reached"),
        ("all", "at-least", "0.7", "holds"),
    ];
    let claims: String =
        cases.iter().map(|(block, relation, bound, _)| claim(block, relation, bound)).collect();
    let desk = Desk::with("a.toml", &format!("{ROWS}{claims}"));
    let report: Value =
        serde_json::from_slice(&desk.expect(1, "run a.toml --out out --json").stdout).unwrap();
    for (case, outcome) in cases.iter().zip(report["claims"].as_array().unwrap()) {
        assert_eq!(outcome["verdict"], case.3, "{case:?}");
        assert_eq!(outcome["worst_ratio"].as_str().unwrap().starts_with('≤'), case.0 == "hunt");
    }
    assert!(desk.read("out/tables/all.md").contains("| random | 7/8 |"));
}

#[test]
fn a_value_that_selects_nothing_is_refused_before_any_work() {
    for (filter, nearest) in [
        ("algorithm = [\"ranking\", \"unifrom\"]", "`uniform`"),
        ("algorithm = [\"ranking\", \"random\"]", "`ranking`"),
        ("nodes = [2, 3]", "`2`"),
        ("status = [\"exact\", \"sampeld\"]", "`sampled`"),
    ] {
        let claim = claim("exact", "at-least", "1/2");
        let desk = Desk::with("a.toml", &format!("{claim}where = {{ {filter} }}\n{ROWS}"));
        desk.fails(2, "run a.toml", &["line 1", "no row has", nearest]);
        assert!(!desk.path("results").exists());
    }
    let figure = "[[figure]]\nname = \"f\"\nx = \"nodes\"\nwhere = { algorithm = [\"ranking\", \"rando\"] }\n";
    Desk::with("a.toml", &format!("{figure}{ROWS}")).fails(
        0,
        "run a.toml",
        &["warning", "line 1", "`rando`"],
    );
}

#[test]
fn sweeping_a_constant_adds_lines_and_leaves_the_other_algorithms_as_they_were() {
    let desk = Desk::new();
    desk.ok("init");
    let starter = desk.read("starter.toml").replace("20_000", "100");
    desk.write("one.toml", &starter);
    desk.write("three.toml", starter.replace("k = 3", "k = [1, 2, 8]"));
    let [one, three] =
        ["one", "three"].map(|name| desk.json(&format!("run {name}.toml --out {name}")));
    assert_eq!(one["claims"], three["claims"]);
    for figure in ["markets", "spread"] {
        let lines = |name: &str, series: &str| -> Vec<String> {
            let data = desk.read(&format!("{name}/figures/{figure}.csv"));
            data.lines().filter(|line| line.starts_with(series)).map(String::from).collect()
        };
        assert!(!lines("one", "greedy").is_empty());
        assert_eq!(lines("one", "greedy"), lines("three", "greedy"));
        for k in [1, 2, 8] {
            assert_eq!(
                lines("three", &format!("draw: gain^k; k = {k},")).len(),
                lines("one", "greedy").len()
            );
        }
    }
    let legend = desk.read("three/figures/markets.svg");
    assert!(legend.contains("draw: gain^k, k = 8"));
    desk.ok("plot three");
    assert_eq!(desk.read("three/figures/markets.svg"), legend);
}

#[test]
fn algorithms_that_agree_in_every_sample_get_words_and_no_interval() {
    let desk = Desk::new();
    desk.ok("gen triangle --out t.json");
    let line = "eval t.json --alg ranking,perturbed-greedy --samples 50";
    assert!(desk.ok(line).contains("agreed in every one of the 50 runs"));
    assert_eq!(desk.json(line)["differences"][0]["agreed"], true);
}
