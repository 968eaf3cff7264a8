//! Ordinary variation gives the clean file's instance.

use ratiolab_instances::{Duplicates, Format};

use super::*;

const JSON: &str = "{\"p\": [[0.5, 0.3, 0],\n[0, 1, 0.25],\n[0.1, 0, 0]]}\n";
const EDGES: &str = "a x 0.5\na y 0.3\nb y 1\nb z 0.25\nc x 0.1\n";
const LONG: &str = "arrival,node,p\na,x,0.5\na,y,0.3\nb,y,1\nb,z,0.25\nc,x,0.1\n";
const MATRIX: &str = "0.5,0.3,0\n0,1,0.25\n0.1,0,0\n";
const MTX: &str = "%%MatrixMarket matrix coordinate real general\n\
    % a comment\n\
    3 3 5\n\
    3 1 0.1\n\
    1 1 0.5\n\
    1 2 0.3\n\
    2 2 1\n\
    2 3 0.25\n";
const CLEAN: [(&str, &str); 5] =
    [("a.json", JSON), ("a.txt", EDGES), ("a.csv", LONG), ("a.csv", MATRIX), ("a.mtx", MTX)];

#[track_caller]
fn assert_clean(name: &str, bytes: impl AsRef<[u8]>) {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let loaded = load(name, bytes, |_| {}).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(content(&loaded.instance), clean(), "{text}");
}

#[test]
fn every_format_is_detected_with_and_without_a_file_name() {
    for (name, text) in CLEAN {
        assert_clean(name, text);
        assert_clean("standard input", text);
    }
}

