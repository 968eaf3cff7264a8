//! Each refusal names the file, the line, the cause and what settles it.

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
fn bad_values_in_tables() {
    assert_refused("a.txt", "a x 0.5\nb x nan\n", Some(2), &["not a number"]);
    assert_refused("a.txt", "a x 0.5\nb\n", Some(2), &["missing"]);
    assert_refused("a.txt", "a x 0.5\nb x\n", Some(2), &["p is missing", "--p"]);
    assert_refused("a.csv", "0.5,0.5\n0.5\n", Some(2), &["ragged"]);
    assert_refused("a.csv", "0.5,0.5\n0.5,0.5,0.5\n", Some(1), &["ragged"]);
    assert_refused("a.csv", "0.5,oops\n0.5,0.5\n", Some(1), &["column 2", "`oops`"]);
    assert_refused("a.csv", "x,y,name\n0.5,0.5,a\n", Some(2), &["column 3", "first column"]);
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
    assert_refused("a.txt", "0 1\n1 1\n", Some(1), &["--format long", "--format matrix"]);
    assert_refused("a.csv", "0,1\n0.5,0.5\n", Some(1), &["--header"]);
    assert_refused("a.csv", "0,0.5,0.5\n1,0.2,0.1\n", Some(1), &["--row-labels"]);
    assert_refused("a.csv", "arrival,node,score\na,x,0.5\n", Some(1), &["`score`", "--p"]);
    assert_refused("a.csv", "arrival,node,p,capacity\na,x,0.5,2\n", Some(1), &["--capacities"]);
    assert_refused("a.csv", "arrival,node,p\na,x,0.5\n#b,x,0.5\n", Some(3), &["comment", "quote"]);
    assert_refused(
        "a.txt",
        format!("{BANNER}% 2 9\n6 1 34.1\n"),
        Some(3),
        &["size line", "--format edges"],
    );
    assert_refused("a.csv", ",who,whom,chance\n0,5,3,0.5\n1,2,3,1\n", Some(2), &["--format long"]);
    let path: String = (1..=20).map(|k| format!("{k} {}\n", k + 1)).collect();
    assert_refused("a.txt", format!("21 20\n{path}"), Some(1), &["size line", "--header yes"]);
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
    assert_refused("a.json", "{\"capacities\": [1e30], \"p\": []}", Some(1), &["10^18"]);
    assert_refused(
        "a.json",
        format!("{{\"p\": [{}{}]}}", "[".repeat(100_000), "]".repeat(100_000)),
        Some(1),
        &["p[0][0]", "nest"],
    );
    assert_refused("a.gz", gzip(&vec![b'\n'; 40 << 20]), None, &["expands", "limit"]);
    assert_refused("a.txt", vec![b'1'; 17 << 20], Some(1), &["limit of 16 MiB"]);
}
