//! The keys of a block that belong to its request, such as `order` and `evals`.
//!
//! The request lists them, and not the block. So before the config is read they are moved into a
//! table of their own, which keeps each key's place in the file.

use std::collections::BTreeMap;

use ratiolab_core::request::Request;
use ratiolab_report::Scalar;
use toml::Spanned;
use toml::de::DeValue;

use super::{Origin, unknown_name};
use crate::Error;

pub(crate) type Settings = BTreeMap<Spanned<String>, Scalar>;

/// The settings whose effect depends on the clock.
const BY_THE_CLOCK: [&str; 2] = ["time", "until"];

/// The key of that table.
const HIDDEN: &str = "(settings)";

/// Moves the keys of these names into their table, in each of some blocks.
pub(crate) fn gather(blocks: &mut DeValue, names: &[&str]) {
    let (DeValue::Array(blocks), [_, ..]) = (blocks, names) else { return };
    for block in blocks.iter_mut() {
        let span = block.span();
        let DeValue::Table(keys) = block.get_mut() else { continue };
        let settings = names.iter().filter_map(|&name| keys.remove_entry(name)).collect();
        keys.insert(
            Spanned::new(span.clone(), HIDDEN.into()),
            Spanned::new(span, DeValue::Table(settings)),
        );
    }
}

/// The keys that a user may write in place of `key`: itself, unless it stands for the `hidden` ones.
pub(super) fn spelled_out<'a>(key: &'a str, hidden: &[&'a str]) -> Vec<&'a str> {
    match key {
        HIDDEN => hidden.iter().copied().filter(|name| !BY_THE_CLOCK.contains(name)).collect(),
        _ => vec![key],
    }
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
