//! The commands, with their flags, exit codes and JSON.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

pub const CONFIG: &str = r#"
version = 1
title = "Frozen"

[[eval]]
name = "triangles"
family = "triangle"
parameters = { nodes = { from = 2, to = 3 } }
algorithms = ["ranking", "draw: gain^k"]
constants = { k = 2 }
order = "given"
exact = true
work = 1_000_000

[[search]]
name = "hunt"
algorithms = ["greedy"]
parameters = { nodes = 2, arrivals = 2, s = 1, capacity = 1, capacity-max = 2, grid = 2 }
evals = 2000
tasks = 2

[[game]]
name = "limit"
parameters = { nodes = 2, grid = 1 }

[[claim]]
name = "triangles"
blocks = "triangles"
where = { algorithm = "ranking" }
relation = "at-least"
bound = "1 - 1/e"

[[figure]]
name = "triangles"
blocks = ["triangles"]
x = "nodes"
lines = ["1/2"]
"#;

/// Runs a line that is split at spaces, checks its exit code, and returns its standard output.
#[track_caller]
fn run(folder: &Path, code: i32, line: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ratiolab"));
    let output = command.args(line.split(' ')).current_dir(folder).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{line}\n{errors}");
    String::from_utf8(output.stdout).unwrap()
}

/// Checks that a command's JSON holds `expected`, in which `null` stands for any value.
#[track_caller]
fn gives(folder: &Path, line: &str, expected: Value) {
    let actual = serde_json::from_str(&run(folder, 0, &format!("{line} --json"))).unwrap();
    assert!(holds(&actual, &expected), "{line}\ngave {actual}\nand not {expected}");
}

fn holds(actual: &Value, expected: &Value) -> bool {
    match expected {
        Value::Null => true,
        Value::Object(members) => members
            .iter()
            .all(|(key, member)| actual.get(key).is_some_and(|value| holds(value, member))),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .all(|(place, item)| actual.get(place).is_some_and(|value| holds(value, item))),
        Value::Number(number) => actual.as_f64() == number.as_f64(),
        _ => actual == expected,
    }
}

#[test]
fn instances_are_generated_read_and_measured() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    run(here, 0, "gen triangle --nodes 3 --p 1 --capacity 1 --s 1 --copies 1 --out t.json");
    run(here, 0, "gen influencer --nodes 9 --degree 2 --seed 1 --format edges --out m.txt");
    gives(here, "convert t.json t.csv", json!({"file": "t.csv", "format": null}));
    gives(
        here,
        "info t.csv --format long --s 2 --capacity 2 --p 1/2 --header yes --duplicates max",
        json!({"format": null, "arrivals": 3, "nodes": 3, "edges": 6, "s": 2, "notes": null}),
    );
    gives(here, "info m.txt --scale 2 --allow-partial", json!({"edges": 18}));
    gives(
        here,
        "opt t.json --exact --time 10s",
        json!({"lower": 3, "upper": 3, "optimal": true, "method": "matching",
               "value_exact": "3", "assignment": [[2], [1], [0]]}),
    );
    gives(
        here,
        "eval t.json --alg ranking --alg draw:gain^k --set k=1,2 --exact --trace --threads 1",
        json!({
            "opt": {"lower": 3, "upper": 3, "optimal": true, "sampled": false, "value_exact": "3"},
            "algorithms": [
                {"name": "ranking", "method": "exact", "value_exact": "13/6",
                 "ratio_exact": "13/18", "ratio": {"estimate": null, "low": null, "high": null},
                 "trace": {"arrivals": [{"offers": [{"p": 1}]}]}},
                {"name": "draw:gain^k [k=1]"},
                {"name": "draw:gain^k [k=2]"}
            ]
        }),
    );
    gives(
        here,
        "eval m.txt --alg greedy,gain*rank --order iid --samples 60 --precision 0.001 --time 1m",
        json!({
            "order": "iid",
            "opt": {"sampled": true},
            "algorithms": [{"method": "sampled", "samples": 60, "value": null}],
            "differences": [{"first": "greedy", "second": "gain*rank", "estimate": null,
                             "low": null, "high": null}]
        }),
    );
    gives(here, "algorithms", json!({"algorithms": [{"name": "greedy"}]}));
    run(here, 2, "eval t.json --alg gready");
    run(here, 2, "eval missing.json --alg greedy");
}

