//! Figures, tables and the report.

use super::*;

const AWKWARD: &str = r#"title = "<script>alert(1)</script>"

[[eval]]
name = "a_b & c"
family = "triangle"
algorithms = ["-load", "gain^2"]
parameters = { nodes = [2, 3], p = [0.5, 1] }

[[search]]
name = "hunt"
algorithms = ["random"]
parameters = { nodes = 3 }
evals = 3000

[[figure]]
name = "line"
title = "50% of <b> & $x_1$"
blocks = "a_b & c"
x = "nodes"
series = ["algorithm", "p"]

[[figure]]
name = "heat"
kind = "heatmap"
blocks = "a_b & c"
x = "nodes"
y = "p"

[[figure]]
name = "spread"
kind = "distribution"

[[figure]]
name = "progress"
kind = "progress"

[[figure]]
name = "worst"
kind = "instance"
"#;

#[test]
fn names_and_formulas_stay_text_in_every_format() {
    let desk = Desk::with("a.toml", AWKWARD);
    desk.ok("run a.toml --out out");
    assert!(desk.read("out/results.csv").contains(",'-load,"));
    assert!(
        desk.read("out/tables/a_b & c.tex").contains("& -load & gain\\textasciicircum{}2 \\\\")
    );
    assert!(desk.read("out/figures/line.svg").contains("50% of &lt;b&gt; &amp; $x_1$"));
    let report = desk.read("out/report.html");
    assert!(
        !report.contains("<script")
            && report.contains("&lt;script&gt;")
            && !report.contains("src=\"http")
    );
}

#[test]
fn plot_draws_the_same_bytes_from_stored_results_alone() {
    let desk = Desk::with("a.toml", AWKWARD);
    desk.ok("run a.toml --out out");
    let contents = || {
        files(&desk.path("out/figures"))
            .iter()
            .map(|path| std::fs::read(path).unwrap())
            .collect::<Vec<_>>()
    };
    let before = contents();
    assert_eq!(before.len(), 5 * 4);
    ["out/store", "out/figures"]
        .iter()
        .for_each(|name| std::fs::remove_dir_all(desk.path(name)).unwrap());
    std::fs::remove_file(desk.path("a.toml")).unwrap();
    desk.ok("plot out");
    assert!(contents() == before);
    assert!(desk.read("out/figures/line.svg").contains("@font-face"));

    desk.write("b.toml", AWKWARD.replace("50% of", "Another title for"));
    desk.ok("plot out --config b.toml");
    assert!(desk.read("out/figures/line.svg").contains("Another title"));
}
