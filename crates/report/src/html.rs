//! The report: one HTML file that needs no other.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ratiolab_core::Instance;

use crate::escape::html;
use crate::{Presentation, Rendered, Results, Table, WorstCase, claims_table, matrix_table};

/// The most worst instances shown, and the most cells in one.
const MAX_INSTANCES: usize = 200;
const MAX_CELLS: usize = 400;
/// The most blocks of a blueprint that is written out.
const MAX_BLOCKS: usize = 60;

const STYLE: &str = "
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 72rem; \
  margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc }
h3 { margin-bottom: .3rem }
.table, pre { overflow-x: auto }
table { border-collapse: collapse; border-block: 2px solid; font-variant-numeric: tabular-nums; \
  font-size: 14px }
th { border-bottom: 1px solid }
th, td { padding: .15rem .7rem; text-align: left }
td + td { white-space: nowrap }
figure { display: inline-block; margin: 0 1.5rem 1.5rem 0; vertical-align: top; max-width: 100% }
img { max-width: 100%; zoom: 1.5 }
figcaption { color: #555 }
details { margin: .3rem 0 }
pre { background: #f4f4f4; padding: .8rem }
";

/// How to read the cells of a table of ratios.
pub const KEY: &str = "A fraction or a plain decimal is exact. a ± b is sampled, with a 95% \
                       interval. [a, b] is a bracket. ≤ a is the worst that a search found; \
                       its ± is sampling error alone, and a longer search may go far lower.";

pub(crate) fn report(
    presentation: &Presentation,
    results: &Results,
    rendered: &Rendered,
    (svgs, typeset): (&[String], &[(Table, String)]),
    worst: &[WorstCase],
) -> String {
    let title = html(presentation.title);
    let mut page = format!(
        "<!doctype html>\n\
         <html lang=\"en\">\n\
         <meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>{title}</title>\n\
         <style>{STYLE}</style>\n\
         <h1>{title}</h1>\n\
         <p>{}</p>\n\
         <p>{KEY}</p>\n",
        html(presentation.description)
    );
    if !rendered.claims.is_empty() {
        page += &format!("<h2>Claims</h2>\n<p>{}</p>\n", crate::claims::caveat(&rendered.claims));
        page += &claims_table(&rendered.claims).html();
    }
    page += if svgs.is_empty() { "" } else { "<h2>Figures</h2>\n" };
    for (figure, svg) in presentation.figures.iter().zip(svgs) {
        let (name, alt) = (html(&figure.name), html(figure.title.as_ref().unwrap_or(&figure.name)));
        page += &format!(
            "<figure><img alt=\"{alt}\" \
             src=\"data:image/svg+xml;base64,{}\"><figcaption>{name}</figcaption></figure>\n",
            STANDARD.encode(svg)
        );
    }
    page += "<h2>Tables</h2>\n";
    for (table, about) in typeset {
        page += &format!("{}<p>{}</p>\n", table.html(), html(about));
    }
    for (block, table) in &rendered.tables {
        let table = table.as_ref().map_or_else(
            || "<p>This block is too long to show; see results.csv.</p>\n".into(),
            |table| table.html(),
        );
        page += &format!("<h3>{}</h3>\n{table}", html(block));
    }
    page += if worst.is_empty() {
        ""
    } else {
        "<h2>Worst instances</h2>\n<p>* marks the offline assignment.</p>\n"
    };
    for case in worst.iter().take(MAX_INSTANCES) {
        let row = results.rows().find(|row| row.text("id") == case.id);
        let outcome =
            row.map(|row| format!(": {} ({})", row.ratio_text(), row.status())).unwrap_or_default();
        let is_small =
            |instance: &Instance| instance.arrival_count() * instance.node_count() <= MAX_CELLS;
        let matrix = match case.large_blueprint() {
            Some(blueprint) if blueprint.blocks().count() > MAX_BLOCKS => {
                format!("<p>It is {}; see worst.json.</p>", crate::blueprint_line(blueprint))
            }
            Some(blueprint) => format!("<pre>{}</pre>", html(&blueprint.to_toml())),
            None => match case.unpadded() {
                Ok((instance, assignment)) if is_small(&instance) => {
                    matrix_table(&instance, &assignment).html()
                }
                _ => "<p>See worst.json.</p>".into(),
            },
        };
        page += &format!(
            "<details><summary>{}{}</summary>\n{matrix}</details>\n",
            html(&case.id),
            html(&outcome)
        );
    }
    page += if worst.len() > MAX_INSTANCES { "<p>The rest are in worst.json.</p>\n" } else { "" };
    page + &format!(
        "<h2>Reproducing</h2>\n\
         <p>With ratiolab {}, in the folder of this report:</p>\n\
         <pre>{}</pre>\n\
         <details><summary>config</summary><pre>{}</pre></details>\n\
         </html>\n",
        html(presentation.version),
        html(presentation.command),
        html(presentation.config)
    )
}
