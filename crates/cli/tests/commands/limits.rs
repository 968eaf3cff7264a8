//! Oversized input under a cap on memory.

use super::*;

/// Runs a command with 1 GB of address space, and returns its exit code and its messages.
fn capped(desk: &Desk, line: &str) -> (Option<i32>, String) {
    let program = env!("CARGO_BIN_EXE_ratiolab");
    let script = format!("ulimit -v 1000000; exec '{program}' {line} --threads 1");
    let output =
        Command::new("sh").args(["-c", &script]).current_dir(desk.path("")).output().unwrap();
    (output.status.code(), text(&output.stdout) + &text(&output.stderr))
}

#[test]
fn each_limit_is_named_before_memory_runs_out() {
    let desk = Desk::new();
    let banner = "%%MatrixMarket matrix coordinate real general";
    desk.write("rows.mtx", format!("{banner}\n4000000000 4000000000 1\n1 1 1\n"));
    desk.write("array.mtx", "%%MatrixMarket matrix array real general\n90000 90000\n1\n");
    desk.write("power.json", "{\"p\": [[1e-99999999999]]}");
    desk.write("long.toml", vec![b' '; 17 << 20]);
    let block = "[[eval]]\nname = \"a\"\nfamily = \"example-1\"\nalgorithms = [\"greedy\"]\n";
    desk.write("repeats.toml", format!("{block}repeats = 1_000_000_000_000"));
    desk.ok("gen triangle --nodes 70 --p 0.5 --out triangle.json");
    desk.ok("gen erdos-renyi --nodes 40 --density 0.5 --p 0.5 --out dense.json");
    let copies = "copies = 20000000\nmeets = [{ group = 'a', pattern = 'diagonal', p = 0.5 }]";
    desk.write(
        "start.toml",
        format!("nodes = 4\ngroups = [{{ name = 'a' }}]\n[[phase]]\n{copies}"),
    );
    let (deep, long) = ("(".repeat(40) + "p" + &")".repeat(40), "p+".repeat(600) + "p");
    let values = Vec::from_iter((0..201).map(|k| k.to_string())).join(",");
    for (line, words) in [
        ("info rows.mtx", "limit of 10000000 rows"),
        ("info array.mtx", "200000000 entries"),
        ("info power.json", "limit of ±400"),
        ("run long.toml", "limit of 16 MiB"),
        ("run repeats.toml", "limit of 1000000 tasks"),
        ("gen influencer --nodes 1e7 --degree 1e6", "limit of 100000000"),
        ("eval triangle.json --alg random --exact", "past the limit"),
        ("eval triangle.json --alg greedy --exact --order iid", "limited to 7 types"),
        ("eval triangle.json --alg random --samples 1e12", "limit of 20000000"),
        ("eval triangle.json --alg greedy --trace", "limited to 2000 edges"),
        (&format!("eval triangle.json --alg '{deep}'"), "limited to 32 levels"),
        (&format!("eval triangle.json --alg {long}"), "limited to 1000 characters"),
        (&format!("eval triangle.json --alg p^k --set k={values}"), "limit of 200 algorithms"),
        ("search --alg greedy --nodes 9999 --arrivals 9999", "limit of 4000000 cells"),
        ("search --alg greedy --nodes 9 --arrivals 9 --p 1 --exhaustive", "limit of 1e14"),
        ("search --alg greedy --nodes 10 --start start.toml", "it is 80000000"),
        ("game --instance dense.json --work 1e6", "limit of 1e6 steps"),
        ("game --nodes 9 --arrivals 2 --grid 1", "8 nodes"),
        ("game --nodes 7 --arrivals 7 --grid 3", "limit of 30000000 moves"),
    ] {
        let (code, message) = capped(&desk, line);
        assert!(code == Some(2) && message.contains(words), "{line}: {code:?} {message}");
    }
}

#[test]
fn a_huge_capacity_s_or_node_id_costs_no_memory() {
    let desk =
        Desk::with("a.txt", "1 999999999 0.5\n2 999999999 0.5\n2 18446744073709551615 0.25\n");
    let (code, message) =
        capped(&desk, "eval a.txt --alg ranking --capacity 1e18 --s 1e18 --exact");
    assert!(code == Some(0) && message.contains("OPT = 5/4"), "{message}");
}

#[test]
fn more_threads_than_the_address_space_holds_are_not_needed() {
    let desk = Desk::with("a.toml", MIXED);
    let program = env!("CARGO_BIN_EXE_ratiolab");
    for line in ["run a.toml --out out", "run a.toml --out again --threads 128", "status out"] {
        let script = format!("ulimit -v 1000000; exec '{program}' {line}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).env("SLURM_CPUS_PER_TASK", "128").current_dir(desk.path(""));
        let output = shell.output().unwrap();
        assert!(output.status.success(), "{line}: {}", text(&output.stderr));
    }
}
