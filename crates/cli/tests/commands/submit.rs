//! `submit` against stand-ins for Slurm's commands. CI also runs it against the real ones.

use std::os::unix::fs::PermissionsExt;

use super::*;

/// An sbatch that is busy once, then keeps each script and its arguments.
const SBATCH: &str = r#"
[ -e tried ] || { touch tried; echo "sbatch: error: Socket timed out on send/recv operation" >&2; exit 1; }
id=$(($(cat count 2>/dev/null || echo 0) + 1)); echo $id >count
cat >job-$id; echo "$@" >arguments-$id; echo "$id;cluster"
"#;

fn cluster(config: &str) -> Desk {
    let desk = Desk::with("a.toml", config);
    for (name, body) in [
        ("sbatch", SBATCH),
        ("scontrol", "echo \"$@\" >>asked; echo 'MaxArraySize            = 3'"),
        ("squeue", "cat queue 2>/dev/null; true"),
    ] {
        desk.write(name, format!("#!/bin/sh\n{body}\n"));
        std::fs::set_permissions(desk.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
    desk
}

fn on_cluster(desk: &Desk, mut command: Command) -> Output {
    command
        .env("PATH", format!("{}:{}", desk.path("").display(), std::env::var("PATH").unwrap()))
        .current_dir(desk.path(""))
        .output()
        .unwrap()
}

fn submit(desk: &Desk, out: &str) -> Value {
    let mut command = desk.command("submit a.toml --json --out");
    command.arg(out);
    let output = on_cluster(desk, command);
    assert!(output.status.success(), "{}", text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn run_element(desk: &Desk, job: u32, element: u32) -> Option<i32> {
    let mut command = Command::new("bash");
    command
        .arg(format!("job-{job}"))
        .env("SLURM_ARRAY_JOB_ID", job.to_string())
        .env("SLURM_ARRAY_TASK_ID", element.to_string());
    on_cluster(desk, command).status.code()
}

#[test]
fn arrays_fit_the_limit_awkward_paths_stay_text_and_only_the_unfinished_is_sent_again() {
    let desk = cluster(&format!("{MIXED}\n[slurm]\njobs = 5\naccount = \"my \\\"lab\\\"\"\n"));
    let out = "it's $(touch gotcha) \"50%\"";
    assert_eq!(submit(&desk, out)["jobs"], serde_json::json!(["1", "2", "3"]));
    assert!(
        desk.read("job-1").contains("#SBATCH --array=0-2\n")
            && desk.read("job-2").contains("#SBATCH --array=0-1\n")
    );
    assert!(desk.read("job-1").contains("#SBATCH --account=\"my \\\"lab\\\"\"\n"));
    assert!(desk.read("arguments-3").contains("--dependency=afterany:1:2"));

    // Shards 0 and 3 finish, shard 4 is still queued, and shards 1 and 2 are lost.
    assert_eq!([run_element(&desk, 1, 0), run_element(&desk, 2, 0)], [Some(0); 2]);
    desk.write("queue", "2 1\n3 N/A\n");
    assert_eq!(submit(&desk, out)["shards"], serde_json::json!([1, 2]));
    assert!(desk.read("arguments-5").contains("afterany:2:4"));
    assert!(
        [(4, 0), (4, 1), (2, 1), (5, 0)]
            .iter()
            .all(|&(job, element)| run_element(&desk, job, element) == Some(0))
    );

    desk.ok("run a.toml --out local");
    assert_eq!(desk.read(&format!("{out}/results.csv")), desk.read("local/results.csv"));
    assert!(!desk.path("gotcha").exists());
    assert_eq!(submit(&desk, out)["jobs"], serde_json::json!([]));
}

#[test]
fn a_job_near_its_limit_saves_and_requeues_only_itself() {
    // The set-up line moves the shell's clock on, as a slow `module load` would.
    let config = "[[search]]\n\
        name = \"a\"\n\
        algorithms = [\"random\"]\n\
        parameters = { nodes = 6 }\n\
        evals = 1_000_000_000\n\
        [slurm]\n\
        time = \"1m\"\n\
        setup = [\"SECONDS=44\"]\n";
    let desk = cluster(config);
    submit(&desk, "out");
    assert_eq!(run_element(&desk, 1, 1), Some(3));
    assert!(desk.read("asked").ends_with("requeue 1_1\n"));
    assert!(desk.json("status out")["evaluations"].as_u64() > Some(0));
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
