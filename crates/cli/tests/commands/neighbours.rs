//! Weights, revealed outcomes and benchmarks, through the commands.

use super::*;

const WEIGHTED: &str = r#"{"weights": [3, "1/2"], "p": [[0.5, 1], [0.5, 0]]}"#;

#[test]
fn weights_come_from_json_from_a_file_or_from_beside_the_capacities() {
    let desk = Desk::with("a.json", WEIGHTED);
    desk.write("a.csv", "arrival,node,p\nu,x,0.5\nu,y,1\nv,x,0.5\n");
    desk.write("weights.csv", "node,weight\ny,1/2\nx,3\n");
    desk.write("both.csv", "node,capacity,weight\ny,1,0.5\nx,1,3\n");
    for input in ["a.json", "a.csv --weights weights.csv", "a.csv --capacities both.csv"] {
        assert_eq!(desk.json(&format!("opt {input} --exact"))["value_exact"], "9/4");
    }
    desk.write("bad.csv", "node,weight\nx,-1\n");
    desk.fails(2, "opt a.csv --weights bad.csv", &["bad.csv", "line 2", "weight"]);
}

#[test]
fn convert_keeps_weights_and_adds_none() {
    let desk = Desk::with("a.json", WEIGHTED);
    desk.ok("convert a.json b.json");
    assert_eq!(desk.json("opt b.json --exact")["value_exact"], "9/4");
    desk.fails(0, "convert a.json b.csv", &["--weights b.csv.weights.csv"]);
    assert_eq!(desk.json("opt b.csv --weights b.csv.weights.csv --exact")["value_exact"], "9/4");
    assert!(!desk.ok("gen triangle --nodes 3").contains("weights"));
}

#[test]
fn every_output_names_its_model_and_benchmark() {
    let desk = Desk::with("a.json", "[[0.5, 0.5], [0.5, 0.5], [0.5, 0]]");
    for (options, outcomes, benchmark, opt) in [
        ("--exact", "hidden", "fixed", "5/4"),
        ("--exact --benchmark lp", "hidden", "lp", "3/2"),
        ("--exact --outcomes revealed", "revealed", "lp", "3/2"),
        ("--exact --outcomes revealed --benchmark adaptive", "revealed", "adaptive", "11/8"),
    ] {
        let line = format!("eval a.json --alg greedy {options}");
        let (result, shown) = (desk.json(&line), desk.ok(&line));
        assert_eq!(
            (&result["outcomes"], &result["benchmark"]),
            (&outcomes.into(), &benchmark.into())
        );
        assert_eq!(result["opt"]["value_exact"], opt);
        assert!(shown.contains(outcomes) && shown.contains(benchmark), "{shown}");
    }
    desk.fails(2, "eval a.json --alg greedy --benchmark adaptive --order random", &["given order"]);
}

#[test]
fn a_search_chooses_weights_that_sink_a_rule_which_ignores_them() {
    let desk = Desk::new();
    let line =
        "search --alg p*open --nodes 2 --arrivals 2 --weight-max 10 --evals 4000 --out a.json";
    assert!(desk.json(line)["ratio"].as_f64().unwrap() < 0.11);
    assert_eq!(desk.json("verify a.json")["valid"], true);
}

#[test]
fn finds_with_revealed_outcomes_have_certificates_for_each_benchmark() {
    let desk = Desk::new();
    for (size, benchmark) in [(3, "fixed"), (3, "adaptive"), (3, "lp"), (12, "lp")] {
        let model = format!("--outcomes revealed --benchmark {benchmark}");
        let find = desk.json(&format!(
            "search --alg ranking-load --nodes {size} --p 0.5 --evals 3000 {model} --out a.json"
        ));
        let verdict = desk.json("verify a.json");
        assert!(verdict["valid"] == true && verdict["claim"].to_string().contains("revealed"));
        let again = desk.json(&format!("eval a.json --alg ranking-load {model}"));
        let ratio = again["algorithms"][0]["ratio"]["estimate"].as_f64().unwrap();
        assert!(
            ratio < 0.9 && (ratio - find["ratio"].as_f64().unwrap()).abs() < 0.02,
            "{benchmark}"
        );
    }
}

#[test]
fn a_game_on_an_instance_gives_a_certificate() {
    let desk = Desk::new();
    desk.ok("gen triangle --nodes 3 --out a.json");
    assert_eq!(desk.json("game --instance a.json --out proof.json")["upper_exact"], "13/18");
    assert_eq!(desk.json("verify proof.json")["valid"], true);
}

#[test]
fn a_guarantee_covers_weights_only_if_its_rule_scales_with_them() {
    let desk = Desk::new();
    for (rule, covers) in [("priced", true), ("gain*open", true), ("p*open^2", false)] {
        desk.ok(&format!("prove --alg {rule} --p-max 0.5 --out a.json"));
        let claim = desk.json("verify a.json")["claim"].to_string();
        assert_eq!(claim.contains("any weights"), covers, "{claim}");
    }
}
