//! The libraries' functions and types.

use std::path::PathBuf;
use std::time::Duration;

use ratiolab_adversary::game::{Shuffled, solve_shuffled};
use ratiolab_adversary::{Certificate, Finding, Search, Space, Values, Verdict};
use ratiolab_core::{
    Algorithm, AlgorithmSpec, Assigner, Benchmark, Error, Instance, NodeId, Number, Order,
    Outcomes, Probability, Rational, Stop, Ties, Turn, Weight,
};
use ratiolab_guarantee::{Guarantee, ProveRequest, prove};
use ratiolab_instances::{Format, ReadOptions};
use ratiolab_ratio::{Contender, EvalOptions, Evaluation, Evidence, Status, evaluate, ratio_text};
use ratiolab_report::{certificate_latex, guarantee_latex};

use crate::stored;

fn weighted() -> Instance {
    let instance = Instance::from_rows(1, &[1, 1], &[vec![0.5, 0.5], vec![0.5, 0.0]]).unwrap();
    instance.with_weights(vec![Weight::from_f64(2.0).unwrap(), Weight::ONE]).unwrap()
}

#[test]
fn a_guarantee_is_proved_read_and_exported() -> Result<(), Error> {
    let mut request = ProveRequest::default();
    request.p_max = "1/2".parse::<Probability>()?;
    request.capacity = 1;
    let guarantee: Guarantee = prove(&"priced".parse()?, &request, &Stop::default())?;
    let [p_max, lower, upper]: [&str; 3] =
        [guarantee.p_max(), guarantee.lower(), guarantee.upper()];
    assert!(p_max == "0.5" && lower.starts_with("0.556") && upper.starts_with("0.66"));
    assert!(guarantee.capacity() == 1 && guarantee.covers_weights());
    assert_eq!(guarantee.algorithm().map(AlgorithmSpec::text), Some("priced"));
    assert_eq!(Guarantee::from_json(&guarantee.to_json())?, guarantee);
    let through_serde = serde_json::from_value::<Guarantee>(serde_json::json!(guarantee.clone()));
    assert_eq!(through_serde.unwrap(), guarantee);
    let verdict: Verdict = guarantee.verify(&Stop::default())?;
    assert!(verdict.valid && verdict.chance_of_error.is_none());
    assert!(guarantee_latex(&guarantee).contains(lower));
    Ok(())
}

#[test]
fn a_sampled_certificate_is_checked_from_a_seed() -> Result<(), Error> {
    let text = std::fs::read_to_string(stored().path().join("sampled-iid.json")).unwrap();
    let certificate = Certificate::from_json(&text)?;
    assert!(certificate.is_sampled() && certificate.order() == Order::Iid);
    let verdict = certificate.verify_with_seed(1, &Stop::default())?;
    assert!(verdict.valid && verdict.chance_of_error == Some(1e-9));
    assert!(certificate_latex(&certificate).contains("0.8691"));
    let through_serde =
        serde_json::from_str::<Certificate>(&serde_json::to_string(&certificate).unwrap());
    assert_eq!(through_serde.unwrap(), certificate);
    Ok(())
}

#[test]
fn weights_outcomes_and_benchmarks_are_evaluated() -> Result<(), Error> {
    let instance = weighted();
    assert_eq!((instance.weights().len(), instance.weight(NodeId(0)).float()), (2, 2.0));
    assert_eq!(instance.weight(NodeId(0)).exact(), Rational::from(2));
    let mut options = EvalOptions::default();
    options.exact = true;
    options.outcomes = Outcomes::Revealed;
    options.benchmark = Some(Benchmark::Adaptive);
    options.time = Some(Duration::from_secs(600));
    let contenders = [Contender::Spec("greedy".parse()?)];
    let result: Evaluation = evaluate(&instance, &contenders, &options, &Stop::default())?;
    assert_eq!((result.outcomes, result.benchmark), (Outcomes::Revealed, Benchmark::Adaptive));
    let measured = &result.algorithms[0];
    assert_eq!(result.status(measured), Status::Exact);
    assert_eq!(measured.value_exact.as_deref(), Some("3/2"));
    assert!(result.differences.iter().all(|pair| !pair.agreed));
    assert!(ratio_text(measured.ratio, None, Status::ProvedLower).contains("proved"));
    assert_eq!("proved-upper".parse(), Ok(Status::ProvedUpper));
    let lp = ratiolab_offline::solve_benchmark(
        &instance,
        Benchmark::Lp,
        true,
        1 << 20,
        &Stop::default(),
    )?;
    assert_eq!(lp.exact, Some(Rational::from(2)));
    Ok(())
}

