//! `submit` against stand-ins for Slurm's commands. CI also runs it against the real ones.

use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use super::*;

const ENDLESS: &str = r#"[[search]]
name = "a"
algorithms = ["random"]
parameters = { nodes = 6 }
evals = 1e9
"#;

/// An sbatch that is busy once. Then it keeps each script and its arguments, and lists the job in the
/// file `queue`: id, element, state, comment and cluster. The files `before` and `after` hold a site's
/// own rules.
const SBATCH: &str = r#"
[ -e tried ] || { touch tried; echo "sbatch: error: Socket timed out on send/recv operation" >&2; exit 1; }
cat >script; . ./before
id=$(($(cat count 2>/dev/null || echo 0) + 1)); echo $id >count
mv script job-$id; echo "$@" >arguments-$id
last=$(sed -n 's/^#SBATCH --array=0-\([0-9]*\).*/\1/p' job-$id)
comment=$(sed -n 's/^#SBATCH --comment=//p' job-$id | tail -n 1)
cluster=$(echo "$@" | sed -n 's/.*--clusters=\([a-z]*\).*/\1/p')
for element in $([ -n "$last" ] && seq 0 $last || echo N/A); do
  echo "$id $element PD $comment on:$cluster" >>queue
done
. ./after; echo "$id${cluster:+;$cluster}"
"#;

/// A squeue that hides what the real one would.
const SQUEUE: &str = r#"
case "$*" in *--format=%e*) exec cat end;; *--all*) ;; *) exit;; esac
case "$*" in *--states*) exit;; esac
[ -z "$SQUEUE_PARTITION" ] || exit 0
grep "on:$(echo "$@" | sed -n 's/.*--clusters=\([a-z]*\).*/\1/p')$" queue; true
"#;

