//! The folder of a search of every size.

use std::path::Path;

use ratiolab_adversary::Survey;
use ratiolab_report::Rendered;

use super::{Invocation, Page, add_find, at_size, outputs_for, save_blueprint};
use crate::Error;

const SIZES: &str = r#"name = "sizes"
x = "nodes"
x-label = "arrivals and nodes, at most"
log-x = true
lines = ["1/2", "1 - 1/e"]"#;
const BLUEPRINT: &str = "name = \"blueprint\"\nkind = \"blueprint\"";
const INSTANCE: &str = "name = \"instance\"\nkind = \"instance\"";

/// Writes the table, each size's certificate and blueprint, the figures and a report. `command` is
/// the one that made the survey. The worst find of all is also `worst.toml`.
pub fn save_survey(
    folder: &Path,
    survey: &Survey,
    command: &Invocation,
) -> Result<Rendered, Error> {
    let worst = survey.worst().finding;
    let mut outputs = outputs_for(&worst, []);
    for (size, finding) in &survey.sizes {
        add_find(&at_size("sizes", *size), *size, finding, &mut outputs);
    }
    for case in &outputs.worst {
        let Some(blueprint) = &case.blueprint else { continue };
        save_blueprint(&folder.join(format!("blueprints/{}.toml", case.id)), blueprint)?;
    }
    save_blueprint(&folder.join("worst.toml"), &worst.as_member())?;
    let sizes = format!("{SIZES}\nfit = {}", survey.trend().is_some());
    let drawings = [INSTANCE].into_iter().chain(worst.blueprint.is_some().then_some(BLUEPRINT));
    let page = Page {
        title: "The worst ratio found at each size",
        description: "Each ratio bounds the competitive ratio from above. A size has a marker only if it \
                      gave a worse instance than the size before. A fitted curve is an extrapolation, \
                      and proves nothing.",
        figures: [sizes].into_iter().chain(drawings.map(String::from)).collect(),
        command,
    };
    page.save(folder, &outputs)
}
