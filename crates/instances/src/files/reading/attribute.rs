//! The numbers that a file can give each node.

use ratiolab_core::Weight;

use crate::text::numbers;

/// Something that each node has one of.
pub(crate) struct Attribute<T> {
    pub name: &'static str,
    pub plural: &'static str,
    /// Whether a heading in lower case names its column, and whether it names the other attribute's.
    pub is_named: fn(&str) -> bool,
    pub is_rival: fn(&str) -> bool,
    pub parse: fn(&str) -> Result<T, String>,
    /// What to do about a node that is left out.
    pub advice: &'static str,
}

fn names_capacity(heading: &str) -> bool {
    heading.starts_with("cap")
}

fn names_weight(heading: &str) -> bool {
    ["weight", "weights"].contains(&heading)
}

pub(crate) const CAPACITY: Attribute<u64> = Attribute {
    name: "capacity",
    plural: "capacities",
    is_named: names_capacity,
    is_rival: names_weight,
    parse: |cell| numbers::capacity(cell, "the capacity"),
    advice: "give the nodes left out one with --capacity C",
};

pub(crate) const WEIGHT: Attribute<Weight> = Attribute {
    name: "weight",
    plural: "weights",
    is_named: names_weight,
    is_rival: names_capacity,
    parse: numbers::weight,
    advice: "list every node",
};

pub(crate) const BUDGET: Attribute<Weight> = Attribute {
    name: "budget",
    plural: "budgets",
    is_named: |heading| heading.starts_with("budget"),
    is_rival: |heading| heading.starts_with("bid"),
    parse: |cell| numbers::money(cell, "budget"),
    advice: "give every node one",
};