#[test]
fn encodings_line_ends_blank_rows_and_gzip_change_nothing() {
    for (name, text) in CLEAN {
        let units = || text.encode_utf16();
        assert_clean(name, format!("\u{feff}{text}"));
        assert_clean(
            name,
            [0xfeff].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
        );
        assert_clean(
            name,
            [0xfeff].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
        );
        assert_clean(name, units().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        for ending in ["\r\n", "\r", "\n\n", " \n"] {
            assert_clean(name, text.replace('\n', ending));
        }
        assert_clean(name, text.trim_end());
        assert_clean(&format!("{name}.gz"), gzip(text.as_bytes()));
    }
}

#[test]
fn windows_1252_labels_survive() {
    let loaded = load("a.csv", b"arrival,node,p\nZo\xeb,caf\xe9,0.5\n", |_| {}).unwrap();
    assert_eq!(
        (loaded.encoding, loaded.instance.labels().nodes.get(0)),
        ("windows-1252", Some("café"))
    );
    assert_clean(
        "a.csv",
        LONG.bytes().map(|byte| if byte == b'z' { 0xe9 } else { byte }).collect::<Vec<_>>(),
    );
}

#[test]
fn composed_and_decomposed_accents_are_one_label() {
    assert_clean("a.txt", EDGES.replacen('x', "é", 1).replace('x', "e\u{301}"));
}

#[test]
fn separators_decimal_commas_and_percentages_change_nothing() {
    for text in [LONG, MATRIX] {
        assert_clean("a.csv", text.replace(',', ";").replace('.', ","));
        assert_clean("a.csv", format!("sep=;\n{}", text.replace(',', ";")));
        assert_clean("a.tsv", text.replace(',', "\t"));
        assert_clean("a.tsv", text.replace(',', "\t").replace('.', ","));
        assert_clean("a.csv", text.replace(',', ", "));
        assert_clean("a.csv", text.replace('\n', ",\n"));
        assert_clean("a.csv", text.replace('\n', "\n,,\n"));
        assert_clean(
            "a.csv",
            text.replace("0.5", "50%").replace("0.25", "25 %").replace("0.1", "1/10"),
        );
        assert_clean(
            "a.csv",
            text.lines()
                .map(|line| format!("\"{}\"\n", line.replace(',', "\",\"")))
                .collect::<String>(),
        );
    }
    assert_clean("a.txt", EDGES.replace('.', ","));
    assert_clean("a.txt", MATRIX.replace(',', " ").replace('.', ","));
    assert_clean("a.csv", "arrival,node,p (%)\na,x,50\na,y,30\nb,y,100\nb,z,25\nc,x,10\n");
}

#[test]
fn headers_and_titles_change_nothing() {
    let body = LONG.split_once('\n').unwrap().1;
    for header in [
        " Arrival , NODE ,Probability\n",
        "source,target,weight\n",
        "who,whom,chance\n",
        "Market of May\n\narrival,node,p\n",
        "Market,,\narrival,node,p\n",
        "Pair,,Values\narrival,node,p\n",
        "# arrival,node,p\n",
        "",
    ] {
        assert_clean("a.csv", format!("{header}{body}"));
    }
    assert_clean("a.csv", "p,node,arrival\n0.5,x,a\n0.3,y,a\n1,y,b\n0.25,z,b\n0.1,x,c\n");
    for header in [
        "x,y,z\n",
        "left,right,w\n",
        "Market of May\nx,y,z\n",
        "Market of May\n",
        "Market, May 2024\nx,y,z\n",
    ] {
        assert_clean("a.csv", format!("{header}{MATRIX}"));
    }
}

#[test]
fn a_header_that_names_one_side_or_only_p_still_says_which_column_is_which() {
    let swapped = "x,a,0.5\ny,a,0.3\ny,b,1\nz,b,0.25\nx,c,0.1\n";
    for header in ["item,arrival,p", "node,user,p", "target,from_user,weight"] {
        assert_clean("a.csv", format!("{header}\n{swapped}"));
    }
    assert_clean("a.csv", "p,who,whom\n0.5,a,x\n0.3,a,y\n1,b,y\n0.25,b,z\n0.1,c,x\n");
}

#[test]
fn two_columns_of_words_lose_no_edge_and_gain_none() {
    let body = "ann,x\nbob,x\nbob,y\n";
    let expected = load("a.csv", body, |_| {}).unwrap();
    for text in [
        format!("user,item\n{body}"),
        format!("Worker ID,task_id\n{body}"),
        "node,who\nx,ann\nx,bob\ny,bob\n".into(),
        "arrival,node\nann,x\narrival,node\nbob,x\nbob,y\n".into(),
        format!("# node pairs\n{}", body.replace(',', " ")),
    ] {
        assert_eq!(load("a", &text, |_| {}).unwrap().instance, expected.instance, "{text}");
    }
    assert_eq!(load("a", "node1 node2\nnode3 node4\n", |_| {}).unwrap().instance.edge_count(), 2);
    let doubts = |loaded: Loaded| loaded.notes.iter().any(|note| note.contains("--header yes"));
    assert!(
        doubts(load("a.csv", format!("who,whom\n{body}"), |_| {}).unwrap()) && !doubts(expected)
    );
}

#[test]
fn what_may_not_be_meant_is_pointed_out() {
    for (text, words) in [
        (",x,y\na,0.1,0.2\nb,0.3,0.4\nTotal,0.3,0.4\n", "`Total`"),
        ("arrival,node,p\nAnn,x,1\nANN,y,1\n", "`Ann` and `ANN`"),
        ("item,user,p\nx,a,1\n", "`item` is read as the arrivals"),
    ] {
        let notes = load("a.csv", text, |_| {}).unwrap().notes;
        assert!(notes.iter().any(|note| note.contains(words)), "{notes:?}");
    }
}

#[test]
fn the_edge_lists_of_networkx_are_read() {
    let with = |attributes: &str| -> String {
        let pairs = EDGES.lines().filter_map(|line| line.rsplit_once(' '));
        pairs.map(|(pair, p)| format!("{pair} {}\n", attributes.replace('P', p))).collect()
    };
    assert_clean("a.edgelist", with("{'weight': P}"));
    assert_clean("a.txt", with("{'weight': 7, 'p': np.float64(P), 'kind': 'a'}"));
    assert_eq!(load("a.txt", with("{}"), |_| {}).unwrap().instance.probabilities(), [1.0; 5]);
    assert!(load("a.txt", with("{'cost': P}"), |_| {}).unwrap_err().cause.contains("cost"));
}

#[test]
fn line_numbers_and_values_hold_across_buffers_in_any_order() {
    let edge =
        |k: u32| format!("{} n{} {}", k % 997, k % 1009, ["0.25", "1/3", "30%"][k as usize % 3]);
    let shuffled: Vec<_> = (0..30_000).map(edge).collect();
    let mut grouped: Vec<_> = (0..30_000).collect();
    grouped.sort_by_key(|k| k % 997);
    let grouped: Vec<_> = grouped.into_iter().map(edge).collect();
    let named_rows = |lines: &[String], ending: &str| {
        let instance = load("a.txt", lines.join(ending), |_| {}).unwrap().instance;
        let row = |arrival| {
            let entries = instance.entries(arrival);
            let named =
                entries.map(|(node, p)| (instance.node_name(node), instance.typed(p).to_string()));
            named.collect::<std::collections::BTreeSet<_>>()
        };
        instance.arrivals().map(row).collect::<Vec<_>>()
    };
    let expected = named_rows(&grouped, "\n");
    assert!(expected[3].contains(&("n1000".into(), "1/3".into())));
    for (ending, lines) in [("\n", 1), ("\r\n", 1), ("\r", 1), ("\r\n\r\n", 2), ("\n# é\n", 2)] {
        assert_eq!(named_rows(&shuffled, ending), expected);
        let error =
            load("a.txt", shuffled.join(ending) + ending + "3 n1000 1", |_| {}).unwrap_err();
        assert_eq!(error.line, Some(30_000 * lines + 1));
        assert!(error.cause.contains(&format!("line {}\n", 1000 * lines + 1)), "{error}");
    }
}

#[test]
fn pandas_and_r_output_changes_nothing() {
    let indexed = |text: &str| {
        text.lines().enumerate().map(|(row, line)| format!("{row},{line}\n")).collect::<String>()
    };
    for header in [",arrival,node,p", ",user,item,prob", ",who,whom,chance"] {
        assert_clean("a.csv", format!("{header}\n{}", indexed(LONG.split_once('\n').unwrap().1)));
    }
    for header in [",0,1,2\n", ",x,y,z\n", "Unnamed: 0,x,y,z\n", "arrival,x,y,z\n", ""] {
        assert_clean("a.csv", format!("{header}{}", indexed(MATRIX)));
    }
    assert_clean("a.csv", format!("0,1,2\n{MATRIX}"));
    assert_clean("a.csv", "arrival,x,y,z\na,0.5,0.3,\nb,,1.0,0.25\nc,0.1,,\n");
    assert_clean("a.txt", "\"x\" \"y\" \"z\"\n\"1\" 0.5 0.3 0\n\"2\" 0 1 0.25\n\"3\" 0.1 0 0\n");
}

#[test]
fn numpy_savetxt_output_changes_nothing() {
    let saved = |rows: &[[f64; 3]]| {
        let cell = |value: &f64| format!("{value:.18e}").replace("e-", "e-0").replace("e0", "e+00");
        rows.iter()
            .map(|row| row.iter().map(cell).collect::<Vec<_>>().join(" ") + "\n")
            .collect::<String>()
    };
    let matrix = saved(&[[0.5, 0.3, 0.0], [0.0, 1.0, 0.25], [0.1, 0.0, 0.0]]);
    assert!(matrix.contains("2.999999999999999889e-01"));
    assert_clean("a.txt", &matrix);
    assert_clean("a.csv", format!("# a header\n{}", matrix.replace(' ', ",")));
    assert_clean(
        "a.txt",
        saved(&[
            [0.0, 0.0, 0.5],
            [0.0, 1.0, 0.3],
            [1.0, 1.0, 1.0],
            [1.0, 2.0, 0.25],
            [2.0, 0.0, 0.1],
        ]),
    );
}

#[test]
fn the_edge_lists_of_snap_konect_and_the_network_repository_are_read() {
    let body = "1 7 0.5\n1 8 0.3\n2 8 1\n2 4000000000000 0.25\n3 7 0.1\n";
    assert_clean(
        "a.txt",
        format!(
            "# Directed graph\n# Nodes: 6 Edges: 5\n# FromNodeId\tToNodeId\n{}",
            body.replace(' ', "\t")
        ),
    );
    assert_clean(
        "out.a",
        format!("% bip posweighted\n% 5 3 3\n{}", body.replace('\n', "\t1234567\n")),
    );
    assert_clean("a.txt", format!("Market of May 2024\n{body}"));
    assert_clean("a.edges", body.replace(' ', ","));
    assert_clean("a.txt", body.replace("0.3\n", "0.3 # a remark\n1 8 0.3\n"));
    assert_clean("a.txt", "1 8 0.3\n1 7 0.5\n2 9 0.25\n3 7 0.1\n2 8 1\n");
}

#[test]
fn matrix_market_follows_its_specification() {
    assert_clean(
        "a.mtx",
        "%%MatrixMarket matrix array real general\n3 3\n0.5\n0\n0.1\n0.3\n1\n0\n0\n0.25\n0\n",
    );
    let mirrored =
        Instance::from_rows(1, &[1; 3], &[vec![1.0, 0.0, 1.0], vec![0.0; 3], vec![1.0, 0.0, 0.0]])
            .unwrap();
    for text in [
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n1 1\n3 1\n",
        "%MatrixMarket MATRIX Coordinate Integer Symmetric\n3 3 2\n1 1 1\n3 1 1\n",
        "%%MatrixMarket matrix array integer symmetric\n3 3\n1\n0\n1\n0\n0\n0\n",
    ] {
        assert_eq!(content(&load("a", text, |_| {}).unwrap().instance), mirrored, "{text}");
    }
}

#[test]
fn a_first_edge_under_a_banner_is_kept_as_an_edge() {
    for first in ["6 1 34.099991", "6 1 34"] {
        let text = format!(
            "%%MatrixMarket matrix coordinate real general\r\n\
             % 3 7\r\n\
             {first}\r\n\
             7 1 1843.5999\r\n\
             2 2 -3\r\n"
        );
        assert!(
            load("a.txt", &text, |options| options.p = "1".parse().ok())
                .unwrap_err()
                .cause
                .contains("--format edges")
        );
        let loaded = load("a.txt", &text, |options| {
            (options.format, options.p) = (Some(Format::Edges), "1".parse().ok())
        })
        .unwrap();
        assert_eq!(loaded.instance.edge_count(), 3);
    }
}

#[test]
fn the_options_that_messages_offer_settle_the_file() {
    let read = |text: &str, configure: &dyn Fn(&mut ReadOptions)| {
        content(&load("a.txt", text, configure).unwrap().instance)
    };
    assert_eq!(
        read("a x 10\na y 6\nb y 20\nb z 5\nc x 2\n", &|options| options.scale = Some(20u8.into())),
        clean()
    );
    assert_eq!(
        read(&format!("{EDGES}a x 0.2\n"), &|options| options.duplicates = Some(Duplicates::First)),
        clean()
    );
    assert_eq!(
        read(&format!("{EDGES}a x 0.2\n"), &|options| options.duplicates = Some(Duplicates::Max)),
        clean()
    );
    assert_eq!(
        read(&format!("a x 0.9\n{EDGES}"), &|options| options.duplicates = Some(Duplicates::Last)),
        clean()
    );
    assert_eq!(
        read(&MTX.replace("3 3 5", "3 3 6"), &|options| options.allow_partial = true),
        clean()
    );
    let numbered = "1 1 0.5\n1 2 0.3\n2 2 1\n2 3 0.25\n3 1 0.1\n";
    assert_eq!(
        read(&format!("3 3 5\n{numbered}"), &|options| options.header = Some(true)),
        clean()
    );
    let indexed: String =
        numbered.lines().zip(0..).map(|(line, k)| format!("{k} {line}\n")).collect();
    let indexed = format!(" who whom chance\n{indexed}").replace(' ', ",");
    assert_eq!(read(&indexed, &|options| options.format = Some(Format::Long)), clean());
    for (format, edges) in [(Format::Long, 2), (Format::Matrix, 4)] {
        assert_eq!(
            read("0,1,0.5\n1,0,0.3\n", &|options| options.format = Some(format)).edge_count(),
            edges
        );
    }
}

#[test]
fn capacities_come_from_a_second_file_by_name_or_in_order() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for text in [
        "node,capacity\nz,3\nx,1\ny,2\n",
        "\u{feff}x 1\r\ny 2\r\nz 3.0\r\n",
        "capacity\n1\n2\n3\n",
        "1,2,3",
        ",Capacity,Node\n0,1,x\n1,2,y\n2,3,z\n",
    ] {
        std::fs::write(&file, text).unwrap();
        let loaded =
            load("a.csv", LONG, |options| options.capacities = Some(file.path().into())).unwrap();
        assert_eq!(loaded.instance.capacities(), [1, 2, 3], "{text}");
    }
    std::fs::write(&file, "x,1\ny,2\n").unwrap();
    assert!(
        load("a.csv", LONG, |options| options.capacities = Some(file.path().into()))
            .unwrap_err()
            .cause
            .contains("--capacity C")
    );
}

#[test]
fn a_huge_node_id_or_declared_width_makes_no_huge_instance() {
    for (name, text) in [
        ("a.json", "{\"p\": [{\"5\": 0.5, \"900000000000000\": 1}]}"),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate real general\n\
             1 4000000000 2\n\
             1 5 0.5\n\
             1 4000000000 1\n",
        ),
    ] {
        let instance = load(name, text, |_| {}).unwrap().instance;
        assert_eq!((instance.node_count(), instance.labels().nodes.get(0)), (2, Some("5")));
    }
}
