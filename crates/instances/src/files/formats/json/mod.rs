//! The native format: `{"s": 1, "capacities": [1, 2], "p": [[0.5, "1/3"], {"1": 0.25}]}`.
//!
//! Numbers are kept as raw text until they are probabilities, so none is rounded on the way.

mod nested;
mod write;

use std::borrow::Cow;
use std::fmt;

use ratiolab_core::{
    Instance, InstanceBuilder, Labels, Names, NodeId, Objective, Probability, Weight, nearest_name,
};
use serde::de::{Error as _, MapAccess, Visitor};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use super::foreign;
use crate::blueprint::Blueprint;
use crate::files::reading::account::{Account, Handle};
use crate::files::reading::entries::{Parsed, SPARE_NODES};
use crate::text::error::{Fault, quote};
use crate::text::numbers::{self};
use crate::{Format, ReadOptions};

pub(crate) use write::write;

const KEYS: [&str; 10] = [
    "objective",
    "s",
    "capacities",
    "weights",
    "p",
    "arrival_labels",
    "node_labels",
    "version",
    "name",
    "comment",
];

/// An instance as a part of a larger JSON document.
#[derive(Debug, Clone, PartialEq)]
pub struct InstanceJson(pub Instance);

fn serialize<S: Serializer>(instance: &Instance, serializer: S) -> Result<S::Ok, S::Error> {
    let mut text = Vec::new();
    write(instance, "", &mut text).map_err(S::Error::custom)?;
    serde_json::from_slice::<&RawValue>(&text).map_err(S::Error::custom)?.serialize(serializer)
}

impl Serialize for InstanceJson {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize(&self.0, serializer)
    }
}

/// An instance as a part of a proof. It is what it looks like: nothing in it is passed over, and
/// nothing is guessed.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(transparent)]
pub struct StrictInstance(#[serde(serialize_with = "serialize")] pub Instance);

impl<'de> Deserialize<'de> for StrictInstance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (raw, mut account) = (Box::<RawValue>::deserialize(deserializer)?, Account::default());
        let Members(members) = serde_json::from_str(raw.get()).unwrap_or(Members(Vec::new()));
        if let Some((key, _)) = members.iter().find(|(key, _)| !KEYS.contains(&&**key)) {
            return Err(D::Error::custom(format!("an instance has no key {}", quote(key))));
        }
        let instance =
            read(raw.get(), &ReadOptions::default(), &mut account).and_then(Parsed::into_instance);
        let instance = instance.map_err(|fault| D::Error::custom(fault.into_cause()))?;
        account
            .notes
            .pop()
            .or(account.doubts.pop().map(|doubt| doubt.text))
            .map_or(Ok(Self(instance)), |doubt| Err(D::Error::custom(doubt)))
    }
}

impl<'de> Deserialize<'de> for InstanceJson {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let instance = read(raw.get(), &ReadOptions::default(), &mut Account::default())
            .and_then(Parsed::into_instance);
        instance.map(Self).map_err(|fault| D::Error::custom(fault.into_cause()))
    }
}

/// An object's members in order, with any repeats.
struct Members<'a>(Vec<(Cow<'a, str>, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Key<'a>(#[serde(borrow)] Cow<'a, str>);
        struct Collect;
        impl<'de> Visitor<'de> for Collect {
            type Value = Members<'de>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let members = std::iter::from_fn(|| map.next_entry().transpose());
                members
                    .map(|member| member.map(|(Key(key), value)| (key, value)))
                    .collect::<Result<_, _>>()
                    .map(Members)
            }
        }
        deserializer.deserialize_map(Collect)
    }
}

/// The whole text, which gives each raw value its line.
struct Document<'a>(&'a str);

impl<'a> Document<'a> {
    fn fault(&self, value: &RawValue, cause: impl ToString) -> Fault {
        let offset = value.get().as_ptr().addr() - self.0.as_ptr().addr();
        Fault::at(self.0[..offset].matches('\n').count() as u64 + 1, cause)
    }

