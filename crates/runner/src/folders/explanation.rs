//! The folder of `explain`.

use std::path::Path;

use ratiolab_adversary::explain::Explanation;
use ratiolab_instances::blueprint::Size;
use ratiolab_report::{Rendered, Status, WorstCase};

use super::{Invocation, Page, add_find, at_size, case, outputs_for, save_blueprint};
use crate::rows::AGAINST;
use crate::{Error, Method};

const LOSSES: &str = "name = \"losses\"\nkind = \"losses\"\nblocks = \"find\"\nheight = 84";
const BLUEPRINT: &str = "name = \"blueprint\"\nkind = \"blueprint\"\nblocks = \"simplest\"";
const SIZES: &str = r#"name = "sizes"
blocks = "simplest"
x = "nodes"
y-label = "ratio of the simplest blueprint"
log-x = true"#;

/// Writes the simplest blueprint, the figures and a report. `command` is the one that explained it.
pub fn save_explanation(
    folder: &Path,
    algorithm: &str,
    explanation: &Explanation,
    command: &Invocation,
) -> Result<Rendered, Error> {
    let Explanation { find, losses, blueprint, sizes, .. } = explanation;
    let (mut outputs, instance) = (outputs_for(find, []), &find.instance.0);
    let size = Size { arrivals: instance.arrival_count(), nodes: instance.node_count() };
    add_find(&case("find", []), size, find, &mut outputs);
    outputs.worst[0].losses = Some(losses.clone());
    for (size, measured) in sizes {
        let (case, samples) = (at_size("simplest", *size), measured.evidence.samples());
        let id = outputs.id(&case, None);
        let cells = outputs
            .cells(&case, find.model())
            .size("eval", size.arrivals, size.nodes, blueprint.s)
            .text("algorithm", algorithm)
            .show("order", Some(find.order))
            .show(AGAINST, find.against.as_ref())
            .numbers(["value", "opt_lower"], [measured.value, measured.opt_lower])
            .show("method", Some(samples.map_or(Method::Exact, |_| Method::Sampled)))
            .show("samples", samples)
            .text("id", &id)
            .ratio(measured.ratio_to_assignment(), None, Status::WorstFound);
        outputs.results.push(cells.0);
        if *size == blueprint.size {
            outputs.worst.push(WorstCase {
                id,
                blueprint: Some(blueprint.clone()),
                ..WorstCase::default()
            });
        }
    }
    save_blueprint(&folder.join("simplest.toml"), blueprint)?;
    let page = Page {
        title: &format!("Why {algorithm} loses"),
        description: "`find` is the instance that was explained, and `simplest` is a shorter blueprint \
                      that is about as bad. Each ratio divides by an offline assignment, so the true \
                      one is at most that.",
        figures: [LOSSES, BLUEPRINT, SIZES].map(String::from).into(),
        command,
    };
    page.save(folder, &outputs)
}
