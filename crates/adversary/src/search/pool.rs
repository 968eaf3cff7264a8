//! Finds of other rules and sizes, for a search to measure and to go on from.
//!
//! To ship a find, add its blueprint as one line of JSON to `pool/shipped.jsonl`. It carries no
//! ratio, since every search measures it again. Raise `STATE_REVISION` in `line.rs`, as for any
//! change to what a line of search does.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use ratiolab_core::{Error, Probability};
use ratiolab_instances::blueprint::{Block, Blueprint, Ramp, Size};

use super::blocks::design::of_instance;
use crate::{Finding, Space, Start, Values};

/// The finds that come with the product. Each file says what it was found against.
static SHIPPED: LazyLock<Vec<Blueprint>> = LazyLock::new(|| {
    let texts = include_str!("../../pool/shipped.jsonl").lines();
    texts.map(|text| serde_json::from_str(text).expect("a shipped find is well formed")).collect()
});
/// A folder of results has its finds in these, and other files beside them.
const SUBFOLDERS: [&str; 2] = ["certificates", "pool"];
/// An instance without a blueprint becomes one block for each edge, up to this many.
const MOST_EDGES: usize = 20_000;

/// Finds, as blueprints.
#[derive(Debug, Clone, Default)]
pub struct Pool {
    pub(crate) members: Arc<Vec<Blueprint>>,
    /// How many are the user's. Those come first.
    pub(crate) own: usize,
}

impl FromIterator<Blueprint> for Pool {
    fn from_iter<I: IntoIterator<Item = Blueprint>>(finds: I) -> Self {
        let mut members = Vec::new();
        for blueprint in finds.into_iter().map(|find| Blueprint { about: String::new(), ..find }) {
            if !members.contains(&blueprint) {
                members.push(blueprint);
            }
        }
        Self { own: members.len(), members: members.into() }
    }
}

impl Pool {
    /// Its finds.
    pub fn members(&self) -> &[Blueprint] {
        &self.members
    }

    /// The files that hold a folder's finds, in order. A folder that is not there has none.
    pub fn files(folder: &Path) -> Result<Vec<PathBuf>, Error> {
        let is_of_results = folder.join("results.csv").exists();
        let own = (!is_of_results).then(|| folder.to_owned());
        let mut files = Vec::new();
        for folder in own.into_iter().chain(SUBFOLDERS.map(|name| folder.join(name))) {
            let fault = |error| {
                Error::Invalid(format!("cannot read the pool {}: {error}", folder.display()))
            };
            let entries = match std::fs::read_dir(&folder) {
                Err(error) if error.kind() == std::io::ErrorKind::NotFound => continue,
                entries => entries.map_err(fault)?,
            };
            for entry in entries {
                let path = entry.map_err(fault)?.path();
                let is_find =
                    path.extension().is_some_and(|ending| ending == "toml" || ending == "json");
                files.extend(is_find.then_some(path));
            }
        }
        files.sort();
        Ok(files)
    }

    /// The finds in some files, and why each of the other files is passed over. A certificate that
    /// holds no one instance is passed over in silence.
    pub fn read(files: &[PathBuf]) -> (Self, Vec<String>) {
        let mut notes = Vec::new();
        let read = |path: &PathBuf| match Start::read(path).and_then(member) {
            Ok(blueprint) => Some(blueprint),
            Err(error) => {
                let text = ratiolab_instances::read_text(path).unwrap_or_default();
                let is_proof = ratiolab_certificate::Proof::from_json(&text).is_ok();
                notes.extend(
                    (!is_proof)
                        .then(|| format!("{} is left out of the pool: {error}", path.display())),
                );
                None
            }
        };
        (files.iter().filter_map(read).collect(), notes)
    }

