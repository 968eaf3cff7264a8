use std::path::PathBuf;

use serde_json::json;

use crate::console::save;
use crate::{Console, Failure};

const TEMPLATES: [(&str, &str); 2] = [
    ("paper.toml", include_str!("../../templates/paper.toml")),
    ("starter.toml", include_str!("../../templates/starter.toml")),
];

/// Write the paper's config and a commented starter
///
/// A file that is already there is left as it is.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ratiolab init\n  ratiolab run starter.toml")]
pub struct Init {
    /// Where to write them
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
}

impl Init {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let (mut written, mut kept) = (Vec::new(), Vec::new());
        for (name, text) in TEMPLATES {
            let path = self.folder.join(name);
            let cannot_tell =
                |error| Failure::bad_input(format!("cannot read {}: {error}", path.display()));
            if path.try_exists().map_err(cannot_tell)? {
                kept.push(path.display().to_string());
            } else {
                save(&path, text)?;
                written.push(path.display().to_string());
            }
        }
        console.show(&json!({"written": written, "kept": kept}), || {
            let lines = written
                .iter()
                .map(|path| format!("Wrote {path}\n"))
                .chain(kept.iter().map(|path| format!("Kept {path}, which was already there\n")));
            format!(
                "{}Next: ratiolab run {}",
                lines.collect::<String>(),
                self.folder.join(TEMPLATES[0].0).display()
            )
        })
    }
}
