//! Nothing in a file is dropped or reinterpreted in silence, and advice leads to the right reading.

use super::*;

/// The file is refused, or read with a note, in words that offer the `advice`. With those options it
/// then has these edges.
#[track_caller]
fn assert_advice(
    name: &str,
    text: impl AsRef<[u8]>,
    before: &str,
    advice: &[&str],
    expected: &[&str],
) {
    let said = said(load_with(name, &text, before));
    assert!(advice.iter().all(|piece| said.contains(piece)), "{said}");
    let options = format!("{before} {}", advice.join(" "));
    assert_eq!(edges(&load_with(name, text, &options).unwrap()), expected);
}

#[test]
fn movielens_is_read() {
    let text = "1::10::5::900\n1::11::3::901\n2::10::4::902\n";
    assert_advice("ratings.dat", text, "", &["--p 1"], &["1 10 1", "1 11 1", "2 10 1"]);
    assert_advice("ratings.dat", text, "", &["--scale 5"], &["1 10 1", "1 11 0.6", "2 10 0.8"]);
    assert_noted(&load_with("a", text, "--p 1").unwrap(), "left out: column 4");
}

#[test]
fn labels_that_hold_another_separator_are_refused_with_all_that_is_needed() {
    let small = "1.0;7.0,0.9\n2.0;7.0,0.5\n3.0;7.0,0.4\n";
    assert_advice("a.txt", small, "", &["--delimiter ';,'"], &["1 7 0.9", "2 7 0.5", "3 7 0.4"]);
    let large = "1.0;7.0,5\n2.0;7.0,2\n";
    assert_advice("a.txt", large, "", &["--delimiter ';,'", "--scale 5"], &["1 7 1", "2 7 0.4"]);
    assert_advice("a.txt", "3:7:0.5\n4:7:1\n", "", &["--delimiter ':'"], &["3 7 0.5", "4 7 1"]);
    assert_advice(
        "a.txt",
        "3 7:0.5\n4 7:0.25\n",
        "",
        &["--delimiter ' :'"],
        &["3 7 0.5", "4 7 0.25"],
    );
    assert_advice(
        "a.txt",
        "3,7 0.5\n4,8 0.25\n",
        "",
        &["--delimiter ' ,'"],
        &["3 7 0.5", "4 8 0.25"],
    );
    assert_advice("a.txt", "3 7:8\n4 7:8\n", "", &["--delimiter 'space'"], &["3 7:8 1", "4 7:8 1"]);
    assert_eq!(edges(&load_with("a.txt", "12:30 x 0.5\n", "").unwrap()), ["12:30 x 0.5"]);
}

#[test]
fn a_reading_with_no_nodes_is_refused() {
    assert_advice("a.txt", "user1 #alpha\n", "", &["--delimiter 'space'"], &["user1 #alpha 1"]);
    assert_advice("a.txt", "#alpha user1\n", "", &["--delimiter 'space'"], &["#alpha user1 1"]);
    assert!(load_with("a.txt", "a->x\nb->x\n", "").unwrap_err().cause.contains("no nodes"));
    assert_eq!(
        edges(&load_with("a.txt", "a->x\nb->x\n", "--delimiter ->").unwrap()),
        ["a x 1", "b x 1"]
    );
}

#[test]
fn comments_among_the_edges_are_counted() {
    let all = ["#alpha u1 1", "beta u2 1", "#gamma u2 1"];
    assert_advice(
        "a.txt",
        "#alpha\tu1\nbeta\tu2\n#gamma\tu2\n",
        "",
        &["--delimiter 'space'"],
        &all,
    );
    assert_noted(
        &load_with("a.txt", "#alpha\tu1\nbeta\tu2\n#gamma\tu2\n", "").unwrap(),
        "2 line(s), from line 1 on",
    );
    assert_advice("a.txt", "a x\nb #y\n", "", &["--delimiter 'space'"], &["a x 1", "b #y 1"]);
    assert_advice(
        "a.csv",
        "arrival,node,p\na,x,0.5\n#b,x,1\n",
        "",
        &["--delimiter ','"],
        &["a x 0.5", "#b x 1"],
    );
    assert_noted(&load_with("a.txt", "a x 1 # old\n", "").unwrap(), "end in a remark");
    assert_noted(
        &load_with("a.txt", "a x {'p': 1, 'cost': 2}\n", "").unwrap(),
        "attributes besides",
    );
}

