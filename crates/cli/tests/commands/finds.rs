//! Pools, and explaining a find.

use super::*;

const RULE: &str = "gain*(1-0.9*exp(rank-1))";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// A column of `results.csv`.
fn column(table: &str, name: &str) -> Vec<f64> {
    let place = table.lines().next().unwrap().split(',').position(|cell| cell == name).unwrap();
    table.lines().skip(1).map(|line| line.split(',').nth(place).unwrap().parse().unwrap()).collect()
}

#[test]
fn a_search_is_no_worse_than_its_pool_at_another_size_and_adds_its_own_find() {
    let desk = Desk::new();
    desk.ok("gen half-dense --nodes 20 --blueprint --out pool/mine.toml");
    desk.write("pool/notes.json", "{\"shopping\": []}");
    let line = "search --alg uniform --nodes 60 --p 1 --no-catalogue --evals 4";
    // Half-dense has 0.539 at this size, and 0.59 at its own.
    assert!(number(&desk.json(line)["ratio"]) > 0.56);
    assert!(number(&desk.json(&format!("{line} --pool pool"))["ratio"]) < 0.545);
    assert_eq!(std::fs::read_dir(desk.path("pool")).unwrap().count(), 3);
    desk.fails(2, &format!("{line} --pool pool/mine.toml"), &["cannot read the pool"]);
}

#[test]
fn the_shipped_pool_is_far_below_what_a_few_evaluations_find() {
    let desk = Desk::new();
    let line = format!("search --alg {RULE} --nodes 100 --evals 4");
    assert!(number(&desk.json(&line)["ratio"]) < 0.565);
    assert!(number(&desk.json(&format!("{line} --no-catalogue"))["ratio"]) > 0.6);
}

#[test]
fn in_an_experiment_no_row_is_above_the_find_of_another() {
    let config = r#"[[search]]
        name = "long"
        algorithms = ["draw: gain"]
        parameters = { nodes = 3 }
        evals = 6000
        [[search]]
        name = "short"
        algorithms = ["draw: gain", "draw: 2 * gain"]
        parameters = { nodes = [3, 4] }
        evals = 2"#;
    let desk = Desk::with("c.toml", config);
    desk.ok("run c.toml --out shared");
    let ratios = column(&desk.read("shared/results.csv"), "ratio");
    assert!(ratios.iter().all(|&ratio| ratio <= ratios[0] + 1e-9), "{ratios:?}");

    for shard in ["0/2", "1/2"] {
        desk.ok(&format!("run c.toml --out parts --shard {shard} --threads 1"));
    }
    desk.ok("merge parts --out parts");
    assert_eq!(desk.read("parts/results.csv"), desk.read("shared/results.csv"));

    desk.write("c.toml", format!("share-finds = false\n{config}"));
    desk.ok("run c.toml --out alone");
    assert!(column(&desk.read("alone/results.csv"), "ratio")[1] > ratios[0] + 0.01);
}

#[test]
fn an_exact_find_is_never_above_the_start() {
    let desk = Desk::with("start.json", "[[1,0.6,1],[1,1,0.56],[1,0,0]]");
    let line = "search --alg draw:gain^2 --order iid --nodes 3 --evals 300 --start start.json";
    assert!(number(&desk.json(line)["ratio"]) <= 0.88159);
}

#[test]
fn a_search_stops_at_what_is_proved_and_lists_only_the_sizes_that_it_tried() {
    let desk = Desk::new();
    let text = desk.ok("search --alg ranking --folder out");
    assert!(text.starts_with("worst ratio ≤ 0.5"), "{text}");
    assert!(
        ["--p 1", "stopped early", "Next: ratiolab explain"].iter().all(|word| text.contains(word))
    );
    assert!(!text.contains("Extrapolation") && !desk.read("out/report.html").contains("fit tends"));
}

#[test]
fn a_search_says_what_is_really_the_matter() {
    let desk = Desk::new();
    desk.fails(2, "search --alg gain*(1+forecast) --order iid --nodes 3", &["has no forecasts"]);
    assert!(!desk.ok("search --help").contains("A[,B]"));
    let tiny = desk.ok("search --alg greedy --nodes 2 --p 1e-9 --exhaustive");
    assert!(tiny.contains("e-9") && !tiny.contains("worth 0"), "{tiny}");
}

