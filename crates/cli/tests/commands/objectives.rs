//! Budgets and free disposal, through every command.

use super::*;

const BIDS: &str = "Advertiser,Keyword,Bid Value,Budget\nann,tea,0.1,0.3\nann,jam,0.2,\nbob,tea,0.1,\nbob,jam,0.7,0.7\n";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn money_is_read_exactly_in_every_way_and_shown_in_its_own_units() {
    let desk = Desk::with("bids.csv", BIDS);
    desk.write("queries.txt", "tea\ntea\ntea\ntea\n");
    desk.write("budgets.csv", "node,budget\nann,0.3\nbob,0.7\n");
    desk.write(
        "long.csv",
        "arrival,node,bid\ntea,ann,0.1\njam,ann,0.2\ntea,bob,0.1\njam,bob,0.7\n",
    );
    desk.write("wide.csv", ",ann,bob\ntea,0.1,0.1\njam,0.2,0.7\n");
    for reading in [
        "bids.csv",
        "bids.csv --columns arrival=2,node=1,bid=3,budget=4",
        "long.csv --budgets budgets.csv",
        "wide.csv --budgets budgets.csv",
    ] {
        // In floats, 0.3 less two bids of 0.1 would not cover a third.
        let line =
            format!("eval {reading} --sequence queries.txt --assignment --exact --json --alg");
        let output = desk.command(&line).arg("bid if left >= bid").output().unwrap();
        let result: Value = serde_json::from_slice(&output.stdout).expect(reading);
        assert_eq!(result["objective"], "budget");
        assert_eq!(result["algorithms"][0]["value_exact"], "2/5");
        assert_eq!(result["algorithms"][0]["assignment"], serde_json::json!([[0], [0], [0], [1]]));
    }
    desk.ok("convert bids.csv saved.json");
    assert_eq!(desk.json("opt saved.json --exact")["value_exact"], "4/5");
    let matching = "opt long.csv --columns arrival=1,node=2,bid=3 --objective disposal --exact";
    assert_eq!(desk.json(matching)["value_exact"], "4/5");
}

#[test]
fn bids_are_never_taken_for_probabilities() {
    let desk = Desk::with("bids.csv", BIDS);
    desk.write("twice.csv", "arrival,node,bid,budget\na,x,2,5\na,x,3,5\n");
    desk.write("owing.csv", "arrival,node,bid,budget\na,x,-2,5\n");
    for (line, cause) in [
        (
            "bids.csv --objective successes",
            "budgets have no meaning under the objective `successes`",
        ),
        ("bids.csv --columns arrival=2,node=1,bid=3", "no budgets"),
        ("bids.csv --columns arrival=2,node=1,p=3,budget=4", "needs the column of the bids"),
        ("bids.csv --capacity 2", "takes the place of a capacity"),
        ("bids.csv --scale 2", "no --p, --scale"),
        ("bids.csv --outcomes revealed", "no outcomes"),
        ("twice.csv", "the bid 3 here, but the bid 2"),
        ("owing.csv", "the bid is"),
    ] {
        desk.fails(2, &format!("opt {line}"), &[cause]);
    }
}

#[test]
fn bids_are_assigned_as_they_come() {
    let desk = Desk::with("budgets.txt", "5\n100\n");
    desk.write("rows", "[4, 3]\n[4, 3]\n[1, 0.5]\n");
    let rows = std::fs::File::open(desk.path("rows")).unwrap();
    let output = desk
        .command("assign --alg greedy --nodes 2 --budgets budgets.txt")
        .stdin(rows)
        .output()
        .unwrap();
    assert_eq!(text(&output.stdout), "[0]\n[1]\n[0]\n");
}

#[test]
fn a_find_keeps_its_objective_through_its_certificate() {
    let desk = Desk::new();
    for (objective, search) in ["budget", "disposal"].into_iter().flat_map(|objective| {
        ["ranking --nodes 3 --grid 2 --exhaustive", "perturbed-greedy --nodes 30 --evals 200"]
            .map(|search| (objective, search))
    }) {
        let found =
            desk.json(&format!("search --objective {objective} --out c.json --alg {search}"));
        assert_eq!(found["objective"], objective);
        assert!(desk.ok("verify c.json").contains(&format!("under the objective {objective}")));
        let name = search.split(' ').next().unwrap();
        let again = desk.json(&format!("eval c.json --alg {name} --work 1e7"));
        assert_eq!(again["objective"], objective);
        assert!(
            (number(&again["algorithms"][0]["value"]) / number(&found["value"]) - 1.0).abs() < 0.01
        );
        assert_eq!(desk.json("explain c.json --time 2s")["objective"], objective);
    }
    desk.ok("search --objective budget --alg greedy --nodes 2 --p 1 --exhaustive --out c.json");
    desk.write("c.json", desk.read("c.json").replacen("budget", "disposal", 1));
    assert!(text(&desk.expect(1, "verify c.json").stdout).contains("different objectives"));
}