#[test]
fn an_option_with_nothing_to_act_on_is_refused_or_noted() {
    let pattern = "%%MatrixMarket matrix coordinate pattern general\n1 1 1\n1 1\n";
    for (text, options) in [
        ("a x\n", "--scale 5"),
        (pattern, "--scale 5"),
        ("[[1]]", "--undirected"),
        (pattern, "--columns arrival=2,node=1"),
    ] {
        let name = options.split(' ').next().unwrap();
        assert!(load_with("a", text, options).unwrap_err().cause.contains(name), "{options}");
    }
    for options in [
        "--header yes",
        "--row-labels no",
        "--duplicates max",
        "--allow-partial",
        "--delimiter tab",
        "--sheet a",
    ] {
        let name = options.split(' ').next().unwrap();
        assert_noted(
            &load_with("a", "[[1]]", options).unwrap(),
            &format!("{name} had nothing to act on"),
        );
    }
}

#[test]
fn a_plain_file_has_details_and_no_notes() {
    for text in
        ["arrival,node,p\n1,1,0.5\n1,2,1\n", ",x,y\na,0.5,\n", "# Directed\n1 1\n1 2\n3 2\n"]
    {
        let loaded = load_with("a", text, "").unwrap();
        assert!(
            loaded.notes.is_empty() && loaded.details[0].contains("separated by"),
            "{loaded:?}"
        );
    }
}

#[test]
fn an_undirected_graph_is_noticed_and_split_into_its_sides() {
    let text = "u1 a\na u3\na u4\nu2 b\nb u3\n";
    let expected = ["u1 a 1", "u3 a 1", "u3 b 1", "u4 a 1", "u2 b 1"];
    assert_advice("a.txt", text, "", &["--undirected"], &expected);
    assert_advice("a.txt", "5 7\n7 6\n", "", &["--undirected"], &["5 7 1", "6 7 1"]);
    let turned = load_with("a.txt", text, "--undirected --transpose").unwrap();
    assert_eq!(Vec::from_iter(turned.instance.labels().arrivals.iter()), ["a", "b"]);
    assert_noted(&load_with("a.txt", "u a\nb v\n", "--undirected").unwrap(), "2 connected parts");
    let triangle = load_with("a.txt", "a b\nb c\nc a\n", "--undirected").unwrap_err();
    assert!(triangle.line == Some(3) && triangle.cause.contains("odd length"));
}

#[test]
fn matrix_market_may_be_indented_and_unsigned() {
    let text = " %%MatrixMarket matrix coordinate real general\n4 4 2\n1 2 0.5\n3 1 0.25\n";
    assert_eq!(edges(&load_with("a.txt", text, "").unwrap()), ["1 2 0.5", "3 1 0.25"]);
    let text = "%%MatrixMarket matrix coordinate unsigned-integer general\n1 2 1\n1 2 1\n";
    assert_eq!(edges(&load_with("a.mtx", text, "--transpose").unwrap()), ["2 1 1"]);
    let sizeless = "%%MatrixMarket matrix coordinate real general\n6 1 2.5\n";
    assert_advice("a.txt", sizeless, "", &["--format edges", "--scale 2.5"], &["6 1 1"]);
}

