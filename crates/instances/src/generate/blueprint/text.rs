//! A blueprint from and to the text of a file.

use std::fmt::Write;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use super::Blueprint;
use super::file::File;
use crate::text::error::Fault;
use crate::{ReadError, read_text};

impl Blueprint {
    /// Reads a file that holds a blueprint: as TOML, as JSON, or inside a certificate or a result.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        Self::parse(&read_text(path)?).map_err(|fault| fault.in_file(&path.display().to_string()))
    }

    /// As [`Blueprint::read`], from text.
    pub fn from_text(text: &str) -> Result<Self, ReadError> {
        Self::parse(text).map_err(|fault| fault.in_file("the blueprint"))
    }

    fn parse(text: &str) -> Result<Self, Fault> {
        #[derive(Deserialize)]
        struct Holder {
            blueprint: Option<Blueprint>,
        }
        if text.trim_start().starts_with('{') {
            let fault = |error: serde_json::Error| {
                Fault::whole(format!("this is not a blueprint: {error}"))
            };
            let holder: Holder = serde_json::from_str(text).map_err(fault)?;
            return holder.blueprint.map_or_else(|| serde_json::from_str(text).map_err(fault), Ok);
        }
        let file: File = toml::from_str(text).map_err(|error| {
            let before =
                &text.as_bytes()[..error.span().map_or(0, |span| span.start.min(text.len()))];
            Fault::at(
                before.iter().filter(|&&byte| byte == b'\n').count() as u64 + 1,
                error.message(),
            )
        })?;
        file.try_into().map_err(Fault::whole)
    }

    /// The blueprint as TOML, with each group and each block on one line.
    pub fn to_toml(&self) -> String {
        let Ok(Value::Object(mut file)) = serde_json::to_value(self) else {
            unreachable!("a blueprint is a table")
        };
        let phases = file.shift_remove("phase").unwrap_or_default();
        let mut text = lines(&Value::Object(file));
        for phase in phases.as_array().into_iter().flatten() {
            text += &format!("\n[[phase]]\n{}", lines(phase));
        }
        text
    }
}

/// A table's keys, one to a line. A list of tables gets a line for each.
fn lines(table: &Value) -> String {
    let mut text = String::new();
    for (key, value) in table.as_object().into_iter().flatten() {
        let _ = match value.as_array().filter(|items| !items.is_empty()) {
            Some(items) => {
                let items: String = items
                    .iter()
                    .map(|item| {
                        format!("  {{ {} }},\n", lines(item).trim_end().replace('\n', ", "))
                    })
                    .collect();
                writeln!(text, "{key} = [\n{items}]")
            }
            None => writeln!(text, "{key} = {value}"),
        };
    }
    text
}