#[test]
fn searches_and_games_are_verified() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    gives(
        here,
        "search --alg ranking --nodes 3 --arrivals 3 --p 1 --exhaustive --time 1m --out a.json",
        json!({"algorithm": "ranking", "ratio": null, "ratio_low": null, "ratio_high": null,
               "ratio_exact": "13/18", "status": "worst-possible", "method": "exact",
               "samples": null, "value": null, "opt": {"lower": 3, "upper": 3},
               "instance": {"s": 1, "capacities": [1, 1, 1]}, "assignment": [[2], [1], [0]],
               "evaluations": 120, "instances": 120}),
    );
    gives(
        here,
        "search --alg greedy --nodes 2 --arrivals 2 --s 1 --capacity 1 --capacity-max 2 --grid 2 \
         --evals 2e3",
        json!({"ratio_exact": "1/2", "status": "worst-found", "evaluations": 2000}),
    );
    gives(
        here,
        "game --nodes 2 --arrivals 2 --grid 1 --out b.json --policy policy.json",
        json!({"lower": null, "upper": 0.75, "upper_exact": "3/4", "solved": true,
               "deterministic_exact": "1/2", "distribution": {"shuffle_nodes": true}}),
    );
    for name in ["a", "b"] {
        let verdict = json!({"valid": true, "claim": null, "reason": null});
        gives(here, &format!("verify {name}.json --latex {name}.tex"), verdict);
    }
    gives(
        here,
        "eval a.json --alg ranking --exact",
        json!({"algorithms": [{"ratio_exact": "13/18"}]}),
    );
    let honest = std::fs::read_to_string(here.join("a.json")).unwrap();
    std::fs::write(here.join("a.json"), honest.replace("13/18", "12/18")).unwrap();
    run(here, 1, "verify a.json");
}

#[test]
fn experiments_are_run_merged_and_submitted() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    std::fs::write(here.join("a.toml"), CONFIG).unwrap();
    gives(
        here,
        "run a.toml --out out --data . --shard 0/2 --checkpoint 1s --time 1h",
        json!({"out": "out", "computed": 3, "reused": 0, "complete": false, "failures": []}),
    );
    gives(
        here,
        "status out",
        json!({"done": 3, "running": 0, "failed": 0, "missing": 2, "best_ratio": null,
               "failures": [], "blocks": [{"name": "triangles"}]}),
    );
    run(here, 1, "merge out");
    gives(here, "run a.toml --out out --shard 1/2", json!({"computed": 2}));
    gives(
        here,
        "merge out --out whole",
        json!({"complete": true, "claims": [{"verdict": "holds"}]}),
    );
    gives(here, "plot whole --config a.toml", json!({"figures": [null], "claims": [{"cases": 2}]}));
    let table = std::fs::read_to_string(here.join("whole/results.csv")).unwrap();
    let header: Vec<_> = table.lines().next().unwrap().split(',').collect();
    let columns = "block kind instance algorithm order arrivals nodes s k repeat seed ratio \
                   ratio_low ratio_high ratio_exact status value method samples opt_lower \
                   opt_upper opt_method evaluations id";
    assert!(columns.split(' ').all(|column| header.contains(&column)), "{header:?}");
    gives(here, "submit a.toml --dry-run", json!({"shards": null, "jobs": [], "scripts": [null]}));
    gives(here, "init new", json!({"written": [null, null], "kept": []}));
    assert!(run(here, 0, "completions bash").contains("ratiolab"));
}
