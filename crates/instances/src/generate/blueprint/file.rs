//! A blueprint as it is written, in TOML or JSON.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use ratiolab_core::{Probability, Weight, nearest_name};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::{Block, Blueprint, Extent, Group, Pattern, Phase, Ramp, Size, group_name};
use crate::text::error::Fault;
use crate::{ReadError, read_text};

const VERSION: u32 = 1;
const DEFAULT_NODES: usize = 100;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    version: Option<u32>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    about: String,
    #[serde(default, deserialize_with = "not_null")]
    nodes: Option<usize>,
    #[serde(default, deserialize_with = "not_null")]
    arrivals: Option<usize>,
    #[serde(default, deserialize_with = "not_null")]
    s: Option<usize>,
    groups: Vec<GroupEntry>,
    #[serde(rename = "phase")]
    phases: Vec<PhaseEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct GroupEntry {
    name: String,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    count: Option<usize>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    share: Option<Written>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    capacity: Option<u64>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    weight: Option<Written>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct PhaseEntry {
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    count: Option<usize>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    share: Option<Written>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    copies: Option<u32>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    last_copies: Option<u32>,
    #[serde(default)]
    meets: Vec<BlockEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct BlockEntry {
    group: String,
    pattern: Pattern,
    #[serde(default, deserialize_with = "not_null")]
    p: Option<Written>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    last_p: Option<Written>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    decay: Option<Written>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    own_p: Option<Written>,
}

/// A key may be left out. A null is more likely a lost number, so it does not get the default.
fn not_null<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    from: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(from).map(Some)
}

/// A number, or a fraction or a long decimal as text.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a number, or a fraction in quotes")]
enum Written {
    Whole(u64),
    Float(f64),
    Text(String),
}

impl Written {
    fn probability(&self) -> Result<Probability, String> {
        let p = match self {
            Self::Whole(whole) => Probability::from_f64(*whole as f64),
            Self::Float(float) => Probability::from_f64(*float),
            Self::Text(text) => text.parse(),
        };
        p.map_err(|error| error.to_string())
    }

    fn weight(&self) -> Result<Weight, String> {
        let weight = match self {
            Self::Whole(whole) => Weight::from_f64(*whole as f64),
            Self::Float(float) => Weight::from_f64(*float),
            Self::Text(text) => text.parse(),
        };
        weight.map_err(|error| error.to_string())
    }

    fn share(&self) -> Result<f64, String> {
        let share = match self {
            Self::Whole(whole) => *whole as f64,
            Self::Float(float) => *float,
            Self::Text(text) => ratiolab_core::Number::float(
                &ratiolab_core::parse_rational(text).map_err(|error| error.to_string())?,
            ),
        };
        (0.0..1e15)
            .contains(&share)
            .then_some(share)
            .ok_or_else(|| format!("the share {share} is not from 0 to 1e15"))
    }
}

impl From<f64> for Written {
    fn from(value: f64) -> Self {
        if value.fract() == 0.0 { Self::Whole(value as u64) } else { Self::Float(value) }
    }
}

impl From<&Probability> for Written {
    fn from(p: &Probability) -> Self {
        if p.is_short_decimal() { p.float().into() } else { Self::Text(p.to_string()) }
    }
}

impl From<&Weight> for Written {
    fn from(weight: &Weight) -> Self {
        if weight.is_short_decimal() {
            weight.float().into()
        } else {
            Self::Text(weight.to_string())
        }
    }
}

fn extent(count: Option<usize>, share: Option<&Written>) -> Result<Extent, String> {
    match (count, share) {
        (Some(count), None) => Ok(Extent::Count(count)),
        (None, share) => share.map_or(Ok(1.0), Written::share).map(Extent::Share),
        _ => Err("it has a count and a share; give one".into()),
    }
}

fn at_least_one<T: PartialOrd + From<u8>>(
    value: Option<T>,
    default: T,
    name: &str,
) -> Result<T, String> {
    Some(value.unwrap_or(default))
        .filter(|value| *value >= T::from(1))
        .ok_or_else(|| format!("{name} must be at least 1"))
}

impl BlockEntry {
    fn block(&self, places: &BTreeMap<&str, usize>) -> Result<Block, String> {
        let group = *places.get(self.group.as_str()).ok_or_else(|| {
            let nearest = nearest_name(&self.group, places.keys().copied()).unwrap_or_default();
            format!("there is no group `{}`; the nearest is `{nearest}`", self.group)
        })?;
        let read =
            |written: &Option<Written>| written.as_ref().map(Written::probability).transpose();
        let ramp = match (read(&self.last_p)?, read(&self.decay)?) {
            (Some(_), Some(_)) => return Err("a block has last-p and decay; give one".into()),
            (last, decay) => {
                last.map(|p| Ramp::To(p.float())).or(decay.map(|p| Ramp::Decay(p.float())))
            }
        };
        let p = read(&self.p)?.unwrap_or(Probability::ONE);
        Ok(Block { group, pattern: self.pattern, p, ramp, own_p: read(&self.own_p)? })
    }
}

impl PhaseEntry {
    fn phase(&self, places: &BTreeMap<&str, usize>) -> Result<Phase, String> {
        let mut blocks =
            self.meets.iter().map(|entry| entry.block(places)).collect::<Result<Vec<_>, _>>()?;
        blocks.sort_by_key(|block| block.group);
        if blocks.windows(2).any(|pair| pair[0].group == pair[1].group) {
            return Err("it meets one group twice".into());
        }
        let first = at_least_one(self.copies, 1, "copies")?;
        let copies = [first, at_least_one(self.last_copies, first, "last-copies")?];
        Ok(Phase { extent: extent(self.count, self.share.as_ref())?, copies, blocks })
    }
}

impl TryFrom<File> for Blueprint {
    type Error = String;

    fn try_from(file: File) -> Result<Self, String> {
        if let Some(version) = file.version.filter(|&version| version != VERSION) {
            return Err(format!(
                "blueprint version {version} is unknown to this release, which reads {VERSION}"
            ));
        }
        if file.groups.is_empty() || file.phases.is_empty() {
            return Err("a blueprint needs at least one group and one phase".into());
        }
        let (mut places, mut groups) = (BTreeMap::new(), Vec::new());
        for entry in &file.groups {
            let here = |cause: String| format!("group `{}`: {cause}", entry.name);
            if places.insert(entry.name.as_str(), groups.len()).is_some() {
                return Err(here("the name is used twice".into()));
            }
            let capacity = at_least_one(entry.capacity, 1, "capacity").map_err(here)?;
            groups.push(Group {
                extent: extent(entry.count, entry.share.as_ref()).map_err(here)?,
                capacity,
                weight: entry
                    .weight
                    .as_ref()
                    .map_or(Ok(Weight::ONE), Written::weight)
                    .map_err(here)?,
            });
        }
        let phase = |(entry, number): (&PhaseEntry, usize)| {
            entry.phase(&places).map_err(|cause| format!("phase {number}: {cause}"))
        };
        let phases = file.phases.iter().zip(1..).map(phase).collect::<Result<_, _>>()?;
        let nodes = at_least_one(file.nodes, DEFAULT_NODES, "nodes")?;
        let size = Size { arrivals: at_least_one(file.arrivals, nodes, "arrivals")?, nodes };
        Ok(Self { about: file.about, size, s: at_least_one(file.s, 1, "s")?, groups, phases })
    }
}

impl From<Blueprint> for File {
    fn from(blueprint: Blueprint) -> Self {
        let count = |extent| if let Extent::Count(count) = extent { Some(count) } else { None };
        let share =
            |extent| if let Extent::Share(share) = extent { Some(share.into()) } else { None };
        let group = |(place, group): (usize, &Group)| GroupEntry {
            name: group_name(place),
            count: count(group.extent),
            share: share(group.extent),
            capacity: (group.capacity > 1).then_some(group.capacity),
            weight: (group.weight != Weight::ONE).then(|| (&group.weight).into()),
        };
        let block = |block: &Block| BlockEntry {
            group: group_name(block.group),
            pattern: block.pattern,
            p: Some((&block.p).into()),
            last_p: if let Some(Ramp::To(last)) = block.ramp { Some(last.into()) } else { None },
            decay: if let Some(Ramp::Decay(factor)) = block.ramp {
                Some(factor.into())
            } else {
                None
            },
            own_p: block.own_p.as_ref().map(Into::into),
        };
        let phase = |phase: &Phase| PhaseEntry {
            count: count(phase.extent),
            share: share(phase.extent),
            copies: (phase.copies[0] > 1).then_some(phase.copies[0]),
            last_copies: (phase.copies[1] != phase.copies[0]).then_some(phase.copies[1]),
            meets: phase.blocks.iter().map(block).collect(),
        };
        Self {
            version: Some(VERSION),
            nodes: Some(blueprint.size.nodes),
            arrivals: Some(blueprint.size.arrivals),
            s: Some(blueprint.s),
            groups: blueprint.groups.iter().enumerate().map(group).collect(),
            phases: blueprint.phases.iter().map(phase).collect(),
            about: blueprint.about,
        }
    }
}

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
