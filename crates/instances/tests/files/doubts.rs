//! Layouts that mislead, and the advice that is tried on them.

use super::*;

const MARKET: [&str; 3] = ["u1 a 0.5", "u1 b 0.4", "u2 a 0.3"];

/// The options that a refusal or a note offers, in its order.
fn offers(said: &str) -> Vec<&str> {
    said.split("With ").skip(1).filter_map(|rest| Some(rest.split_once(", it has")?.0)).collect()
}

fn rows(loaded: &Loaded) -> Instance {
    content(&loaded.instance)
}

fn market() -> Instance {
    Instance::from_rows(1, &[1; 2], &[vec![0.5, 0.4], vec![0.3, 0.0]]).unwrap()
}

#[test]
fn the_first_advice_on_a_misleading_layout_gives_the_market() {
    for (text, advice) in [
        (",p,p\nnode,0,1\narrival,,\n0,0.5,0.4\n1,0.3,\n", "--skip 1 --leave-out arrival"),
        (",s,s\nto,a,b\nfrom,,\nu1,0.5,0.4\nu2,0.3,\n", "--skip 1 --leave-out from"),
        ("arrival,a,b,All\nu1,0.5,0.4,0.45\nu2,0.3,,0.3\nAll,0.4,0.4,0.4\n", "--leave-out All"),
        (",a,b,Sum\nu1,0.5,0.4,0.9\nu2,0.3,0,0.3\nTotal,0.8,0.4,1.2\n", "--leave-out Sum,Total"),
        (",a,b\nu1,0.5,0.4\nu2,0.3,0\nInsgesamt,0.8,0.4\n", "--leave-out Insgesamt"),
        ("0.5 0.4\n0.3 0\n0.4 0.2\n", "--skip-last 1"),
        (",rider,driver,p\n0,0,0,0.5\n1,0,1,0.4\n2,1,0,0.3\n", "--format long"),
        ("4\t3\n0\t2\t0.5\n0\t3\t0.4\n1\t2\t0.3\n-1\t-1\t-1\n", "--skip 1 --skip-last 1"),
        ("2\n0.5 0.4\n0.3 0\n", "--skip 1"),
        ("2 2\n0.5 0.4\n0.3 0\n", "--skip 1"),
        ("2 2 3\n1 1 0.5\n1 2 0.4\n2 1 0.3\n", "--skip 1"),
        ("u1 a 0.5\nu1 b 0.4\nu2 a 0.3\nEOF\n", "--skip-last 1"),
        ("arrival,node,p\nu1,a,0.5\nu1,b,0.4\nu2,a,0.3\nTotal,,1.2\n", "--skip-last 1"),
        ("user,10,11\n1,0.5,0.4\n2,0.3,\n", "--header yes"),
        ("rider,0,1\nu1,0.5,0.4\nu2,0.3,\n", "--header yes"),
        ("c a remark\np asn 4 3\nn 1\na 1 3 0.5\na 1 4 0.4\na 2 3 0.3\n", "--columns arrival=2"),
    ] {
        let said = said(load_with("a", text, ""));
        let first = offers(&said).first().copied().unwrap_or_default();
        assert!(first.contains(advice), "{text}{said}");
        assert_eq!(rows(&load_with("a", text, first).unwrap()), market(), "{text}");
    }
}

#[test]
fn a_refusal_shows_the_cells_and_what_each_offer_gives() {
    let cause = load_with("a", "u1 a 5\nu2 a 2\n", "").unwrap_err().cause;
    assert_eq!(
        Vec::from_iter(cause.lines().skip(1)),
        [
            "  line 1: 1 `u1`, 2 `a`, 3 `5`",
            "  line 2: 1 `u2`, 2 `a`, 3 `2`",
            "With --scale 5, it has 2 arrival(s), 1 node(s) and 2 edge(s), the first from `u1` to `a` with p = 1",
            "With --p 1, it has 2 arrival(s), 1 node(s) and 2 edge(s), the first from `u1` to `a` with p = 1",
        ]
    );
}

#[test]
fn an_option_whose_reading_fails_or_is_doubtful_is_not_offered() {
    let sized = "4\t3\n0\t2\t0.5\n0\t3\t0.4\n1\t2\t0.3\n-1\t-1\t-1\n";
    for options in ["", "--p 0.5"] {
        assert_eq!(offers(&said(load_with("a", sized, options))), ["--skip 1 --skip-last 1"]);
    }
    assert_eq!(offers(&said(load_with("a", "a x 5\nb x oops\nc x 1\n", ""))), [""; 0]);
    let bids = said(load_with("a", "Advertiser,Keyword,Bid,Budget,Note\nA,hats,2,3,x\n", ""));
    assert_eq!(offers(&bids)[0], "--columns arrival=2,node=1,bid=3,budget=4");
    let orders = said(load_with("a", "# DATA TYPE: soi\n1: 1,2\n1: 2,1\n", ""));
    assert!(orders.contains("PrefLib") && offers(&orders).is_empty(), "{orders}");
}

