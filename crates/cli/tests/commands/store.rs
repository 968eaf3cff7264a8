//! Resuming, sharding and merging, under kills and damage.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use rand::RngExt;

use super::*;

/// Long enough to be caught in the middle.
pub const LONG: &str = r#"checkpoint = "10ms"

[[search]]
name = "hunt"
algorithms = ["random"]
parameters = { nodes = 5 }
evals = 700_000

[[search]]
name = "all"
algorithms = ["ranking"]
parameters = { nodes = 5, p = 1 }
exhaustive = true
tasks = 3
"#;

/// A desk with the config as `a.toml`, and the table of an undisturbed run.
pub fn reference(config: &str) -> (Desk, String) {
    let desk = Desk::with("a.toml", config);
    desk.ok("run a.toml --out reference");
    let table = desk.read("reference/results.csv");
    (desk, table)
}

pub fn start(mut command: Command) -> Child {
    command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

pub fn await_checkpoint(desk: &Desk) {
    let start = Instant::now();
    while files(&desk.path("out/store/checkpoints"))
        .iter()
        .all(|path| path.to_string_lossy().contains(".partial"))
    {
        assert!(start.elapsed() < Duration::from_secs(120), "no checkpoint appeared");
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[test]
fn fifty_kills_give_the_same_table_and_never_lose_what_was_saved() {
    fifty_kills(Desk::command);
}

/// Kills a run fifty times. `command` makes each from its arguments.
pub fn fifty_kills(mut command: impl FnMut(&Desk, &str) -> Command) {
    let desk = Desk::with(
        "a.toml",
        &format!(
            "{LONG}{}",
            MIXED.replace("seed = 7", "").replace("\"hunt\"", "\"h\"").replace("\"all\"", "\"a\"")
        ),
    );
    let started = Instant::now();
    desk.ok("run a.toml --out reference --threads 2");
    let (slice, mut rng) = (started.elapsed() / 60, ratiolab_core::Stream::new(6).rng());
    let (mut kills, mut saved, mut advances) = (0, 0, 0);
    while kills < 50 {
        let mut child = start(command(&desk, "run a.toml --out out --threads 2"));
        std::thread::sleep(slice.mul_f64(rng.random_range(0.0..3.0)));
        child.kill().unwrap();
        if child.wait().unwrap().success() {
            // It got to the end first. Check that table too, and start again.
            assert_eq!(desk.read("out/results.csv"), desk.read("reference/results.csv"));
            std::fs::remove_dir_all(desk.path("out")).unwrap();
            saved = 0;
            continue;
        }
        kills += 1;
        if desk.path("out/store/plan.json").exists() {
            let now = desk.json("status out")["evaluations"].as_u64().unwrap();
            assert!(now >= saved);
            (advances, saved) = (advances + usize::from(now > saved), now);
        }
    }
    assert!(advances > 5, "checkpoints carried work across only {advances} kills");
    desk.ok("run a.toml --out out");
    assert_eq!(desk.read("out/results.csv"), desk.read("reference/results.csv"));
}

#[cfg(unix)]
#[test]
fn ctrl_c_and_sigterm_save_and_say_how_to_go_on() {
    let (desk, table) = reference(LONG);
    for signal in ["-INT", "-TERM"] {
        let child = start(desk.command("run a.toml --out out --threads 1"));
        await_checkpoint(&desk);
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill {signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.code() == Some(130)
                && text(&output.stderr).contains("run the same command again")
        );
        assert!(
            !desk.path("out/results.csv").exists()
                && desk.json("status out")["evaluations"].as_u64().unwrap() > 0
        );
        if signal == "-TERM" {
            desk.write(
                files(&desk.path("out/store/checkpoints"))[0].to_str().unwrap(),
                "0123456789abcdef {\"trunc",
            );
            desk.fails(0, "run a.toml --out out", &["checkpoint is damaged"]);
            assert_eq!(files(&desk.path("out/store/damaged")).len(), 1);
        }
        desk.ok("run a.toml --out out");
        assert_eq!(desk.read("out/results.csv"), table);
        std::fs::remove_dir_all(desk.path("out")).unwrap();
    }
}

#[test]
fn only_what_changed_is_computed_again() {
    let config = "[[eval]]\n\
        name = \"a\"\n\
        files = [\"a.txt\"]\n\
        algorithms = [\"gain^k\"]\n\
        constants = { k = [1, 2] }\n\
        parameters = { s = [1, 2] }\n";
    let desk = Desk::with("a.txt", "a x 0.5\na y 0.4\n");
    let computed = |config: &str| {
        desk.write("a.toml", config);
        desk.json("run a.toml")["computed"].as_u64().unwrap()
    };
    assert_eq!([computed(config), computed(config)], [4, 0]);
    assert_eq!(desk.read("results/a/store/.gitignore"), "*\n");
    assert_eq!(computed(&config.replace("s = [1, 2]", "s = [3, 1, 2]")), 2);
    assert_eq!(computed(&config.replace("k = [1, 2]", "k = [1, 2, 3]")), 2);
    assert_eq!(computed(&config.replace("gain", "p")), 4);
    desk.write("a.txt", "a x 0.5\na y 0.7\n");
    assert_eq!(computed(config), 4);
    assert!(desk.read("results/a/results.csv").contains(",0.7,"));
}

#[test]
fn a_truncated_or_corrupt_log_is_noticed_and_recomputed() {
    let (desk, table) = reference(MIXED);
    for damage in [
        |bytes: &mut Vec<u8>| bytes.truncate(bytes.len() / 2),
        |bytes: &mut Vec<u8>| bytes[60] ^= 1,
    ] {
        let log = files(&desk.path("reference/store/results")).remove(0);
        let mut bytes = std::fs::read(&log).unwrap();
        damage(&mut bytes);
        std::fs::write(log, bytes).unwrap();
        let output = desk.expect(0, "run a.toml --out reference --json");
        assert!(
            text(&output.stderr).contains("damaged")
                && !text(&output.stdout).contains("\"computed\":0")
        );
        assert_eq!(desk.read("reference/results.csv"), table);
    }
}

#[cfg(unix)]
#[test]
fn a_failed_write_is_reported_and_harms_nothing() {
    let (desk, table) = reference(MIXED);
    desk.write("b.toml", MIXED.replace("seed = 7", "seed = 8"));
    // A limit on file size makes writes fail part-way, as a full disk does.
    let script = format!(
        "trap '' XFSZ; ulimit -f 3; exec '{}' run b.toml --out reference",
        env!("CARGO_BIN_EXE_ratiolab")
    );
    let output =
        Command::new("sh").args(["-c", &script]).current_dir(desk.path("")).output().unwrap();
    assert!(
        output.status.code() == Some(2) && text(&output.stderr).contains("cannot write"),
        "{}",
        text(&output.stderr)
    );
    assert_eq!(desk.read("reference/results.csv"), table);
    assert_eq!(desk.json("run a.toml --out reference")["computed"], 0);
}

#[test]
fn two_runs_on_one_folder_both_finish_with_the_same_table() {
    let (desk, table) = reference(LONG);
    for child in
        [start(desk.command("run a.toml --out out")), start(desk.command("run a.toml --out out"))]
    {
        assert!(child.wait_with_output().unwrap().status.success());
    }
    assert_eq!(desk.read("out/results.csv"), table);
    assert_eq!(desk.json("status out")["warnings"], serde_json::json!([]));
}

#[test]
fn shards_merge_into_the_same_table_and_never_into_a_partial_one() {
    let (desk, table) = reference(MIXED);
    desk.ok("run a.toml --out x --shard 0/3");
    desk.ok("run a.toml --out x --shard 1/3");
    desk.fails(
        1,
        "merge x",
        &["3 of 10 tasks are missing", "task 2: hunt random nodes=3 part 1 of 2"],
    );
    assert!(!desk.path("x/results.csv").exists());
    assert_eq!(desk.json("status x")["missing"], 3);
    desk.ok("run a.toml --out other --shard 2/3 --seed 8");
    desk.fails(2, "merge x other", &["different configs"]);
    desk.ok("run a.toml --out y --shard 2/3");
    desk.ok("merge x y --out whole");
    assert_eq!(desk.read("whole/results.csv"), table);
    desk.fails(2, "run a.toml --shard 3/3", &["0 to N − 1"]);
}

#[test]
fn one_failing_task_stops_no_other_and_status_says_why() {
    let desk = Desk::with(
        "a.toml",
        "[[eval]]\n\
         name = \"a\"\n\
         family = \"example-1\"\n\
         algorithms = [\"sqrt(k)\"]\n\
         constants = { k = [1, -1, 4] }\n",
    );
    desk.fails(1, "run a.toml --out out", &["k=-1", "NaN"]);
    let status: Value =
        serde_json::from_slice(&desk.expect(1, "status out --json").stdout).unwrap();
    assert_eq!(
        (&status["done"], &status["failed"], &status["best_ratio"]),
        (&2.into(), &1.into(), &0.75.into())
    );
    assert!(
        status["failures"][0]["reason"].as_str().unwrap().contains("NaN")
            && !desk.path("out/results.csv").exists()
    );
}