#[test]
fn a_game_on_a_grid_is_played_under_each_objective() {
    let desk = Desk::new();
    for objective in ["budget", "disposal"] {
        let game =
            |size: &str| desk.json(&format!("game --objective {objective} --out g.json {size}"));
        assert_eq!(game("--nodes 3 --arrivals 3 --grid 1")["upper_exact"], "13/18");
        let fine = game("--nodes 2 --arrivals 3 --grid 3");
        assert_eq!((&fine["solved"], &fine["deterministic_exact"]), (&true.into(), &"1/2".into()));
        assert!(desk.ok("verify g.json").contains(objective));
        // No algorithm is above the game's value.
        let ranking = desk.json(&format!("search --objective {objective} --alg ranking --nodes 2 --arrivals 3 --grid 3 --exhaustive"));
        assert!(number(&ranking["ratio"]) <= number(&fine["lower"]) + 1e-9);
        desk.write("one.json", "[[1, 0.5]]");
        desk.fails(
            2,
            &format!("game --instance one.json --objective {objective}"),
            &["play one on a grid"],
        );
    }
}

#[test]
fn budgets_are_proved_close_to_their_recursion_and_no_search_goes_below() {
    let desk = Desk::new();
    for (p, ratio) in [(1.0, 0.5), (0.75, 0.5102), (0.5, 0.5555), (0.1, 0.6144)] {
        let proved = desk.json(&format!("prove --objective budget --p-max {p} --out g.json"));
        let lower = number(&proved["lower"]);
        assert!((ratio - 0.002..ratio + 0.0001).contains(&lower), "{proved}");
        assert!((0.632..0.70).contains(&number(&proved["upper"])));
        let found = desk.json(&format!(
            "search --objective budget --alg priced --p-max {p} --nodes 3 --arrivals 6 --evals 4000"
        ));
        assert!(number(&found["ratio"]) >= lower);
    }
    assert!(desk.ok("verify g.json --latex g.tex").contains("under the objective budget"));
    desk.write("g.json", desk.read("g.json").replace("\"objective\": \"budget\",", ""));
    desk.fails(1, "verify g.json", &[]);

    let lower = |rule: &str| {
        number(&desk.json(&format!("prove --objective budget --p-max 0.01 --alg {rule}"))["lower"])
    };
    assert!((0.625..0.6303).contains(&lower("msvv")));
    assert_eq!(lower("msvv"), lower("bid*(1-exp(-open))"));
    assert!((0.4999..=0.5).contains(&lower("greedy")));
    assert_eq!(lower("bid"), 0.0);
    for (rest, cause) in [
        ("budget --alg lottery", "is for the objective `successes`"),
        ("budget --alg gain+bid", "both the gain and the bid"),
        ("budget --alg bid*full", "rises"),
        ("successes --alg msvv", "is for the objective `budget`"),
        ("disposal", "no proof here"),
    ] {
        desk.fails(2, &format!("prove --objective {rest}"), &[cause]);
    }
}

#[test]
fn a_config_names_the_objective_of_every_row() {
    let config = r#"[[eval]]
        name = "money"
        files = ["bids.csv"]
        algorithms = ["msvv"]
        objective = "budget"

        [[eval]]
        name = "plain"
        family = "example-1"
        algorithms = ["greedy"]

        [[search]]
        name = "hunt"
        algorithms = ["greedy"]
        parameters = { nodes = 2, objective = ["budget", "disposal"] }
        evals = 2000

        [[game]]
        name = "limit"
        objective = "disposal"
        parameters = { nodes = 2, grid = 2 }

        [[tune]]
        name = "tuned"
        algorithm = "bid * open^k"
        ranges = { k = [0.5, 2] }
        objective = "budget"
        nodes = 2
        evals = 2000"#;
    let desk = Desk::with("c.toml", config);
    desk.write("bids.csv", BIDS);
    desk.ok("run c.toml --out out");
    let table = desk.read("out/results.csv");
    for (block, objective) in [
        ("money", "budget"),
        ("plain", "successes"),
        ("hunt", "budget"),
        ("hunt", "disposal"),
        ("limit", "disposal"),
        ("tuned", "budget"),
    ] {
        assert!(
            table.lines().any(|row| row.starts_with(&format!("{block},"))
                && row.contains(&format!(",{objective},"))),
            "{table}"
        );
    }
    desk.write("c.toml", config.replacen("objective = \"budget\"", "", 1));
    assert!(
        text(&desk.command("run c.toml --out other").output().unwrap().stderr)
            .contains("must say objective")
    );
}
