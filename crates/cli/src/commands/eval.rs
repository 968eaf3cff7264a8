use ratiolab_core::{AlgorithmSpec, Instance, Order};
use ratiolab_ratio::{
    Contender, EvalOptions, Evaluation, Method, OneRun, Status, Trace, ratio_text,
};
use ratiolab_report::{Table, number_cell};
use serde_json::json;

use super::info::size_line;
use crate::arguments::{AlgorithmArgs, InstanceArgs};
use crate::console::{stop_on_signals, warn};
use crate::options::Options;
use crate::{Console, Failure};

/// The longest fraction that the table shows. JSON has them all.
const MAX_FRACTION: usize = 30;

/// Measure algorithms' ratios on an instance
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ratiolab gen triangle --nodes 4 | ratiolab eval - --alg greedy,ranking --exact\n  \
    ratiolab gen influencer --out market.json\n  \
    ratiolab eval market.json --alg 'greedy,gain * (1 - exp(rank - 1))' --order random")]
pub struct Eval {
    #[command(flatten)]
    algorithms: AlgorithmArgs,
    #[command(flatten)]
    options: Options<EvalOptions>,
    /// Explain a small instance arrival by arrival
    #[arg(long)]
    trace: bool,
    /// Also give the assignment that each algorithm makes in one run, from the seed
    #[arg(long)]
    assignment: bool,
    #[command(flatten)]
    instance: InstanceArgs,
}

impl Eval {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let mut options = self.options.0.clone();
        options.seed = console.seed.unwrap_or(0);
        let (specs, instance) = (self.algorithms.specs()?, self.instance.read()?);
        let stop = stop_on_signals().within(options.time);
        let contenders: Vec<_> = specs.iter().cloned().map(Contender::Spec).collect();
        let traces = match self.trace {
            true => ratiolab_ratio::traces(&instance, &contenders, &options, &stop)?,
            false => Vec::new(),
        };
        let run = |contender| ratiolab_ratio::run_once(&instance, contender, &options, &stop);
        let runs = contenders
            .iter()
            .filter(|_| self.assignment)
            .map(run)
            .collect::<Result<Vec<_>, _>>()?;
        let evaluate = || ratiolab_ratio::evaluate(&instance, &contenders, &options, &stop);
        let evaluation =
            ratiolab_runner::alone_if(specs.iter().any(AlgorithmSpec::is_class), evaluate)?;
        warn(&evaluation.warnings);
        let mut value = json!(evaluation);
        traces
            .iter()
            .enumerate()
            .for_each(|(place, trace)| value["algorithms"][place]["trace"] = json!(trace));
        for (place, run) in runs.iter().enumerate() {
            let entry = &mut value["algorithms"][place];
            entry["assignment"] = json!(run.assignment);
            entry["assignment_arrivals"] = json!(run.arrivals);
            entry["assignment_value"] = json!(run.value);
        }
        console.show(&value, || {
            let runs = specs.iter().zip(&runs).map(|(spec, run)| run_text(spec, &instance, run));
            let traces = specs.iter().zip(&traces).map(|(spec, trace)| trace_text(spec, trace));
            format!(
                "{}; {}\n{}{}",
                size_line(&instance),
                options.model(instance.objective()),
                summary(&evaluation),
                traces.chain(runs).collect::<String>()
            )
        })
    }
}

/// A value, as a fraction too if that is short.
fn value_text(value: f64, exact: Option<&String>) -> String {
    match exact.filter(|exact| exact.len() <= MAX_FRACTION && exact.contains('/')) {
        Some(exact) => format!("{exact} = {}", number_cell(value)),
        None => number_cell(value),
    }
}

