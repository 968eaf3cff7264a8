use std::path::PathBuf;

use ratiolab_core::{AlgorithmSpec, Number, parse_rational};
use ratiolab_guarantee::{Guarantee, ProveRequest};
use serde_json::json;

use crate::arguments::specs;
use crate::console::{save, stop_on_signals, warn};
use crate::options::Options;
use crate::{Console, Failure};

/// Prove a ratio for instances of every size, and one that no algorithm beats
///
/// With no --alg, it designs the rule `priced` for these instances, proves that, and names a better
/// rule if there is one.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ratiolab prove --p-max 0.1 --out theorem.json --latex theorem.tex\n  \
    ratiolab prove --alg lottery\n  \
    ratiolab prove --objective budget --p-max 0.1\n  \
    ratiolab prove --p 1 --alg 'gain * (1 - rank)'")]
pub struct Prove {
    #[command(flatten)]
    request: Options<ProveRequest>,
    /// `best`, `priced`, `discounted`, `split`, `lottery`, `deck`, `greedy`, or p times a falling
    /// function of `open` or of `mass`. With --p 1, also `ranking`, `perturbed-greedy`, or `gain` times
    /// a function of `rank`. On budgets, `priced`, `msvv`, `greedy`, or `bid` times a function of `open`
    #[arg(long, value_name = "A", default_value = "priced", allow_hyphen_values = true)]
    alg: String,
    /// A formula's named parameter
    #[arg(long = "set", value_name = "NAME=X")]
    settings: Vec<String>,
    /// Save both proofs as a certificate, which `verify` checks
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write the theorem with its proof as LaTeX, for an appendix
    #[arg(long, value_name = "FILE")]
    latex: Option<PathBuf>,
}

impl Prove {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let [spec] = &specs(std::slice::from_ref(&self.alg), &self.settings)?[..] else {
            return Err(Failure::bad_input(
                "prove takes one algorithm at a time; a config can sweep several",
            ));
        };
        let (request, stop) = (&self.request.0, stop_on_signals());
        let guarantee = ratiolab_guarantee::prove(spec, request, &stop)?;
        let better = (spec.text() == "priced")
            .then(|| ratiolab_guarantee::better_rule(&guarantee, request, &stop))
            .transpose()?
            .flatten();
        let mut summary = guarantee.summary();
        summary["better"] = json!(
            better
                .as_ref()
                .map(|(rule, lower)| json!({"algorithm": rule.to_string(), "lower_exact": lower}))
        );
        console.show(&summary, || {
            let mention = |(rule, lower)| {
                format!("\n\n{rule} is proved to have {lower} here; --alg best gives that proof.")
            };
            describe(&guarantee) + &better.map_or(String::new(), mention)
        })?;
        warn(guarantee.note().map(String::from).as_slice());
        self.out.iter().try_for_each(|path| save(path, &guarantee.to_json()))?;
        self.latex
            .iter()
            .try_for_each(|path| save(path, &ratiolab_report::guarantee_latex(&guarantee)))
    }
}

fn describe(guarantee: &Guarantee) -> String {
    let rule = guarantee.algorithm().map_or(String::new(), AlgorithmSpec::to_string);
    let lower = match parse_rational(guarantee.lower()) {
        Ok(fraction) if guarantee.lower().contains('/') => {
            format!("{fraction} = {:.6}…", (fraction.float() * 1e6).floor() / 1e6)
        }
        _ => guarantee.lower().into(),
    };
    format!(
        "Under the objective {}, on instances of any size, with {}:\n\n\
lower  {lower:8}  proved: {rule} never does worse\n\
upper  {:width$}  proved: no online algorithm does better on all of them",
        guarantee.objective(),
        guarantee.scope(),
        guarantee.upper(),
        width = lower.chars().count().max(8),
    )
}
