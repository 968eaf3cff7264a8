//! Where a task's instance comes from.

use std::sync::Arc;

use ratiolab_core::request::{Request, yes_or_no};
use ratiolab_instances::ReadOptions;
use serde::Serialize;

use crate::inputs::Input;
use crate::syntax::Point;
use ratiolab_core::Objective;

#[derive(Debug, Clone, Serialize)]
pub(crate) enum Source {
    Family { name: &'static str, parameters: Arc<Point>, seed: u64 },
    Blueprint { file: Input, parameters: Arc<Point> },
    File(Arc<FileSource>),
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(crate) struct FileSource {
    pub file: Input,
    pub capacities: Option<Input>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weights: Option<Input>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sequence: Option<Input>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budgets: Option<Input>,
    #[serde(serialize_with = "serialize_read")]
    pub read: Point,
    pub parameters: Point,
    pub reader_revision: u32,
}

impl Source {
    /// Its cell in the column `instance`, and its parameters.
    pub fn description(&self) -> (&str, &Point) {
        match self {
            Self::Family { name, parameters, .. } => (name, parameters),
            Self::Blueprint { file, parameters } => (&file.name, parameters),
            Self::File(source) => (&source.file.name, &source.parameters),
        }
    }

    /// The objective that the options for reading a file name or imply.
    pub fn stated_objective(&self) -> Option<Objective> {
        let Self::File(source) = self else { return None };
        source.options().ok()?.stated_objective()
    }

    /// The same, where a file is read under this objective if there is one.
    pub fn read_under(self, objective: Option<Objective>) -> Self {
        let (Self::File(source), Some(objective)) = (&self, objective) else { return self };
        let mut source = (**source).clone();
        source.read.insert("objective".into(), objective.to_string());
        Self::File(source.into())
    }

    /// The same, with the seed that a family draws from.
    pub fn seeded(&self, new_seed: u64) -> Self {
        let mut source = self.clone();
        if let Self::Family { seed, .. } = &mut source {
            *seed = new_seed;
        }
        source
    }
}

impl FileSource {
    /// The reader's options. The other files are as the config names them.
    pub fn options(&self) -> Result<ReadOptions, String> {
        ReadOptions::from_pairs(self.read.iter().chain(&self.parameters))
    }
}

/// Writes the reader's options as version 1 of the store's keys has them, and then any others.
fn serialize_read<S: serde::Serializer>(read: &Point, serializer: S) -> Result<S::Ok, S::Error> {
    let flag = |name| read.get(name).and_then(|text| yes_or_no(text).ok());
    let mut all = serde_json::json!({
        "format": read.get("format"),
        "capacities": read.get("capacities"),
        "scale": read.get("scale"),
        "duplicates": read.get("duplicates"),
        "header": flag("header"),
        "row-labels": flag("row-labels"),
        "allow-partial": flag("allow-partial").unwrap_or(false),
    });
    for (name, text) in read {
        if all.get(name).is_none() {
            all[name] = text.as_str().into();
        }
    }
    all.serialize(serializer)
}
