use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ratiolab_core::{ArrivalId, InstanceBuilder, Labels, Names, NodeId, Probability};
use ratiolab_instances::{Format, write};

use super::*;

fn probability() -> impl Strategy<Value = Probability> {
    prop_oneof![
        3 => Just("0".to_owned()),
        1 => Just("1".to_owned()),
        1 => (1e-30..1.0f64).prop_map(|p| p.to_string()),
        1 => "0\\.[0-9]{1,30}",
        1 => "0\\.[0-9]{1,398}",
        1 => (1..50u32, 0..50u32).prop_map(|(above, more)| format!("{above}/{}", above + more)),
    ]
    .prop_map(|text| text.parse().unwrap())
}

fn distinct(stems: &[String]) -> Names {
    stems.iter().enumerate().map(|(number, stem)| format!("{stem}x{number}")).collect()
}

fn instances() -> impl Strategy<Value = Instance> {
    (1..6usize, prop_oneof![4 => 1..5usize, 1 => Just(40)]).prop_flat_map(|(arrivals, nodes)| {
        let names =
            |count: usize| prop::collection::vec("[a-zé#%,;\"'|0-9][a-z,; \"0-9]{0,3}", count);
        let labels = prop::option::of((names(arrivals), names(nodes)));
        (
            prop::collection::vec(probability(), arrivals * nodes),
            prop::collection::vec(1..4u64, nodes),
            1..3usize,
            labels,
        )
            .prop_map(move |(cells, capacities, s, labels)| {
                let mut builder = InstanceBuilder::new();
                for row in cells.chunks(nodes) {
                    row.iter().zip(0..).for_each(|(p, node)| builder.add(NodeId(node), p));
                    builder.end_arrival();
                }
                let labels = labels.map(|(arrivals, nodes)| Labels {
                    arrivals: distinct(&arrivals),
                    nodes: distinct(&nodes),
                });
                builder
                    .build(s, capacities)
                    .unwrap()
                    .with_labels(labels.unwrap_or_default())
                    .unwrap()
            })
    })
}

/// Both were found by fuzzing: as fractions, these numbers are too long to read.
#[test]
fn a_decimal_of_hundreds_of_digits_is_written_so_that_it_reads_back() {
    let digits = "2".repeat(205);
    for (name, text) in [
        ("a.json", format!("[[1111130.{digits}e-91]]")),
        ("a.mtx", format!("%%MatrixMarket matrix array real general\n1 1\n0.{digits}1\n")),
    ] {
        let instance = load(name, &text, |_| {}).unwrap().instance;
        for (name, format) in [("b.json", Format::Json), ("b.mtx", Format::MatrixMarket)] {
            let mut bytes = Vec::new();
            write(&instance, format, 0, &mut bytes).unwrap();
            let back = load(name, bytes, |_| {}).unwrap().instance;
            assert_eq!(back.dense_row(ArrivalId(0)), instance.dense_row(ArrivalId(0)));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn what_is_written_reads_back_the_same(instance in instances()) {
        let rows = |instance: &Instance| {
            instance.arrivals().map(|arrival| instance.dense_row(arrival)).collect::<Vec<_>>()
        };
        for (name, format, delimiter) in [
            ("a.json", Format::Json, 0),
            ("a.txt", Format::Edges, 0),
            ("a.mtx", Format::MatrixMarket, 0),
            ("a.csv", Format::Long, b','),
            ("a.tsv", Format::Long, b'\t'),
            ("a.csv", Format::Matrix, b','),
        ] {
            let mut bytes = Vec::new();
            if let Err(refusal) = write(&instance, format, delimiter, &mut bytes) {
                prop_assert!(
                    matches!(format, Format::Edges | Format::MatrixMarket)
                        && refusal.to_string().contains("cannot hold"),
                    "{}",
                    refusal
                );
                continue;
            }
            let text = String::from_utf8(bytes).unwrap();
            let back = load(name, &text, |_| {})
                .map_err(|error| TestCaseError::fail(format!("{error}\n{text}")))?
                .instance;
            prop_assert_eq!(rows(&back), rows(&instance), "{}", text);
            prop_assert!(format != Format::Json || back == instance);
            prop_assert!(
                format == Format::MatrixMarket
                    || instance.labels().nodes.is_empty()
                    || back.labels() == instance.labels(),
                "{}",
                text
            );
        }
    }

    #[test]
    fn no_jumble_of_a_files_usual_parts_causes_a_panic(
        parts in prop::collection::vec(
            prop::sample::select(
                &[
                    "0", "1", "2", "0.5", "a", "p", "node", "arrival", ",", ";", "\t", " ", "\n",
                    "\n", "\"", "#", "%", "é"
                ][..]
            ),
            0..24
        ),
        format in prop::option::of(prop::sample::select(
            &[Format::Edges, Format::Long, Format::Matrix][..]
        )),
    ) {
        if let Err(error) = load("a", parts.concat(), |options| options.format = format) {
            prop_assert!(!error.cause.is_empty());
        }
    }
}