#[test]
fn an_explanation_adds_up_and_finds_the_blocks_of_a_plain_instance() {
    let desk = Desk::new();
    desk.ok("gen half-dense --nodes 60 --out i.json");
    let found = desk.json("explain i.json --alg uniform --out b.toml --folder out --time 8s");
    let total = |side: &str| {
        found["blocks"].as_array().unwrap().iter().map(|block| number(&block[side])).sum::<f64>()
    };
    assert_eq!(total("optimum"), 60.0);
    assert!((total("algorithm") / 60.0 - number(&found["ratio"])).abs() < 0.003);
    assert_eq!(desk.ok("gen b.toml --nodes 90"), desk.ok("gen half-dense --nodes 90"));
    let sizes = found["sizes"].as_array().unwrap();
    assert_eq!(sizes[1]["nodes"], 120);
    assert!(number(&sizes[1]["ratio"]) < number(&sizes[0]["ratio"]));
    assert!(desk.read("out/figures/losses.csv").contains("2,a,"));
    desk.fails(2, "explain i.json", &["--alg"]);
    desk.ok("gen half-dense --nodes 200 --out large.json");
    desk.fails(2, "eval large.json --alg uniform --trace", &["explain"]);
}

#[test]
fn an_explanation_stops_at_the_largest_size_that_can_be_generated() {
    let long = r#"nodes = 4
        arrivals = 44000
        groups = [{ name = "a" }]
        phase = [{ meets = [{ group = "a", pattern = "all", p = 0.0001 }] }]"#;
    let desk = Desk::with("long.toml", long);
    let found = desk.json("explain long.toml --alg greedy --folder out");
    let nodes = found["sizes"].as_array().unwrap().iter().map(|size| number(&size["nodes"]));
    assert_eq!(Vec::from_iter(nodes), [4.0, 8.0]);
}

#[test]
fn a_small_find_is_explained_exactly_and_grows_as_copies_of_itself() {
    let desk = Desk::new();
    desk.ok("search --alg greedy --nodes 2 --p 1 --exhaustive --out c.json");
    let found = desk.json("explain c.json --folder out --time 5s");
    assert_eq!((&found["ratio_exact"], &found["block_samples"]), (&"1/2".into(), &Value::Null));
    assert!(found["sizes"].as_array().unwrap().iter().all(|size| size["ratio"] == 0.5));
}

#[test]
fn a_config_draws_a_blueprint_of_the_users_and_plot_needs_no_file() {
    let config = r#"[[eval]]
        name = "own"
        family = "mine.toml"
        algorithms = ["greedy"]
        [[figure]]
        name = "rows"
        kind = "blueprint"
        [[figure]]
        name = "file"
        kind = "blueprint"
        file = "mine.toml""#;
    let desk = Desk::with("c.toml", config);
    desk.ok("gen half-dense --nodes 10 --blueprint --out mine.toml");
    desk.ok("run c.toml --out out");
    std::fs::remove_file(desk.path("mine.toml")).unwrap();
    desk.ok("plot out");
    assert!(desk.read("out/figures/rows.csv").contains("diagonal"));
    assert_eq!(desk.read("out/figures/rows.csv"), desk.read("out/figures/file.csv"));
}

#[test]
fn opt_is_never_below_the_assignment_of_its_file() {
    let desk = Desk::new();
    desk.ok("gen influencer --nodes 30 --arrivals 60 --out bare.json");
    let (best, bare) = (desk.json("opt bare.json"), desk.read("bare.json"));
    desk.write(
        "c.json",
        format!(r#"{{"instance": {bare}, "assignment": {}}}"#, best["assignment"]),
    );
    let lower = |file: &str| number(&desk.json(&format!("opt {file} --work 1"))["lower"]);
    let own = number(&best["lower"]) - 1e-9;
    assert!(lower("bare.json") < own && own <= lower("c.json"));
}
