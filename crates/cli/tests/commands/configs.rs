use super::*;

const TRIANGLES: &str = "[[eval]]\n\
    name = \"t\"\n\
    family = \"triangle\"\n\
    algorithms = [\"ranking\"]\n\
    parameters = { nodes = [2, 3] }\n";

#[test]
fn one_thread_and_two_write_the_same_bytes() {
    let desk = Desk::with(
        "a.toml",
        &format!("{MIXED}\n[[figure]]\nname = \"f\"\nblocks = \"hunt\"\nx = \"nodes\"\n"),
    );
    desk.ok("run a.toml --out one --threads 1");
    desk.ok("run a.toml --out two --threads 2");
    for name in [
        "results.csv",
        "differences.csv",
        "manifest.json",
        "worst.json",
        "report.html",
        "figures/f.svg",
        "figures/f.pdf",
        "figures/f.png",
    ] {
        assert!(
            std::fs::read(desk.path("one").join(name)).unwrap()
                == std::fs::read(desk.path("two").join(name)).unwrap(),
            "{name}"
        );
    }
    assert_eq!(desk.read("one/results.csv").lines().count(), 12);
}

#[test]
fn a_verdict_follows_the_numbers() {
    for (relation, bound, verdict, code) in [
        ("at-least", "13/18", "holds", 0),
        ("at-least", "0.73", "violated", 1),
        ("tight", "13/18", "holds", 0),
        ("tight", "0.7", "not-reached", 1),
        ("equals", "3/4", "violated", 1),
        ("equals", "3/4 - (nodes - 2) / 36", "holds", 0),
    ] {
        let desk = Desk::with(
            "a.toml",
            &format!(
                "{TRIANGLES}[[claim]]\n\
                 name = \"c\"\n\
                 relation = \"{relation}\"\n\
                 bound = \"{bound}\"\n"
            ),
        );
        let report: Value =
            serde_json::from_slice(&desk.expect(code, "run a.toml --json").stdout).unwrap();
        assert_eq!(report["claims"][0]["verdict"], verdict, "{relation} {bound}");
    }
}

#[test]
fn a_mistake_in_a_config_exits_2_and_leaves_no_folder() {
    let desk = Desk::with("a.toml", &TRIANGLES.replace("family", "famly"));
    desk.fails(2, "run a.toml", &["line 3", "`famly`"]);
    assert!(!desk.path("results").exists());
}
