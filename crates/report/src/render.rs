use std::path::Path;

use rayon::prelude::*;

use crate::files::write_bytes;
use crate::results::{group_by, worst_row};
use crate::{
    Error, Figure, Presentation, Rendered, Results, Table, WorstCase, claims, claims_table,
    figures, html, write_atomically,
};

/// A block with more rows gets no table: its rows are for a program to read.
const MAX_TABLE_ROWS: usize = 2000;

/// Writes `tables/`, `figures/` and `report.html` into `folder`.
pub fn render(
    folder: &Path,
    presentation: &Presentation,
    results: &Results,
    worst: &[WorstCase],
) -> Result<Rendered, Error> {
    let summary = Table::new(["block", "rows", "least ratio", "of"]);
    let mut rendered = Rendered { summary, ..Rendered::default() };
    let write_table = |name: &str, table: &Table, key: &str| {
        write_bytes(
            &folder.join(format!("tables/{name}.md")),
            format!("{}\n{}\n", table.markdown(), crate::escape::markdown(key)),
        )?;
        write_bytes(&folder.join(format!("tables/{name}.tex")), table.latex())
    };
    for (block, rows) in group_by(results.rows(), |row| row.text("block")) {
        if block.contains(['/', '\\']) {
            return Err(Error::Invalid(format!("the block `{block}` cannot name a file")));
        }
        let table = (rows.len() <= MAX_TABLE_ROWS).then(|| Table::of_block(results, &rows));
        table.iter().try_for_each(|table| write_table(block, table, html::KEY))?;
        let least = worst_row(&rows);
        let cells = [block, &rows.len().to_string(), &least.table_cell(), least.text("algorithm")];
        rendered.summary.push(cells);
        rendered.tables.push((block.to_owned(), table));
    }
    for claim in presentation.claims {
        rendered.claims.push(
            claims::judge(claim, results)
                .map_err(|cause| Error::Invalid(format!("claim `{}`: {cause}", claim.name)))?,
        );
    }
    if !rendered.claims.is_empty() {
        write_table("claims", &claims_table(&rendered.claims), &claims::caveat(&rendered.claims))?;
    }
    let file = |figure: &Figure, extension: &str| {
        folder.join(format!("figures/{}.{extension}", figure.name))
    };
    let styled =
        Vec::from_iter(presentation.figures.iter().map(|one| one.styled(presentation.style)));
    let sources = figures::Sources::new(&styled, presentation, results, worst);
    let draw = |figure: &Figure| {
        let drawn = sources
            .draw(figure)
            .map_err(|cause| Error::Invalid(format!("figure `{}`: {cause}", figure.name)))?;
        write_bytes(&file(figure, "svg"), &drawn.svg)?;
        write_bytes(&file(figure, "pdf"), &drawn.pdf)?;
        write_bytes(&file(figure, "png"), &drawn.png)?;
        write_atomically(&file(figure, "csv"), |out| drawn.data.write(out))?;
        Ok(drawn.svg)
    };
    let svgs: Vec<Result<_, Error>> = styled.par_iter().map(draw).collect();
    let svgs = svgs.into_iter().collect::<Result<Vec<_>, _>>()?;
    rendered.figures = presentation.figures.iter().map(|figure| file(figure, "svg")).collect();
    write_bytes(
        &folder.join("report.html"),
        html::report(presentation, results, &rendered, &svgs, worst),
    )?;
    Ok(rendered)
}
