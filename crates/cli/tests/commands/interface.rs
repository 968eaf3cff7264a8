//! The commands and the JSON that scripts rely on.

use std::process::Stdio;

use serde_json::json;

use super::*;

#[test]
fn eval_opt_and_info_give_their_documented_fields() {
    let desk = Desk::with("a.txt", "ann x 0.5\nann y 0.5\nbob x 0.5\n");
    let evaluation = desk.json("eval a.txt --alg greedy,max(gain,0),ranking --exact");
    assert_eq!(evaluation["opt"]["value_exact"], "1");
    assert_eq!(evaluation["algorithms"][1]["value_exact"], "3/4");
    assert_eq!(
        evaluation["algorithms"][2],
        json!({
            "name": "ranking",
            "value": 0.875,
            "method": "exact",
            "ratio": {"estimate": 0.875, "low": 0.875, "high": 0.875},
            "value_exact": "7/8",
            "ratio_exact": "7/8",
        })
    );
    let optimum = desk.json("opt a.txt");
    assert_eq!(
        (&optimum["lower"], &optimum["upper"], &optimum["optimal"]),
        (&json!(1.0), &json!(1.0), &json!(true))
    );
    assert_eq!(
        (&optimum["assignment"], &optimum["node_labels"]),
        (&json!([[1], [0]]), &json!(["x", "y"]))
    );
    assert_eq!(desk.json("info a.txt --s 2")["s"], 2);
}

#[test]
fn a_trace_shows_where_the_value_is_lost() {
    let desk = Desk::new();
    desk.ok("gen example-1 --out a.json");
    let trace = &desk.json("eval a.json --alg ranking --trace")["algorithms"][0]["trace"];
    assert_eq!(
        trace["arrivals"][0]["offers"][1],
        json!({"node": "1", "p": 0.5, "gain": 0.5, "chosen": 0.5, "in_optimum": true})
    );
    assert_eq!(
        (&trace["arrivals"][1]["value"], &trace["arrivals"][1]["optimum"]),
        (&json!(0.375), &json!(0.5))
    );
}

#[test]
fn parameters_of_a_rule_can_be_swept() {
    let desk = Desk::with("a.json", "[[1, 0.5], [1, 0]]");
    let algorithms =
        &desk.json("eval a.json --alg draw:gain^k,greedy --set k=0,2 --exact")["algorithms"];
    assert_eq!(
        [0, 1, 2].map(|k| algorithms[k]["value_exact"].as_str().unwrap()),
        ["5/4", "11/10", "1"]
    );
}

#[test]
fn certificates_verify_and_a_tampered_one_exits_1() {
    let desk = Desk::new();
    assert_eq!(
        desk.json("search --alg ranking --nodes 3 --arrivals 3 --p 1 --exhaustive --out a.json")["ratio_exact"],
        "13/18"
    );
    assert_eq!(
        desk.json("game --nodes 3 --arrivals 3 --grid 1 --out b.json")["upper_exact"],
        "13/18"
    );
    assert_eq!(
        desk.json("eval a.json --alg ranking --exact")["algorithms"][0]["ratio_exact"],
        "13/18"
    );
    for name in ["a.json", "b.json"] {
        assert_eq!(desk.json(&format!("verify {name} --latex a.tex"))["valid"], true);
        assert!(desk.read("a.tex").contains("\\frac{13}{18}"));
        desk.write(name, desk.read(name).replace("13/18", "12/18"));
        desk.fails(1, &format!("verify {name}"), &["does not prove"]);
    }
}

#[test]
fn a_budget_in_evaluations_gives_one_result_on_any_threads() {
    let run = |threads| {
        Desk::new().json(&format!(
            "search --alg random --nodes 3 --arrivals 4 --capacity-max 2 --evals 5000 --threads \
             {threads}"
        ))
    };
    assert_eq!(run(1), run(3));
}

#[test]
fn convert_keeps_the_value_and_says_what_to_add() {
    let desk = Desk::new();
    desk.ok("gen influencer --nodes 6 --arrivals 9 --degree 3 --capacity-max 3 --s 2 --out a.json");
    let value = |arguments: &str| {
        desk.json(&format!("eval {arguments} --alg greedy --exact"))["algorithms"].clone()
    };
    for name in ["b.csv", "b.tsv.gz", "b.mtx", "b.txt"] {
        let advice = text(&desk.expect(0, &format!("convert a.json {name}")).stderr);
        let flags =
            advice.lines().find_map(|line| line.split_once("read it back with ")).unwrap().1;
        assert_eq!(value(&format!("{name} {flags}")), value("a.json"));
    }
}

#[test]
fn bad_input_exits_2_and_names_its_cause() {
    let desk = Desk::with("a.json", "{\"p\": [[0.5],\n[2]]}");
    desk.fails(2, "eval a.json --alg greedy", &["a.json, line 2", "p[1][0]"]);
    desk.fails(2, "eval missing.json --alg greedy", &["missing.json"]);
    desk.fails(2, "eval a.json --alg greedy --s 0", &["--s"]);
    desk.fails(2, "eval a.json --alg rankng", &["`ranking`"]);
    desk.fails(2, "eval a.json --alg gain*lod", &["column 6", "`load`"]);
    desk.fails(2, "gen triangle --density 1", &["no parameter `density`"]);
    desk.fails(2, "verify a.json", &["not a certificate"]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    for line in
        ["gen triangle --nodes 600", "gen triangle --nodes 600 --format csv", "completions zsh"]
    {
        let desk = Desk::new();
        let mut child =
            desk.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), String::new()));
    }
}

#[cfg(unix)]
#[test]
fn every_help_has_an_example_that_works() {
    let help = Desk::new().ok("--help");
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&name| name != "help")
        .collect();
    assert_eq!(commands.len(), 20);
    let folder = Path::new(env!("CARGO_BIN_EXE_ratiolab")).parent().unwrap();
    for command in commands {
        let desk = Desk::new();
        let help = desk.ok(&format!("{command} --help"));
        let examples = help[help.find("\nExample").unwrap()..].splitn(3, '\n').last().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let output = Command::new("sh")
            .args(["-ec", examples])
            .env("PATH", path)
            .env("SLURM_CPUS_PER_TASK", "1")
            .current_dir(desk.path(""))
            .output()
            .unwrap();
        assert!(output.status.success(), "{examples}\n{}", text(&output.stderr));
    }
}

#[test]
fn init_writes_the_papers_config_and_overwrites_nothing() {
    let desk = Desk::with("starter.toml", "mine");
    desk.ok("init");
    assert_eq!(desk.read("starter.toml"), "mine");
    assert_eq!(
        desk.read("paper.toml"),
        std::fs::read_to_string(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/../../experiments/paper.toml"
        ))
        .unwrap()
    );
}
