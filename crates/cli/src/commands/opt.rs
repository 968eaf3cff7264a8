use std::time::Duration;

use ratiolab_core::request::{duration, whole};
use ratiolab_core::{Benchmark, Model, Names, Number, Order, Outcomes};
use ratiolab_report::{Table, number_cell};
use serde_json::json;

use super::info::size_line;
use crate::arguments::InstanceArgs;
use crate::console::{stop_on_signals, warn};
use crate::{Console, Failure};

/// The most arrivals whose nodes the table lists. JSON has them all.
const MAX_LISTED: usize = 50;

/// Find the offline optimum, or a bracket around it
///
/// Ctrl-C gives the best valid bracket so far.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    ratiolab gen influencer --nodes 300 --arrivals 900 | ratiolab opt - --time 2s")]
pub struct Opt {
    /// The time allowed [default: none, and --work applies]
    #[arg(long, value_name = "T", value_parser = duration)]
    time: Option<Duration>,
    /// The steps allowed, of which a core takes some 3e8 a second. Unlike a time, this gives the
    /// same answer on every machine [default: 1e9]
    #[arg(long, value_name = "N", value_parser = whole::<u64>)]
    work: Option<u64>,
    /// Prove the optimum in rationals
    #[arg(long)]
    exact: bool,
    #[arg(long, help = Outcomes::HELP, default_value = "hidden", hide_default_value = true)]
    outcomes: Outcomes,
    #[arg(long, help = Benchmark::HELP)]
    benchmark: Option<Benchmark>,
    #[command(flatten)]
    instance: InstanceArgs,
}

impl Opt {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let started = std::time::Instant::now();
        let instance = self.instance.read()?;
        let stop =
            stop_on_signals().within(self.time.map(|time| time.saturating_sub(started.elapsed())));
        let work =
            self.work.unwrap_or(self.time.map_or(ratiolab_offline::DEFAULT_WORK, |_| u64::MAX));
        stop.progress().begin("finding the optimum", None);
        let model @ Model { objective, benchmark, .. } =
            Model::new(instance.objective(), Order::Given, self.outcomes, self.benchmark);
        model.check()?;
        let optimum =
            ratiolab_offline::solve_benchmark(&instance, benchmark, self.exact, work, &stop)?;
        warn(&optimum.warnings);
        let (exact, labels) = (optimum.exact.as_ref().map(ToString::to_string), instance.labels());
        #[derive(serde::Serialize)]
        struct Output<'a> {
            #[serde(flatten)]
            summary: serde_json::Value,
            assignment: Option<&'a ratiolab_core::Assignment>,
            #[serde(skip_serializing_if = "Names::is_empty")]
            arrival_labels: &'a Names,
            #[serde(skip_serializing_if = "Names::is_empty")]
            node_labels: &'a Names,
        }
        let mut summary = json!({
            "lower": optimum.lower,
            "upper": optimum.upper,
            "optimal": optimum.optimal,
            "method": optimum.method,
            "objective": objective, "outcomes": self.outcomes,
            "benchmark": benchmark,
        });
        if benchmark == Benchmark::Lp {
            let row = |row: &Vec<(_, ratiolab_core::Rational)>| {
                row.iter()
                    .map(|(node, share)| json!((node, share.float())))
                    .collect::<serde_json::Value>()
            };
            summary["shares"] = optimum.shares.iter().map(row).collect();
        }
        exact.iter().for_each(|exact| summary["value_exact"] = json!(exact));
        let output = Output {
            summary,
            assignment: benchmark.is_fixed().then_some(&optimum.assignment),
            arrival_labels: &labels.arrivals,
            node_labels: &labels.nodes,
        };
        console.show(&output, || {
            let (lower, upper, method) =
                (number_cell(optimum.lower), number_cell(optimum.upper), &optimum.method);
            let name = benchmark.symbol();
            let value = match optimum.optimal {
                true => format!(
                    "{name} = {}{lower} (proved, by {method})",
                    exact.map(|exact| format!("{exact} = ")).unwrap_or_default()
                ),
                false => format!(
                    "{name} is between {lower} and {upper} (not proved; a gap of {:.2e}, by {method})",
                    optimum.upper / optimum.lower - 1.0
                ),
            };
            let mut table = Table::new(["arrival", "nodes"]);
            for (arrival, nodes) in instance.arrivals().zip(&optimum.assignment).take(MAX_LISTED) {
                table.push([
                    instance.arrival_name(arrival),
                    nodes
                        .iter()
                        .map(|&node| instance.node_name(node))
                        .collect::<Vec<_>>()
                        .join(", "),
                ]);
            }
            let listing = match benchmark {
                Benchmark::Fixed if instance.arrival_count() <= MAX_LISTED => table.to_string(),
                Benchmark::Fixed => "--json gives the assignment.".into(),
                Benchmark::Lp => "--json gives the fractional assignment.".into(),
                _ => String::new(),
            };
            format!("{}; objective {objective}, benchmark {benchmark}\n{value}\n\n{listing}", size_line(&instance))
        })
    }
}
