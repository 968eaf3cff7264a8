//! Searches of large spaces, and certificates that rest on samples.

use ratiolab_adversary::{Certificate, Search, Space, Values};
use ratiolab_core::{Order, Stop, Stream};
use serde_json::Value;

fn search(algorithm: &str, side: usize, configure: impl FnOnce(&mut Space)) -> Search {
    let mut space = Space::new(side, side);
    configure(&mut space);
    Search::new(&algorithm.parse().unwrap(), &space).unwrap()
}

fn is_valid(certificate: &Value) -> bool {
    let certificate = Certificate::from_json(&certificate.to_string()).unwrap();
    certificate.verify(&Stop::default()).is_ok_and(|verdict| verdict.valid)
}

#[test]
fn with_no_catalogue_a_search_finds_what_only_a_large_instance_can_show() {
    let search = search("random", 20, |_| {}).starting_from(None, false).unwrap();
    let finding = search.run(1, Some(40_000), &Stop::default()).unwrap().finding;
    // `gen epsilon` gives 0.3733 here, and nothing within 8 × 8 is known below 0.53.
    assert!(finding.ratio.high < 0.3753, "{:?}", finding.ratio);
    let blueprint = finding.blueprint.as_ref().unwrap();
    assert_eq!(blueprint.instance(blueprint.size).unwrap(), finding.instance.0);

    let mut written: Value =
        serde_json::from_str(&finding.certificate().unwrap().to_json()).unwrap();
    assert!(is_valid(&written));
    written["blueprint"]["s"] = 2.into();
    assert!(!is_valid(&written));
}

#[test]
fn a_find_lies_in_its_space() {
    let configure = |space: &mut Space| {
        (space.s, space.capacity, space.order) = (2, 2, Order::Random);
        space.values = Values::UpTo("0.25".parse().unwrap());
    };
    let report = search("greedy", 10, configure).run(0, Some(600), &Stop::default()).unwrap();
    let instance = &report.finding.instance.0;
    assert!(instance.arrival_count() <= 10 && instance.node_count() <= 10);
    assert!(instance.s() == 2 && instance.capacities().iter().all(|&capacity| capacity == 2));
    assert!(instance.arrivals().all(|row| instance.entries(row).all(|(_, p)| p <= 0.25)));
    assert!(instance.edge_count() > 0 && report.evaluations == 600);
}

#[test]
fn a_climb_that_is_stored_after_every_step_ends_as_one_that_is_not() {
    for algorithm in ["perturbed-greedy", "draw: gain^2", "greedy"] {
        let search = search(algorithm, 12, |_| {});
        let (mut straight, mut paused) =
            (search.line(Stream::new(3), 300), search.line(Stream::new(3), 300));
        straight.advance(&search, &Stop::default()).unwrap();
        while !paused.is_done() {
            paused.advance(&search, &Stop::default().within(Some(Default::default()))).unwrap();
            let stored = serde_json::to_string(&paused.checkpoint(true)).unwrap();
            paused =
                search.resume(&serde_json::from_str(&stored).unwrap(), &Stop::default()).unwrap();
        }
        assert!(straight == paused, "{algorithm}");
    }
}

#[test]
fn a_sampled_certificate_holds_as_written_and_fails_below_the_truth() {
    // Over {0, 1} this rule is RANKING, whose true worst case here is 13/18 = 0.7222.
    let search = search("perturbed-greedy", 3, |space| space.values = Values::Grid(1));
    let finding = search.run(0, Some(3000), &Stop::default()).unwrap().finding;
    let certificate = finding.exact_or_sampled_certificate().unwrap();
    let verdict = certificate.verify(&Stop::default()).unwrap();
    assert!(verdict.valid && verdict.chance_of_error == Some(1e-9));

    let mut written: Value = serde_json::from_str(&certificate.to_json()).unwrap();
    assert!(is_valid(&written));
    written["claim"]["ratio_at_most"] = "0.722".into();
    assert!(!is_valid(&written));
}

#[test]
fn descents_take_a_rule_of_ranks_below_where_annealing_stops() {
    let search = search("perturbed-greedy", 100, |_| {}).starting_from(None, false).unwrap();
    let finding = search.run(1, Some(9000), &Stop::default()).unwrap().finding;
    // Annealing alone reached 0.5429 here, with 150,000 evaluations.
    assert!(finding.ratio.high < 0.541, "{:?}", finding.ratio);
    assert!(!finding.blueprint.unwrap().to_toml().contains("decay"));
}
