//! Each refusal names the file, the line, the cause and what settles it.

use ratiolab_instances::{Format, write};

use super::*;

const BANNER: &str = "%%MatrixMarket matrix coordinate real general\n";

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, line: Option<u64>, words: &[&str]) {
    let error = load(name, bytes, |_| {}).map(|loaded| loaded.instance).unwrap_err();
    assert_eq!((error.file.as_str(), error.line), (name, line), "{error}");
    assert!(words.iter().all(|word| error.cause.contains(word)), "{error}");
}

#[test]
fn bad_values_in_json() {
    assert_refused("a.json", "{\"p\": [[0.5],\n[1.5]]}", Some(2), &["p[1][0]", "1.5", "[0, 1]"]);
    assert_refused("a.json", "{\"p\": [[-0.1]]}", Some(1), &["p[0][0]", "[0, 1]"]);
    assert_refused("a.json", "{\"p\": [[NaN]]}", Some(1), &["NaN"]);
    assert_refused("a.json", "{\"p\": [[\"nan\"]]}", Some(1), &["p[0][0]", "not a number"]);
    assert_refused("a.json", "{\"p\": [[null]]}", Some(1), &["p[0][0]", "not a number"]);
    assert_refused("a.json", "{\"p\": [[1, 1],\n[1]]}", Some(2), &["p[1]", "ragged"]);
    assert_refused("a.json", "{\"s\": 0, \"p\": [[1]]}", Some(1), &["s is `0`"]);
    assert_refused("a.json", "{\"capacities\": [1, 1.5], \"p\": []}", Some(1), &["capacities[1]"]);
    assert_refused(
        "a.json",
        "{\"capacities\": [1], \"p\": [{\"1\": 1}]}",
        Some(1),
        &["no such node"],
    );
    assert_refused("a.json", "{\"p\": [{\"1\": 1, \"1\": 0.5}]}", Some(1), &["twice"]);
    assert_refused("a.json", "{\"p\": [],\n\"capacity\": [2]}", Some(2), &["`capacities`"]);
    assert_refused("a.json", "{\"p\": [[1]], \"version\": 2}", Some(1), &["version"]);
    assert_refused("a.json", "{\"p\": [[1]", Some(1), &["not valid JSON"]);
}

#[test]
fn json_of_the_wrong_shape() {
    for (text, line, cause) in [
        ("3", Some(1), "must be an object"),
        ("{\"instance\": 3}", Some(1), "`instance` must be an object"),
        ("{\"p\": [],\n\"p\": []}", Some(2), "appears twice"),
        ("{\"s\": 1}", None, "`p`, with one row per arrival, is missing"),
        ("{\"p\": 1}", Some(1), "list of rows"),
        ("{\"p\": [1]}", Some(1), "p[0] must be a list or an object"),
        ("{\"p\": [{\"x\": 1}]}", Some(1), "not a node index"),
        ("{\"p\": [], \"capacities\": 2}", Some(1), "`capacities` must be a list"),
        ("{\"p\": [], \"node_labels\": [1]}", Some(1), "list of strings"),
        ("{\"p\": [[1]], \"arrival_labels\": [\"a\", \"b\"]}", None, "2 labels for 1 arrivals"),
    ] {
        assert_refused("a.json", text, line, &[cause]);
    }
}

#[test]
fn weights_that_the_options_cannot_make_probabilities() {
    for (text, p, scale, cause) in [
        ("a x 7", None, Some(5), "--scale 7"),
        ("a;x;1,234", None, Some(5000), "decimals or thousands"),
        ("a x 7", None, Some(0), "above 0"),
        ("a x 1e-99", None, Some(50), "below the limit"),
        ("a x 7", Some("1"), Some(7), "cannot go with --p"),
        ("a x nan", Some("1"), None, "not a number"),
    ] {
        let loaded = load("a", text, |options| {
            (options.p, options.scale) = (p.map(|p| p.parse().unwrap()), scale.map(u32::into))
        });
        let error = loaded.unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
    }
}

#[test]
fn capacities_that_do_not_fit_the_instance() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (text, line, cause) in [
        ("x,1\ny,2,3\n", Some(2), "found 3 cells"),
        ("x,1\ny,2\nx,3\n", Some(3), "capacity 3 here, but 1 earlier"),
        ("x,1\ny,-1\n", Some(2), "whole number from 0"),
        ("x,1\ny,2.000\n", Some(2), "decimals or thousands"),
        ("1\n2\n3\n", None, "3 capacities for 2 nodes"),
        ("1\n2\n", None, "write `node,capacity`"),
    ] {
        std::fs::write(&file, text).unwrap();
        let loaded = load("a.txt", "a y 1\na x 1\n", |options| {
            options.capacities = Some(file.path().into())
        });
        let error = loaded.unwrap_err();
        assert_eq!(
            (&error.file, error.line),
            (&file.path().display().to_string(), line),
            "{error}"
        );
        assert!(error.cause.contains(cause), "{error}");
    }
}