    fn parse<T: Deserialize<'a>>(
        &self,
        value: &'a RawValue,
        expected: impl fmt::Display,
    ) -> Result<T, Fault> {
        serde_json::from_str(value.get())
            .map_err(|_| self.fault(value, format!("{expected}, but it is {}", quote(value.get()))))
    }

    fn root(&self) -> Result<&'a RawValue, Fault> {
        serde_json::from_str(self.0).map_err(|error| {
            let line = self.0.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
            let near = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
            let cause = match ["NaN", "Infinity"].into_iter().find(|word| near.starts_with(word)) {
                Some(word) => format!(
                    "column {}: {word} is not a number that JSON or a probability allows",
                    error.column()
                ),
                None => format!("this is not valid JSON: {error}"),
            };
            Fault::at(error.line() as u64, cause)
        })
    }

    /// The members of the instance: the document, bare rows, or the `instance` of a certificate. If
    /// a certificate has none, its `blueprint` is the only member.
    fn members(
        &self,
        root: &'a RawValue,
        outer: Option<Members<'a>>,
    ) -> Result<Members<'a>, Fault> {
        if root.get().starts_with('[') {
            return Ok(Members(vec![("p".into(), root)]));
        }
        let mut members =
            outer.map_or_else(|| self.parse(root, "an instance must be an object"), Ok)?;
        if let Some(&(_, inner)) = members.0.iter().find(|(key, _)| key == "instance") {
            members = self.parse(inner, "`instance` must be an object")?;
        } else if let Some(place) = members.0.iter().position(|(key, _)| key == "blueprint") {
            return Ok(Members(vec![members.0.swap_remove(place)]));
        } else if let Some((_, value)) = members.0.iter().find(|(key, _)| key == "phase") {
            return Err(
                self.fault(value, "this is a blueprint; `ratiolab gen FILE` makes its instance")
            );
        }
        for (place, (key, value)) in members.0.iter().enumerate() {
            if !KEYS.contains(&&**key) {
                let nearest = nearest_name(key, KEYS).unwrap_or_default();
                return Err(self.fault(
                    value,
                    format!("unknown key {}; the nearest valid key is `{nearest}`", quote(key)),
                ));
            }
            if members.0[..place].iter().any(|(earlier, _)| earlier == key) {
                return Err(self.fault(value, format!("the key `{key}` appears twice")));
            }
        }
        Ok(members)
    }

    fn count(&self, value: &RawValue, what: &str) -> Result<u64, Fault> {
        numbers::count(scalar(value), what).map_err(|cause| self.fault(value, cause))
    }

    /// Fills `cells` with a row's values by ascending node. Returns its length if it is dense.
    fn row(
        &self,
        name: &dyn fmt::Display,
        row: &'a RawValue,
        cells: &mut Vec<(u64, &'a RawValue)>,
    ) -> Result<Option<usize>, Fault> {
        cells.clear();
        let expected = format_args!("{name} must be a list or an object");
        if !row.get().starts_with('{') {
            cells.extend((0..).zip(self.parse::<Vec<&RawValue>>(row, expected)?));
            return Ok(Some(cells.len()));
        }
        for (key, value) in self.parse::<Members>(row, expected)?.0 {
            let fault = |_| {
                self.fault(
                    value,
                    format!("{name} has the key {}, which is not a node index; for named nodes, write {{\"arrival\": {{\"node\": p}}}}", quote(&key)),
                )
            };
            cells.push((key.trim().parse().map_err(fault)?, value));
        }
        cells.sort_by_key(|cell| cell.0);
        match cells.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => {
                Err(self.fault(pair[1].1, format!("{name} lists node {} twice", pair[1].0)))
            }
            None => Ok(None),
        }
    }
}

fn scalar(value: &RawValue) -> &str {
    value.get().trim_matches('"').trim()
}

/// A blueprint's instance in this format, so that the options of reading apply to it as to any.
fn written_out(blueprint: &str) -> Result<String, String> {
    let blueprint: Blueprint =
        serde_json::from_str(blueprint).map_err(|error| error.to_string())?;
    let instance = blueprint.instance(blueprint.size).map_err(|error| error.to_string())?;
    serde_json::to_string(&InstanceJson(instance)).map_err(|error| error.to_string())
}

