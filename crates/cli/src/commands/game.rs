use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::value_parser;
use ratiolab_adversary::game::{self, Solution};
use ratiolab_adversary::{Space, Values};
use ratiolab_core::request::{duration, whole};
use ratiolab_core::statistics::Estimate;
use ratiolab_core::{Benchmark, Number, Outcomes};
use ratiolab_instances::ReadOptions;
use ratiolab_report::{Status, Table, matrix_table, number_cell, ratio_text, write_atomically};
use serde_json::json;

use super::info::size_line;
use crate::arguments::read;
use crate::console::{save, stop_on_signals};
use crate::options::Options;
use crate::{Console, Failure};

/// The most instances and policy entries printed. The files have them all.
const MAX_SHOWN: usize = 8;

/// Find the best ratio that any online algorithm can have, on a grid or on one instance
///
/// On a grid, Ctrl-C gives the best bracket so far.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ratiolab game --nodes 3 --arrivals 3 --grid 2 --out hard.json --policy policy.json\n  \
    ratiolab gen cut-triangle --nodes 7 --p 0.1 | ratiolab game --instance - --outcomes revealed")]
pub struct Game {
    /// n, the number of nodes
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..), required_unless_present = "instance")]
    nodes: Option<u32>,
    /// m, the number of arrivals
    #[arg(long, value_name = "M", value_parser = value_parser!(u32).range(1..), required_unless_present = "instance")]
    arrivals: Option<u32>,
    /// The adversary's probabilities are the multiples of 1/K
    #[arg(long, value_name = "K", required_unless_present = "instance")]
    grid: Option<u32>,
    /// In place of a grid, this one instance with its nodes shuffled
    #[arg(long, value_name = "FILE", conflicts_with_all = ["nodes", "arrivals", "grid", "policy"])]
    instance: Option<PathBuf>,
    #[arg(long, help = Outcomes::HELP, default_value = "hidden", hide_default_value = true)]
    outcomes: Outcomes,
    #[arg(long, help = Benchmark::HELP)]
    benchmark: Option<Benchmark>,
    /// The time allowed [default: none, and --work applies]
    #[arg(long, value_name = "T", value_parser = duration)]
    time: Option<Duration>,
    /// The steps allowed, of which a core takes some 3e8 a second. Unlike a time, this gives the
    /// same answer on every machine [default: 1e10]
    #[arg(long, value_name = "N", value_parser = whole::<u64>)]
    work: Option<u64>,
    /// Save the hard distribution as a certificate, which `verify` checks
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Save the whole policy as JSON
    #[arg(long, value_name = "FILE")]
    policy: Option<PathBuf>,
    #[command(flatten, next_help_heading = "The nodes, and reading the instance")]
    reading: Options<ReadOptions>,
}

