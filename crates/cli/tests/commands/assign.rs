//! Running an algorithm, and not only measuring it.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::json;

use super::*;

#[test]
fn each_line_is_answered_before_the_next_and_a_bad_one_changes_nothing() {
    let desk = Desk::new();
    let mut command = desk.command("assign --alg greedy --nodes 2");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut ask = |line: &str| {
        writeln!(input, "{line}").unwrap();
        output.next().unwrap().unwrap()
    };
    assert_eq!(ask("[0.5, 0.4]"), "[0]");
    for (line, cause) in [
        ("[0.5]", "line 2: the row has 1 entries, but there are 2 nodes"),
        (r#"{"1": 0.9, "2": 0.5}"#, "there is no node 2"),
        ("[0, 1.5]", "not a probability"),
        ("[0, 1", "not valid JSON"),
        ("7", "must be a list or an object"),
    ] {
        assert!(ask(line).contains(cause), "{line}");
    }
    assert_eq!(ask(r#"{"0": "1/2", "1": 0.3}"#), "[1]");
    assert_eq!(ask("{}"), "[]");
    drop(input);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(text(&output.stderr).contains("5 line(s) were refused"));
}

#[test]
fn assign_makes_the_run_that_eval_shows() {
    let desk = Desk::new();
    let market =
        desk.json("gen erdos-renyi --nodes 6 --arrivals 30 --density 0.7 --p-max 0.25 --s 2");
    desk.write("a.json", market.to_string());
    desk.write(
        "rows",
        String::from_iter(market["p"].as_array().unwrap().iter().map(|row| format!("{row}\n"))),
    );
    for algorithm in ["random", "perturbed-greedy", "priced --set pmax=0.25"] {
        let shown = desk.json(&format!(
            "eval a.json --assignment --samples 2 --work 0 --seed 4 --alg {algorithm}"
        ));
        let mut command = desk
            .command(&format!("assign --nodes 6 --arrivals 30 --s 2 --seed 4 --alg {algorithm}"));
        let output =
            command.stdin(std::fs::File::open(desk.path("rows")).unwrap()).output().unwrap();
        let answers: Vec<Value> =
            text(&output.stdout).lines().map(|line| line.parse().unwrap()).collect();
        assert_eq!(json!(answers), shown["algorithms"][0]["assignment"]);
    }
}

#[test]
fn what_an_algorithm_lacks_is_named() {
    let desk = Desk::with("mine.py", "class Mine: ...");
    desk.fails(2, "assign --alg random --nodes 2", &["--arrivals"]);
    desk.fails(2, "assign --alg swor --nodes 2", &["order iid"]);
    desk.fails(2, "assign --alg mine.py:Mine --nodes 2", &["python -m ratiolab"]);
}