fn cluster(config: &str) -> Desk {
    let desk = Desk::with("a.toml", config);
    for (name, body) in [
        ("sbatch", SBATCH),
        ("scontrol", "echo \"$@\" >>asked; echo 'MaxArraySize            = 3'"),
        ("squeue", SQUEUE),
        ("scancel", "for id; do :; done; grep -v \"^$id \" queue >rest; mv rest queue"),
        ("before", ""),
        ("after", ""),
    ] {
        desk.write(name, format!("#!/bin/sh\n{body}\n"));
        std::fs::set_permissions(desk.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
    desk.write("queue", "");
    desk
}

/// Five shards, which need two arrays, and these further settings.
fn five_shards(settings: &str) -> Desk {
    cluster(&format!("{MIXED}\n[slurm]\njobs = 5\n{settings}\n"))
}

/// The jobs in the queue, as `id element`.
fn queue(desk: &Desk) -> Vec<String> {
    let name = |line: &str| Vec::from_iter(line.split(' ').take(2)).join(" ");
    desk.read("queue").lines().map(name).collect()
}

fn leave_queue(desk: &Desk, jobs: &[&str]) {
    let stays = |line: &&str| !jobs.iter().any(|job| line.starts_with(&format!("{job} ")));
    desk.write("queue", String::from_iter(desk.read("queue").split_inclusive('\n').filter(stays)));
}

/// What a `submit` that must fail says.
fn refusal(desk: &Desk) -> String {
    let output = on_cluster(desk, desk.command("submit a.toml --out out"));
    assert!(!output.status.success());
    text(&output.stderr)
}

const ALL_QUEUED: [&str; 6] = ["1 0", "1 1", "1 2", "2 0", "2 1", "3 N/A"];

fn on_cluster(desk: &Desk, mut command: Command) -> Output {
    command
        .env("PATH", format!("{}:{}", desk.path("").display(), std::env::var("PATH").unwrap()))
        .current_dir(desk.path(""))
        .output()
        .unwrap()
}

fn submit(desk: &Desk, out: &str) -> Value {
    let mut command = desk.command("submit a.toml --json --out");
    command.arg(out).env("SQUEUE_PARTITION", "another");
    let output = on_cluster(desk, command);
    assert!(output.status.success(), "{}", text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn run_element(desk: &Desk, job: u32, element: u32) -> Option<i32> {
    on_cluster(desk, element_command(job, element)).status.code()
}

fn element_command(job: u32, element: u32) -> Command {
    let mut command = Command::new("bash");
    command
        .arg(format!("job-{job}"))
        .env("SLURM_ARRAY_JOB_ID", job.to_string())
        .env("SLURM_ARRAY_TASK_ID", element.to_string());
    command
}

#[test]
fn arrays_fit_the_limit_awkward_paths_stay_text_and_only_the_unfinished_is_sent_again() {
    let desk = cluster(&format!("{MIXED}\n[slurm]\njobs = 5\naccount = \"my \\\"lab\\\"\"\n"));
    let out = "it's $(touch gotcha) \"50%\"";
    assert_eq!(submit(&desk, out)["jobs"], json!(["1", "2", "3"]));
    assert!(
        desk.read("job-1").contains("#SBATCH --array=0-2\n")
            && desk.read("job-2").contains("#SBATCH --array=0-1\n")
    );
    assert!(desk.read("job-1").contains("#SBATCH --account=\"my \\\"lab\\\"\"\n"));
    assert!(desk.read("arguments-3").contains("--dependency=afterany:1:2"));

    // Shards 0 and 3 finish, shard 4 is still queued, and shards 1 and 2 are lost.
    assert_eq!([run_element(&desk, 1, 0), run_element(&desk, 2, 0)], [Some(0); 2]);
    leave_queue(&desk, &["1", "2 0"]);
    assert_eq!(submit(&desk, out)["shards"], json!([1, 2]));
    assert!(desk.read("arguments-5").contains("afterany:2:4"));
    assert_eq!(queue(&desk), ["2 1", "4 0", "4 1", "5 N/A"]);
    assert!(
        [(4, 0), (4, 1), (2, 1), (5, 0)]
            .iter()
            .all(|&(job, element)| run_element(&desk, job, element) == Some(0))
    );

    desk.ok("run a.toml --out local");
    assert_eq!(desk.read(&format!("{out}/results.csv")), desk.read("local/results.csv"));
    assert!(!desk.path("gotcha").exists());
    assert_eq!(submit(&desk, out)["jobs"], json!([]));
}

#[test]
fn a_refused_merge_is_sent_the_next_time_and_only_once() {
    let desk = five_shards("");
    desk.write("before", "[ $(wc -l <queue) -lt 5 ] || { echo MaxSubmitJobLimit >&2; exit 1; }");
    let message = refusal(&desk);
    assert!(message.contains("MaxSubmitJobLimit") && message.contains("[1, 2], but not the merge"));
    assert_eq!(run_element(&desk, 1, 0), Some(0));
    leave_queue(&desk, &["1 0"]);
    assert_eq!(submit(&desk, "out")["jobs"], json!(["3"]));
    assert!(desk.read("arguments-3").contains("afterany:1:2"));
    assert_eq!(submit(&desk, "out")["queued_merge"], "3");
    assert_eq!(queue(&desk), ALL_QUEUED[1..]);

    leave_queue(&desk, &["3"]);
    assert_eq!(submit(&desk, "out")["jobs"], json!(["4"]));
}

#[test]
fn a_submit_that_is_killed_or_times_out_after_slurm_took_a_job_sends_nothing_twice() {
    for job in 1..=3 {
        let desk = five_shards("");
        desk.write("after", format!("[ $id != {job} ] || {{ kill -KILL $PPID; exit; }}"));
        refusal(&desk);
        submit(&desk, "out");
        assert_eq!(queue(&desk), ALL_QUEUED);
    }
    let desk = five_shards("");
    desk.write("after", "echo 'Socket timed out' >&2; exit 1");
    assert_eq!(submit(&desk, "out")["jobs"], json!(["1", "2", "3"]));
    assert_eq!(queue(&desk), ALL_QUEUED);
}

#[test]
fn live_shards_are_seen_on_another_cluster_while_completing_and_under_another_comment() {
    for options in ["\"--clusters=far,near\"", "\"-M far\"", "\"--comment=mine\""] {
        let desk = five_shards(&format!("options = [{options}]"));
        submit(&desk, "out");
        assert_eq!(submit(&desk, "out")["already_queued"], 5);
        assert_eq!(queue(&desk), ALL_QUEUED);
        assert_eq!(desk.read("arguments-3").contains("--clusters=far "), options.contains("far"));
    }
    let desk = five_shards("");
    submit(&desk, "out");
    desk.write("queue", desk.read("queue").replacen("PD", "CG", 2));
    assert!(submit(&desk, "out")["warnings"][0].as_str().unwrap().contains("is completing"));
    assert_eq!(queue(&desk), ALL_QUEUED);
}

#[test]
fn an_edited_config_replaces_the_merge_and_old_shards_do_not_undo_it() {
    let desk = five_shards("");
    submit(&desk, "out");
    desk.write("a.toml", desk.read("a.toml").replace("jobs = 5", "jobs = 2"));
    assert_eq!(submit(&desk, "out")["jobs"], json!([]));

    desk.write("a.toml", desk.read("a.toml").replace("seed = 7", "seed = 8"));
    assert_eq!(submit(&desk, "out")["jobs"], json!(["4", "5"]));
    assert!(!queue(&desk).contains(&"3 N/A".into()));
    for (job, element) in [(4, 0), (4, 1), (1, 0), (5, 0)] {
        assert_eq!(run_element(&desk, job, element), Some(0));
    }
    assert!(desk.read("out/manifest.json").contains("seed = 8"));
}

#[test]
fn a_throttle_holds_across_arrays_and_warnings_are_shown() {
    let desk = five_shards("throttle = 2\nmemory = 4000");
    desk.write("after", "echo 'sbatch: warning: the time limit was lowered' >&2");
    let message = text(&on_cluster(&desk, desk.command("submit a.toml")).stderr);
    assert_eq!(message.matches("the time limit was lowered").count(), 1);
    assert!(message.contains("it is 4000 MB"));
    assert!(desk.read("job-1").contains("--array=0-2%2\n"));
    assert!(desk.read("arguments-2").contains("afterany:1"));
    assert!(!desk.read("job-3").contains("--array"));
}

#[test]
fn settings_that_slurm_would_misread_are_refused_and_their_config_still_runs() {
    for (setting, remedy) in [
        ("options = [\"--array=0-99%10\"]", "`throttle`"),
        ("options = [\"-a0-9\"]", "`throttle`"),
        ("options = [\"-p long --arr 0-9\"]", "`throttle`"),
        ("options = [\"--wrap=true\"]", "`setup`"),
        ("time = \"30M\"", "small m"),
        ("time = \"1h 30M\"", "small m"),
        ("memory = 4", "\"4G\""),
        ("memory = \"64\"", "\"64G\""),
    ] {
        let desk = five_shards(setting);
        assert!(refusal(&desk).contains(remedy), "{setting}");
        assert!(queue(&desk).is_empty());
    }
    let desk =
        Desk::with("a.toml", &format!("checkpoint = \"5M\"\n{MIXED}[slurm]\ntime = \"30M\""));
    desk.fails(0, "run a.toml --shard 0/9", &["`checkpoint` is ignored"]);
    desk.fails(2, "run a.toml --time 30M", &["small m"]);
}

#[test]
fn a_job_that_is_granted_less_time_than_it_asked_for_requeues_itself() {
    let desk = cluster(&format!("{ENDLESS}[slurm]\ntime = \"10h\"\n"));
    submit(&desk, "out");
    // Newer releases of Slurm set a variable, and older ones must be asked.
    for (element, variable) in [(0, "SLURM_JOB_END_TIME"), (1, "SLURM_JOB_ID")] {
        let end = (std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() + 3).to_string();
        desk.write("end", &end);
        let mut command = element_command(1, element);
        command.env(variable, end);
        assert_eq!(on_cluster(&desk, command).status.code(), Some(3));
        assert!(desk.read("asked").ends_with(&format!("requeue 1_{element}\n")));
    }
}

#[test]
fn a_job_near_its_limit_saves_and_requeues_only_itself() {
    // The set-up line moves the shell's clock on, as a slow `module load` would.
    let desk = cluster(&format!("{ENDLESS}[slurm]\ntime = \"1m\"\nsetup = [\"SECONDS=44\"]\n"));
    submit(&desk, "out");
    assert_eq!(run_element(&desk, 1, 1), Some(3));
    assert!(desk.read("asked").ends_with("requeue 1_1\n"));
    assert!(desk.json("status out")["evaluations"].as_u64().unwrap() > 0);
}

#[test]
fn a_warning_requeues_a_job_only_if_it_has_saved_something() {
    let uncut = "[[eval]]\nname = \"a\"\nfamily = \"triangle\"\nparameters = { nodes = 1000 }\nalgorithms = [\"uniform\"]\nsamples = 2e7\n";
    for (config, code) in [(ENDLESS, 3), (uncut, 1)] {
        let desk = cluster(config);
        desk.write("scontrol", "#!/bin/sh\necho \"$SLURM_CLUSTERS$*\" >>asked\n");
        submit(&desk, "out");
        // The warning comes once a task shows as running.
        let status = format!(
            "{} status out --json | grep -q '\"running\": *[1-9]'",
            env!("CARGO_BIN_EXE_ratiolab")
        );
        let mut command = element_command(1, 0);
        desk.write("job-1", desk.read("job-1").replace("\nrun=$!\n", &format!("\nrun=$!\n(for _ in $(seq 600); do {status} && break; sleep 0.1; done; kill -USR1 $$) &\n")));
        command.env("SLURM_CLUSTERS", "a,b");
        assert_eq!(on_cluster(&desk, command).status.code(), Some(code));
        assert_eq!(desk.read("asked").lines().any(|line| line == "requeue 1_0"), code == 3);
    }
}

#[test]
fn the_config_beats_the_variables_of_sbatch_and_leaves_the_others() {
    let desk = five_shards("account = \"lab\"\noptions = [\"-q long\"]");
    desk.write("before", "env | grep ^SBATCH_ >variables");
    let mut command = desk.command("submit a.toml --out out");
    command.envs(
        ["SBATCH_ACCOUNT", "SBATCH_QOS", "SBATCH_TIMELIMIT", "SBATCH_PARTITION"]
            .map(|name| (name, "x")),
    );
    assert!(on_cluster(&desk, command).status.success());
    assert_eq!(desk.read("variables"), "SBATCH_PARTITION=x\n");
}

#[test]
fn a_controller_in_standby_or_at_its_rate_limit_is_asked_again() {
    for complaint in ["Slurm backup controller in standby mode", "Rate limit exceeded"] {
        let desk = five_shards("");
        desk.write(
            "sbatch",
            desk.read("sbatch").replace("Socket timed out on send/recv operation", complaint),
        );
        assert_eq!(submit(&desk, "out")["jobs"], json!(["1", "2", "3"]));
    }
}

#[test]
fn a_dry_run_prints_the_script_and_writes_nothing() {
    let desk = Desk::with(
        "a.toml",
        &format!(
            "{MIXED}\n\
             [slurm]\n\
             partition = \"long\"\n\
             time = \"2h\"\n\
             memory = \"4G\"\n\
             cpus = 8\n\
             options = [\"--qos=low\"]\n\
             setup = [\"module load x\"]\n"
        ),
    );
    let script = desk.ok("submit a.toml --dry-run");
    assert!(
        [
            "--partition=long",
            "--time=120",
            "--mem=4G",
            "--cpus-per-task=8",
            "#SBATCH --qos=low",
            "\nmodule load x\n"
        ]
        .iter()
        .all(|part| script.contains(part))
    );
    assert!(!desk.path("results").exists());
    desk.write("a.toml", format!("{MIXED}\n[slurm]\naccount = \"a\\nrm x\"\n"));
    desk.fails(2, "submit a.toml --dry-run", &["line break"]);
}
