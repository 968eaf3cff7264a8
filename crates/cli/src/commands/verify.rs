use std::path::PathBuf;

use ratiolab_certificate::{Checking, Proof};
use ratiolab_core::Stop;
use ratiolab_core::request::whole;

use crate::console::{note, save};
use crate::{Console, Failure};

/// A check that takes longer says so first.
const LONG_SECONDS: u64 = 30;

/// Check a certificate, in rational arithmetic or by sampling
///
/// A sampled claim is checked on new runs, from a seed of its own unless --seed gives one.
/// It exits 1 if the proof does not prove the claim.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    ratiolab game --nodes 2 --arrivals 2 --grid 1 --out yao.json\n  \
    ratiolab verify yao.json --latex yao.tex")]
pub struct Verify {
    /// A file from the --out of `search`, `game` or `prove`, or from an experiment
    file: PathBuf,
    /// If it is valid, write its claim, with its matrix or table, as LaTeX
    #[arg(long, value_name = "FILE")]
    latex: Option<PathBuf>,
    /// The steps allowed, of which a core takes some 3e8 a second [default: 2e12 for sampling, and
    /// 1e10 for a shuffled instance]
    #[arg(long, value_name = "N", value_parser = whole::<u64>)]
    work: Option<u64>,
    /// For a claim about a Python class, its file. That is run only if it has the claim's hash
    #[arg(long, value_name = "FILE")]
    class: Option<PathBuf>,
}

impl Verify {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let in_file = |error| Failure::bad_input(format!("{}: {error}", self.file.display()));
        let text = ratiolab_instances::read_text(&self.file)?;
        let stop = Stop::default();
        crate::spinner::follow(&stop);
        let proof = Proof::from_json(&text).map_err(in_file)?;
        if let Proof::Sampled(sampled) = &proof
            && let seconds @ LONG_SECONDS.. = sampled.cost().as_secs()
        {
            note(format_args!("note: its samples cost up to {seconds} s of one core"));
        }
        let class = self.class.as_deref().map(ratiolab_instances::read_text).transpose()?;
        let checking = Checking {
            work: self.work,
            class,
            ..ratiolab_adversary::checking(console.seed, &stop)
        };
        let verdict = proof.verify(&checking).map_err(in_file)?;
        console.show(&verdict, || {
            format!(
                "{}: {}\n{}",
                if verdict.valid { "valid" } else { "INVALID" },
                verdict.claim,
                verdict.reason
            )
        })?;
        if !verdict.valid {
            return Err(Failure::check_failed(format!(
                "{} does not prove its claim",
                self.file.display()
            )));
        }
        self.latex.iter().try_for_each(|path| save(path, &proof.latex()))
    }
}
