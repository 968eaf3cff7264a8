use std::path::PathBuf;

use ratiolab_core::AlgorithmSpec;
use ratiolab_guarantee::{Guarantee, ProveRequest};

use crate::arguments::specs;
use crate::console::{save, stop_on_signals, warn};
use crate::options::Options;
use crate::{Console, Failure};

/// Prove a ratio for instances of every size, and one that no algorithm beats
///
/// With no --alg, it designs the rule `priced` for these instances and proves that.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ratiolab prove --p-max 0.1 --out theorem.json --latex theorem.tex\n  \
    ratiolab prove --p-max 0.1 --alg 'gain * open'")]
pub struct Prove {
    #[command(flatten)]
    request: Options<ProveRequest>,
    /// `priced`, `greedy`, or p times a function of `open` or of `mass` that never rises as the
    /// node fills
    #[arg(long, value_name = "A", default_value = "priced", allow_hyphen_values = true)]
    alg: String,
    /// A formula's named parameter
    #[arg(long = "set", value_name = "NAME=X")]
    settings: Vec<String>,
    /// Save both proofs as a certificate, which `verify` checks
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write the theorem and the rule's table as LaTeX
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
        let request = &self.request.0;
        let guarantee = ratiolab_guarantee::prove(spec, request, &stop_on_signals())?;
        let spec = spec.for_p_up_to(&request.p_max);
        console.show(&guarantee.summary(), || describe(&spec, &guarantee))?;
        warn(guarantee.note().map(String::from).as_slice());
        self.out.iter().try_for_each(|path| save(path, &guarantee.to_json()))?;
        self.latex
            .iter()
            .try_for_each(|path| save(path, &ratiolab_report::guarantee_latex(&guarantee)))
    }
}

fn describe(spec: &AlgorithmSpec, guarantee: &Guarantee) -> String {
    format!(
        "On instances of any size and any s, with {}, each p at most {} and each capacity {}:\n\n\
         lower  {:8}  proved: {spec} never does worse\n\
         upper  {:8}  proved: no online algorithm does better on all of them",
        guarantee.weights_text(),
        guarantee.p_max(),
        guarantee.capacity(),
        guarantee.lower(),
        guarantee.upper(),
    )
}
