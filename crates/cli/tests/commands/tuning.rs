//! Tuning constants, and setting one algorithm against another.

use super::*;

/// At 2 × 2 a larger k is nearer to GREEDY's 1/2, and a smaller one to a uniform draw's.
const POWERS: &str = "tune --alg draw:gain^k --range k=0.2..12 --nodes 2 --folder out";

const CONFIG: &str = r#"checkpoint = "5ms"
[[tune]]
name = "steps"
algorithm = "gain * steps(rank, 1, a) * steps(open, b, 1)"
ranges = { "a, b" = [0.2, 1] }
nodes = 12
rounds = 2
evals = 1200
no-catalogue = true
[[figure]]
name = "a"
blocks = "steps-slices"
where = { tuned-constant = "a" }
x = "a""#;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn each_least_ratio_of_one_algorithm_to_another_is_exact_and_certified() {
    let desk = Desk::new();
    for (pair, over_two_values, on_grid) in [
        ("greedy --against ranking", "3/5", "3/5"),
        ("ranking --against greedy", "13/18", "2/3"),
        ("random --against greedy", "13/18", "31/45"),
    ] {
        for (grid, least) in [(1, over_two_values), (2, on_grid)] {
            let line =
                format!("search --alg {pair} --nodes 3 --grid {grid} --exhaustive --out c.json");
            assert_eq!(desk.json(&line)["ratio_exact"], least, "{pair}");
            assert!(
                desk.ok("verify c.json --latex c.tex").contains(&format!("{least} times what"))
            );
        }
    }
    let found = desk.json("explain c.json --folder out --time 4s");
    assert_eq!((&found["ratio_exact"], &found["against"]), (&"31/45".into(), &"greedy".into()));
    let total = |side: &str| {
        found["blocks"].as_array().unwrap().iter().map(|block| number(&block[side])).sum::<f64>()
    };
    assert!((total("algorithm") / total("optimum") - 31.0 / 45.0).abs() < 1e-12);

    let written = desk.read("c.json");
    for (from, to) in [("31/45", "30/45"), ("\"greedy\"", "\"random\"")] {
        desk.write("forged.json", written.replace(from, to));
        desk.expect(1, "verify forged.json");
    }
    desk.write(
        "forged.json",
        written.replace("\"instance\"", "\"assignment\": [[], [], []], \"instance\""),
    );
    desk.fails(2, "verify forged.json", &["no offline solution"]);
}

#[test]
fn a_large_find_against_another_algorithm_is_sampled_on_shared_runs() {
    let desk = Desk::new();
    let found = desk.json(
        "search --alg uniform --against perturbed-greedy --nodes 20 --p 1 --evals 900 --out c.json",
    );
    let ratios = desk.json("eval c.json --alg uniform,perturbed-greedy --samples 20000");
    let [own, rival] = [0, 1].map(|side| number(&ratios["algorithms"][side]["value"]));
    assert!(number(&found["ratio"]) < 0.9 && (own / rival - number(&found["ratio"])).abs() < 0.003);
    assert_eq!(desk.json("verify c.json")["valid"], true);
    let mut forged: Value = serde_json::from_str(&desk.read("c.json")).unwrap();
    forged["claim"]["ratio_at_most"] = format!("{:.3}", own / rival - 0.004).into();
    desk.write("forged.json", forged.to_string());
    desk.expect(1, "verify forged.json");
    desk.fails(2, "search --alg greedy --against ranking --benchmark lp --nodes 2", &["not both"]);
}

#[test]
fn a_config_names_the_algorithm_that_a_row_divides_by() {
    let config = r#"[[search]]
        name = "duel"
        algorithms = ["greedy"]
        parameters = { nodes = 3, grid = 1, against = ["ranking", "greedy"] }
        exhaustive = true"#;
    let desk = Desk::with("c.toml", config);
    desk.ok("run c.toml --out out");
    let table = desk.read("out/tables/duel.md");
    assert!(
        table.contains("| ranking | 3/5 |") && table.contains("| greedy | 1.00000 |"),
        "{table}"
    );
}

