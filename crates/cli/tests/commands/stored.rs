//! What an earlier release stored still opens. The folders in `tests/stored` are never rewritten.
//!
//! In `v1`, `short.toml` was finished and `long.toml` was then stopped. In `v1-mended`, `a.toml`
//! was stopped by a release that got its formulas wrong. `v2` has certificates that state an order.
//! `v2-blocks` is like `v1`, with searches over blocks, a sampled certificate and a blueprint.
//! `v2-proofs` has guarantees, and `v2-models` weights, revealed outcomes and a game on an instance.
//! `v3` is like `v1`, with guarantees of version 2 and a checkpoint of version 3.
//! `v4` is too, with other objectives, a rival, a blueprint and a policy of version 2, and a paused tuning.

use super::*;

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        std::fs::create_dir_all(to).unwrap();
        files(from).iter().for_each(|path| copy(path, &to.join(path.file_name().unwrap())));
    } else {
        std::fs::copy(from, to).unwrap();
    }
}

fn stored(name: &str) -> Desk {
    let desk = Desk::new();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(name), &desk.path(""));
    desk
}

#[test]
fn finished_results_of_version_1_are_plotted_and_verified() {
    let desk = stored("v1");
    desk.ok("plot out");
    assert!(desk.read("out/tables/limit.md").contains("| 3/4 | 1/2 |"));
    for name in ["hunt-random-nodes2", "limit-grid1-nodes2"] {
        assert_eq!(desk.json(&format!("verify out/certificates/{name}.json"))["valid"], true);
    }
}

#[test]
fn a_store_of_version_1_is_resumed_from_its_checkpoints() {
    let desk = stored("v1");
    let status = desk.json("status out");
    assert_eq!((&status["done"], &status["missing"]), (&5.into(), &2.into()));
    assert_eq!(status["warnings"], serde_json::json!([]));
    assert!(
        [4, 5].iter().all(|&block| status["blocks"][block]["evaluations"].as_u64().unwrap() > 0)
    );
    assert_eq!(desk.json("run long.toml --out out")["computed"], 2);
    let finished = desk.json("status out");
    for block in [4, 5] {
        let [before, after] =
            [&status, &finished].map(|at| at["blocks"][block]["best_ratio"].as_f64().unwrap());
        assert!(after <= before + 1e-9, "{before} {after}");
    }
}

#[test]
fn figures_that_were_stored_wrong_are_computed_again_and_a_paused_search_goes_on() {
    let desk = stored("v1-mended");
    let paused_at = desk.json("status out")["blocks"][3]["evaluations"].clone();
    assert_eq!(paused_at, 57760);
    let report = desk.json("run a.toml --out out");
    assert_eq!((&report["reused"], &report["refreshed"]), (&3.into(), &2.into()));
    assert!(desk.read("out/tables/underflow.md").contains("| 1.00000 |"));
    assert!(desk.read("out/tables/all.md").contains("| 199/200 (0.9950) |"));
    assert_eq!(desk.json("run a.toml --out out")["refreshed"], 0);

    // The search's false record of 0.441 is measured again, at the point where it was paused.
    let worst: Value = serde_json::from_str(&desk.read("out/worst.json")).unwrap();
    assert_eq!(worst[1]["progress"][0][0], paused_at);
    assert!(worst[1]["progress"][0][1].as_f64().unwrap() >= 0.5);
}

#[test]
fn certificates_of_version_2_are_verified() {
    let desk = stored("v2");
    for name in ["random", "iid"] {
        assert!(desk.ok(&format!("verify {name}.json --latex proof.tex")).starts_with("valid"));
    }
}

#[test]
fn a_search_over_blocks_of_version_2_is_plotted_verified_and_resumed() {
    let desk = stored("v2-blocks");
    desk.ok("plot out");
    let certificate = "out/certificates/done-perturbed-greedy-nodes120-p1.json";
    assert_eq!(desk.json(&format!("info {certificate}"))["nodes"], 120);
    let verdict = desk.json(&format!("verify {certificate}"));
    assert_eq!((&verdict["valid"], &verdict["chance_of_error"]), (&true.into(), &1e-9.into()));
    assert_eq!(desk.json("gen blueprint.toml --nodes 3")["p"][1][1], 0.0899991);

    let paused = desk.json("status out")["blocks"][1].clone();
    assert_eq!(paused["evaluations"], 7452);
    assert_eq!(desk.json("run long.toml --out out")["computed"], 2);
    let finished = desk.json("status out")["blocks"][1].clone();
    assert_eq!(finished["evaluations"], 30_000);
    assert!(finished["best_ratio"].as_f64().unwrap() <= paused["best_ratio"].as_f64().unwrap());
}

#[test]
fn stored_guarantees_and_other_models_are_plotted_verified_and_reused() {
    for (name, count) in [("v2-proofs", 3), ("v2-models", 2)] {
        let desk = stored(name);
        desk.ok("plot out");
        let certificates = files(&desk.path("out/certificates"));
        assert_eq!(certificates.len(), count);
        for path in certificates {
            assert!(desk.ok(&format!("verify {}", path.display())).starts_with("valid"));
        }
        assert_eq!(desk.json("run a.toml --out out")["computed"], 0);
    }
}

#[test]
fn guarantees_of_version_2_and_a_checkpoint_of_version_3_open() {
    let desk = stored("v3");
    desk.ok("plot out");
    let certificates = files(&desk.path("out/certificates"));
    assert_eq!(certificates.len(), 6);
    for path in certificates {
        assert!(
            desk.ok(&format!("verify {} --latex proof.tex", path.display())).starts_with("valid")
        );
        assert!(desk.read("proof.tex").contains("What the machine checked"));
    }
    let paused = desk.json("status out");
    assert_eq!(paused["evaluations"], 173_872);
    assert_eq!(desk.json("run long.toml --out out")["computed"], 1);
    assert!(desk.json("status out")["best_ratio"].as_f64() <= paused["best_ratio"].as_f64());
}

#[test]
fn certificates_of_version_3_and_a_paused_tuning_open() {
    let desk = stored("v4");
    desk.ok("plot out");
    let certificates = files(&desk.path("out/certificates"));
    assert_eq!(certificates.len(), 4);
    for path in certificates {
        assert!(desk.ok(&format!("verify {}", path.display())).starts_with("valid"));
    }
    assert!(desk.read("out/tables/times.md").contains("time (ms)"));
    assert!(desk.json("status out")["evaluations"].as_u64().unwrap() > 0);
    assert_eq!(desk.json("run long.toml --out out")["computed"], 1);
    let instance: Value = serde_json::from_str(&desk.ok("gen ramp.toml")).unwrap();
    assert_eq!(instance["p"], serde_json::json!([[0.8], [0.4], [0.2]]));
    desk.ok("game --objective budget --nodes 2 --arrivals 3 --grid 2 --policy now.json");
    let shape = |name: &str| {
        let policy: Value = serde_json::from_str(&desk.read(name)).unwrap();
        let keys = Vec::from_iter(policy["entries"][0].as_object().unwrap().keys().cloned());
        (policy["version"].as_u64().unwrap(), keys)
    };
    assert_eq!(shape("now.json"), shape("policy.json"));
}
