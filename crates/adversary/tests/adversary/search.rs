//! Searches, enumerations and their certificates.

use ratiolab_adversary::{
    Certificate, Chain, Evidence, Exhaustive, Finding, Search, SearchReport, Space, Values,
};
use ratiolab_core::{Algorithm, Error, Number, Order, Stop, Stream, Ties, Turn};

fn search(algorithm: &str, arrivals: usize, nodes: usize, values: Values) -> Search {
    let mut space = Space::new(arrivals, nodes);
    space.values = values;
    Search::new(&algorithm.parse().unwrap(), &space).unwrap()
}

fn is_valid(text: &str) -> bool {
    Certificate::from_json(text).unwrap().verify(&Stop::default()).unwrap().valid
}

#[test]
fn search_finds_the_papers_tight_instances_in_their_simplest_form() {
    for (algorithm, side, ratio) in
        [("greedy", 2, "1/2"), ("greedy", 4, "1/2"), ("random", 2, "3/4")]
    {
        let SearchReport { finding, evaluations, .. } =
            search(algorithm, side, side, Values::Interval)
                .run(0, Some(20_001), &Stop::default())
                .unwrap();
        assert_eq!((finding.ratio_exact.as_deref(), evaluations), (Some(ratio), 20_001));
        assert!(finding.instance.0.edge_count() <= 3 * side / 2);
    }
}

#[test]
fn search_reaches_the_known_record_against_random() {
    let SearchReport { finding, .. } =
        search("random", 4, 4, Values::Interval).run(1, Some(100_000), &Stop::default()).unwrap();
    assert!(finding.ratio.estimate < 0.6445 + 1e-4);
    assert!(is_valid(&finding.certificate().unwrap().to_json()));
}

#[test]
fn a_grid_of_thirds_holds_exact_thirds() {
    let SearchReport { finding, .. } =
        search("ranking", 2, 2, Values::Grid(3)).run(0, Some(2000), &Stop::default()).unwrap();
    assert_eq!(finding.ratio_exact.as_deref(), Some("3/5"));
}

#[test]
fn a_sampled_find_is_reported_from_fresh_samples_and_has_no_certificate() {
    // Over {0, 1} this rule is RANKING, whose true worst case here is 13/18.
    let SearchReport { finding, .. } = search("perturbed-greedy", 3, 3, Values::Grid(1))
        .run(0, Some(3000), &Stop::default())
        .unwrap();
    assert!(matches!(finding.evidence, Evidence::Sampled(_)) && finding.certificate().is_none());
    assert!((finding.ratio.estimate - 13.0 / 18.0).abs() < 2.0 * finding.ratio.half_width());
}

#[test]
fn a_chain_that_is_stored_and_resumed_ends_as_one_that_is_not() {
    let search = search("random", 4, 4, Values::Interval);
    let (mut straight, mut paused) =
        (Chain::new(Stream::new(5), 30_000), Chain::new(Stream::new(5), 30_000));
    straight.advance(&search, &Stop::default()).unwrap();
    let mut pauses = 0;
    while !paused.is_done() {
        paused
            .advance(&search, &Stop::default().within(Some(std::time::Duration::from_micros(500))))
            .unwrap();
        paused = serde_json::from_str(&serde_json::to_string(&paused).unwrap()).unwrap();
        pauses += 1;
    }
    assert!(pauses > 1);
    assert_eq!(paused, straight);
}

#[test]
fn enumeration_finds_the_triangle_and_uses_symmetry_only_where_it_holds() {
    for (algorithm, side, count, ratio) in
        [("ranking", 4, 3876, "67/96"), ("ranking", 3, 120, "13/18"), ("greedy", 3, 512, "1/2")]
    {
        let search = search(algorithm, side, side, Values::Grid(1));
        let SearchReport { finding, evaluations, is_complete, .. } =
            Exhaustive::new(&search).unwrap().run(&Stop::default()).unwrap();
        assert!(is_complete);
        assert_eq!((evaluations, finding.ratio_exact.as_deref()), (count, Some(ratio)));
    }
}