#[test]
fn tuning_finds_the_best_power_and_a_range_that_holds_it() {
    let desk = Desk::new();
    let line = format!("{POWERS} --evals 40000 --rounds 6 --threads");
    let tuned = desk.json(&format!("{line} 1"));
    assert_eq!(tuned, desk.json(&format!("{line} 2")));
    // No algorithm beats 3/4 at this size, and a fresh search must not find the winner much worse.
    let (k, ratio) = (number(&tuned["constants"]["k"]), number(&tuned["ratio"]));
    let fresh = desk.json(&format!("search --alg draw:gain^k --set k={k} --nodes 2 --evals 20000"));
    assert!(
        ratio > 0.745 && ratio <= 0.75 + 1e-9 && number(&fresh["ratio"]) > ratio - 0.001,
        "{tuned}"
    );
    let [low, high] = [0, 1].map(|end| number(&tuned["plausible"]["k"][end]));
    assert!(low <= k && k <= high && high < 6.0, "{tuned}");
    assert_eq!(tuned["status"], "worst-found");
    assert!(desk.ok("verify out/winner.json").starts_with("valid"));
    assert!(desk.read("out/figures/k.csv").lines().count() > 10);

    // The next run starts from that pool, so even one short round chooses well.
    let again = desk.json(&format!("{POWERS} --evals 8 --rounds 1 --pool out"));
    assert!((low..=high).contains(&number(&again["constants"]["k"])), "{again}");
}

#[test]
fn tuning_by_proof_finds_the_best_steps() {
    let desk = Desk::new();
    let tuned = desk.json(
        "tune --alg gain*steps(rank,1,a) --range a=0..1 --by proof --p 1 --evals 24 --folder out",
    );
    let proved =
        |a: f64| number(&desk.json(&format!("prove --alg gain*steps(rank,1,{a}) --p 1"))["lower"]);
    let best = number(&tuned["ratio"]);
    assert_eq!(best, proved(number(&tuned["constants"]["a"])));
    assert!(
        [0.3, 0.5, 0.7].into_iter().all(|a| proved(a) <= best + 1e-3) && best > 0.55,
        "{tuned}"
    );
    assert!(desk.ok("verify out/winner.json").starts_with("valid"));
}

#[test]
fn a_bad_tuning_is_refused_with_its_cause() {
    let desk = Desk::new();
    for (rest, cause) in [
        ("--alg gain^k --range j=1..2", "no such constant"),
        ("--alg gain^k --range k=2..1", "below its high end"),
        ("--alg gain^k --range k=1..2 --set k=1", "both"),
        ("--alg gain^k --range k=1..2 --by proof --nodes 3", "every size"),
        ("--alg draw:gain^k --range k=1..2 --by proof", "outside this proof"),
        ("--alg gain^k --range k=1..2 --nodes 2 --p 1 --exhaustive", "exhaustive"),
    ] {
        desk.fails(2, &format!("tune {rest}"), &[cause]);
    }
}

#[test]
fn a_tuning_that_is_stopped_or_sharded_gives_the_same_table() {
    let desk = Desk::with("c.toml", CONFIG);
    desk.ok("run c.toml --out whole");
    let table = desk.read("whole/results.csv");
    assert!(table.contains("steps,tune,") && table.contains("steps-slices,slice,"));

    // A choice of constants is saved only when it is whole, so the time must grow to fit one.
    let code = |turn: u32| {
        let line = format!("run c.toml --out stopped --time {}ms", 40 * turn * turn);
        desk.command(&line).output().unwrap().status.code()
    };
    let codes = (1..30).map(code).take_while(|&code| code != Some(0));
    assert!(codes.filter(|&code| code == Some(3)).take(3).count() > 0);
    desk.ok("run c.toml --out stopped");
    assert_eq!(desk.read("stopped/results.csv"), table);

    for shard in 0..2 {
        desk.ok(&format!("run c.toml --out part{shard} --shard {shard}/2 --threads 1"));
    }
    desk.ok("merge part0 part1 --out merged");
    assert_eq!(desk.read("merged/results.csv"), table);
}
