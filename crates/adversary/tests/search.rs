//! Searches, enumerations and their certificates.

use ratiolab_adversary::{
    Certificate, Chain, Evidence, Exhaustive, Search, SearchReport, Space, Values,
};
use ratiolab_core::{Stop, Stream};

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
