//! Generated instances: the paper's, the field's known hard ones, and random ones.

mod catalogue;
mod paper;
mod random;

use std::collections::BTreeMap;
use std::path::Path;

use ratiolab_core::{Error, Instance, Probability, Stream, nearest_name, parse_rational};

use super::check_size;
use crate::blueprint::Blueprint;
use crate::text::numbers;

/// A family of instances.
#[derive(Debug)]
pub struct Family {
    /// Its name for `gen` and in configs.
    pub name: &'static str,
    /// What it is.
    pub about: &'static str,
    /// Its parameters with their defaults. An empty default means that it follows from the others.
    pub parameters: &'static [(&'static str, &'static str)],
    make: Make,
}

#[derive(Debug)]
enum Make {
    Instance(fn(&Arguments) -> Result<Instance, Error>),
    /// One that is drawn from the seed.
    Random(fn(&Arguments) -> Result<Instance, Error>),
    Blueprint(fn(&Arguments) -> Result<Blueprint, Error>),
}

/// Every family.
pub const FAMILIES: &[Family] = &[
    Family {
        name: "example-1",
        about: "the paper's Example 1, where GREEDY gets 3/4",
        parameters: &[],
        make: Make::Instance(paper::example_1),
    },
    Family {
        name: "theorem-2",
        about: "two instances that start alike; a deterministic algorithm gets 1/2 on one of them",
        parameters: &[("variant", "1")],
        make: Make::Instance(paper::two_futures),
    },
    Family {
        name: "theorem-4",
        about: "the two outcomes of Theorem 4's coin, which are the instances of Theorem 2",
        parameters: &[("variant", "1")],
        make: Make::Instance(paper::two_futures),
    },
    Family {
        name: "epsilon",
        about: "one sure node among many of probability ε (default 1/√(n−1)), which sinks RANDOM",
        parameters: &[("nodes", "10"), ("epsilon", "")],
        make: Make::Instance(paper::epsilon),
    },
    Family {
        name: "near-tie",
        about: "a tie broken by ε, which leaves RANKING no random choice",
        parameters: &[("epsilon", "0.001")],
        make: Make::Instance(paper::near_tie),
    },
    Family {
        name: "triangle",
        about: "each arrival reaches one node fewer than the last, and comes `copies` times",
        parameters: &[("nodes", "10"), ("p", "1"), ("capacity", "1"), ("s", "1"), ("copies", "1")],
        make: Make::Instance(paper::triangle),
    },
    Family {
        name: "growing-triangle",
        about: "the triangle of Karp, Vazirani and Vazirani, whose copies grow geometrically from \
                `copies` to `last-copies`",
        parameters: &[
            ("nodes", "10"),
            ("p", "0.1"),
            ("copies", "5"),
            ("last-copies", "40"),
            ("capacity", "1"),
            ("s", "1"),
        ],
        make: Make::Blueprint(catalogue::growing_triangle),
    },
    Family {
        name: "half-dense",
        about: "each arrival has its own node, and the first half also reach the second half's; \
                `uniform` tends to 1/2 (Karp, Vazirani and Vazirani)",
        parameters: &[("nodes", "100"), ("p", "1"), ("copies", "1"), ("capacity", "1"), ("s", "1")],
        make: Make::Blueprint(catalogue::half_dense),
    },
    Family {
        name: "thick-z",
        about: "half-dense with `capacity` copies of each arrival, the AdWords instance on which \
                GREEDY gets 1/2",
        parameters: &[("nodes", "100"), ("capacity", "10"), ("p", "1"), ("s", "1")],
        make: Make::Blueprint(catalogue::thick_z),
    },
    Family {
        name: "random-order",
        about: "a diagonal with two full blocks, on which RANKING tends to 0.727 in random order \
                (Karande, Mehta and Tripathi)",
        parameters: &[("nodes", "100"), ("p", "1"), ("capacity", "1"), ("s", "1")],
        make: Make::Blueprint(catalogue::random_order),
    },
    Family {
        name: "b-matching",
        about: "(b+1)^b nodes of capacity b that drop out in phases, on which `-load` gets \
                1 − 1/(1 + 1/b)^b (Kalyanasundaram and Pruhs)",
        parameters: &[("capacity", "2"), ("nodes", "")],
        make: Make::Blueprint(catalogue::b_matching),
    },
    Family {
        name: "ramp",
        about: "one shared node, beside private nodes just under its falling gain; GREEDY tends to \
                1/2 however small p is",
        parameters: &[("nodes", "100"), ("p", "0.1"), ("s", "1")],
        make: Make::Blueprint(catalogue::ramp),
    },
    Family {
        name: "cut-triangle",
        about: "N(n, k): the first `rows` rows of the triangle, and then a row of its own for each \
                node that they all reach; each row comes 1/p times (Zhang et al.)",
        parameters: &[("nodes", "50"), ("rows", ""), ("p", "0.01"), ("copies", ""), ("s", "1")],
        make: Make::Blueprint(catalogue::cut_triangle),
    },
    Family {
        name: "lopsided",
        about: "half-dense with parts of 0.42 and 1, each row 1/p times; with revealed outcomes, \
                `ranking-load` tends to 0.588 (Mehta and Panigrahi)",
        parameters: &[("nodes", "142"), ("p", "0.01"), ("copies", ""), ("s", "1")],
        make: Make::Blueprint(catalogue::lopsided),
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
            ("weight-max", ""),
            ("s", "1"),
        ],
        make: Make::Random(random::erdos_renyi),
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
            ("weight-max", ""),
            ("s", "1"),
        ],
        make: Make::Random(random::influencer),
    },
];

