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
fn a_mistake_in_a_config_gives_its_line_before_anything_runs() {
    for (from, to, words) in [
        ("family", "famly", &["line 3", "`famly`", "nearest valid key is `family`"][..]),
        ("[[eval]]", "[[evals]]", &["line 1", "`eval`"]),
        ("nodes", "node", &["line 5", "nearest valid key is `nodes`"]),
        ("triangle", "triangel", &["line 3", "`triangle`"]),
        ("ranking", "gain +", &["line 4", "column 7"]),
        ("ranking", "swor", &["line 1", "iid"]),
        ("[2, 3]", "[2, 0]", &["line 1", "nodes"]),
        ("[2, 3]", "{ from = 1, to = 1e12 }", &["line 5", "limit"]),
        ("[2, 3]", "{ from = 1, to = 2000 }, copies = { from = 1, to = 2000 }", &["limit"]),
        ("\"t\"", "\"../t\"", &["slash"]),
        ("3] }\n", "3] }\n[[figure]]\nname = \"f\"\nx = \"node\"\n", &["line 6", "`nodes`"]),
        ("3] }\n", "3] }\n[[figure]]\nname = \"f\"\nkind = \"heat\"\n", &["line 8", "`heatmap`"]),
        ("[2, 3]", &"[".repeat(5000), &["line 5"]),
    ] {
        let desk = Desk::with("a.toml", &TRIANGLES.replace(from, to));
        desk.fails(2, "run a.toml", words);
        assert!(!desk.path("results").exists());
    }
}

#[test]
fn a_config_may_be_saved_in_any_usual_way() {
    let config = format!("title = \"café\"\n{TRIANGLES}");
    let desk = Desk::with("a.toml", &config);
    desk.ok("run a.toml --out clean");
    let utf16: Vec<_> =
        format!("\u{feff}{config}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        format!("\u{feff}{config}").into_bytes(),
        config.replace('\n', "\r\n").into_bytes(),
        config.chars().map(|c| c as u8).collect(),
        utf16,
    ] {
        desk.write("a.toml", bytes);
        desk.ok("run a.toml --out varied");
        assert_eq!(desk.read("varied/report.html"), desk.read("clean/report.html"));
    }
}

#[test]
fn percentages_and_decimal_commas_in_a_config_are_the_same_probability() {
    let ratios = |p: &str| {
        let desk = Desk::with("a.toml", &TRIANGLES.replace("3] }", &format!("3], p = {p} }}")));
        desk.ok("run a.toml --out out");
        desk.read("out/tables/t.md")
    };
    assert!(["\"30%\"", "\"3/10\"", "\"0,3\""].iter().all(|p| ratios(p) == ratios("0.3")));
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
fn a_config_reads_by_columns_and_computes_again_when_its_sequence_changes() {
    let desk = Desk::with("bids.txt", "Shop|Word|Chance\nA|x|0.5\nB|y|0.25\n");
    desk.write(
        "a.toml",
        "[[eval]]\nname = 'ads'\nfiles = ['bids.txt']\nalgorithms = ['greedy']\n\
         read = { delimiter = '|', columns = 'arrival=Word,node=Shop,p=3', sequence = 'words' }",
    );
    for (words, value) in [("x\nx\ny\n", ",1,exact,"), ("y\ny\n", ",0.4375,exact,")] {
        desk.write("words", words);
        assert_eq!(desk.json("run a.toml --out out")["computed"], 1);
        assert!(desk.read("out/results.csv").contains(&format!("exact{value}")));
    }
}