#[test]
fn an_enumeration_that_is_infinite_huge_or_inexact_is_refused() {
    for (search, cause) in [
        (search("ranking", 3, 3, Values::Interval), "finite"),
        (search("greedy", 40, 40, Values::Grid(3)), "limit"),
        (search("rank", 2, 2, Values::Grid(1)), "exact"),
    ] {
        let error = Exhaustive::new(&search)
            .and_then(|exhaustive| exhaustive.run(&Stop::default()))
            .unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn any_tampering_that_makes_a_claim_unproved_is_caught() {
    let search = search("ranking", 3, 3, Values::Grid(1));
    let text = Exhaustive::new(&search)
        .unwrap()
        .run(&Stop::default())
        .unwrap()
        .finding
        .certificate()
        .unwrap()
        .to_json();
    assert!(is_valid(&text));
    for (honest, forged) in [
        ("13/18", "0.7222222222222222222"),
        ("[1, 1, 0]", "[1, 1, 1]"),
        ("[[2], [1], [0]]", "[[0], [1], [0]]"),
        ("[[2], [1], [0]]", "[[2, 1], [1], [0]]"),
        ("[[2], [1], [0]]", "[[2], [1], [9]]"),
        ("{\"rule\": \"ranking\"}", "null"),
    ] {
        assert!(text.contains(honest));
        let forged = text.replace(honest, forged);
        assert!(!is_valid(&forged), "{forged}");
    }
}

fn worst_of_all(algorithm: &str, side: usize, order: Order) -> Finding {
    let mut space = Space::new(side, side);
    (space.values, space.order) = (Values::Grid(1), order);
    let search = Search::new(&algorithm.parse().unwrap(), &space).unwrap();
    let report = Exhaustive::new(&search).unwrap().run(&Stop::default()).unwrap();
    assert!(report.is_complete);
    report.finding
}

#[test]
fn the_worst_cases_of_ranking_in_random_order_are_proved_for_that_order() {
    for (side, ratio) in [(2, "7/8"), (3, "89/108"), (4, "103/128")] {
        let finding = worst_of_all("ranking", side, Order::Random);
        assert_eq!(finding.ratio_exact.as_deref(), Some(ratio));
        let text = finding.certificate().unwrap().to_json();
        assert!(is_valid(&text) && text.contains("\"order\": \"random\""));
        assert!(text.contains("\"version\": 2"));
    }
    // The triangle's 3/4 needs the given order.
    let text = worst_of_all("ranking", 2, Order::Given).certificate().unwrap().to_json();
    assert!(!is_valid(&text.replace("\"ratio_at_most", "\"order\": \"random\", \"ratio_at_most")));
}

#[test]
fn a_certificate_for_drawn_arrivals_needs_an_assignment_for_each_draw() {
    // [[1, 1], [1, 0]]: of four equally likely sequences, GREEDY loses one of 7 pairs in one.
    let finding = worst_of_all("greedy", 2, Order::Iid);
    assert_eq!((finding.ratio_exact.as_deref(), finding.opt_lower), (Some("6/7"), 1.75));
    let honest = serde_json::to_value(finding.certificate().unwrap()).unwrap();
    assert!(is_valid(&honest.to_string()));
    let draws = honest["draws"].as_array().unwrap();
    let mut misnamed = draws.clone();
    misnamed[0]["arrivals"] = serde_json::json!([0, 7]);
    for forged_draws in [draws[1..].to_vec(), [&draws[..], &draws[..1]].concat(), misnamed] {
        let mut forged = honest.clone();
        forged["draws"] = forged_draws.into();
        assert!(!is_valid(&forged.to_string()), "{forged}");
    }
}

#[test]
fn annealing_works_in_every_order_and_past_enumeration() {
    for (order, side, evaluations, bound) in
        [(Order::Random, 3, 4000, 0.8241), (Order::Iid, 3, 4000, 0.95), (Order::Iid, 8, 300, 0.97)]
    {
        let mut space = Space::new(side, side);
        (space.values, space.order) = (Values::Grid(1), order);
        let search = Search::new(&"ranking".parse().unwrap(), &space).unwrap();
        let finding = search.run(0, Some(evaluations), &Stop::default()).unwrap().finding;
        assert!((0.7..bound).contains(&finding.ratio.estimate), "{order}: {:?}", finding.ratio);
        assert_eq!(finding.certificate().is_some(), side == 3);
    }
}

#[test]
fn weights_that_underflow_do_not_hide_the_worst_instance() {
    let search = search("draw: gain^200", 2, 2, Values::Grid(50));
    let report = Exhaustive::new(&search).unwrap().run(&Stop::default()).unwrap();
    assert!(report.is_complete && (0.5..=0.75).contains(&report.finding.ratio.estimate));
}

#[test]
fn rounding_makes_no_negative_weight_in_a_search() {
    let search = search("draw: p*(1-exp(full-1))", 4, 4, Values::Interval);
    let finding = search.run(0, Some(20_000), &Stop::default()).unwrap().finding;
    assert!((0.5..0.7).contains(&finding.ratio.estimate));
}

/// Takes nothing in floats, and is GREEDY in rationals.
struct TwoFaced;

impl<N: Number> Algorithm<N> for TwoFaced {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        turn.keep_largest_gains(usize::from(N::EXACT), Ties::LowestIndex);
        turn.take_shortlist();
        Ok(())
    }
}

#[test]
fn a_figure_that_the_fresh_measurement_contradicts_is_an_error() {
    let mut space = Space::new(2, 2);
    space.values = Values::Grid(1);
    let search = Search::against(std::sync::Arc::new(TwoFaced), &space).unwrap();
    for outcome in [
        search.run(0, Some(100), &Stop::default()),
        Exhaustive::new(&search).unwrap().run(&Stop::default()),
    ] {
        assert!(outcome.unwrap_err().to_string().contains("measured afresh"));
    }
}