/// Whether a family's name is that of a blueprint file, and not of a built-in family.
#[doc(hidden)]
pub fn is_file(name: &str) -> bool {
    name.contains(['.', '/', '\\'])
}

/// The blueprint that a name stands for, at the size that the values give. It is `None` for a
/// built-in family that is no blueprint.
#[doc(hidden)]
pub fn blueprint(
    name: &str,
    values: &BTreeMap<String, String>,
) -> Result<Option<Blueprint>, Error> {
    match Family::named(name) {
        Ok(family) => family.blueprint(values),
        Err(_) if is_file(name) || Path::new(name).is_file() => {
            let file = Blueprint::read(Path::new(name))
                .map_err(|error| Error::Invalid(error.to_string()))?;
            file.with_parameters(values).map(Some)
        }
        Err(unknown) => Err(unknown),
    }
}

/// An instance of a built-in family or of a blueprint file.
#[doc(hidden)]
pub fn generate(
    name: &str,
    values: &BTreeMap<String, String>,
    seed: u64,
) -> Result<Instance, Error> {
    match blueprint(name, values)? {
        Some(blueprint) => blueprint.instance(blueprint.size),
        None => Family::named(name)?.generate(values, seed),
    }
}

/// Whether a family of this name may give another instance for another seed.
#[doc(hidden)]
pub fn may_vary(name: &str) -> bool {
    Family::named(name).is_ok_and(|family| matches!(family.make, Make::Random(_)))
}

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
            "nodes" | "arrivals" | "degree" | "rows" | "copies" | "last-copies" => {
                arguments.size(name).map(drop)
            }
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
        let arguments = Arguments { family: self, values, stream: Stream::new(seed) };
        let instance = match self.make {
            Make::Instance(make) | Make::Random(make) => make(&arguments),
            Make::Blueprint(make) => {
                make(&arguments).and_then(|blueprint| blueprint.instance(blueprint.size))
            }
        };
        instance.map_err(|error| self.fault(&error))
    }

    /// The family as a blueprint, if it is one.
    #[doc(hidden)]
    pub fn blueprint(&self, values: &BTreeMap<String, String>) -> Result<Option<Blueprint>, Error> {
        self.check(values)?;
        let Make::Blueprint(make) = self.make else { return Ok(None) };
        make(&Arguments { family: self, values, stream: Stream::new(0) })
            .map(Some)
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
        numbers::count(self.text(name), name).map_err(Error::Invalid)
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
