use std::path::PathBuf;

use ratiolab_adversary::tuning::{Constants, Round, Tuned};
use ratiolab_adversary::{SearchRequest, Space};
use ratiolab_core::AlgorithmSpec;
use ratiolab_core::algorithms::Ranges;
use ratiolab_ratio::Status;
use ratiolab_report::{Table, number_cell};
use ratiolab_runner::{TuneOptions, TuneRequest, Tuning, default_folder, save_tuning};
use serde_json::json;

use super::search::text::{basis, ratio};
use crate::arguments::{OneAlgorithm, algorithm_words, command_as_typed};
use crate::console::{note, save, stop_on_signals, warn};
use crate::options::Options;
use crate::{Console, Failure};

/// The winner's certificate, in the folder.
const WINNER: &str = "winner.json";

/// Choose an algorithm's constants for its worst case
///
/// It takes turns: it picks the constants that do best on all finds so far, and attacks them. A fresh
/// attack judges the winner. Ctrl-C gives the best so far.
#[derive(clap::Args)]
#[command(
    mut_arg("nodes", |nodes| nodes.help("n, the number of nodes [default: 1000, or 5 for a class]")),
    mut_arg("time", |time| time.help("How long to tune [default: 280s, or at most 50s by proof]")),
    mut_arg("exhaustive", |flag| flag.hide(true)),
    mut_arg("until", |option| option.hide(true)),
    after_help = "Examples:\n  \
    ratiolab tune --alg 'draw: gain^k' --range k=1..8 --nodes 3 --time 3s\n  \
    ratiolab tune --alg 'gain * steps(rank, 1, a, b)' --range a,b=0..1 --nodes 40 --time 5s\n  \
    ratiolab tune --alg 'gain * (1 - a * exp(rank - 1))' --range a=0.3..1 --by proof --p 1"
)]
pub struct Tune {
    #[command(flatten)]
    algorithm: OneAlgorithm,
    /// A constant to tune, with its range. Several may share one, as in a,b,c=0..1
    #[arg(long = "range", value_name = "NAME=LOW..HIGH", required = true)]
    ranges: Vec<String>,
    #[command(flatten)]
    options: Options<TuneOptions>,
    #[command(flatten)]
    search: Options<SearchRequest>,
    /// Save the winner's certificate: of its worst find, or of its proof
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The folder for the figures, the certificate and the pool [default: results/tune-NAME]
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
}

fn listed(constants: &Constants) -> String {
    Vec::from_iter(constants.iter().map(|(name, value)| format!("{name} = {value}"))).join(", ")
}

impl Tune {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let ranges = Ranges::parse(&self.ranges)?;
        let spec = self.algorithm.with_ranges(&ranges)?;
        let request =
            TuneRequest { ranges, search: self.search.0.clone(), options: self.options.0.clone() };
        let space = request.space(spec.is_class())?;
        warn(&request.search.read_pool()?.1);
        let report = |Round { number, constants, before, after, finds }: &Round| {
            let before = before.map_or(String::new(), |before| format!(" from {before:.4}"));
            note(format_args!(
                "round {number} of {}: {} is brought{before} to {after:.4}; {finds} finds",
                request.rounds(),
                listed(constants)
            ));
        };
        let (seed, stop) = (console.seed.unwrap_or(0), stop_on_signals());
        let tuning =
            ratiolab_runner::alone_if(spec.is_class(), || request.run(&spec, seed, &stop, report))?;
        let folder = self.folder.clone().unwrap_or_else(|| default_folder("tune", spec.text()));
        let (winner, mut summary) = (spec.with_constants(tuning.constants())?, tuning.summary());
        (summary["algorithm"], summary["folder"]) =
            (json!(winner.to_string()), json!(folder.to_string_lossy()));
        console.show(&summary, || {
            let (answer, next) = match &tuning {
                Tuning::Searched(tuned) => {
                    let find = self.out.clone().unwrap_or(folder.join(WINNER));
                    let mut words = vec!["explain".into(), find.to_string_lossy().into_owned()];
                    words.extend(algorithm_words(&winner).into_iter().filter(|_| spec.is_class()));
                    let pool = format!("--pool {} goes on from its finds.", folder.display());
                    (
                        searched(tuned, &winner, &space),
                        format!(
                            "{pool}\nNext: {}",
                            ratiolab_runner::command_line(words.into_iter())
                        ),
                    )
                }
                Tuning::Proved(proved) => (
                    format!(
                        "ratio ≥ {} (proved)\nfor {winner}, on instances of any size with {}.\n\n\
                         It is the best of {} proofs; other constants may be proved to have more.",
                        proved.guarantee.lower(),
                        proved.guarantee.scope(),
                        proved.evaluations
                    ),
                    "Its certificate is there too.".into(),
                ),
            };
            let mut table = Table::new(["constant", "chosen", "not told apart from it"]);
            for ((name, value), [low, high]) in
                tuning.constants().iter().zip(tuning.plausible().values())
            {
                table.push([
                    name,
                    value,
                    &format!("{} to {}", number_cell(*low), number_cell(*high)),
                ]);
            }
            format!(
                "{answer}\n\n{table}\nThe figures are in {}; start with report.html. {next}",
                folder.display()
            )
        })?;
        let saved = self.out.clone().into_iter().chain([folder.join(WINNER)]);
        tuning
            .certificate()
            .iter()
            .try_for_each(|text| saved.clone().try_for_each(|path| save(&path, text)))?;
        request.add_to_pool(&tuning)?;
        Ok(save_tuning(
            &folder,
            (spec.text(), &space),
            &tuning,
            &command_as_typed("tune", console.seed, None),
        )
        .map(drop)?)
    }
}

fn searched(tuned: &Tuned, winner: &AlgorithmSpec, space: &Space) -> String {
    let attack = match tuned.before_attack {
        Some(before) => format!("A fresh attack on the winner started from {before:.4}."),
        None => "IT WAS STOPPED BEFORE THE LAST ATTACK, so this may be far too high.".into(),
    };
    format!(
        "worst ratio {}\nfor {winner} on {space}, after {} rounds\n\n{}\n\
         This is the worst found, and no guarantee. {attack}\n\
         Other constants count as worse only where a find puts them more than {:.4} below it.",
        ratio(&tuned.finding, Status::WorstFound),
        tuned.rounds,
        basis(&tuned.finding),
        tuned.margin
    )
}