impl Game {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        match &self.instance {
            Some(file) => self.on_instance(file, console),
            None => self.on_grid(console),
        }
    }

    fn on_instance(&self, file: &Path, console: &Console) -> Result<(), Failure> {
        let (instance, stop) = (read(file, &self.reading.0)?, stop_on_signals().within(self.time));
        let solved = game::solve_shuffled_within(
            &instance,
            self.outcomes,
            self.benchmark,
            self.work,
            &stop,
        )?;
        let is_tight = solved.opt_lower == solved.opt_upper;
        let value = json!({
            "upper": solved.upper.float(),
            "upper_exact": solved.upper.to_string(),
            "objective": instance.objective(), "outcomes": self.outcomes,
            "benchmark": solved.benchmark,
            "opt": {"lower": solved.opt_lower, "upper": solved.opt_upper, "optimal": is_tight},
        });
        console.show(&value, || {
            format!(
                "{}, with its nodes shuffled; {}\n{} is {}{}\n\nbest ratio of any algorithm  ≤ {}\n\nThat is proved in rationals. {}",
                size_line(&instance),
                solved.certificate.model(),
                solved.benchmark.symbol(),
                if is_tight { "" } else { "at least " },
                number_cell(solved.opt_lower),
                match solved.certificate.ratio_at_most() {
                    decimal if !decimal.contains('/') => decimal.to_string(),
                    fraction => format!("{fraction} = {}", number_cell(solved.upper.float())),
                },
                match is_tight {
                    true => "An algorithm that knows the instance reaches it, to twelve decimals.",
                    false => "The benchmark may be higher, and the best ratio then lower.",
                }
            )
        })?;
        self.out.iter().try_for_each(|path| save(path, &solved.certificate.to_json()))
    }

    fn space(&self) -> Result<Space, Failure> {
        let size = |given: Option<u32>| given.expect("it is required with no instance");
        let mut space = Space::new(size(self.arrivals) as usize, size(self.nodes) as usize);
        let mut unused = self.reading.0.clone();
        space.s = unused.s.take().unwrap_or(1);
        space.capacity = unused.capacity.take().unwrap_or(1);
        space.objective = unused.objective.take().unwrap_or_default();
        space.values = Values::Grid(size(self.grid));
        (space.outcomes, space.benchmark) = (self.outcomes, self.benchmark);
        match unused == ReadOptions::default() {
            true => Ok(space),
            false => Err(Failure::bad_input("the options for reading a file need --instance")),
        }
    }

    fn on_grid(&self, console: &Console) -> Result<(), Failure> {
        let space = self.space()?;
        let solution = game::solve(
            &space,
            self.work.unwrap_or(self.time.map_or(game::DEFAULT_WORK, |_| u64::MAX)),
            &stop_on_signals().within(self.time),
        )?;
        let value = json!({
            "objective": space.objective, "lower": solution.lower,
            "upper": solution.upper.float(),
            "upper_exact": solution.upper.to_string(),
            "solved": solution.is_solved(),
            "deterministic": solution.deterministic.float(),
            "deterministic_exact": solution.deterministic.to_string(),
            "instances": solution.instances,
            "distribution": json!(solution.certificate)["distribution"],
        });
        console.show(&value, || {
            format!("The game of {space}\n\n{}\n{}", describe(&solution), first_moves(&solution))
        })?;
        self.out.iter().try_for_each(|path| save(path, &solution.certificate.to_json()))?;
        let Some(path) = &self.policy else { return Ok(()) };
        Ok(write_atomically(path, |out| solution.write_policy(out))?)
    }
}

fn describe(solution: &Solution) -> String {
    let (upper, outcomes) = (solution.upper.float(), solution.certificate.outcomes());
    let value = match solution.is_solved() {
        true => format!("{} = {}", solution.certificate.ratio_at_most(), number_cell(upper)),
        false => {
            ratio_text(
                Estimate { estimate: upper, low: solution.lower, high: upper },
                None,
                Status::Bounded,
            ) + " (not solved yet)"
        }
    };
    let mut text = format!(
        "best randomized ratio     {value}\nbest deterministic ratio  {}\n\nThe upper end is \
         proved in rationals, for every algorithm. The lower end is what a policy\nguarantees on \
         this grid only, computed in floats.\n\nThe hard distribution draws an instance and \
         shuffles its nodes (* marks OPT):\n",
        solution.deterministic
    );
    for (probability, instance, assignment) in outcomes.iter().take(MAX_SHOWN) {
        text +=
            &format!("\nwith probability {probability}\n{}", matrix_table(instance, assignment));
    }
    if outcomes.len() > MAX_SHOWN {
        text += &format!("\nand {} more, which --out saves\n", outcomes.len() - MAX_SHOWN);
    }
    text
}

fn first_moves(solution: &Solution) -> String {
    let mut table = Table::new(["first row", "nodes: probability"]);
    let entries: Vec<_> =
        solution.policy().filter(|entry| entry.rows.len() == 1).take(MAX_SHOWN).collect();
    for entry in &entries {
        let choices: Vec<_> = entry
            .choices
            .iter()
            .map(|(nodes, probability)| format!("{nodes:?}: {probability:.4}"))
            .collect();
        table.push([
            entry.rows[0]
                .iter()
                .map(|&p| number_cell((p * 1e4).round() / 1e4))
                .collect::<Vec<_>>()
                .join(" "),
            choices.join(", "),
        ]);
    }
    let moves = if entries.is_empty() {
        String::new()
    } else {
        format!(" Some of its first moves:\n\n{table}")
    };
    format!(
        "The policy chooses uniformly among nodes that are alike, and --policy FILE saves the \
         rest.{moves}"
    )
}
