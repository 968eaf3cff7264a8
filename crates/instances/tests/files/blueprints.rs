//! Blueprints: what they build, what they refuse, and that they are written as they are read.

use ratiolab_instances::blueprint::{Blueprint, Size};

use super::*;

const EVERY_PART: &str = r#"
groups = [{ name = "hub", count = 1, capacity = 2 }, { name = "rest" }]

[[phase]]
meets = [
  { group = "hub", pattern = "all", p = 0.5, decay = 0.5 },
  { group = "rest", pattern = "triangle", p = 0.25, own-p = 1 },
]

[[phase]]
count = 1
copies = 2
meets = [{ group = "rest", pattern = "all", p = 0.125 }]
"#;

fn build(text: &str, arrivals: usize, nodes: usize) -> Instance {
    Blueprint::from_text(text).unwrap().instance(Size { arrivals, nodes }).unwrap()
}

#[test]
fn each_part_builds_its_cells() {
    let rows = [
        vec![0.5, 0.25, 0.25, 1.0],
        vec![0.25, 0.25, 1.0, 0.0],
        vec![0.125, 1.0, 0.0, 0.0],
        vec![0.0, 0.125, 0.125, 0.125],
        vec![0.0, 0.125, 0.125, 0.125],
    ];
    assert_eq!(build(EVERY_PART, 4, 4), Instance::from_rows(1, &[2, 1, 1, 1], &rows).unwrap());
}

#[test]
fn shares_fill_any_size() {
    let text = r#"groups = [{ name = "a", share = 0.3 }, { name = "b", share = "7/10" }]
        phase = [{ share = 1 }, { share = 2, meets = [{ group = "b", pattern = "all" }] }]"#;
    for side in 3..60 {
        let instance = build(text, side, side + 1);
        assert_eq!((instance.arrival_count(), instance.node_count()), (side, side + 1));
    }
    assert_eq!(build(text, 300, 1000).edge_count(), 200 * 700);
}

#[test]
fn a_blueprint_is_read_back_from_toml_and_from_json() {
    let blueprint = Blueprint::from_text(&EVERY_PART.replace("0.125", "\"1/3\"")).unwrap();
    for text in [blueprint.to_toml(), serde_json::to_string(&blueprint).unwrap()] {
        assert_eq!(Blueprint::from_text(&text).unwrap(), blueprint);
    }
}

#[test]
fn a_faulty_blueprint_is_refused_with_the_cause() {
    for (good, bad, cause) in [
        ("group = \"hub\"", "group = \"hob\"", "the nearest is `hub`"),
        ("p = 0.25", "p = 1.25", "1.25"),
        ("decay = 0.5", "decay = 0.5, last-p = 0.1", "give one"),
        ("count = 1,", "count = 1, share = 2,", "give one"),
        ("copies = 2", "copies = 0", "at least 1"),
        ("copies = 2", "copy = 2", "`copy`"),
        ("\"triangle\"", "\"square\"", "`square`"),
        ("name = \"rest\"", "name = \"hub\"", "`hub`"),
        ("groups", "version = 2\ngroups", "version"),
    ] {
        let error = Blueprint::from_text(&EVERY_PART.replace(good, bad)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_null_is_not_taken_for_the_default() {
    let json = serde_json::to_string(&Blueprint::from_text(EVERY_PART).unwrap()).unwrap();
    for number in ["\"p\":0.125", "\"capacity\":2", "\"copies\":2", "\"s\":1"] {
        let (key, _) = number.split_once(':').unwrap();
        assert!(Blueprint::from_text(&json.replace(number, &format!("{key}:null"))).is_err());
    }
}

#[test]
fn a_size_that_cannot_be_built_is_refused() {
    let blueprint = Blueprint::from_text(EVERY_PART).unwrap();
    for side in [0, 1 << 24] {
        assert!(blueprint.instance(Size { arrivals: side, nodes: side }).is_err());
    }
}

#[test]
fn a_geometric_ramp_has_the_same_ends_and_square_blocks_at_every_size() {
    let text = r#"version = 2
        groups = [{ name = "a" }, { name = "b" }]
        [[phase]]
        meets = [{ group = "b", pattern = "triangle", p = 0.8, last-p = 0.2, ramp = "geometric", own-p = 1, last-own-p = 0.25 }]
        [[phase]]
        meets = [{ group = "a", pattern = "diagonal" }]"#;
    let blueprint = Blueprint::from_text(text).unwrap();
    assert_eq!(Blueprint::from_text(&blueprint.to_toml()).unwrap(), blueprint);
    let five = blueprint.instance(blueprint.size_with(5)).unwrap();
    assert_eq!(five.probabilities(), [0.8, 0.8, 1.0, 0.4, 0.5, 0.25, 1.0, 1.0]);
    for nodes in [7, 40, 333] {
        let (rows, widths) = blueprint.part_sizes(blueprint.size_with(nodes)).unwrap();
        assert_eq!((rows[0], rows[1]), (widths[1], widths[0]));
    }
    for (from, to, cause) in [
        ("version = 2", "version = 1", "need version = 2"),
        ("last-p = 0.2, ramp = \"geometric\"", "decay = 0.9", "has no `decay`"),
        ("last-p = 0.2", "last-p = 0", "cannot start or end at 0"),
        ("own-p = 1, ", "", "needs an own-p"),
    ] {
        let message = Blueprint::from_text(&text.replace(from, to)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
