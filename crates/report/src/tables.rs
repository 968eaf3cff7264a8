//! Tables for a terminal, Markdown, LaTeX and HTML.

use std::fmt;

use ratiolab_certificate::latex;

use crate::results::{Row, group_by};
use crate::{Results, escape};

/// With more algorithms than this, they run down the table and not across.
const MAX_ACROSS: usize = 4;

/// A header and rows of text. It displays with aligned columns.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table {
    /// The header, then the rows.
    lines: Vec<Vec<String>>,
    /// The line and the column of each cell in bold.
    bold: Vec<(usize, usize)>,
}

impl Table {
    /// A table with this header.
    pub fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        let mut table = Self::default();
        table.push(header);
        table
    }

    /// Adds a row.
    pub fn push(&mut self, cells: impl IntoIterator<Item = impl ToString>) {
        self.lines.push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }

    /// Adds a row of cells, each with whether it is bold.
    pub(crate) fn push_marked(&mut self, cells: &[(String, bool)]) {
        let line = self.lines.len();
        self.bold.extend(
            (0..cells.len()).filter(|&column| cells[column].1).map(|column| (line, column)),
        );
        self.push(cells.iter().map(|cell| &cell.0));
    }

    /// The ratios of one block: a line per point of its sweep and a column per algorithm.
    pub(crate) fn of_block(results: &Results, rows: &[Row]) -> Self {
        let varies =
            |column: &&str| rows.iter().any(|row| row.text(column) != rows[0].text(column));
        let mut varying: Vec<_> = results.point_columns().filter(varies).collect();
        if varying.contains(&"instance") {
            varying.retain(|column| !["arrivals", "nodes"].contains(column));
        }
        if rows[0].text("kind") == "tune" {
            varying.extend(
                rows[0].constants().filter(|name| !varying.contains(name)).collect::<Vec<_>>(),
            );
        }
        if varying.is_empty() {
            let has_no_size = rows[0].text("kind") == "prove";
            varying =
                if has_no_size { ["p-max", "capacity"] } else { ["arrivals", "nodes"] }.into();
        }
        let algorithms: Vec<_> =
            group_by(rows, |row| row.text("algorithm")).into_iter().map(|(name, _)| name).collect();
        let points =
            group_by(rows, |row| varying.iter().map(|column| row.text(column)).collect::<Vec<_>>());
        let cell = |rows: &[&Row], algorithm: &str| {
            rows.iter()
                .find(|row| row.text("algorithm") == algorithm)
                .map_or_else(String::new, |row| row.table_cell())
        };
        if algorithms.len() > MAX_ACROSS && points.len() < algorithms.len() {
            let mut table = Self::new(
                [format!("algorithm \\ {}", varying.join(", "))]
                    .into_iter()
                    .chain(points.iter().map(|(point, _)| point.join(", "))),
            );
            for algorithm in algorithms {
                table.push(
                    [algorithm.to_owned()]
                        .into_iter()
                        .chain(points.iter().map(|(_, rows)| cell(rows, algorithm))),
                );
            }
            return table;
        }
        let mut table = Self::new(varying.iter().chain(&algorithms));
        for (point, rows) in &points {
            table.push(
                point
                    .iter()
                    .map(|&cell| cell.to_owned())
                    .chain(algorithms.iter().map(|algorithm| cell(rows, algorithm))),
            );
        }
        table
    }

    fn joined(
        &self,
        escape: impl Fn(&str) -> String,
        (open, between, close): (&str, &str, &str),
        [start_bold, end_bold]: [&str; 2],
    ) -> (String, String) {
        let line = |line: usize| {
            let cell = |(column, text): (usize, &String)| match self.bold.contains(&(line, column))
            {
                true => format!("{start_bold}{}{end_bold}", escape(text)),
                false => escape(text),
            };
            format!(
                "{open}{}{close}\n",
                Vec::from_iter(self.lines[line].iter().enumerate().map(cell)).join(between)
            )
        };
        (line(0), (1..self.lines.len()).map(line).collect())
    }

    pub(crate) fn markdown(&self) -> String {
        let (header, body) = self.joined(escape::markdown, ("| ", " | ", " |"), ["**"; 2]);
        format!("{header}{}|\n{body}", "|---".repeat(self.lines[0].len()))
    }

    /// A `tabular` for the booktabs package.
    pub(crate) fn latex(&self) -> String {
        let (header, body) = self.joined(latex::text, ("", " & ", " \\\\"), ["\\textbf{", "}"]);
        let columns = "l".repeat(self.lines[0].len());
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\
             \\toprule\n\
             {header}\\midrule\n\
             {body}\\bottomrule\n\
             \\end{{tabular}}\n"
        )
    }

    pub(crate) fn html(&self) -> String {
        let (header, _) =
            self.joined(escape::html, ("<tr><th>", "</th><th>", "</th></tr>"), [""; 2]);
        let (_, body) =
            self.joined(escape::html, ("<tr><td>", "</td><td>", "</td></tr>"), ["<b>", "</b>"]);
        format!("<div class=\"table\"><table>\n{header}{body}</table></div>\n")
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            self.lines
                .iter()
                .filter_map(|cells| cells.get(column))
                .map(|cell| cell.chars().count())
                .max()
        };
        let widths: Vec<_> = (0..).map_while(width).map(|width| width.min(1000)).collect();
        for cells in &self.lines {
            let padded: Vec<_> = cells
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("{:width$}", cell.replace(char::is_control, " ")))
                .collect();
            writeln!(f, "{}", padded.join("  ").trim_end())?;
        }
        Ok(())
    }
}
