//! Saving a search of every size as a folder like an experiment's.

use std::path::Path;

use ratiolab_adversary::Survey;
use ratiolab_report::{Figure, Presentation, Rendered, write_atomically};

use crate::Error;
use crate::plan::Plan;
use crate::rows::Case;
use crate::syntax::Point;
use crate::tasks::search::rows::{Searched, add_row};

const SIZES: &str = r#"name = "sizes"
x = "nodes"
x-label = "arrivals and nodes, at most"
log-x = true
lines = ["1/2", "1 - 1/e"]"#;
const BLUEPRINT: &str = "name = \"blueprint\"\nkind = \"blueprint\"";
const INSTANCE: &str = "name = \"instance\"\nkind = \"instance\"";

/// Writes the table, each size's certificate and blueprint, the figures and a report. `command` is
/// the one that made the survey.
pub fn save_survey(
    folder: &Path,
    survey: &Survey,
    s: usize,
    command: &str,
) -> Result<Rendered, Error> {
    let mut plan = Plan { searches_blocks: true, ..Plan::default() };
    if !survey.worst().finding.model().is_papers() {
        plan.name_model();
    }
    let mut outputs = plan.empty_outputs();
    for (size, finding) in &survey.sizes {
        let cells = Point::from([("nodes".into(), size.nodes.to_string())]).into();
        let case = Case { block: "sizes".into(), cells, repeat: None, tasks: 0..0 };
        let searched = Searched {
            size: *size,
            s,
            seed: None,
            is_exhaustive: false,
            evaluations: None,
            lines: &[],
            chosen: &[],
        };
        add_row(&case, searched, finding, &mut outputs);
    }
    outputs.write(folder)?;
    for case in &outputs.worst {
        let Some(blueprint) = &case.blueprint else { continue };
        let path = folder.join(format!("blueprints/{}.toml", case.id));
        write_atomically(&path, |out| out.write_all(blueprint.to_toml().as_bytes()))?;
    }
    let has_blueprint = survey.worst().finding.blueprint.is_some();
    // Sizes that were not tried repeat a smaller find, and would bend a fitted curve flat.
    let sizes = format!("{SIZES}\nfit = {}", survey.is_whole());
    let figures: Vec<Figure> = [&sizes, INSTANCE]
        .into_iter()
        .chain(has_blueprint.then_some(BLUEPRINT))
        .map(|text| toml::from_str(text).expect("these figures are well formed"))
        .collect();
    let presentation = Presentation {
        title: "The worst ratio found at each size",
        description: "Each ratio bounds the competitive ratio from above. The fitted curve is an \
                      extrapolation, and proves nothing.",
        claims: &[],
        figures: &figures,
        style: &Default::default(),
        command,
        config: "",
        version: env!("CARGO_PKG_VERSION"),
    };
    Ok(ratiolab_report::render(folder, &presentation, &outputs.results, &outputs.worst)?)
}
