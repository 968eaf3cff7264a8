use std::path::PathBuf;
use std::time::Duration;

use ratiolab_adversary::Values;
use ratiolab_adversary::game::{self, Solution};
use ratiolab_core::Number;
use ratiolab_core::request::duration;
use ratiolab_core::statistics::Estimate;
use ratiolab_report::{Status, Table, matrix_table, number_cell, ratio_text, write_atomically};
use serde_json::json;

use crate::arguments::SizeArgs;
use crate::console::{save, stop_on_signals};
use crate::{Console, Failure};

/// The most instances and policy entries printed. The files have them all.
const MAX_SHOWN: usize = 8;

/// Find the best ratio that any online algorithm can have on a grid
///
/// Ctrl-C gives the best bracket so far.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    ratiolab game --nodes 3 --arrivals 3 --grid 2 --out hard.json --policy policy.json")]
pub struct Game {
    #[command(flatten)]
    size: SizeArgs,
    /// The adversary's probabilities are the multiples of 1/K
    #[arg(long, value_name = "K")]
    grid: u32,
    /// The time allowed [default: a fixed amount of work, which repeats]
    #[arg(long, value_name = "T", value_parser = duration)]
    time: Option<Duration>,
    /// Save the hard distribution as a certificate, which `verify` checks
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Save the whole policy as JSON
    #[arg(long, value_name = "FILE")]
    policy: Option<PathBuf>,
}

impl Game {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let space = self.size.space(Values::Grid(self.grid));
        let solution = game::solve(
            &space,
            self.time.map_or(game::DEFAULT_WORK, |_| u64::MAX),
            &stop_on_signals().within(self.time),
        )?;
        let value = json!({
            "lower": solution.lower,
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
        Ok(write_atomically(path, |out| {
            write!(out, "{{\"version\": 1, \"guarantee\": {}, \"entries\": [", solution.lower)?;
            for (place, entry) in solution.policy().enumerate() {
                write!(out, "{}\n{}", if place == 0 { "" } else { "," }, json!(entry))?;
            }
            writeln!(out, "\n]}}")
        })?)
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
