//! The public Rust items, by the paths that they had.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use ratiolab_adversary::{
    Certificate, Evidence, Exhaustive, Finding, Search, SearchReport, Space, Values, game,
};
use ratiolab_core::algorithms::{BUILT_IN, BuiltIn, dual_ranking};
use ratiolab_core::statistics::{Estimate, mean, ratio_of_means};
use ratiolab_core::{
    Algorithm, AlgorithmSpec, ArrivalId, Assignment, EdgeTally, Error, Evaluator, Instance,
    InstanceBuilder, Labels, Names, NodeId, Number, Offer, Online, Order, Probability, Rational,
    Rng, Stop, Stream, Ties, Turn, View, parse_rational, rational_text,
};
use ratiolab_instances::families::{FAMILIES, Family};
use ratiolab_instances::{Duplicates, Format, InstanceJson, Loaded, ReadError, ReadOptions};
use ratiolab_offline::{DEFAULT_WORK, Optimum, solve, solve_exact};
use ratiolab_report::{ClaimOutcome, Rendered, Status, Table, Verdict, ratio_text};
use ratiolab_runner::{
    ArrivalTrace, BlockStatus, Contender, Difference, EvalOptions, Evaluation, Experiment,
    FailedTask, Measured, Method, NodeTrace, OfferTrace, OptimumSummary, RunOptions, RunReport,
    Shard, StatusReport, Trace, evaluate, trace,
};

fn example() -> Instance {
    Instance::from_rows(1, &[1, 1], &[vec![0.5, 0.5], vec![0.5, 0.0]]).unwrap()
}

fn spec(text: &str) -> AlgorithmSpec {
    text.parse().unwrap()
}

/// Draws between the two largest gains, and touches all that a turn offers on the way.
struct TwoChoices;

fn squared_gain<N: Number>(view: &View<N>, offer: Offer) -> N {
    assert!(view.p(offer) >= view.gain(offer) && view.full(offer) < N::ONE);
    assert!(u64::from(view.load(offer)) <= view.capacity(offer) + view.remaining() as u64);
    assert!(offer.position() <= offer.node().index() && view.memory(offer) >= N::ONE);
    view.gain(offer) * &view.gain(offer)
}

impl<N: Number> Algorithm<N> for TwoChoices {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        for offer in turn.view.offers() {
            turn.view.remember(offer, turn.view.memory(offer) + &N::ONE);
        }
        let slots = turn.view.slots();
        turn.keep_if(|view, offer| view.is_free(offer));
        turn.keep_best(3 * slots, Ties::Ranked, |view, a, b| view.compare_gains(a, b));
        turn.keep_largest_gains(2 * slots, Ties::LowestIndex);
        if turn.shortlist().len() <= slots {
            turn.take_shortlist();
            return Ok(());
        }
        turn.take_drawn(slots, squared_gain)
    }

    fn shortcut(&self, _instance: &Instance, _work: u64) -> Option<N> {
        None
    }

    fn ignores_node_indices(&self) -> bool {
        false
    }
}

#[test]
fn instances_are_built_and_read_back() {
    let mut builder = InstanceBuilder::new();
    builder.add(NodeId(0), &"1/3".parse::<Probability>().unwrap());
    builder.add(NodeId(1), &Probability::from_f64(0.5).unwrap());
    builder.end_arrival();
    let nodes: Names = ["a", "b"].iter().collect();
    let labels = Labels { arrivals: Names::default(), nodes };
    let instance = builder.build(2, vec![1, 3]).unwrap().with_labels(labels).unwrap();
    assert_eq!((instance.arrival_count(), instance.node_count(), instance.edge_count()), (1, 2, 2));
    assert_eq!((instance.s(), instance.capacities()), (2, &[1, 3][..]));
    assert_eq!(instance.node_name(NodeId(1)), "b");
    assert_eq!(instance.dense_row(ArrivalId(0))[0].exact(), parse_rational("1/3").unwrap());
    assert_eq!(instance.select(&[ArrivalId(0); 2]).edge(ArrivalId(1), NodeId(1)), Some(3));
    let assignment: Assignment = vec![vec![NodeId(0), NodeId(1)]];
    assert_eq!(rational_text(&instance.value::<Rational>(&assignment).unwrap()), "5/6");
    assert!(matches!(Probability::from_f64(2.0), Err(Error::Invalid(_))));
}

