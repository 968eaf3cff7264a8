//! Drawing a finished folder again.

use std::collections::BTreeSet;
use std::path::Path;

use ratiolab_report::{Rendered, Results, WorstCase};

use crate::config::Config;
use crate::drawing::{DRAWN_BY, check_style, draw};
use crate::holding::MADE_FROM;
use crate::manifest::Manifest;
use crate::rows::Numbers;
use crate::syntax::Origin;
use crate::{Error, Experiment, files};

/// Draws a finished folder's figures, tables and report again, computing nothing. They follow the
/// config at `config`, which may be edited for looks, or else the one that drew them last.
pub fn plot(folder: &Path, config: Option<&Path>) -> Result<Rendered, Error> {
    let (manifest, recorded) =
        (Manifest::read(&Manifest::finished(folder))?, folder.join(DRAWN_BY));
    let path = config.or(files::exists(&recorded)?.then_some(&recorded));
    let text = path.map(ratiolab_instances::read_text).transpose()?;
    let name = path.and_then(Path::file_name).unwrap_or_default().to_string_lossy();
    let other = text.as_deref().map(|text| Origin { name: &name, text });
    let home = config.and_then(Path::parent).map_or(folder.join(MADE_FROM), Path::to_owned);

    let (results, path) = (Results::read(&folder.join("results.csv"))?, folder.join("worst.json"));
    let worst: Option<Vec<WorstCase>> = files::read(&path)?
        .map(|bytes| serde_json::from_slice(&bytes))
        .transpose()
        .map_err(|error| Error::Invalid(format!("{} is damaged: {error}", path.display())))?;
    let beside = |name: &str| {
        Ok::<_, Error>(
            files::exists(&folder.join(name))?
                .then(|| Results::read_any(&folder.join(name)))
                .transpose()?
                .unwrap_or_default(),
        )
    };
    let (differences, times) = (beside("differences.csv")?, beside("times.csv")?);

    let blocks = Vec::from_iter(BTreeSet::from_iter(results.rows().map(|row| row.text("block"))));
    // A stranger's manifest names files too, so its own config is checked like any other.
    let constants = match &manifest.made_by {
        Some(made) => {
            let origin = Origin { name: &manifest.config_name, text: &manifest.config };
            Config::parse(origin)?.check_looks(
                origin,
                &results,
                &blocks,
                &mut manifest.remembered(),
            )?;
            made.constants.clone()
        }
        None => Experiment::from_manifest(manifest.clone())?.plan.constants,
    };
    if let Some(origin) = other {
        let (config, mut inputs) = (Config::parse(origin)?, manifest.remembered());
        if config.has_blocks() {
            config.check_selections(origin, &config.plan(origin, &mut inputs)?)?;
        } else {
            config.check_looks(origin, &results, &blocks, &mut inputs)?;
        }
        check_style(&config, origin, Some(&home))?;
    }
    let numbers = Numbers {
        results: &results.with_constants(constants),
        differences: &differences,
        times: &times,
        worst: &worst.unwrap_or_default(),
    };
    draw(folder, &manifest, (other, &home), &numbers)
}
