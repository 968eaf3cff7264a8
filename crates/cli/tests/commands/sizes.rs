//! All sizes: blueprints, the catalogue, large searches, and the search that is given no size.

use super::*;

const TRIANGLE: &str = r#"groups = [{ name = "all" }]
[[phase]]
meets = [{ group = "all", pattern = "triangle" }]
"#;

fn ratio(desk: &Desk, family: &str, rest: &str) -> f64 {
    desk.ok(&format!("gen {family} --out i.json"));
    desk.json(&format!("eval i.json --alg {rest}"))["algorithms"][0]["ratio"]["estimate"]
        .as_f64()
        .unwrap()
}

#[test]
fn each_known_family_is_as_hard_as_published() {
    let desk = Desk::new();
    for (family, algorithm, known, within) in [
        ("b-matching --capacity 2", "0-load", 5.0 / 9.0, 1e-12),
        ("b-matching --capacity 3", "0-load", 1.0 - 27.0 / 64.0, 1e-12),
        ("thick-z --nodes 10 --capacity 3", "p", 0.5, 1e-12),
        ("half-dense --nodes 100", "uniform --samples 2000", 0.525, 0.005),
        ("random-order --nodes 100", "ranking --order random --samples 4000", 0.731, 0.005),
        ("ramp --nodes 100 --p 0.1", "greedy", 0.5026, 0.002),
    ] {
        let found = ratio(&desk, family, algorithm);
        assert!((found - known).abs() <= within, "{family}: {found}");
    }
}

#[test]
fn a_family_written_as_a_blueprint_gives_its_instance_at_another_size() {
    let desk = Desk::new();
    let family = "gen growing-triangle --copies 1 --last-copies 5 --p 0.5";
    desk.ok(&format!("{family} --nodes 4 --blueprint --out b.toml"));
    assert_eq!(desk.ok("gen b.toml --nodes 9"), desk.ok(&format!("{family} --nodes 9")));
}

#[test]
fn a_config_takes_a_blueprint_a_glob_and_a_geometric_sweep() {
    let desk = Desk::with("mine.toml", TRIANGLE);
    desk.ok("gen mine.toml --nodes 3 --out a1.json");
    desk.ok("gen mine.toml --nodes 4 --out a2.json");
    let config = r#"[[eval]]
        name = "own"
        family = "mine.toml"
        parameters = { nodes = { from = 2, to = 9, factor = 2 } }
        exact = true
        algorithms = ["ranking"]
        [[eval]]
        name = "files"
        files = ["a*.json"]
        exact = true
        algorithms = ["ranking"]"#;
    desk.write("c.toml", config);
    assert_eq!(desk.json("run c.toml --out out")["computed"], 5);
    assert!(["3/4", "67/96"].iter().all(|value| desk.read("out/tables/own.md").contains(value)));
    assert!(desk.read("out/tables/files.md").contains("13/18"));

    // The results follow the blueprint's content, and not its name.
    desk.write("mine.toml", TRIANGLE.replace("triangle", "diagonal"));
    assert_eq!(desk.json("run c.toml --out out")["computed"], 3);
    desk.write("c.toml", config.replace("a*", "z*"));
    desk.fails(2, "run c.toml --out out", &["z*.json"]);
}

#[test]
fn a_large_search_repeats_on_any_threads_and_its_find_is_certified() {
    let desk = Desk::new();
    let line = "search --alg perturbed-greedy --nodes 12 --evals 600 --out c.json --threads";
    let found = desk.json(&format!("{line} 1"));
    assert_eq!(found, desk.json(&format!("{line} 2")));
    assert_eq!((&found["method"], &found["ratio_exact"]), (&"sampled".into(), &Value::Null));
    assert!(found["reached"]["nodes"].as_u64().unwrap() <= 12);
    let verdict = desk.json("verify c.json");
    assert_eq!((&verdict["valid"], &verdict["chance_of_error"]), (&true.into(), &1e-9.into()));
}

#[test]
fn a_search_is_no_worse_than_its_start() {
    let desk = Desk::new();
    let start = ratio(&desk, "epsilon --nodes 30", "random");
    let line = "search --alg random --nodes 30 --no-catalogue --evals 10 --start i.json";
    assert!(desk.json(line)["ratio"].as_f64().unwrap() <= start + 1e-9);
    desk.fails(2, &format!("{line} --p-max 0.5"), &["start"]);
}

#[test]
fn with_no_size_every_size_is_reported_and_none_is_above_a_smaller_one() {
    let desk = Desk::new();
    let found = desk.json("--seed 0 search --alg random --evals 900 --folder out");
    let sizes = found["sizes"].as_array().unwrap();
    assert_eq!((&sizes[0]["nodes"], &sizes[0]["ratio_exact"]), (&2.into(), &"3/4".into()));
    assert_eq!(sizes.last().unwrap()["nodes"], 1000);
    assert!(
        sizes.is_sorted_by(|a, b| a["ratio"].as_f64().unwrap() >= b["ratio"].as_f64().unwrap())
    );
    assert!(found["ratio"].as_f64().unwrap() < 0.07);
    assert_eq!(found["extrapolation"]["still_falling"], true);
    let report = desk.read("out/report.html");
    assert!(report.contains("extrapolation") && report.contains("--seed 0"));
}
