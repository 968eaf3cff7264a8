//! The keys of a written blueprint, in TOML or JSON, and what they may hold.

use std::collections::BTreeMap;

use ratiolab_core::{Probability, Weight, nearest_name};
use serde::{Deserialize, Deserializer, Serialize};

use super::{Block, Blueprint, Extent, Group, Pattern, Phase, Ramp, Size, group_name};

/// Version 2 has the geometric ramps, and no `decay`, so it means the same at every size. A file that
/// names no version may have both.
const VERSIONS: [u32; 2] = [1, 2];
const DEFAULT_NODES: usize = 100;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    #[serde(skip_serializing_if = "Option::is_none")]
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
    ramp: Option<RampKind>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    decay: Option<Written>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    own_p: Option<Written>,
    #[serde(default, deserialize_with = "not_null", skip_serializing_if = "Option::is_none")]
    last_own_p: Option<Written>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum RampKind {
    Linear,
    Geometric,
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
        let (p, own_p) = (read(&self.p)?.unwrap_or(Probability::ONE), read(&self.own_p)?);
        let geometric =
            |first: &Probability, last: Probability| match first.float().min(last.float()) {
                0.0 => Err("a geometric ramp cannot start or end at 0".to_owned()),
                _ => Ok(last.float()),
            };
        let ramp = match (read(&self.last_p)?, read(&self.decay)?, self.ramp) {
            (Some(_), Some(_), _) => return Err("a block has last-p and decay; give one".into()),
            (None, _, Some(_)) => {
                return Err("`ramp` says how p gets to last-p, which is missing".into());
            }
            (Some(last), _, Some(RampKind::Geometric)) => {
                Some(Ramp::Geometric(geometric(&p, last)?))
            }
            (Some(last), ..) => Some(Ramp::To(last.float())),
            (None, decay, None) => decay.map(|factor| Ramp::Decay(factor.float())),
        };
        let last_own_p = match (&own_p, read(&self.last_own_p)?) {
            (None, Some(_)) => return Err("last-own-p needs an own-p to start from".into()),
            (Some(first), Some(last)) => Some(geometric(first, last)?),
            (_, None) => None,
        };
        Ok(Block { group, pattern: self.pattern, p, ramp, own_p, last_own_p })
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
        if let Some(version) = file.version.filter(|version| !VERSIONS.contains(version)) {
            return Err(format!(
                "blueprint version {version} is unknown to this release, which reads 1 and 2"
            ));
        }
        let blocks = || file.phases.iter().flat_map(|phase| &phase.meets);
        if file.version == Some(2) && blocks().any(|block| block.decay.is_some()) {
            return Err("version 2 has no `decay`, which is per row and so changes its meaning with the size; give last-p, with ramp = \"geometric\"".into());
        }
        let has_new_keys = blocks().any(|block| block.ramp.is_some() || block.last_own_p.is_some());
        let is_mirrored = has_new_keys || file.version == Some(2);
        if file.version == Some(1) && has_new_keys {
            return Err("`ramp` and last-own-p need version = 2".into());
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
        Ok(Self {
            is_mirrored,
            about: file.about,
            size,
            s: at_least_one(file.s, 1, "s")?,
            groups,
            phases,
        })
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
            last_p: match block.ramp {
                Some(Ramp::To(last) | Ramp::Geometric(last)) => Some(last.into()),
                _ => None,
            },
            ramp: matches!(block.ramp, Some(Ramp::Geometric(_))).then_some(RampKind::Geometric),
            decay: if let Some(Ramp::Decay(factor)) = block.ramp {
                Some(factor.into())
            } else {
                None
            },
            own_p: block.own_p.as_ref().map(Into::into),
            last_own_p: block.last_own_p.map(Into::into),
        };
        let phase = |phase: &Phase| PhaseEntry {
            count: count(phase.extent),
            share: share(phase.extent),
            copies: (phase.copies[0] > 1).then_some(phase.copies[0]),
            last_copies: (phase.copies[1] != phase.copies[0]).then_some(phase.copies[1]),
            meets: phase.blocks.iter().map(block).collect(),
        };
        let decays = blueprint.blocks().any(|block| matches!(block.ramp, Some(Ramp::Decay(_))));
        Self {
            version: if blueprint.is_of_version_2() { (!decays).then_some(2) } else { Some(1) },
            nodes: Some(blueprint.size.nodes),
            arrivals: Some(blueprint.size.arrivals),
            s: Some(blueprint.s),
            groups: blueprint.groups.iter().enumerate().map(group).collect(),
            phases: blueprint.phases.iter().map(phase).collect(),
            about: blueprint.about,
        }
    }
}
