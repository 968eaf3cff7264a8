//! Generated instances: the paper's, and random ones.

mod paper;
mod random;

use std::collections::BTreeMap;

use ratiolab_core::{Error, Instance, Probability, Stream, nearest_name, parse_rational};

use crate::weights;

/// The most edges, arrivals or nodes that a family generates.
const MAX_SIZE: u64 = 100_000_000;

/// A family of instances.
#[derive(Debug)]
pub struct Family {
    /// Its name for `gen` and in configs.
    pub name: &'static str,
    /// What it is.
    pub about: &'static str,
    /// Its parameters with their defaults. An empty default means that it follows from the others.
    pub parameters: &'static [(&'static str, &'static str)],
    make: fn(&Arguments) -> Result<Instance, Error>,
}

/// Every family.
pub const FAMILIES: &[Family] = &[
    Family {
        name: "example-1",
        about: "the paper's Example 1, where GREEDY gets 3/4",
        parameters: &[],
        make: paper::example_1,
    },
    Family {
        name: "theorem-2",
        about: "two instances that start alike; a deterministic algorithm gets 1/2 on one of them",
        parameters: &[("variant", "1")],
        make: paper::two_futures,
    },
    Family {
        name: "theorem-4",
        about: "the two outcomes of Theorem 4's coin, which are the instances of Theorem 2",
        parameters: &[("variant", "1")],
        make: paper::two_futures,
    },
    Family {
        name: "epsilon",
        about: "one sure node among many of probability ε (default 1/√(n−1)), which sinks RANDOM",
        parameters: &[("nodes", "10"), ("epsilon", "")],
        make: paper::epsilon,
    },
    Family {
        name: "near-tie",
        about: "a tie broken by ε, which leaves RANKING no random choice",
        parameters: &[("epsilon", "0.001")],
        make: paper::near_tie,
    },
    Family {
        name: "triangle",
        about: "each arrival reaches one node fewer than the last, and comes `copies` times",
        parameters: &[("nodes", "10"), ("p", "1"), ("capacity", "1"), ("s", "1"), ("copies", "1")],
        make: paper::triangle,
    },
    Family {
        name: "erdos-renyi",
        about: "each pair is an edge with probability `density`",
        parameters: &[
            ("nodes", "100"),
            ("arrivals", ""),
            ("density", "0.1"),
            ("p", ""),
            ("p-min", "0.05"),
            ("p-max", "0.9"),
            ("capacity", "1"),
            ("capacity-max", ""),
            ("s", "1"),
        ],
        make: random::erdos_renyi,
    },
    Family {
        name: "influencer",
        about: "each arrival reaches `degree` nodes, the k-th with weight k^−exponent (0 is \
                uniform)",
        parameters: &[
            ("nodes", "100"),
            ("arrivals", ""),
            ("degree", "10"),
            ("exponent", "1"),
            ("p", ""),
            ("p-min", "0.05"),
            ("p-max", "0.9"),
            ("capacity", "1"),
            ("capacity-max", ""),
            ("s", "1"),
        ],
        make: random::influencer,
    },
];

impl Family {
    /// The family of this name.
    pub fn named(name: &str) -> Result<&'static Self, Error> {
        FAMILIES.iter().find(|family| family.name == name).ok_or_else(|| {
            let names = || FAMILIES.iter().map(|family| family.name);
            let (nearest, all) = (
                nearest_name(name, names()).unwrap_or_default(),
                names().collect::<Vec<_>>().join(", "),
            );
            Error::Invalid(format!(
                "unknown family `{name}`; the nearest is `{nearest}` (there are {all})"
            ))
        })
    }

    /// Refuses unknown parameters and values of the wrong kind, without generating anything.
    pub fn check(&self, values: &BTreeMap<String, String>) -> Result<(), Error> {
        let names = || self.parameters.iter().map(|parameter| parameter.0);
        if let Some(unknown) = values.keys().find(|key| names().all(|name| name != *key)) {
            let nearest = nearest_name(unknown, names())
                .map_or("it has none".into(), |name| format!("the nearest is `{name}`"));
            return Err(Error::Invalid(format!(
                "the family `{}` has no parameter `{unknown}`; {nearest}",
                self.name
            )));
        }
        let arguments = Arguments { family: self, values, stream: Stream::new(0) };
        let check = |name: &String| match name.as_str() {
            "p" | "p-min" | "p-max" | "density" | "epsilon" => {
                arguments.probability(name).map(drop)
            }
            "nodes" | "arrivals" | "degree" | "copies" => arguments.size(name).map(drop),
            "exponent" => parse_rational(arguments.text(name)).map(drop),
            _ => arguments.count(name).map(drop),
        };
        values.keys().try_for_each(check).map_err(|error| self.fault(&error))
    }

    /// Generates an instance. Values are text, so that decimals and fractions stay as typed.
    pub fn generate(
        &self,
        values: &BTreeMap<String, String>,
        seed: u64,
    ) -> Result<Instance, Error> {
        self.check(values)?;
        (self.make)(&Arguments { family: self, values, stream: Stream::new(seed) })
            .map_err(|error| self.fault(&error))
    }

    fn fault(&self, error: &Error) -> Error {
        Error::Invalid(format!("family `{}`: {error}", self.name))
    }
}

struct Arguments<'a> {
    family: &'a Family,
    values: &'a BTreeMap<String, String>,
    stream: Stream,
}

impl Arguments<'_> {
    fn given(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    fn text(&self, name: &str) -> &str {
        let default = || {
            self.family
                .parameters
                .iter()
                .find(|parameter| parameter.0 == name)
                .map_or("", |parameter| parameter.1)
        };
        self.values.get(name).map_or_else(default, String::as_str)
    }

    fn count(&self, name: &str) -> Result<u64, Error> {
        weights::count(self.text(name), name).map_err(Error::Invalid)
    }

    /// A count of things that take memory.
    fn size(&self, name: &str) -> Result<usize, Error> {
        let count = self.count(name)?;
        check_size(count as f64, name).map(|()| count as usize)
    }

    fn probability(&self, name: &str) -> Result<Probability, Error> {
        self.text(name).parse().map_err(|error| Error::Invalid(format!("{name}: {error}")))
    }
}

fn check_size(size: f64, what: &str) -> Result<(), Error> {
    if size > MAX_SIZE as f64 {
        return Err(Error::Invalid(format!("{size:.0} {what} is past the limit of {MAX_SIZE}")));
    }
    Ok(())
}