pub(crate) fn read(
    text: &str,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Parsed, Fault> {
    let document = Document(text);
    account.uses([Handle::Scale]);
    let root = document.root()?;
    let outer = root
        .get()
        .starts_with('{')
        .then(|| document.parse::<Members>(root, "an instance must be an object"))
        .transpose()?;
    if let Some(outer) = &outer {
        foreign::check_keys(outer.0.iter().map(|(key, _)| &**key))?;
        if nested::is_dict_of_dicts(outer) {
            return nested::read(&document, outer, options, account);
        }
    }
    let assignment = outer.iter().flat_map(|outer| &outer.0).find(|(key, _)| key == "assignment");
    let assignment = assignment.and_then(|(_, value)| serde_json::from_str(value.get()).ok());
    // A certificate that has only a blueprint names the objective in its claim.
    let claim = outer.iter().flat_map(|outer| &outer.0).find(|(key, _)| key == "claim");
    let claim = claim.and_then(|(_, value)| serde_json::from_str::<Members>(value.get()).ok());
    let claimed = claim.into_iter().flat_map(|claim| claim.0).find(|(key, _)| key == "objective");
    let members = document.members(root, outer)?;
    let get = |name: &str| {
        members
            .0
            .iter()
            .find(|(key, value)| key == name && value.get() != "null")
            .map(|member| member.1)
    };
    let objective = get("objective").or(claimed.map(|member| member.1));
    let objective = objective
        .map(|name| scalar(name).parse::<Objective>().map_err(|error| document.fault(name, error)))
        .transpose()?;
    if let Some(value) = get("blueprint") {
        let written = written_out(value.get()).map_err(|cause| document.fault(value, cause))?;
        return Ok(Parsed { assignment, objective, ..read(&written, options, account)? });
    }
    if let Some(version) = get("version").filter(|version| version.get() != "1") {
        return Err(document.fault(
            version,
            format!(
                "format version {} is unknown to this release, which reads 1",
                quote(version.get())
            ),
        ));
    }
    let s = get("s").map(|s| document.count(s, "s")).transpose()?.map(|s| s as usize);
    let mut capacities = None;
    if let Some(list) = get("capacities") {
        let list: Vec<&RawValue> = document.parse(list, "`capacities` must be a list")?;
        let counts = list.iter().enumerate().map(|(node, value)| {
            numbers::capacity(scalar(value), &format!("capacities[{node}]"))
                .map_err(|cause| document.fault(value, cause))
        });
        capacities = Some(counts.collect::<Result<Vec<_>, _>>()?);
    }
    let mut node_weights = None;
    if let Some(list) = get("weights") {
        let entries: Vec<&RawValue> = document.parse(list, "`weights` must be a list")?;
        let weight = |(node, value): (usize, &&RawValue)| {
            let weight = numbers::weight(scalar(value));
            weight.map_err(|cause| document.fault(value, format!("weights[{node}]: {cause}")))
        };
        node_weights =
            Some((list, entries.iter().enumerate().map(weight).collect::<Result<Vec<_>, _>>()?));
    }
    let names = |key: &str| {
        get(key).map_or(Ok(Vec::new()), |list| {
            document.parse(list, format!("`{key}` must be a list of strings"))
        })
    };
    let mut labels = Labels {
        arrivals: Names::from_iter::<Vec<String>>(names("arrival_labels")?),
        nodes: Names::from_iter(names("node_labels")?),
    };
    let rows = get("p")
        .ok_or_else(|| Fault::whole("the key `p`, with one row per arrival, is missing"))?;
    let rows: Vec<&RawValue> = document.parse(rows, "`p` must be a list of rows")?;

    let mut cells = Vec::new();
    let mut nodes = capacities
        .as_ref()
        .map(Vec::len)
        .or((!labels.nodes.is_empty()).then_some(labels.nodes.len()));
    if nodes.is_none()
        && let Some(arrival) = rows.iter().position(|row| row.get().starts_with('['))
    {
        nodes = document.row(&format_args!("p[{arrival}]"), rows[arrival], &mut cells)?;
    }
    nodes = nodes.or(node_weights.as_ref().map(|(_, weights)| weights.len()));
    // With only sparse rows to go by, huge indices must not cost memory: keep the nodes in use.
    let mut in_use = Vec::new();
    if nodes.is_none() {
        for (arrival, row) in rows.iter().enumerate() {
            document.row(&format_args!("p[{arrival}]"), row, &mut cells)?;
            in_use.extend(cells.iter().map(|cell| cell.0));
        }
        let span = in_use.iter().max().map_or(0, |last| last.saturating_add(1));
        if span <= in_use.len() as u64 + SPARE_NODES {
            (nodes, in_use) = (Some(span as usize), Vec::new());
        } else {
            in_use.sort_unstable();
            in_use.dedup();
            labels.nodes = in_use.iter().map(u64::to_string).collect();
            account.note(
                "nodes without an edge are left out, and the others keep their index as a label"
                    .into(),
            );
        }
    }
    let nodes = nodes.unwrap_or(in_use.len());
    if let Some((list, weights)) =
        node_weights.as_ref().filter(|(_, weights)| weights.len() != nodes)
    {
        return Err(
            document.fault(list, format!("there are {} weights for {nodes} nodes", weights.len()))
        );
    }

    let (mut builder, mut probabilities) = (InstanceBuilder::new(), options.probabilities());
    for (arrival, row) in rows.iter().enumerate() {
        if let Some(length) = document
            .row(&format_args!("p[{arrival}]"), row, &mut cells)?
            .filter(|&length| length != nodes)
        {
            return Err(document.fault(
                row,
                format!(
                    "p[{arrival}] is a ragged row: it has {length} entries, but there are {nodes} \
                     nodes"
                ),
            ));
        }
        for &(id, value) in &cells {
            let fault =
                |cause: String| document.fault(value, format!("p[{arrival}][{id}]: {cause}"));
            if value.get().starts_with(['[', '{']) {
                return Err(fault("a row holds numbers, and cannot nest further".into()));
            }
            let node = in_use.binary_search(&id).map_or(id, |place| place as u64);
            if node >= nodes as u64 {
                return Err(fault(format!(
                    "there is no such node: there are {nodes}, counted from 0"
                )));
            }
            builder.add(
                NodeId(node as u32),
                &probabilities.probability(scalar(value)).map_err(fault)?,
            );
        }
        builder.end_arrival();
    }
    let weights = node_weights.map(|(_, weights)| weights).unwrap_or_default();
    Ok(Parsed {
        s,
        capacities,
        weights,
        assignment,
        objective,
        ..Parsed::new(Format::Json, builder, nodes, labels)
    })
}

/// A list of numbers, or an object from node to number, as the lines of a table.
pub(crate) fn node_values(text: &str) -> Result<Vec<(u64, Vec<String>)>, Fault> {
    let (document, expected) = (Document(text), "expected a list, or an object by node");
    let (root, mut rows) = (document.root()?, Vec::new());
    if root.get().starts_with('[') {
        let values: Vec<&RawValue> = document.parse(root, expected)?;
        rows.extend(values.into_iter().map(|value| (1, vec![scalar(value).into()])));
    } else {
        let Members(members) = document.parse(root, expected)?;
        rows.extend(
            members.into_iter().map(|(node, value)| (1, vec![node.into(), scalar(value).into()])),
        );
    }
    Ok(rows)
}

/// One arrival's row on its own: a list with an entry for each node, or an object from node index to
/// probability.
#[doc(hidden)]
pub fn read_row(text: &str, nodes: usize) -> Result<Vec<(NodeId, Probability)>, String> {
    read_row_or_bids(text, nodes, None)
}

/// As [`read_row`]. With the nodes' `budgets`, the row's numbers are bids.
#[doc(hidden)]
pub fn read_row_or_bids(
    text: &str,
    nodes: usize,
    budgets: Option<&[Weight]>,
) -> Result<Vec<(NodeId, Probability)>, String> {
    let (document, mut cells) = (Document(text), Vec::new());
    let length = document.root().and_then(|row| document.row(&"the row", row, &mut cells));
    if let Some(length) = length.map_err(Fault::into_cause)?.filter(|&length| length != nodes) {
        return Err(format!("the row has {length} entries, but there are {nodes} nodes"));
    }
    let entry = |(node, value): (u64, &RawValue)| match node < nodes as u64 {
        true => budgets
            .map_or_else(
                || scalar(value).parse::<Probability>().map_err(|error| error.to_string()),
                |budgets| {
                    numbers::share_of(
                        numbers::money(scalar(value), "bid")?.exact(),
                        &budgets[node as usize],
                    )
                },
            )
            .map(|p| (NodeId(node as u32), p))
            .map_err(|error| format!("node {node}: {error}")),
        false => Err(format!("there is no node {node}: there are {nodes}, counted from 0")),
    };
    cells.into_iter().map(entry).collect()
}