#[test]
fn what_a_format_cannot_hold_is_not_written() {
    for (json, format, cause) in [
        (r#"{"p": []}"#, Format::Long, "empty"),
        (r#"{"p": [["1/3"]]}"#, Format::MatrixMarket, "cannot hold 1/3"),
        (r#"{"p": [[1]], "node_labels": ["a b"]}"#, Format::Edges, "cannot hold the label"),
        (r#"{"p": [[1, 1]], "node_labels": ["a", "a"]}"#, Format::Long, "repeated"),
        (r#"{"p": [[1, 1]], "node_labels": ["2", "1"]}"#, Format::Long, "in their order"),
        (&format!("{{\"p\": [{}{{\"99999\": 1}}]}}", "{},".repeat(1000)), Format::Matrix, "limit"),
    ] {
        let instance = load("a.json", json, |_| {}).unwrap().instance;
        let error = write(&instance, format, b',', &mut Vec::new()).unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains("JSON"), "{error}");
    }
}

#[test]
fn bad_values_in_tables() {
    assert_refused("a.csv", "arrival,node,p,P\na,x,1,1\n", Some(1), &["two columns", "`P`"]);
    assert_refused("a.csv", "arrival,node,p\na,x,1,1\n", Some(2), &["at most 3 cells", "--p 1"]);
    let header_alone = load("a.csv", "x,y\n", |options| options.header = Some(true));
    assert!(header_alone.unwrap_err().cause.contains("--header no"));
    assert_refused("a.txt", "a x 0.5\nb x nan\n", Some(2), &["not a number"]);
    assert_refused("a.txt", "a x 0.5\nb\n", Some(2), &["missing"]);
    assert_refused("a.txt", "a x 0.5\nb x\n", Some(2), &["p is missing", "--p"]);
    assert_refused("a.csv", "0.5,0.5\n0.5\n", Some(2), &["ragged"]);
    assert_refused("a.csv", "0.5,0.5\n0.5,0.5,0.5\n", Some(1), &["ragged"]);
    assert_refused("a.csv", "0.5,oops\n0.5,0.5\n", Some(1), &["column 2", "`oops`"]);
    assert_refused("a.csv", "arrival,node,p\n\"a,x,0.5\n", Some(2), &["quote"]);
    assert_refused("a.csv", "arrival,node,p\n", None, &["no data"]);
    assert_refused("a.csv", "", None, &["no data"]);
    assert_refused("a.txt", b"1 2\n\x01\x00\x02\x03", Some(2), &["not text"]);
    assert_refused("a.xlsx", b"PK\x03\x04", None, &["CSV"]);
    assert_refused("a.gz", &gzip(b"1 2 0.5\n3 4 0.5\n")[..20], None, &["cannot read"]);
}

#[test]
fn ambiguity() {
    assert_refused("a.txt", "1 2 0.5\n2 3 34.1\n", Some(2), &["34.1", "--p", "--scale"]);
    assert_refused("a.txt", "a x 0.5\n\nb x 1\na x 0.6\n", Some(4), &["line 1", "--duplicates"]);
    assert_refused(
        "a.mtx",
        format!("{BANNER}2 2 3\n1 1 1\n"),
        Some(2),
        &["declares 3", "has 1", "--allow-partial"],
    );
    assert_refused(
        "a.txt",
        "# Nodes: 3 Edges: 9\n1 2\n2 3\n",
        Some(1),
        &["declares 9", "--allow-partial"],
    );
    assert_refused("a.csv", "0,1,0.5\n1,0,0.3\n", Some(1), &["--format long", "--format matrix"]);
    assert_refused("a.txt", "5 7 1 99\n", Some(1), &["--format long", "--format matrix"]);
    assert_refused("a.txt", "0 1\n1 1\n", Some(1), &["--format long", "--format matrix"]);
    assert_refused("a.csv", "0,1\n0.5,0.5\n", Some(1), &["--header"]);
    assert_refused("a.csv", "0,0.5,0.5\n1,0.2,0.1\n", Some(1), &["--row-labels"]);
    assert_refused(
        "a.csv",
        "arrival,node,score\na,x,0.5\n",
        Some(1),
        &["`score`", "--columns arrival=1,node=2,p=3"],
    );
    assert_refused("a.csv", "arrival,node,p,capacity\na,x,0.5,2\n", Some(1), &["--capacities"]);
    assert_refused("a.csv", "arrival,node,p\na,x,0.5\n#b,x,0.5\n", Some(3), &["comment", "quote"]);
    assert_refused(
        "a.txt",
        format!("{BANNER}% 2 9\n6 1 34.1\n"),
        Some(3),
        &["size line", "--format edges"],
    );
    assert_refused(
        "a.csv",
        ",who,whom,chance\n0,5,3,0.5\n1,2,3,1\n",
        Some(2),
        &["--columns arrival=2,node=3,p=4"],
    );
    let path: String = (1..=20).map(|k| format!("{k} {}\n", k + 1)).collect();
    assert_refused("a.txt", format!("21 20\n{path}"), Some(1), &["size line", "--skip 1"]);
    let first_edge = load("a.txt", format!("1 20\n{path}"), |_| {}).unwrap();
    assert_eq!(first_edge.instance.edge_count(), 21);
    let sized = load("a.txt", "3 3 2\n1 2\n2 3\n", |options| options.p = "1".parse().ok());
    assert!(sized.unwrap_err().cause.contains("size line"));
    assert_refused("a.csv", "#N/A,0.5\n0.5,0.5\n", Some(1), &["comment"]);
    assert_refused("a.txt", b"caf\xc3\xa9 x\ncaf\xe9 y\n", Some(2), &["mixes", "UTF-8"]);
    let as_edges = load("a.txt", format!("{BANNER}2 2 1\n1 1 1\n"), |options| {
        options.format = "edges".parse().ok()
    });
    assert!(as_edges.unwrap_err().cause.contains("--format mtx"));
}

#[test]
fn matrix_market_that_breaks_its_specification() {
    assert_refused("a.mtx", format!("{BANNER}2 2 1\n3 1 1\n"), Some(3), &["row index", "1 to 2"]);
    assert_refused("a.mtx", format!("{BANNER}2 2 1\n1 1 1\n2 2 1\n"), Some(4), &["only 1"]);
    assert_refused("a.mtx", "2 2 1\n1 1 1\n", Some(1), &["%%MatrixMarket", "--format edges"]);
    assert_refused("a.mtx", BANNER, None, &["no size line"]);
    assert_refused("a.mtx", format!("{BANNER}2 2 1\n1\n"), Some(3), &["column index is missing"]);
    assert_refused("a.mtx", format!("{BANNER}2 2 1\n1 1\n"), Some(3), &["value is missing"]);
    assert_refused("a.mtx", format!("{BANNER}2 2 1\n1 1 1 0\n"), Some(3), &["one more value"]);
    let pattern_array = BANNER.replace("coordinate real", "array pattern") + "1 1\n";
    assert_refused("a.mtx", pattern_array, Some(2), &["`pattern`"]);
    assert_refused("a.mtx", BANNER.replace("real", "complex"), Some(1), &["complex"]);
    assert_refused(
        "a.mtx",
        BANNER.replace("general", "symmetric") + "2 3 0\n",
        Some(2),
        &["square"],
    );
}

#[test]
fn limits() {
    assert_refused("a.mtx", format!("{BANNER}99999999999 5 1\n1 1 1\n"), Some(2), &["limit"]);
    assert_refused("a.mtx", format!("{BANNER}5 5 99999999999999\n1 1 1\n"), Some(2), &["limit"]);
    assert_refused("a.json", "{\"p\": [[1e-999999999]]}", Some(1), &["exponent", "limit"]);
    assert_refused("a.json", "{\"p\": [[1e-200]]}", Some(1), &["limit"]);
    assert_refused(
        "a.json",
        format!("{{\"p\": [[0.{}]]}}", "3".repeat(500)),
        Some(1),
        &["limit of 400"],
    );
    let small_and_long = format!("[[1.{}e-90]]", "3".repeat(350));
    assert_refused("a.json", small_and_long, Some(1), &["written out in full", "limit of 400"]);
    assert_refused("a.json", "{\"capacities\": [1e30], \"p\": []}", Some(1), &["10^18"]);
    assert_refused(
        "a.json",
        format!("{{\"p\": [{}{}]}}", "[".repeat(100_000), "]".repeat(100_000)),
        Some(1),
        &["p[0][0]", "nest"],
    );
    let close: Vec<_> = (1..=9).map(|k| format!("0.300000000000000000000{k}")).collect();
    assert_refused("a.csv", close.join(","), None, &["limit of 8", "agree"]);
    assert_refused("a.gz", gzip(&vec![b'\n'; 40 << 20]), None, &["expands", "limit"]);
    assert_refused("a.txt", vec![b'1'; 17 << 20], Some(1), &["limit of 16 MiB"]);
}