    /// Adds a find to a folder, under a name that follows from it. Returns the file.
    pub fn save(folder: &Path, find: &Blueprint) -> std::io::Result<PathBuf> {
        let hash = Blueprint { about: String::new(), ..find.clone() }
            .to_toml()
            .bytes()
            .fold(ratiolab_core::Stream::new(0), |hash, byte| hash.child(byte.into()));
        let (Size { arrivals, nodes }, hash) =
            (find.size, rand::RngExt::random::<u64>(&mut hash.rng()));
        let path = folder.join(format!("{arrivals}x{nodes}-{hash:016x}.toml"));

        ratiolab_instances::replace_file(&path, |out| out.write_all(find.to_toml().as_bytes()))?;
        Ok(path)
    }

    /// Those of its finds that lie in a space at some size, and then those that are shipped.
    pub(crate) fn within(&self, space: &Space, with_shipped: bool) -> Self {
        let fitted = |finds: &[Blueprint]| {
            let inside = finds.iter().filter(|find| lies_in(find, space));
            Vec::from_iter(inside.map(|find| Blueprint { s: space.s, ..find.clone() }))
        };
        let mut members = fitted(&self.members);
        let own = members.len();
        if with_shipped && space.is_large() {
            members.extend(fitted(&SHIPPED));
        }
        Self { members: members.into(), own }
    }
}

/// A start as a member of a pool.
pub(crate) fn member(start: Start) -> Result<Blueprint, Error> {
    let instance = match start {
        Start::Blueprint(blueprint)
            if blueprint.phases.iter().all(|phase| phase.copies == [1, 1]) =>
        {
            return Ok(blueprint);
        }
        Start::Blueprint(blueprint) => {
            let size = blueprint.size_with_copies(blueprint.size)?;
            if size.arrivals > MOST_EDGES {
                return Err(Error::Invalid(format!(
                    "with its copies it is {size}, which is too large"
                )));
            }
            blueprint.instance(blueprint.size)?
        }
        Start::Instance(instance) => instance,
    };
    match of_instance(&instance) {
        design if design.blocks().count() <= MOST_EDGES => Ok(design),
        _ => Err(Error::Invalid(
            "it is a large instance with no blueprint; `ratiolab explain --out` makes one".into(),
        )),
    }
}

/// Whether a blueprint's probabilities, capacities and weights are those of a space.
fn lies_in(blueprint: &Blueprint, space: &Space) -> bool {
    let is_interval = matches!(space.values, Values::Interval | Values::UpTo(_));
    let has_values = |block: &Block| {
        let last = match block.ramp {
            Some(Ramp::To(last) | Ramp::Geometric(last)) => Some(last),
            _ => None,
        };
        let mut ends =
            last.into_iter().chain(block.last_own_p).filter_map(|p| Probability::from_f64(p).ok());
        (is_interval || (block.ramp.is_none() && block.last_own_p.is_none()))
            && ends.all(|p| space.values.contains(&p))
            && block.own_p.iter().chain([&block.p]).all(|p| space.values.contains(p))
    };
    let capacities = space.capacity..=space.capacity_max.unwrap_or(space.capacity);
    let weights = 1.0..=space.weight_max.unwrap_or(1.0);
    let mut groups = blueprint.groups.iter();
    groups.all(|group| {
        capacities.contains(&group.capacity) && weights.contains(&group.weight.float())
    }) && blueprint.blocks().all(has_values)
}

impl Finding {
    /// The find as a member of a pool, which says what it was found against.
    #[doc(hidden)]
    pub fn as_member(&self) -> Blueprint {
        let cells = || match super::blocks::design::without_padding(&of_instance(&self.instance.0))
        {
            _ if self.order == ratiolab_core::Order::Iid => of_instance(&self.instance.0),
            design => design,
        };
        let rule =
            self.algorithm.as_ref().map_or("an algorithm".into(), |spec| format!("`{spec}`"));
        let about =
            format!("Found against {rule}, with a ratio of about {:.4}", self.ratio.estimate);
        Blueprint { about, ..self.blueprint.clone().unwrap_or_else(cells) }
    }
}