#[test]
fn an_algorithm_of_ones_own_is_enumerated_sampled_and_attacked() {
    let instance = Instance::from_rows(1, &[1, 1], &[vec![1.0, 0.5], vec![1.0, 0.0]]).unwrap();
    let mut exact = Evaluator::<Rational>::new(Stop::default());
    let value = exact.expectation(&instance, &TwoChoices, Order::Given, 10_000).unwrap();
    assert_eq!(value.to_string(), "11/10");
    assert_eq!(exact.enumerate(&instance, &TwoChoices, Order::Given, 1), Err(Error::TooLarge));

    let mut floats = Evaluator::<f64>::default();
    let (tally, samples): (Vec<EdgeTally>, _) = floats.tally(&instance, &TwoChoices, 999).unwrap();
    assert!(samples.is_none() && (tally[0].chosen - 0.8).abs() < 1e-12);
    let (mut arrivals, mut gains) = (Vec::new(), 0.0);
    Order::Random.draw(&instance, Stream::new(1).child(2), &mut arrivals);
    let observe = |_: usize, _: NodeId, gain: &f64| gains += gain;
    let run = floats.sample(&instance, &TwoChoices, &arrivals, Stream::new(3), observe);
    assert_eq!(run, Ok(gains));
    assert_eq!(floats.assignment(&instance, &TwoChoices, Stream::new(0)).unwrap().len(), 2);

    let mut space = Space::new(2, 2);
    space.values = Values::Grid(1);
    let search = Search::against(Arc::new(TwoChoices), &space).unwrap();
    let finding = search.run(0, Some(500), &Stop::default()).unwrap().finding;
    assert_eq!(finding.ratio_exact.as_deref(), Some("3/4"));
    assert!(finding.algorithm.is_none() && finding.certificate().is_none());
}

#[test]
fn specs_keep_their_names_and_constants() {
    for name in [
        "greedy",
        "random",
        "ranking",
        "ranking-load",
        "uniform",
        "perturbed-greedy",
        "min-degree",
        "balance-swor",
        "balance-ocs",
        "swor",
    ] {
        assert!(
            BUILT_IN.iter().any(|entry: &BuiltIn| entry.name == name && !entry.rule.is_empty())
        );
    }
    assert!(spec("swor").needs_usage() && spec("swor").build_from_usage(&[0.5; 3]).is_ok());
    // Any word that was free for a constant stays free, whatever variables are added.
    for word in ["k", "open", "mass", "weight", "forecast", "pmax", "sum", "count"] {
        let constants = BTreeMap::from([(word.to_owned(), "2".to_owned())]);
        let rule = AlgorithmSpec::new(&format!("draw: gain^{word}"), &constants).unwrap();
        assert_eq!(rule.to_string(), format!("draw: gain^{word} [{word}=2]"));
        let algorithm: Arc<dyn Online> = rule.build().unwrap();
        let instance = Instance::from_rows(1, &[1, 1], &[vec![1.0, 0.5], vec![1.0, 0.0]]).unwrap();
        let value =
            Evaluator::<f64>::default().expectation(&instance, &*algorithm, Order::Given, 999);
        assert!((value.unwrap() - 1.1).abs() < 1e-12);
    }
    assert_eq!(dual_ranking(&example(), &[NodeId(1), NodeId(0)]), [[NodeId(1)], [NodeId(0)]]);
}

#[test]
fn stops_streams_and_statistics_work() {
    let stop = Stop::on_flag(Arc::new(AtomicBool::new(false))).within(Some(Duration::ZERO));
    assert!(stop.fired() && !stop.interrupted() && stop.without_deadline().remaining().is_none());
    // An evaluator obeys the flag of its stop, and not the deadline.
    let greedy = spec("greedy").build().unwrap();
    let value =
        Evaluator::<f64>::new(stop.clone()).enumerate(&example(), &*greedy, Order::Given, 99);
    assert_eq!(value, Ok(0.75));
    stop.interrupt();
    assert!(stop.without_deadline().interrupted());
    let _: Rng = Stream::new(0).rng();
    assert!((0.0..1.0).contains(&Stream::new(0).rank(NodeId(0))));
    assert_eq!(mean([1.0, 3.0].into_iter()), 2.0);
    let interval = ratio_of_means([(1.0, 2.0), (3.0, 2.0)].into_iter()).unwrap();
    assert!(interval.estimate == 1.0 && interval.half_width() > 0.0);
}

