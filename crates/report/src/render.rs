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
    // One that has the name of a block takes the place of that block's own.
    let mut typeset = Vec::new();
    for pivot in presentation.tables {
        let table = pivot
            .typeset(results, [presentation.differences, presentation.times])
            .map_err(|cause| Error::Invalid(format!("table `{}`: {cause}", pivot.name)))?;
        let about = Vec::from_iter(table.caption.iter().chain([&table.key]).cloned()).join(" ");
        write_bytes(
            &folder.join(format!("tables/{}.md", table.name)),
            format!("{}\n{}\n", table.table().markdown(), crate::escape::markdown(&about)),
        )?;
        write_bytes(&folder.join(format!("tables/{}.tex", table.name)), table.latex())?;
        typeset.push((table.table(), about));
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
        let warnings =
            drawn.warnings.iter().map(|warning| format!("figure `{}`: {warning}", figure.name));
        Ok((drawn.svg, Vec::from_iter(warnings)))
    };
    let drawn: Vec<Result<_, Error>> = styled.par_iter().map(draw).collect();
    let (svgs, warnings): (Vec<_>, Vec<_>) = drawn.into_iter().collect::<Result<_, _>>()?;
    rendered.warnings = warnings.concat();
    rendered.figures = presentation.figures.iter().map(|figure| file(figure, "svg")).collect();
    write_bytes(
        &folder.join("report.html"),
        html::report(presentation, results, &rendered, (&svgs, &typeset), worst),
    )?;
    Ok(rendered)
}
