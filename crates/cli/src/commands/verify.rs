use std::path::PathBuf;

use ratiolab_adversary::{Certificate, Verdict};
use ratiolab_core::Stop;
use ratiolab_guarantee::Guarantee;
use ratiolab_report::{certificate_latex, guarantee_latex};

use crate::console::save;
use crate::{Console, Failure};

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
}

impl Verify {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let in_file = |error| Failure::bad_input(format!("{}: {error}", self.file.display()));
        let text = ratiolab_instances::read_text(&self.file)?;
        let stop = Stop::default();
        crate::spinner::follow(&stop);
        if Guarantee::is_format_of(&text) {
            let guarantee = Guarantee::from_json(&text).map_err(in_file)?;
            let verdict = guarantee.verify(&stop).map_err(in_file)?;
            return self.conclude(console, &verdict, || guarantee_latex(&guarantee));
        }
        let certificate = Certificate::from_json(&text).map_err(in_file)?;
        let verdict = match console.seed {
            Some(seed) => certificate.verify_with_seed(seed, &stop),
            None => certificate.verify(&stop),
        };
        self.conclude(console, &verdict.map_err(in_file)?, || certificate_latex(&certificate))
    }

    fn conclude(
        &self,
        console: &Console,
        verdict: &Verdict,
        latex: impl Fn() -> String,
    ) -> Result<(), Failure> {
        console.show(verdict, || {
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
        self.latex.iter().try_for_each(|path| save(path, &latex()))
    }
}
