//! How a config is read.

use super::*;

const TRIANGLES: &str = "[[eval]]\n\
    name = \"t\"\n\
    family = \"triangle\"\n\
    algorithms = [\"ranking\"]\n\
    parameters = { nodes = [2, 3] }\n";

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
        Desk::with(&TRIANGLES.replace(from, to)).refuses(words);
    }
}

#[test]
fn a_config_may_be_saved_in_any_usual_way() {
    let config = format!("title = \"café\"\n{TRIANGLES}");
    let desk = Desk::with(&config);
    desk.run();
    let clean = desk.read("out/report.html");
    let utf16: Vec<_> =
        format!("\u{feff}{config}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        format!("\u{feff}{config}").into_bytes(),
        config.replace('\n', "\r\n").into_bytes(),
        config.chars().map(|c| c as u8).collect(),
        utf16,
    ] {
        desk.write("a.toml", bytes);
        std::fs::remove_dir_all(desk.path("out")).unwrap();
        desk.run();
        assert_eq!(desk.read("out/report.html"), clean);
    }
}

#[test]
fn percentages_and_decimal_commas_in_a_config_are_the_same_probability() {
    let ratios = |p: &str| {
        let desk = Desk::with(&TRIANGLES.replace("3] }", &format!("3], p = {p} }}")));
        desk.run();
        desk.read("out/tables/t.md")
    };
    assert!(["\"30%\"", "\"3/10\"", "\"0,3\""].iter().all(|p| ratios(p) == ratios("0.3")));
}

#[test]
fn a_config_reads_by_columns_and_computes_again_when_its_sequence_changes() {
    let desk = Desk::with(
        "[[eval]]\nname = 'ads'\nfiles = ['bids.txt']\nalgorithms = ['greedy']\n\
         read = { delimiter = '|', columns = 'arrival=Word,node=Shop,p=3', sequence = 'words' }",
    );
    desk.write("bids.txt", "Shop|Word|Chance\nA|x|0.5\nB|y|0.25\n");
    for (words, value) in [("x\nx\ny\n", ",1,exact,"), ("y\ny\n", ",0.4375,exact,")] {
        desk.write("words", words);
        assert_eq!(desk.run().computed, 1);
        assert!(desk.read("out/results.csv").contains(&format!("exact{value}")));
    }
}

#[test]
fn a_sweep_that_whole_steps_cannot_walk_asks_for_its_step() {
    let config = |sweep: &str| {
        format!(
            "[[eval]]\nname = 'a'\nfamily = 'triangle'\nalgorithms = ['greedy']\nparameters = {{ {sweep} }}"
        )
    };
    Desk::with(&config("nodes = 2, p = { from = 0.1, to = 0.9 }")).refuses(&["`step`"]);
    assert_eq!(Desk::with(&config("nodes = { from = 2, to = 4 }")).load().unwrap().task_count(), 3);
}
