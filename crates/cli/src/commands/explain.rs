use std::path::PathBuf;

use ratiolab_adversary::explain::{ExplainRequest, Explanation, Losses, Subject};
use ratiolab_core::Order;
use ratiolab_instances::blueprint::group_name;
use ratiolab_ratio::{Contender, Status, ratio_text};
use ratiolab_report::{Table, blueprint_line};
use ratiolab_runner::{default_folder, save_explanation};
use serde_json::json;

use super::search::text::{basis, ratio, significant};
use crate::arguments::{InstanceArgs, OneAlgorithm, command_as_typed};
use crate::console::{save, stop_on_signals};
use crate::options::Options;
use crate::{Console, Failure};

/// The most blocks that are listed at each end, and in a blueprint that is printed.
const LISTED: usize = 5;
const PRINTED: usize = 12;

/// Show why an algorithm does badly on a find, a blueprint or an instance
///
/// It gives where the value is lost, the simplest blueprint that is about as bad, and that one's ratio
/// at sizes up to 4000. A certificate names its own algorithm and model.
#[derive(clap::Args)]
#[command(mut_arg("alg", |alg| alg.required(false)), after_help = "Example:\n  \
    ratiolab gen half-dense --nodes 40 --out find.json\n  \
    ratiolab explain find.json --alg uniform --time 3s --out simple.toml")]
pub struct Explain {
    #[command(flatten)]
    algorithm: OneAlgorithm,
    #[command(flatten)]
    request: Options<ExplainRequest>,
    /// Save the simplest blueprint here too
    #[arg(long, value_name = "BLUEPRINT")]
    out: Option<PathBuf>,
    /// The folder for the figures and the blueprint [default: results/explain-NAME]
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
    #[command(flatten)]
    instance: InstanceArgs,
}

impl Explain {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let subject = match Subject::read(&self.instance.file)? {
            Some(subject) => subject.under(self.instance.objective()),
            None => self.instance.read()?.into(),
        };
        let spec = match (&subject.algorithm, self.algorithm.alg.is_empty()) {
            (_, false) => self.algorithm.spec("explain")?,
            (Some(spec), true) if self.algorithm.settings.is_empty() => spec.clone(),
            _ => return Err(Failure::bad_input("say which algorithm to explain, with --alg")),
        };
        let (name, is_class, contender) =
            (spec.to_string(), spec.is_class(), Contender::Spec(spec));
        let (seed, stop) = (console.seed.unwrap_or(0), stop_on_signals());
        let explanation = ratiolab_runner::alone_if(is_class, || {
            self.request.0.run(&subject, &contender, seed, &stop)
        })?;
        let folder = self.folder.clone().unwrap_or_else(|| default_folder("explain", &name));
        let mut summary = explanation.summary();
        (summary["algorithm"], summary["folder"]) = (json!(name), json!(folder.to_string_lossy()));
        console.show(&summary, || {
            format!(
                "ratio {}\nof {name} on this {} instance, under the objective {}. {}\n\n{}\n{}\nThe figures and simplest.toml are in {}; start with report.html.",
                ratio(&explanation.find, Status::WorstFound),
                explanation.find.reached(), explanation.find.objective,
                basis(&explanation.find),
                losses(&explanation),
                simplest(&explanation),
                folder.display()
            )
        })?;
        self.out.iter().try_for_each(|path| save(path, &explanation.blueprint.to_toml()))?;
        Ok(save_explanation(
            &folder,
            &name,
            &explanation,
            &command_as_typed("explain", console.seed, Some(&self.instance.file)),
        )
        .map(drop)?)
    }
}

fn values([algorithm, optimum]: [f64; 2]) -> [String; 3] {
    let lost = Some(optimum - algorithm).filter(|lost| lost.abs() > 1e-9 * optimum).unwrap_or(0.0);
    [algorithm, optimum, lost].map(|value| significant(value, 3))
}

fn losses(Explanation { find, losses, .. }: &Explanation) -> String {
    let Losses { rows, nodes, blocks, samples } = losses;
    let other = find.against.as_ref().map_or("optimum".into(), ToString::to_string);
    let table = |header: [&str; 2], lines: Vec<([String; 2], [f64; 2])>| {
        let mut table = Table::new(header.into_iter().chain(["algorithm", &other, "lost"]));
        lines
            .into_iter()
            .for_each(|(names, pair)| table.push(names.into_iter().chain(values(pair))));
        table
    };
    let phases =
        (1..).zip(rows).map(|(phase, rows): (usize, _)| [phase.to_string(), rows.to_string()]);
    let groups =
        nodes.iter().enumerate().map(|(group, nodes)| [group_name(group), nodes.to_string()]);
    let mut blocks = blocks.clone();
    blocks.sort_by(|a, b| (a.algorithm - a.optimum).total_cmp(&(b.algorithm - b.optimum)));
    blocks.drain(
        LISTED.min(blocks.len())..blocks.len().saturating_sub(LISTED).max(LISTED.min(blocks.len())),
    );
    let named = blocks.iter().map(|block| {
        ([(block.phase + 1).to_string(), group_name(block.group)], [block.algorithm, block.optimum])
    });
    let caveat = match find.against.is_none()
        && (find.order == Order::Iid || !find.benchmark.is_fixed())
    {
        true => {
            " `optimum` is one assignment of the rows as they are, and not what the ratio divides by."
        }
        false => "",
    };
    format!(
        "Where the value is lost ({}).{caveat}\n\n{}\n{}\nThe blocks that lose most, and those to which the algorithm is lured:\n\n{}",
        samples.map_or("exact".into(), |samples| format!("sampled, {samples} runs")),
        table(["phase", "arrivals"], phases.zip(losses.totals(true)).collect()),
        table(["group", "nodes"], groups.zip(losses.totals(false)).collect()),
        table(["phase", "group"], named.collect()),
    )
}

fn simplest(explanation: &Explanation) -> String {
    let Explanation { blueprint, sizes, loss, .. } = explanation;
    let mut text = match explanation.is_within_loss {
        true => {
            format!("The simplest found within a loss of {loss} is {}.", blueprint_line(blueprint))
        }
        false => format!(
            "NO BLUEPRINT WITHIN A LOSS OF {loss} WAS FOUND. The nearest is {}.",
            blueprint_line(blueprint)
        ),
    };
    if !explanation.grows {
        text += " Its ratio rose however its parts grew, so a larger size only adds idle rows and nodes.";
    }
    if blueprint.blocks().count() <= PRINTED {
        text += &format!("\n\n{}", blueprint.to_toml().trim_end());
    }
    let mut table = Table::new(["size", "its ratio"]);
    for (size, measured) in sizes {
        table.push([size.to_string(), ratio_text(measured.ratio, None, Status::WorstFound)]);
    }
    format!("{text}\n\n{table}")
}