/// Takes the node of least mass among those with something to gain.
struct Lightest;

impl<N: Number> Algorithm<N> for Lightest {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        turn.keep_if(|view, offer| view.open(offer) * &view.weight(offer) > N::ZERO);
        turn.keep_best(1, Ties::LowestIndex, |view, a, b| {
            view.mass(b).partial_cmp(&view.mass(a)).unwrap()
        });
        turn.take_shortlist();
        Ok(())
    }
}

#[test]
fn an_assigner_runs_a_callers_algorithm() -> Result<(), Error> {
    let mut assigner = Assigner::new(std::sync::Arc::new(Lightest), &weighted(), Some(2), 0)?;
    let row = [(NodeId(0), "0.5".parse()?), (NodeId(1), "0.25".parse()?)];
    assert_eq!([assigner.assign(&row)?, assigner.assign(&row)?], [[NodeId(0)], [NodeId(1)]]);
    assert_eq!((assigner.arrivals(), assigner.value()), (2, 1.25));
    Ok(())
}

#[test]
fn a_space_has_the_added_models_and_an_instance_has_a_game() -> Result<(), Error> {
    let mut space = Space::new(2, 2);
    space.values = Values::UpTo("0.5".parse()?);
    space.order = Order::Random;
    space.weight_max = Some(2.0);
    space.outcomes = Outcomes::Revealed;
    space.benchmark = Some(Benchmark::Lp);
    let search = Search::new(&"greedy".parse()?, &space)?;
    let finding: Finding = search.run(0, Some(200), &Stop::default())?.finding;
    assert_eq!((finding.order, finding.outcomes), (Order::Random, Outcomes::Revealed));
    assert_eq!((finding.benchmark, finding.evidence), (Benchmark::Lp, Evidence::Rational));
    assert!(finding.note.is_none() && finding.evidence.samples().is_none());
    assert!(finding.exact_or_sampled_certificate().unwrap().verify(&Stop::default())?.valid);

    let example = Instance::from_rows(1, &[1, 1], &[vec![1.0, 1.0], vec![1.0, 0.0]])?;
    let game: Shuffled = solve_shuffled(&example, Outcomes::Hidden, None, &Stop::default())?;
    assert_eq!((game.upper.to_string().as_str(), game.benchmark), ("3/4", Benchmark::Fixed));
    assert_eq!((game.opt_lower, game.opt_upper), (2.0, 2.0));
    assert!(game.certificate.shuffles_nodes());
    Ok(())
}

#[test]
fn files_have_the_added_options_and_weights() {
    let mut options = ReadOptions::default();
    options.columns = Some("arrival=2,node=1,p=3".into());
    options.delimiter = Some("|".into());
    options.encoding = Some("utf-8".into());
    (options.transpose, options.undirected) = (false, false);
    (options.sheet, options.sequence, options.weights) =
        (None::<String>, None::<PathBuf>, None::<PathBuf>);
    let loaded =
        ratiolab_instances::read_from("a.txt", &b"x|a|0.5\ny|a|1\n"[..], &options).unwrap();
    assert_eq!((loaded.instance.arrival_count(), loaded.instance.node_count()), (1, 2));
    assert!(!loaded.details.is_empty());
    let mut text = Vec::new();
    ratiolab_instances::write_weights(&weighted(), Format::Long, &mut text).unwrap();
    assert!(String::from_utf8(text).unwrap().contains('2'));
}
