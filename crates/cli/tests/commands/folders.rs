//! A results folder holds all that made it.

use super::*;

const CONFIG: &str = r#"data = "data"
[[eval]]
name = "own"
family = "mine.toml"
algorithms = ["greedy", "ranking"]
samples = 50
[[eval]]
name = "files"
files = ["*.csv", "../outside.csv"]
read = { capacities = "limits.txt" }
algorithms = ["greedy"]
[[figure]]
name = "f"
x = "instance"
"#;

/// A desk with nothing but the folder `given`, which was made with these keys.
fn handed_over(keys: &str) -> Desk {
    let (maker, desk) = (Desk::with("a.toml", &format!("{keys}\n{CONFIG}")), Desk::new());
    maker.ok("gen half-dense --nodes 10 --blueprint --out data/mine.toml");
    maker.write("data/limits.txt", "x,2\ny,1\n");
    for name in ["data/m.csv", "outside.csv"] {
        maker.write(name, "arrival,node,p\na,x,0.5\na,y,0.4\nb,x,0.3\n");
    }
    for shard in 0..2 {
        maker.ok(&format!("run a.toml --out part{shard} --shard {shard}/2"));
    }
    maker.ok("merge part0 part1 --out out");
    std::fs::remove_dir_all(maker.path("out/store")).unwrap();
    std::fs::rename(maker.path("out"), desk.path("given")).unwrap();
    desk
}

#[test]
fn a_folder_runs_without_its_originals_and_says_whether_the_table_is_the_same() {
    let desk = handed_over("");
    let report = desk.json("run given --out other");
    assert_eq!((&report["computed"], &report["same_table"]), (&3.into(), &true.into()));
    assert_eq!(desk.read("other/results.csv"), desk.read("given/results.csv"));
    assert!(desk.ok("run other").contains("The table is the same"));

    let altered = desk.read("given/results.csv").replace("greedy", "greedier");
    desk.write("given/results.csv", &altered);
    desk.fails(1, "run given", &["not the same"]);
    assert_eq!(desk.read("given/results.csv"), altered);
    desk.write("given/made-from/m.csv", "arrival,node,p\na,x,1\n");
    desk.fails(2, "run given", &["m.csv is not the file"]);
}

#[test]
fn data_that_a_folder_does_not_hold_is_named_by_its_hash() {
    let desk = handed_over("copy-data = false");
    assert!(
        desk.path("given/made-from/mine.toml").exists()
            && !desk.path("given/made-from/m.csv").exists()
    );
    assert!(desk.read("given/report.html").contains("DIR/m.csv has the BLAKE3 hash"));
    desk.fails(2, "run given", &["outside.csv", "BLAKE3", "--data"]);
    let whole = handed_over("");
    std::fs::rename(whole.path("given/made-from"), desk.path("data")).unwrap();
    std::fs::rename(desk.path("data/_up/outside.csv"), desk.path("outside.csv")).unwrap();
    assert_eq!(desk.json("run given --data data")["same_table"], true);
}

#[test]
fn a_folder_remembers_the_style_that_drew_it_last() {
    let desk = handed_over("");
    let before = desk.read("given/figures/f.svg");
    desk.write("looks.toml", "[style]\nfont = 'serif'");
    desk.ok("plot given --config looks.toml");
    let after = desk.read("given/figures/f.svg");
    std::fs::remove_file(desk.path("looks.toml")).unwrap();
    desk.ok("plot given");
    desk.ok("run given --out other");
    assert!(
        before != after
            && [desk.read("given/figures/f.svg"), desk.read("other/figures/f.svg")] == [&*after; 2]
    );
    desk.ok("plot given --config given/made-from/a.toml");
    desk.ok("plot given");
    assert_eq!(desk.read("given/figures/f.svg"), before);
}

#[test]
fn the_folder_of_a_command_is_restyled_and_repeated() {
    let desk = Desk::with("looks.toml", "[style]\nfont-size = 10");
    desk.write("find.json", "[[1, 1], [1, 0]]");
    for (command, figure) in [
        ("explain find.json --alg greedy --time 60s --out simple.toml", "losses"),
        ("tune --alg draw:gain^k --range k=1..4 --nodes 2 --evals 2000 --rounds 2", "k"),
        ("search --alg greedy --p 1 --until 0.5", "sizes"),
    ] {
        desk.ok(&format!("{command} --folder {figure}"));
        let (path, before) =
            (format!("{figure}/figures/{figure}.svg"), desk.read(&format!("{figure}/report.html")));
        desk.ok(&format!("plot {figure}"));
        assert_eq!(desk.read(&format!("{figure}/report.html")), before);
        let plain = desk.read(&path);
        desk.ok(&format!("plot {figure} --config looks.toml"));
        assert_ne!(desk.read(&path), plain);
    }
    std::fs::remove_file(desk.path("find.json")).unwrap();
    assert_eq!(desk.json("run k --out again")["same_table"], true);
    desk.ok("run losses --out again-too");
    assert_eq!(desk.read("again-too/simplest.toml"), desk.read("simple.toml"));
    desk.write(
        "k/manifest.json",
        desk.read("k/manifest.json").replace("\"--rounds\"", "\"--pool\", \"../..\", \"--rounds\""),
    );
    desk.fails(2, "run k", &["none that ratiolab would have saved"]);
}
