//! The binary, run as a user runs it.

mod assign;
mod claims;
mod configs;
mod deadlines;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod faults;
mod finds;
mod folders;
mod interface;
#[cfg(target_os = "linux")]
mod limits;

mod neighbours;
mod objectives;
mod outputs;
mod proofs;
mod sizes;
mod store;
mod stored;
#[cfg(unix)]
mod submit;
mod tuning;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// An empty folder to run commands in.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(name: &str, text: &str) -> Self {
        let desk = Self::new();
        desk.write(name, text);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `line` is split at spaces.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ratiolab"));
        command.args(line.split(' ')).current_dir(self.0.path());
        command
    }

    #[track_caller]
    fn expect(&self, code: i32, line: &str) -> Output {
        let output = self.command(line).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{line}\n{}", text(&output.stderr));
        output
    }

    #[track_caller]
    fn ok(&self, line: &str) -> String {
        text(&self.expect(0, line).stdout)
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// Runs a command that must exit with `code` and say all of `words` on standard error.
    #[track_caller]
    fn fails(&self, code: i32, line: &str, words: &[&str]) {
        let message = text(&self.expect(code, line).stderr);
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = std::fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    paths
}

/// A small experiment with every kind of task.
const MIXED: &str = r#"seed = 7

[[eval]]
name = "markets"
family = "influencer"
parameters = { nodes = 12, degree = 3, arrivals = [10, 20] }
algorithms = ["greedy", "random", "gain * rank"]
order = "iid"
samples = 100

[[search]]
name = "hunt"
algorithms = ["random"]
parameters = { nodes = [3, 4] }
evals = 6000

[[search]]
name = "all"
algorithms = ["ranking"]
parameters = { nodes = 3, p = 0.5 }
exhaustive = true
tasks = 3

[[game]]
name = "limit"
parameters = { nodes = 2, grid = 2 }
"#;
