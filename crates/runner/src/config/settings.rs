//! The keys of a block that belong to its request, such as `order` and `evals`.
//!
//! The request lists them, and not the block. So before the config is read they are moved into a
//! table of their own, which keeps each key's place in the file.

use std::collections::BTreeMap;

use ratiolab_adversary::SearchRequest;
use ratiolab_core::request::Request;
use ratiolab_guarantee::ProveRequest;
use ratiolab_ratio::EvalOptions;
use ratiolab_report::Scalar;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Origin, unknown_name};
use crate::Error;

pub(crate) type Settings = BTreeMap<Spanned<String>, Scalar>;

/// The settings whose effect depends on the clock.
const BY_THE_CLOCK: [&str; 2] = ["time", "until"];

/// Each kind of block that has a request, with the key of that table and the request's options.
fn requests() -> [(&'static str, &'static str, Vec<&'static str>); 3] {
    [
        ("prove", "(prove)", ProveRequest::names()),
        ("eval", "(eval)", EvalOptions::names()),
        ("search", "(search)", SearchRequest::names()),
    ]
}

/// Moves each block's settings into their table.
pub(super) fn gather(config: &mut DeTable) {
    for (kind, table_key, names) in requests() {
        let Some(DeValue::Array(blocks)) = config.get_mut(kind).map(Spanned::get_mut) else {
            continue;
        };
        for block in blocks.iter_mut() {
            let span = block.span();
            let DeValue::Table(keys) = block.get_mut() else { continue };
            let settings = names.iter().filter_map(|&name| keys.remove_entry(name)).collect();
            let table = Spanned::new(span.clone(), DeValue::Table(settings));
            keys.insert(Spanned::new(span, table_key.into()), table);
        }
    }
}

/// The keys that a user may write in place of `key`: itself, unless it is the key of such a table.
pub(super) fn spelled_out(key: &str) -> Vec<&str> {
    let request = requests().into_iter().find(|(_, table_key, _)| *table_key == key);
    request.map_or(vec![key], |(_, _, names)| {
        names.into_iter().filter(|&name| !BY_THE_CLOCK.contains(&name)).collect()
    })
}

/// The request that some settings make.
pub(crate) fn request<R: Request>(settings: &Settings, origin: Origin) -> Result<R, Error> {
    let mut request = R::default();
    for (name, Scalar(value)) in settings {
        let outcome = match name.get_ref().as_str() {
            name if BY_THE_CLOCK.contains(&name) => Err(format!(
                "a config takes no `{name}`, since its results must repeat on any machine; give \
                 `work` or `evals`"
            )),
            name if !R::names().contains(&name) => Err(unknown_name("key", name, &R::names())),
            name => request.set(name, value),
        };
        outcome.map_err(|cause| origin.fault(name.span(), cause))?;
    }
    Ok(request)
}
