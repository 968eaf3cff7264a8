//! The store on a file system that fails. `shim.rs` injects the errors, and is built here because it
//! needs `unsafe`, which the packages forbid.

use std::sync::OnceLock;

use super::store::{LONG, await_checkpoint, fifty_kills, reference, start};
use super::*;

const EIO: u8 = 5;
const ENOTSUP: u8 = 95;
const ESTALE: u8 = 116;

fn shim() -> &'static Path {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    BUILT.get_or_init(|| {
        let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join("libfaults.so");
        let mut rustc = Command::new("rustc");
        rustc.args([
            "--edition=2024",
            "--crate-type=cdylib",
            "tests/commands/faults/shim.rs",
            "-o",
        ]);
        assert!(rustc.arg(&library).status().unwrap().success());
        library
    })
}

fn with_fault(desk: &Desk, line: &str, fault: &str) -> Command {
    let mut command = desk.command(line);
    command.env("LD_PRELOAD", shim()).env("FAULT", fault);
    command
}

#[test]
fn fifty_kills_among_read_and_write_errors_give_the_same_table() {
    let mut faults = [EIO, ESTALE].into_iter().cycle();
    fifty_kills(|desk, line| {
        let errno = faults.next().unwrap();
        with_fault(desk, line, &format!("open,read,write,sync {errno} 8 out/store/"))
    });
}

#[test]
fn a_checkpoint_that_cannot_be_read_is_never_overwritten() {
    let (desk, table) = reference(LONG);
    let mut child = start(desk.command("run a.toml --out out --threads 1"));
    await_checkpoint(&desk);
    child.kill().unwrap();
    child.wait().unwrap();
    let checkpoint = files(&desk.path("out/store/checkpoints")).pop().unwrap();
    let name = checkpoint.file_name().unwrap().to_str().unwrap();
    let saved = std::fs::read(&checkpoint).unwrap();
    for (line, fault) in [
        ("run a.toml --out out", format!("open {ESTALE} 100 {name}")),
        ("run a.toml --out out", format!("read {EIO} 100 {name}")),
        ("status out", format!("read {EIO} 100 {name}")),
    ] {
        let output = with_fault(&desk, line, &fault).output().unwrap();
        assert!(!output.status.success() && text(&output.stderr).contains("cannot read"));
        assert_eq!(std::fs::read(&checkpoint).unwrap(), saved);
    }
    desk.ok("run a.toml --out out");
    assert_eq!(desk.read("out/results.csv"), table);
}

#[test]
fn a_file_system_that_cannot_sync_is_written_to() {
    let (desk, table) = reference(MIXED);
    let run = |errno| {
        let fault = format!("sync {errno} 100 /out/");
        with_fault(&desk, "run a.toml --out out", &fault).output().unwrap().status.success()
    };
    assert!(!run(EIO) && run(ENOTSUP));
    assert_eq!(desk.read("out/results.csv"), table);
}

#[test]
fn a_shard_does_not_open_the_other_shards_logs() {
    let (desk, table) = reference(MIXED);
    let fault = format!("open {EIO} 100 shard-0-of-2");
    let works = |line| with_fault(&desk, line, &fault).output().unwrap().status.success();
    desk.ok("run a.toml --out out --shard 0/2");
    assert!(works("run a.toml --out out --shard 1/2") && !works("merge out"));
    for shard in ["0/2", "1/2", "2/3"] {
        assert_eq!(desk.json(&format!("run a.toml --out out --shard {shard}"))["computed"], 0);
    }
    desk.ok("merge out");
    assert_eq!(desk.read("out/results.csv"), table);
}