#[test]
fn a_column_of_row_numbers_is_not_advised_to_be_the_arrivals() {
    let (text, columns) =
        ("0,98,2019,Action\n1,98,1276,Comedy\n2,99,2019,Action\n", "--columns arrival=2,node=3");
    let expected = ["98 1276 1", "98 2019 1", "99 2019 1"];
    assert_advice("a.csv", text, "", &[columns], &expected);
    assert_noted(&load_with("a.csv", text, columns).unwrap(), "left out: column 1, column 4");
    for before in ["", "--p 1"] {
        assert_advice("a.csv", "0,98,2019\n1,98,1276\n2,99,2019\n", before, &[columns], &expected);
    }
    assert_advice("a.csv", "98,2019,Action\n", "", &["--columns arrival=1,node=2"], &["98 2019 1"]);
}

#[test]
fn edges_that_p_cannot_revive_are_counted() {
    let text = "5 3 0\n1 4 2797\n";
    assert_noted(
        &load_with("a.txt", text, "--p 0.5").unwrap(),
        "1 line(s), from line 1 on, have 0",
    );
    assert_advice(
        "a.txt",
        text,
        "--p 0.5",
        &["--columns arrival=1,node=2"],
        &["5 3 0.5", "1 4 0.5"],
    );
}

#[test]
fn ratings_with_a_header_take_one_refusal() {
    let text = "userId,movieId,rating,timestamp\n1,10,5,900\n2,10,2,901\n";
    assert_advice("a.csv", text, "", &["--format long", "--scale 5"], &["1 10 1", "2 10 0.4"]);

    for columns in ["arrival=1,node=2,p=3", "p=Rating,arrival=userId,node=movie id"] {
        let loaded = load_with("a.csv", text, &format!("--columns {columns} --scale 5")).unwrap();
        assert_eq!(edges(&loaded), ["1 10 1", "2 10 0.4"]);
        assert_noted(&loaded, "left out: column `timestamp`");
    }
    for (columns, cause) in [
        ("arrival=1,node=5", "among the 4"),
        ("arrival=1,node=1", "different"),
        ("arrival=user,node=2", "`userId`"),
    ] {
        assert!(
            load_with("a.csv", text, &format!("--columns {columns}"))
                .unwrap_err()
                .cause
                .contains(cause)
        );
    }
}

#[test]
fn bids_are_read_with_their_keywords_as_they_arrive() {
    let bids = "Advertiser,Keyword,Bid Value,Budget\n0,red shoes,0.2,3\n0,hats,0.7,\n1,hats,0.5,2\n1,socks,1,\n";
    assert_eq!(edges(&load_with("a.csv", bids, "").unwrap())[0], "red shoes 0 1/15");
    let in_order = load_with("a.csv", bids, "--format long").unwrap();
    assert_noted(&in_order, "`Advertiser` as the arrivals");
    assert_noted(&in_order, "column `Budget`");

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "hats\r\nred shoes\r\ngloves\r\nhats\r\n").unwrap();
    let sequence = format!("--sequence {}", file.path().display());
    let columns = "--columns arrival=Keyword,node=Advertiser,p=Bid Value,capacity=Budget";
    let loaded = load_with("a.csv", bids, &format!("{columns} {sequence}")).unwrap();
    assert_eq!(
        edges(&loaded),
        ["hats 0 0.7", "hats 1 0.5", "red shoes 0 0.2", "hats 0 0.7", "hats 1 0.5"]
    );
    assert_eq!((loaded.instance.arrival_count(), loaded.instance.capacities()), (4, &[3, 2][..]));
    assert_noted(&loaded, "from line 3 on, of");
    assert_noted(&loaded, "1 row(s) of the instance never come");
    let edges = edges(&loaded);
    assert_advice(
        "a.csv",
        bids,
        &format!("--format long {sequence}"),
        &["--transpose"],
        &Vec::from_iter(edges.iter().map(String::as_str)),
    );
}

