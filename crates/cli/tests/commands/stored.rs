//! What an earlier release stored still opens. `tests/stored/v1` holds a folder in which
//! `short.toml` was finished and `long.toml` was then stopped. It is never rewritten.

use super::*;

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        std::fs::create_dir_all(to).unwrap();
        files(from).iter().for_each(|path| copy(path, &to.join(path.file_name().unwrap())));
    } else {
        std::fs::copy(from, to).unwrap();
    }
}

fn version_1() -> Desk {
    let desk = Desk::new();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v1"), &desk.path(""));
    desk
}

#[test]
fn finished_results_of_version_1_are_plotted_and_verified() {
    let desk = version_1();
    desk.ok("plot out");
    assert!(desk.read("out/tables/limit.md").contains("| 3/4 | 1/2 |"));
    for name in ["hunt-random-nodes2", "limit-grid1-nodes2"] {
        assert_eq!(desk.json(&format!("verify out/certificates/{name}.json"))["valid"], true);
    }
}

#[test]
fn a_store_of_version_1_is_resumed_from_its_checkpoints() {
    let desk = version_1();
    let status = desk.json("status out");
    assert_eq!((&status["done"], &status["missing"]), (&5.into(), &2.into()));
    assert_eq!(status["warnings"], serde_json::json!([]));
    assert!([4, 5].iter().all(|&block| status["blocks"][block]["evaluations"].as_u64() > Some(0)));
    assert_eq!(desk.json("run long.toml --out out")["computed"], 2);
    desk.ok("run long.toml --out fresh");
    assert_eq!(desk.read("out/results.csv"), desk.read("fresh/results.csv"));
}