fn summary(evaluation: &Evaluation) -> String {
    let opt = &evaluation.opt;
    let symbol = evaluation.benchmark.symbol();
    let name = if evaluation.order == Order::Iid { format!("E[{symbol}]") } else { symbol.into() };
    let (lower, upper, method) = (number_cell(opt.lower), number_cell(opt.upper), &opt.method);
    let mut text = match (opt.optimal, opt.sampled) {
        (true, false) => format!(
            "{name} = {} (proved, by {method})",
            value_text(opt.lower, opt.value_exact.as_ref())
        ),
        (false, false) => {
            format!("{name} is between {lower} and {upper} (not proved; by {method})")
        }
        (true, true) => format!(
            "{name} is about {:.2} (sampled; each draw solved exactly, by {method})",
            opt.lower
        ),
        (false, true) => format!(
            "{name} is about {:.2} to {:.2} (sampled; draws bracketed, by {method})",
            opt.lower, opt.upper
        ),
    };
    let mut table = Table::new(["algorithm", "value", "ratio", "method"]);
    for measured in &evaluation.algorithms {
        let (value, method) = match (measured.method, measured.samples) {
            (Method::Sampled, Some(samples)) => {
                (format!("{:.4}", measured.value), format!("sampled, {samples} runs, 95% interval"))
            }
            _ => (value_text(measured.value, measured.value_exact.as_ref()), "exact".into()),
        };
        table.push([
            &measured.name,
            &value,
            &evaluation.ratio_text(measured),
            &(method + if opt.optimal { "" } else { "; OPT bracketed" }),
        ]);
    }
    text += &format!("\n\n{table}");
    for measured in &evaluation.algorithms {
        measured.note.iter().for_each(|note| text += &format!("{}: {note}\n", measured.name));
    }
    if !evaluation.differences.is_empty() {
        let mut table = Table::new(["paired difference in ratio", "less", "95% interval"]);
        let status = Status::of_ratio(true, !opt.optimal);
        let runs = evaluation.algorithms.iter().find_map(|measured| measured.samples).unwrap_or(0);
        for pair in &evaluation.differences {
            let difference = match pair.agreed {
                true => format!("none seen: they agreed in every one of the {runs} runs"),
                false => ratio_text(pair.difference, None, status),
            };
            table.push([&pair.first, &pair.second, &difference]);
        }
        text += &format!("\n{table}");
    }
    text
}

fn run_text(spec: &AlgorithmSpec, instance: &Instance, run: &OneRun) -> String {
    let mut table = Table::new(["arrival", "nodes"]);
    for (&arrival, nodes) in run.arrivals.iter().zip(&run.assignment) {
        let names: Vec<_> = nodes.iter().map(|&node| instance.node_name(node)).collect();
        table.push([
            instance.arrival_name(arrival),
            if names.is_empty() { "none".into() } else { names.join(", ") },
        ]);
    }
    format!("\nOne run of {spec}, whose gains add up to {}:\n\n{table}", number_cell(run.value))
}

fn trace_text(spec: &AlgorithmSpec, trace: &Trace) -> String {
    let short = |value: f64| number_cell((value * 1e4).round() / 1e4);
    let mut arrivals = Table::new([
        "arrival",
        "node",
        "p",
        "gain",
        "chosen",
        "offline",
        "adds",
        "offline adds",
        "lost",
    ]);
    for step in &trace.arrivals {
        if step.offers.is_empty() {
            arrivals.push([&step.arrival, "none"]);
        }
        for (place, offer) in step.offers.iter().enumerate() {
            let totals = [step.value, step.optimum, step.optimum - step.value]
                .map(short)
                .into_iter()
                .filter(|_| place == 0);
            let name = if place == 0 { step.arrival.clone() } else { String::new() };
            let cells = [
                name,
                offer.node.clone(),
                short(offer.p),
                short(offer.gain),
                short(offer.chosen),
                if offer.in_optimum { "*" } else { "" }.into(),
            ];
            arrivals.push(cells.into_iter().chain(totals));
        }
    }
    let mut nodes = Table::new(["node", "value", "offline value", "lost"]);
    trace.nodes.iter().for_each(|node| {
        nodes.push([
            node.node.clone(),
            short(node.value),
            short(node.optimum),
            short(node.optimum - node.value),
        ])
    });
    let basis = trace.samples.map_or("exact".into(), |samples| format!("sampled, {samples} runs"));
    format!(
        "\nTrace of {spec} ({basis}). `gain` is averaged over earlier choices, and `chosen` is a \
         probability.\n\n{arrivals}\n{nodes}"
    )
}