#[test]
fn what_r_and_other_programs_write_is_read_without_a_word() {
    for text in [
        "\"arrival\" \"node\" \"p\"\n\"1\" 1 1 0.5\n\"2\" 1 2 0.4\n\"3\" 2 1 0.3\n",
        "arrival node p\n1 1 1 0.5\n2 1 2 0.4\n3 2 1 0.3\n",
        "k3Xa9,~Reviewer_One1,0.5\nk3Xa9,~Reviewer_Two1,0.4\nQ7bb2,~Reviewer_One1,0.3\n",
        "1||10||0.5\n1||11||0.4\n2||10||0.3\n",
        "arrival,node,p\n1,1e+05,0.4\n1,99999,0.5\n2,99999,0.3\n",
    ] {
        let loaded = load_with("a", text, "").unwrap();
        assert_eq!((rows(&loaded), loaded.notes), (market(), vec![]), "{text}");
    }
    let logical = load_with("a", "\"\",\"V1\",\"V2\"\n\"1\",TRUE,FALSE\n\"2\",TRUE,TRUE\n", "");
    assert_eq!(edges(&logical.unwrap()), ["1 V1 1", "2 V1 1", "2 V2 1"]);
}

#[test]
fn a_missing_value_is_no_edge_and_is_counted() {
    for (text, note) in [
        ("\"\",\"a\",\"b\"\n\"u1\",0.5,0.4\n\"u2\",0.3,NA\n", "1 cell(s) are NA"),
        ("arrival,node,p\nu1,a,0.5\nu1,b,0.4\nu2,a,0.3\nu2,b,\n", "from line 5 on, have no value"),
    ] {
        let loaded = load_with("a", text, "").unwrap();
        assert_eq!(edges(&loaded), MARKET);
        assert_noted(&loaded, note);
    }
    assert_eq!(edges(&load_with("a", "NA x 0.5\nEU NA 1\n", "").unwrap()), ["NA x 0.5", "EU NA 1"]);
}

#[test]
fn labels_that_nearly_agree_are_noted() {
    for [one, other] in [
        ["Shop One", "Shop\u{a0}One"],
        ["a b", "a  b"],
        ["7", "007"],
        ["ann", "ann."],
        ["ann", "ａｎｎ"],
        ["1e5", "100000"],
    ] {
        let loaded = load_with("a.csv", format!("arrival,node,p\n{one},a,1\n{other},b,1\n"), "");
        assert_noted(&loaded.unwrap(), &format!("`{one}` and `{other}` differ only"));
    }
    assert_noted(&load_with("a.csv", ",a,b,a\nu,0.5,0.25,1\n", "").unwrap(), "`a` repeats");
}

#[test]
fn skipped_lines_keep_their_numbers_and_may_hold_anything() {
    let text = b"[export \xff]\n\nu1 a 0.5\nu1 b 0.4\nu2 a 0.3\n3 rows\n\nend\n\n";
    assert_eq!(edges(&load_with("a", text, "--skip 1 --skip-last 2").unwrap()), MARKET);
    assert_eq!(load_with("a", text, "--skip 2 --skip-last 1").unwrap_err().line, Some(6));
    assert!(said(load_with("a", text, "--skip 99")).contains("no data"));
    assert!(said(load_with("a.json", "[[1]]", "--skip-last 1")).contains("--skip needs lines"));
    let long = String::from_iter((0..30_000).map(|k| format!("u{k} a 1\n")));
    assert_eq!(
        load_with("a", long, "--skip 5 --skip-last 7").unwrap().instance.edge_count(),
        29_988
    );
}

#[test]
fn capacities_may_be_json_and_a_missing_node_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let with = |capacities: &str| {
        std::fs::write(&file, capacities).unwrap();
        load_with("a", MARKET.join("\n"), &format!("--capacities {}", file.path().display()))
    };
    for text in [r#"{"b": 3, "a": 2}"#, "[2, 3]"] {
        assert_eq!(with(text).unwrap().instance.capacities(), [2, 3]);
    }
    for text in ["a,2", r#"{"a": 2}"#] {
        assert!(said(with(text)).contains("node `b` has no capacity"));
    }
}