#[test]
fn a_matrix_may_have_its_labels_last_or_a_column_of_remarks() {
    for (text, first, note) in [
        ("x,y,z,name\n0.5,0.3,0,a\n0,1,0.25,b\n0.1,0,0,c\n", "a", "`name` holds text"),
        ("x,y,z,\n0.5,0.3,0,a\n0,1,0.25,b\n0.1,0,0,c\n", "a", "column 4 holds text"),
        ("x,y,z\n0.5,0.3,0,a\n0,1,0.25,b\n0.1,0,0,c\n", "a", "column 4 holds text"),
        (",x,y,z,\na,0.5,0.3,0\nb,0,1,0.25,new here\nc,0.1,0,0,\n", "a", "left out: 5"),
        ("0.5 0.3 0 a\n0 1 0.25 b\n0.1 0 0 c\n", "a", "column 4 holds text"),
        (
            ",x,y,z,remark\na,0.5,0.3,0\nb,0,1,0.25,new here\nc,0.1,0,0,\n",
            "a",
            "left out: `remark`",
        ),
        ("x,remark,y,z\n0.5,ok,0.3,0\n0,ok,1,0.25\n0.1,,0,0\n", "0", "left out: `remark`"),
    ] {
        let loaded = load_with("a", text, "").unwrap();
        assert_eq!(content(&loaded.instance), clean(), "{text}");
        assert_eq!(loaded.instance.labels().arrivals.name(0), first);
        assert_noted(&loaded, note);
    }
    assert!(load_with("a", ",x,y,z\n", "").is_err());
}

#[test]
fn another_encoding_is_named_and_then_read() {
    for (encoding, name, label) in
        [(encoding_rs::GBK, "gbk", "用户一"), (encoding_rs::SHIFT_JIS, "shift_jis", "ポイント")]
    {
        let text = format!("arrival,node,p\n{label},x,0.5\n");
        let bytes = encoding.encode(&text).0;
        assert_advice(
            "a.csv",
            &bytes,
            "",
            &[&format!("--encoding {name}")],
            &[&format!("{label} x 0.5")],
        );
        assert!(
            load_with("a.csv", &bytes, "--encoding utf-8")
                .unwrap_err()
                .cause
                .contains("not valid UTF-8")
        );
    }
}

#[test]
fn a_node_of_capacity_0_loses_its_edges() {
    let loaded = load_with("a.json", r#"{"capacities": [0, 2], "p": [[1, 0.5]]}"#, "").unwrap();
    assert_eq!(edges(&loaded), ["0 1 0.5"]);
    assert_noted(&loaded, "1 node(s) have capacity 0, so their 1 edge(s)");
}

#[test]
fn a_dict_of_dicts_is_read_either_way_round() {
    let loaded =
        load_with("a.json", r#"{"r1": {"pA": 0.5}, "r2": {}, "p": {"pB": {"weight": "1/3"}}}"#, "")
            .unwrap();
    assert_eq!(
        (edges(&loaded), loaded.instance.arrival_count()),
        (vec!["r1 pA 0.5".into(), "p pB 1/3".into()], 3)
    );
    let of_pandas = r#"{"x": {"a": 0.5, "b": null}, "y": {"a": 0.0, "b": 1}}"#;
    assert_advice("a.json", of_pandas, "", &["--transpose"], &["a x 0.5", "b y 1"]);
    assert_advice(
        "a.json",
        r#"{"u": {"a": {}}, "a": {"u": {}}}"#,
        "",
        &["--undirected"],
        &["u a 1"],
    );
}

#[test]
fn other_graph_formats_are_named() {
    for (text, name) in [
        ("% a remark\n*Vertices 3\n1 a\n", "Pajek"),
        ("<?xml version='1.0'?>\n<graphml xmlns='x'>\n", "GraphML"),
        ("graph [\n  node [\n    id 0\n", "GML"),
        ("Creator \"me\"\ngraph\n[\n", "GML"),
        ("digraph G {\n a -> b;\n}\n", "DOT"),
        (r#"{"directed": false, "nodes": [], "links": []}"#, "node-link JSON"),
    ] {
        let cause = load_with("a", text, "").unwrap_err().cause;
        assert!(cause.contains(name) && cause.contains("networkx"), "{cause}");
    }
}
