//! A finished `[[table]]`, as LaTeX and as a plain table.

use ratiolab_certificate::latex;

use crate::Table;

pub(crate) struct Typeset {
    pub name: String,
    /// The headings over the rows' labels, over each group of columns, and over each column of a group.
    pub stub: Vec<String>,
    pub groups: Vec<String>,
    pub quantities: Vec<String>,
    /// Each cell, and whether it is bold.
    pub body: Vec<Vec<(String, bool)>>,
    pub caption: Option<String>,
    /// How to read its cells.
    pub key: String,
}

impl Typeset {
    /// One heading for each column.
    fn header(&self) -> Vec<String> {
        let heading =
            |group: &String, quantity: &String| match (group.as_str(), &self.quantities[..]) {
                ("", _) => quantity.clone(),
                (_, [only]) if !only.ends_with("s)") => group.clone(),
                _ => format!("{group}: {quantity}"),
            };
        let across = self
            .groups
            .iter()
            .flat_map(|group| self.quantities.iter().map(move |quantity| heading(group, quantity)));
        self.stub.iter().cloned().chain(across).collect()
    }

    pub fn table(&self) -> Table {
        let mut table = Table::new(self.header());
        self.body.iter().for_each(|cells| table.push_marked(cells));
        table
    }

    /// A `tabular` for the booktabs package. With a caption it is a whole `table`, which shrinks to the
    /// width of the text if it must, provided that graphicx is loaded.
    pub fn latex(&self) -> String {
        let line = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
        let escaped = |texts: &[String]| Vec::from_iter(texts.iter().map(|text| latex::text(text)));
        let (stub, width) = (self.stub.len(), self.quantities.len());
        let header = if width > 1 && self.groups != [""] {
            let spans = escaped(&self.groups)
                .into_iter()
                .map(|group| format!("\\multicolumn{{{width}}}{{c}}{{{group}}}"));
            let rule = |group: usize| {
                format!(
                    "\\cmidrule(lr){{{}-{}}}",
                    stub + group * width + 1,
                    stub + (group + 1) * width
                )
            };
            let below = [escaped(&self.stub)]
                .into_iter()
                .chain(self.groups.iter().map(|_| escaped(&self.quantities)));
            line(vec![String::new(); stub].into_iter().chain(spans).collect())
                + &String::from_iter((0..self.groups.len()).map(rule))
                + "\n"
                + &line(below.flatten().collect())
        } else {
            line(escaped(&self.header()))
        };
        let cell = |(text, is_bold): &(String, bool)| {
            if *is_bold { format!("\\textbf{{{}}}", latex::text(text)) } else { latex::text(text) }
        };
        let body =
            String::from_iter(self.body.iter().map(|cells| line(cells.iter().map(cell).collect())));
        let columns = "l".repeat(stub) + &"r".repeat(self.groups.len() * width);
        let tabular = format!(
            "\\begin{{tabular}}{{{columns}}}\n\\toprule\n{header}\\midrule\n{body}\\bottomrule\n\\end{{tabular}}"
        );
        let Some(caption) = &self.caption else {
            return format!("% {}\n{tabular}\n", latex::text(&self.key));
        };
        let (caption, label) = (
            latex::text(&format!("{caption} {}", self.key)),
            self.name.replace(|c: char| !c.is_ascii_alphanumeric(), "-"),
        );
        format!(
            "\\begin{{table}}\n\\centering\n\\caption{{{caption}}}\\label{{tab:{label}}}\n\\sbox0{{{tabular}}}%\n\
             \\ifdefined\\resizebox\\ifdim\\wd0>\\linewidth\\sbox0{{\\resizebox{{\\linewidth}}{{!}}{{\\usebox0}}}}\\fi\\fi\n\
             \\usebox0\n\\end{{table}}\n"
        )
    }
}
