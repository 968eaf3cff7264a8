use std::path::PathBuf;

use serde_json::json;

use super::run::rendered_text;
use crate::{Console, Failure};

/// Draw the figures, tables and report again from stored results
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    ratiolab init\n  \
    ratiolab run starter.toml\n  \
    ratiolab plot results/starter --config starter.toml")]
pub struct Plot {
    /// A folder that `run`, `merge`, `search`, `explain` or `tune` has finished
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Take the style, figures, tables and claims from this config [default: the one that drew it last]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl Plot {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let rendered = ratiolab_runner::plot(&self.folder, self.config.as_deref())?;
        crate::console::warn(&rendered.warnings);
        let figures: Vec<_> = rendered.figures.iter().map(|path| path.to_string_lossy()).collect();
        let summary = format!(
            "Wrote {} figures, the tables and report.html in {}",
            figures.len(),
            self.folder.display()
        );
        console.show(&json!({"figures": figures, "claims": rendered.claims}), || {
            rendered_text(&rendered, &summary)
        })
    }
}