#[test]
fn files_and_families_give_instances() {
    let mut options = ReadOptions::default();
    options.format = Some(Format::Edges);
    options.duplicates = Some(Duplicates::Max);
    options.scale = Some(Rational::from(10u8));
    options.s = Some(2);
    options.capacity = Some(3);
    let text = &b"a x 2\na x 5\nb y 1\n"[..];
    let Loaded { instance, format, .. } =
        ratiolab_instances::read_from("a", text, &options).unwrap();
    assert_eq!((format, instance.probabilities()), (Format::Edges, &[0.5, 0.1][..]));
    let mut json = Vec::new();
    ratiolab_instances::write(&instance, Format::Json, b',', &mut json).unwrap();
    assert_eq!(serde_json::from_slice::<InstanceJson>(&json).unwrap().0, instance);
    let missing: Result<_, ReadError> = ratiolab_instances::read("no such file".as_ref(), &options);
    assert!(missing.is_err());

    assert!(FAMILIES.iter().any(|family| family.name == "influencer" && !family.about.is_empty()));
    let values = BTreeMap::from([("nodes".to_owned(), "4".to_owned())]);
    assert_eq!(Family::named("triangle").unwrap().generate(&values, 0).unwrap().edge_count(), 10);
}

#[test]
fn ratios_are_measured_and_traced() {
    let Optimum { lower, upper, optimal, assignment, .. } =
        solve(&example(), DEFAULT_WORK, &Stop::default());
    assert_eq!((lower, upper, optimal), (1.0, 1.0, true));
    let exact = solve_exact(&example(), DEFAULT_WORK, &Stop::default()).unwrap().exact;
    assert_eq!(exact, Some(Rational::ONE));

    let contenders =
        [Contender::Spec(spec("ranking")), Contender::Custom("mine".into(), Arc::new(TwoChoices))];
    let mut options = EvalOptions::default();
    options.exact = true;
    let evaluation: Evaluation =
        evaluate(&example(), &contenders, &options, &Stop::default()).unwrap();
    let (opt, ranking): (&OptimumSummary, &Measured) = (&evaluation.opt, &evaluation.algorithms[0]);
    assert_eq!((opt.value_exact.as_deref(), opt.sampled), (Some("1"), false));
    assert_eq!((ranking.method, ranking.ratio), (Method::Exact, Estimate::point(0.875)));
    assert_eq!(evaluation.status(ranking), Status::Exact);
    assert_eq!(evaluation.ratio_text(ranking), "7/8");

    options.exact = false;
    options.order = Order::Iid;
    options.samples = Some(400);
    options.precision = None;
    options.seed = 1;
    options.work = 1_000_000;
    let evaluation = evaluate(&example(), &contenders, &options, &Stop::default()).unwrap();
    let Difference { first, second, difference, .. } = &evaluation.differences[0];
    assert!(first == "ranking" && second == "mine" && difference.low <= difference.high);
    assert_eq!(evaluation.algorithms[1].samples, Some(400));

    let greedy = spec("greedy").build().unwrap();
    let explained: Trace = trace(&example(), &*greedy, &assignment, &Stop::default()).unwrap();
    let arrival: &ArrivalTrace = &explained.arrivals[1];
    let (offer, node): (&OfferTrace, &NodeTrace) = (&arrival.offers[0], &explained.nodes[0]);
    assert_eq!((arrival.value, offer.gain, offer.in_optimum, node.value), (0.25, 0.25, true, 0.75));
}

