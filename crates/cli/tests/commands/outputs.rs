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

#[test]
fn letters_and_signs_reach_latex_and_no_label_breaks_a_row_for_pgfplots() {
    let desk = Desk::with("a.toml", include_str!("awkward-labels.toml"));
    for name in ["Erdős–Rényi.json", "Łódź Δ≈ą.json"] {
        desk.write(name, "[[0.5, 0.5], [0.5, 0]]");
    }
    desk.ok("run a.toml --out out");
    let table = desk.read("out/tables/labels.tex");
    assert!(table.contains("Erd\\H{o}s–Rényi") && table.contains("Łód\\'{z} $\\Delta$$\\approx$"));
    assert!(!table.contains("U+"));
    let data = desk.read("out/figures/labels.csv");
    assert!(data.contains("no. 1; 50 percent") && !data.contains(['%', '#', '"', '{']));
}

#[test]
fn a_png_records_300_dots_to_the_inch() {
    let desk = Desk::with("a.toml", AWKWARD);
    desk.ok("run a.toml --out out");
    let png = std::fs::read(desk.path("out/figures/line.png")).unwrap();
    let per_metre = 11811u32.to_be_bytes();
    let chunk = [b"pHYs", &per_metre[..], &per_metre[..], &[1]].concat();
    assert!(png.windows(chunk.len()).any(|bytes| bytes == chunk));
}

#[test]
fn run_ends_with_a_line_for_each_block_and_counts_may_have_exponents() {
    let config = MIXED.replace("evals = 6000", "evals = 6e3").replace("tasks = 3", "tasks = 3e0");
    let summary = Desk::with("a.toml", &config).ok("run a.toml");
    assert!(summary.lines().count() < 16, "{summary}");
    let line = summary.lines().find(|line| line.starts_with("all ")).unwrap();
    assert!(line.contains("ranking") && summary.contains("report.html"));
}
