//! Work that would take minutes or hours ends when told to. How soon is for `bench/deadlines.py`.

use std::process::Stdio;
use std::time::{Duration, Instant};

use super::*;

/// Far longer than any of these needs, and far shorter than any would take if it were deaf.
const PATIENCE: Duration = Duration::from_secs(60);
const HUGE_SCAN: &str = "search --alg uniform --nodes 7 --arrivals 7 --p 0.5 --exhaustive";

/// Runs a command, sends it `signal` after a second if there is one, and returns its exit code and
/// its JSON.
fn ends(desk: &Desk, line: &str, signal: Option<&str>) -> (Option<i32>, Value) {
    let output = std::fs::File::create(desk.path("output")).unwrap();
    let mut command = desk.command(&format!("{line} --json"));
    let mut child = command.stdout(output).stderr(Stdio::null()).spawn().unwrap();
    if let Some(signal) = signal {
        std::thread::sleep(Duration::from_secs(1));
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
    }
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(10));
    }
    let is_deaf = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    let code = child.wait().unwrap().code();
    assert!(!is_deaf, "{line}");
    (code, serde_json::from_str(&desk.read("output")).unwrap_or_default())
}

#[test]
fn a_market_with_capacities_of_a_thousand_is_measured() {
    let desk = Desk::new();
    desk.ok("gen erdos-renyi --nodes 20 --arrivals 60000 --density 0.5 --p-min 0.01 --p-max 0.3 \
             --capacity 1000 --out market.json");
    let (code, result) = ends(&desk, "eval market.json --alg greedy,gain --work 0", None);
    assert_eq!(code, Some(0));
    assert_eq!(result["algorithms"][0]["value"], result["algorithms"][1]["value"]);
    assert!(result["algorithms"][0]["ratio"]["low"].as_f64().unwrap() > 0.999);
    let (code, optimum) = ends(&desk, "opt market.json --time 1s", None);
    assert!(
        code == Some(0) && optimum["lower"].as_f64().unwrap() <= optimum["upper"].as_f64().unwrap()
    );
}

#[test]
fn a_time_limit_cuts_the_samples_short_and_says_so() {
    let desk = Desk::new();
    desk.ok("gen triangle --nodes 300 --p 0.5 --out t.json");
    let (code, result) = ends(&desk, "eval t.json --alg random --samples 1e7 --time 2s", None);
    assert!(code == Some(0) && result["algorithms"][0]["samples"].as_u64().unwrap() < 10_000_000);
    assert!(result["warnings"][0].as_str().unwrap().contains("the time allowed"));
}

#[test]
fn a_search_that_is_cut_short_claims_no_completeness() {
    let desk = Desk::new();
    let mut runs = vec![(format!("{HUGE_SCAN} --time 500ms"), None)];
    if cfg!(unix) {
        runs.extend(["-INT", "-TERM"].map(|signal| (HUGE_SCAN.to_owned(), Some(signal))));
        runs.push(("search --alg draw:gain^2 --nodes 60 --evals 1e9".into(), Some("-TERM")));
    }
    for (line, signal) in runs {
        let (code, result) = ends(&desk, &line, signal);
        assert_eq!((code, &result["status"]), (Some(0), &"worst-found".into()), "{line}");
    }
}

#[test]
fn a_budget_in_evaluations_does_not_grow_with_the_tree_of_choices() {
    let (code, result) =
        ends(&Desk::new(), "search --alg draw:gain^3/seen^2 --nodes 10 --evals 10000", None);
    assert!(code == Some(0) && result["ratio"].as_f64().unwrap() < 0.6);
}

#[test]
fn the_adaptive_benchmark_stops_among_the_outcomes_of_one_choice() {
    let desk = Desk::with("a.json", &format!(r#"{{"s": 30, "p": [{:?}]}}"#, [0.5; 30]));
    let optimum = desk.json("opt a.json --benchmark adaptive --time 200ms");
    assert_eq!((&optimum["lower"], &optimum["optimal"]), (&15.0.into(), &true.into()));
}
