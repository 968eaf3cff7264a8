//! Random edge lists with odd separators and extra columns are read rightly, noted or refused.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

const SEPARATORS: [&str; 11] = [" ", "\t", ",", ";", "|", "::", ":", ", ", " | ", "~", "->"];

/// The edges, and the rows of a file that has them after `before` other columns and before `after`.
fn table(
    pairs: &BTreeSet<(u32, u32)>,
    prefixes: (&str, &str),
    before: usize,
    after: usize,
) -> (BTreeSet<String>, Vec<Vec<String>>) {
    let (mut edges, mut rows) = (BTreeSet::new(), Vec::new());
    for (number, (arrival, node)) in pairs.iter().enumerate() {
        let p = ["0.5", "0.25", "0.875", "1"][(arrival + 3 * node) as usize % 4];
        let cells = [format!("{}{arrival}", prefixes.0), format!("{}{node}", prefixes.1), p.into()];
        edges.insert(cells.join(" "));
        let extras = [(900 + number).to_string(), "note".into()];
        rows.push([&[number.to_string()][..before], &cells, &extras[..after]].concat());
    }
    (edges, rows)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn nothing_is_misread_in_silence(
        pairs in prop::collection::btree_set((0..9u32, 2..30u32), 3..12),
        prefixes in (select(&["", "", "u", "#"][..]), select(&["", "", "n", "#"][..])),
        (first, second) in (select(&SEPARATORS[..]), prop::option::weighted(0.3, select(&SEPARATORS[..]))),
        (before, after) in (0..2usize, 0..3usize),
        name in select(&["a.txt", "a.csv", "a"][..]),
    ) {
        // Between other separators, a space makes a label of two words, which is as it should be.
        prop_assume!(second.is_none_or(|second| (first == " ") == (second == " ")));
        let (expected, rows) = table(&pairs, prefixes, before, after);
        let line = |row: &Vec<String>| format!("{}{first}{}\n", row[0], row[1..].join(second.unwrap_or(first)));
        let text: String = rows.iter().map(line).collect();
        if let Ok(loaded) = load_with(name, &text, "") {
            let is_whole = BTreeSet::from_iter(edges(&loaded)) == expected && before + after == 0;
            prop_assert!(is_whole || !loaded.notes.is_empty(), "{} {:?}", name, text);
        }
        if second.is_none() {
            let options = format!("--delimiter '{first}' --columns arrival={},node={},p={}", before + 1, before + 2, before + 3);
            let loaded = load_with(name, &text, &options).unwrap();
            prop_assert_eq!(BTreeSet::from_iter(edges(&loaded)), expected, "{}", text);
            prop_assert_eq!(loaded.notes.iter().any(|note| note.contains("left out")), before + after > 0);
        }
    }
}
