//! The commands, with their flags, exit codes and JSON.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::stored;

/// Runs a line that is split at spaces, checks its exit code, and returns its standard output.
#[track_caller]
fn run(folder: &Path, code: i32, line: &str, input: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ratiolab"));
    command.args(line.split(' ')).current_dir(folder);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{line}\n{message}");
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn ask(folder: &Path, line: &str) -> Value {
    serde_json::from_str(&run(folder, 0, &format!("{line} --json"), "")).unwrap()
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn prove_saves_a_guarantee_that_verifies() {
    let folder = stored();
    let here = folder.path();
    let line =
        "prove --p-max 0.5 --capacity 2 --alg gain*open^k --set k=1 --out g.json --latex g.tex";
    let proved = ask(here, line);
    assert!(number(&proved["lower"]) >= 0.507836 && number(&proved["upper"]) < 0.7);
    assert!(proved["lower_exact"].is_string() && proved["upper_exact"].is_string());
    assert_eq!(
        (&proved["algorithm"], &proved["note"]),
        (&json!("gain*open^k [k=1]"), &Value::Null)
    );
    assert_eq!((&proved["p_max"], &proved["capacity"]), (&json!("0.5"), &json!(2)));
    assert_eq!(proved["covers_weights"], true);
    assert_eq!(ask(here, "verify g.json")["valid"], true);
    assert!(here.join("g.tex").exists());
    assert_eq!(ask(here, "prove")["algorithm"], "priced");
}

#[test]
fn stored_certificates_and_guarantees_verify() {
    let folder = stored();
    let here = folder.path();
    let table = "out/certificates/theorem-priced-capacity1-p-max0.75.json";
    for file in ["formula.json", "lp.json", "shuffled.json", table] {
        let verdict = ask(here, &format!("verify {file} --latex proof.tex"));
        assert_eq!((&verdict["valid"], &verdict["chance_of_error"]), (&json!(true), &Value::Null));
    }
    let verdict = ask(here, "verify sampled-iid.json --seed 1");
    assert_eq!((&verdict["valid"], &verdict["chance_of_error"]), (&json!(true), &json!(1e-9)));

    let raised = std::fs::read_to_string(here.join(table)).unwrap().replace("0.52369", "0.53");
    std::fs::write(here.join("raised.json"), raised).unwrap();
    run(here, 1, "verify raised.json", "");
}

#[test]
fn a_blueprint_gives_its_instance_in_every_model() {
    let folder = stored();
    let here = folder.path();
    let instance = ask(here, "gen blueprint.toml");
    assert_eq!(instance["weights"], json!([2, 2, 2, 1, 1, 1]));
    assert_eq!(instance["capacities"], json!([1, 1, 1, 2, 2, 2]));
    assert_eq!(instance["p"][1], json!([0.5, 0.5, 0, 0.25, 0.25, 0.25]));
    run(here, 0, "gen blueprint.toml --nodes 6 --out market.json", "");
    for benchmark in ["lp", "adaptive"] {
        let optimum = ask(here, &format!("opt market.json --benchmark {benchmark} --exact"));
        assert_eq!(
            (&optimum["benchmark"], &optimum["value_exact"]),
            (&json!(benchmark), &json!("6"))
        );
    }
    let line = "eval market.json --alg gain*open --outcomes revealed --exact --assignment";
    let result = ask(here, line);
    assert_eq!((&result["outcomes"], &result["benchmark"]), (&json!("revealed"), &json!("lp")));
    let measured = &result["algorithms"][0];
    assert_eq!(measured["ratio_exact"], "29/32");
    assert_eq!(measured["assignment_arrivals"], json!([0, 1, 2, 3, 4, 5]));
    assert!(measured["assignment"].is_array() && measured["assignment_value"].is_number());
}

#[test]
fn the_added_algorithms_variables_and_families_keep_their_meaning() {
    let folder = stored();
    let here = folder.path();
    std::fs::write(here.join("a.json"), r#"{"p": [[0.5, 0.4], [0.5, 0.2]]}"#).unwrap();
    for (rule, value) in [
        ("priced --set pmax=0.5", "7/10"),
        ("weight*p*open", "3/4"),
        ("p/(1+9*mass)", "7/10"),
        ("mass*p --set mass=1", "3/4"),
        ("row_max(p)-p", "13/25"),
    ] {
        let result = ask(here, &format!("eval a.json --exact --alg {rule}"));
        assert_eq!(result["algorithms"][0]["value_exact"], value, "{rule}");
    }
    let line =
        "eval a.json --order iid --samples 50 --alg poisson-ocs,top-half,two-choices,forecast";
    assert_eq!(ask(here, line)["algorithms"][3]["method"], "sampled");

    run(here, 0, "gen cut-triangle --nodes 4 --rows 1 --p 0.5 --out cut.json", "");
    let game = ask(here, "game --instance cut.json --outcomes revealed --out limit.json");
    assert_eq!((&game["upper_exact"], &game["benchmark"]), (&json!("43/64"), &json!("lp")));
}

#[test]
fn assign_answers_each_line() {
    let folder = stored();
    let rows = "[0.5, 0.4]\n{\"0\": 0.5, \"1\": 0.4}\n";
    let line = "assign --alg greedy --nodes 2 --s 1 --capacity 1 --arrivals 2";
    assert_eq!(run(folder.path(), 0, line, rows), "[0]\n[1]\n");
    let answer: Value = serde_json::from_str(&run(folder.path(), 2, line, "[2, 0]\n")).unwrap();
    assert!(answer["error"].is_string());
}

#[test]
fn a_search_takes_its_added_options() {
    let folder = stored();
    let here = folder.path();
    let line = "search --alg greedy --nodes 9 --capacity-max 2 --weight-max 2 --evals 200 \
                --start blueprint.toml --no-catalogue --until 0.1 --out find.json";
    let found = ask(here, line);
    assert!(number(&found["reached"]["nodes"]) <= 9.0 && found["blueprint"].is_object());
    assert!((0.5..=1.0).contains(&number(&found["ratio_high"])));
    assert_eq!(ask(here, "verify find.json")["valid"], true);
    let line = "search --alg ranking --nodes 2 --p-max 0.5 --order random --evals 200";
    assert_eq!(ask(here, line)["order"], "random");
}

#[test]
fn the_added_reading_options_apply() {
    let folder = stored();
    let here = folder.path();
    std::fs::write(here.join("bids.txt"), "x|a|10\ny|a|5\ny|b|20\n").unwrap();
    std::fs::write(here.join("weights.csv"), "x,2\ny,1\n").unwrap();
    std::fs::write(here.join("order.txt"), "b\na\nb\n").unwrap();
    let line = "opt bids.txt --delimiter | --columns arrival=2,node=1,p=3 --scale 20 \
                --encoding utf-8 --weights weights.csv --sequence order.txt --exact";
    assert_eq!(ask(here, line)["value_exact"], "2");
    std::fs::write(here.join("wide.json"), "[[0.5, 0.5, 0.5]]").unwrap();
    assert_eq!(ask(here, "info wide.json --transpose")["arrivals"], 3);
}

#[test]
fn stored_results_are_plotted_and_paused_searches_go_on_with_their_finds() {
    let folder = stored();
    let here = folder.path();
    run(here, 0, "plot out", "");
    let paused = ask(here, "status out");
    assert_eq!((&paused["done"], &paused["missing"]), (&json!(4), &json!(2)));
    assert_eq!(paused["blocks"][3]["evaluations"], 219_472);
    assert_eq!(paused["blocks"][4]["evaluations"], 1313);

    let report = ask(here, "run long.toml --out out");
    assert_eq!((&report["computed"], &report["reused"]), (&json!(2), &json!(4)));
    assert!(report["refreshed"].is_number());
    let finished = ask(here, "status out");
    for block in [3, 4] {
        let [before, after] =
            [&paused, &finished].map(|at| number(&at["blocks"][block]["best_ratio"]));
        assert!(after <= before + 0.005, "{before} {after}");
    }
}