#[test]
fn searches_and_games_give_certificates() {
    let mut space = Space::new(3, 3);
    space.values = Values::from_options(Some(Probability::ONE), None).unwrap();
    space.s = 1;
    space.capacity = 1;
    space.capacity_max = None;
    let search = Search::new(&spec("ranking"), &space).unwrap();
    let exhaustive = Exhaustive::new(&search).unwrap();
    assert!(exhaustive.count() == 120 && exhaustive.up_to_symmetry());
    let SearchReport { finding, evaluations, is_complete, .. } =
        exhaustive.run(&Stop::default()).unwrap();
    assert_eq!((evaluations, Status::of_search(is_complete)), (120, Status::WorstPossible));
    let Finding { opt_lower, opt_upper, evidence, ratio, .. } = finding;
    assert_eq!((opt_lower, opt_upper, evidence), (3.0, 3.0, Evidence::Rational));
    assert_eq!(ratio_text(ratio, finding.ratio_exact.as_deref(), Status::Exact), "13/18 (0.7222)");

    let certificate = Certificate::from_json(&finding.certificate().unwrap().to_json()).unwrap();
    let verdict: ratiolab_adversary::Verdict = certificate.verify(&Stop::default()).unwrap();
    assert!(verdict.valid && !verdict.claim.is_empty() && !verdict.reason.is_empty());
    assert_eq!(certificate.algorithm(), Some(&spec("ranking")));
    assert_eq!((certificate.ratio_at_most(), certificate.shuffles_nodes()), ("13/18", false));
    assert_eq!(certificate.outcomes(), [("1", &finding.instance.0, &finding.assignment)]);
    assert!(ratiolab_report::certificate_latex(&certificate).contains("\\frac{13}{18}"));

    let mut space = Space::new(2, 2);
    space.values = Values::Grid(1);
    game::check(&space).unwrap();
    let solution: game::Solution =
        game::solve(&space, game::DEFAULT_WORK, &Stop::default()).unwrap();
    assert!(solution.is_solved() && solution.certificate.shuffles_nodes());
    assert_eq!(solution.upper.to_string(), "3/4");
    assert_eq!(solution.deterministic.float(), 0.5);
    assert!(solution.policy().all(|entry: game::PolicyEntry| !entry.choices.is_empty()));
}

#[test]
fn an_experiment_is_run_in_shards_merged_and_plotted() {
    let folder = tempfile::tempdir().unwrap();
    let (config, out) = (folder.path().join("a.toml"), folder.path().join("out"));
    std::fs::write(&config, super::commands::CONFIG).unwrap();
    let experiment = Experiment::load(&config, None, Some(1)).unwrap();
    assert_eq!((experiment.name(), experiment.task_count()), ("a", 5));
    for shard in ["0/2", "1/2"] {
        let mut options = RunOptions::default();
        options.shard = Some(shard.parse::<Shard>().unwrap());
        options.checkpoint = Some(Duration::from_secs(5));
        options.stop = Stop::default();
        let report: RunReport = experiment.run(&out, &options, &|_: usize, _: usize| {}).unwrap();
        let failed: &[FailedTask] = &report.failed;
        assert!(report.computed >= 2 && report.rendered.is_none() && failed.is_empty());
    }
    let status: StatusReport = ratiolab_runner::status(&out).unwrap();
    let total: &BlockStatus = &status.total;
    assert_eq!((total.done, total.missing), (5, 0));
    let merged = ratiolab_runner::merge(std::slice::from_ref(&out), &out, &Stop::default());
    assert_eq!(merged.unwrap().reused, 5);
    let rendered: Rendered = ratiolab_runner::plot(&out, None).unwrap();
    let claim: &ClaimOutcome = &rendered.claims[0];
    assert_eq!((claim.verdict, claim.failed(), claim.cases), (Verdict::Holds, false, 2));
    let table: &Table = rendered.tables[0].1.as_ref().unwrap();
    assert!(table.to_string().contains("13/18") && rendered.figures.len() == 1);
    let nowhere = ratiolab_runner::status(folder.path());
    assert!(matches!(nowhere, Err(ratiolab_runner::Error::Invalid(_))));
    assert_eq!(ratiolab_runner::slurm::STOPPED_AT_DEADLINE, 3);
}
