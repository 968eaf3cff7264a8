//! `prove`, `priced` and `[[prove]]`.

use super::*;

#[test]
fn a_proof_is_saved_verified_and_exported_and_a_raised_claim_exits_1() {
    let desk = Desk::new();
    let proved = desk.json("prove --p-max 0.5 --out g.json");
    assert_eq!(
        (&proved["lower"], &proved["lower_exact"]),
        (&0.556719.into(), &"556719/1000000".into())
    );
    assert!(desk.ok("verify g.json --latex g.tex").starts_with("valid"));
    assert!(desk.read("g.tex").contains("0.556719") && desk.read("g.tex").contains("\n990 & "));
    desk.write("g.json", desk.read("g.json").replace("0.556719", "0.55673"));
    desk.fails(1, "verify g.json", &["does not prove"]);
}

#[test]
fn bad_requests_name_their_cause() {
    let desk = Desk::with("a.json", r#"{"p": [[0.5]]}"#);
    desk.fails(2, "prove --p-max 0", &["above 0"]);
    desk.fails(2, "prove --p-max 1.5", &["not a probability"]);
    desk.fails(
        2,
        "prove --alg gain*rank --p-max 0.1",
        &["`rank`", "search --alg 'gain*rank' --p-max 0.1"],
    );
    desk.fails(2, "eval a.json --alg priced --set pmax=0", &["pmax", "above 0"]);
}

#[test]
fn priced_warns_where_its_guarantee_does_not_hold() {
    let desk = Desk::with("a.json", r#"{"p": [[0.5, "1/3"]]}"#);
    desk.fails(0, "eval a.json --alg priced --set pmax=0.4", &["p = 0.5", "does not hold"]);
    assert!(desk.expect(0, "eval a.json --alg priced --set pmax=1/2").stderr.is_empty());
    desk.fails(0, "search --alg priced --set pmax=0.4 --nodes 2 --evals 99", &["does not hold"]);
}

#[test]
fn a_search_gives_priced_the_bound_of_its_space() {
    let desk = Desk::new();
    let found = desk.json("search --alg priced --p-max 0.5 --nodes 3 --evals 3000 --out w.json");
    assert_eq!(found["algorithm"], "priced [pmax=0.5]");
    assert!(desk.ok("verify w.json").contains("priced [pmax=0.5]"));
}

#[test]
fn a_constant_called_priced_keeps_its_meaning() {
    let desk = Desk::with("a.json", r#"{"p": [[0.1, 0.9]]}"#);
    assert_eq!(desk.json("eval a.json --alg priced --set priced=1")["algorithms"][0]["value"], 0.1);
}

#[test]
fn a_claim_on_a_proof_holds_only_on_the_side_that_was_proved() {
    let claim = |(algorithm, relation, bound)| {
        format!(
            "[[claim]]\nname = 'c'\nwhere = {{ algorithm = '{algorithm}' }}\n\
             relation = '{relation}'\nbound = {bound}\n"
        )
    };
    let cases = [
        (("priced", "at-least", 0.55), "holds"),
        (("priced", "at-least", 0.56), "not-reached"),
        (("priced", "at-most", 0.56), "consistent"),
        (("priced", "at-most", 0.55), "violated"),
        (("any-algorithm", "at-most", 0.67), "holds"),
        (("any-algorithm", "at-most", 0.65), "not-reached"),
        (("any-algorithm", "at-least", 0.65), "consistent"),
        (("any-algorithm", "at-least", 0.67), "violated"),
    ];
    let claims: String = cases.map(|(case, _)| claim(case)).concat();
    let desk = Desk::with("a.toml", &format!("[[prove]]\nname = 'half'\np-max = 0.5\n{claims}"));
    let report: Value =
        serde_json::from_slice(&desk.expect(1, "run a.toml --out out --json").stdout).unwrap();
    for (place, (case, verdict)) in cases.into_iter().enumerate() {
        assert_eq!(report["claims"][place]["verdict"], verdict, "{case:?}");
    }
    assert!(
        desk.read("out/tables/half.md")
            .contains("| 0.5 | 1 | ≥ 0.55671 (proved) | ≤ 0.66031 (proved) |")
    );
    desk.ok("verify out/certificates/half-priced-capacity1-p-max0.5.json");
}

#[test]
fn a_config_refuses_a_rule_outside_the_proof_before_any_work() {
    let desk = Desk::with("a.toml", "[[prove]]\nname = 'a'\nalgorithms = ['p * full']\n");
    desk.fails(2, "run a.toml --out out", &["line 1", "rises"]);
    assert!(!desk.path("out").exists());
}

#[test]
fn plain_prove_names_a_better_rule_and_an_auction_warns_outside_its_theorem() {
    let desk = Desk::with("a.json", r#"{"p": [[0.5, 0.5], [0.5, 0]]}"#);
    assert!(desk.ok("prove").contains("lottery is proved to have 77/150"));
    assert!(!desk.ok("prove --alg lottery").contains("--alg best"));
    desk.fails(2, "prove --alg deck --s 2", &["s = 1", "`lottery`"]);
    desk.fails(0, "eval a.json --alg lottery --benchmark lp", &["no guarantee here"]);
    desk.fails(0, "eval a.json --alg split --set pmax=0.25", &["above its pmax"]);
}
