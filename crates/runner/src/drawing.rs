//! Drawing a folder's figures, tables and report, after a run or on their own.

use std::collections::BTreeSet;
use std::path::Path;

use ratiolab_report::{Figure, Presentation, Rendered, Results, Style, WorstCase};
use toml::Spanned;

use crate::config::Config;
use crate::holding::{self, MADE_FROM, held_name};
use crate::inputs::Inputs;
use crate::manifest::Manifest;
use crate::syntax::Origin;
use crate::{Error, Experiment, files};

/// The config that last drew a folder, if that is another than the one that computed it.
pub(crate) const DRAWN_BY: &str = "drawn-by.toml";

/// What a folder's figures and tables show.
pub(crate) struct Numbers<'a> {
    pub results: &'a Results,
    pub differences: &'a Results,
    pub times: &'a Results,
    pub worst: &'a [WorstCase],
}

fn plain<T: Clone>(items: &[Spanned<T>]) -> Vec<T> {
    items.iter().map(|item| item.get_ref().clone()).collect()
}

fn style_of(config: &Config, home: &Path) -> Style {
    config.style.clone().map(Spanned::into_inner).unwrap_or_default().in_folder(home)
}

fn styled(config: &Config, home: &Path) -> Vec<Figure> {
    config.figure.iter().map(|figure| figure.get_ref().styled(&style_of(config, home))).collect()
}

/// Refuses a style that no figure could be drawn in. Fonts are looked for only if there is a `home`.
pub(crate) fn check_style(
    config: &Config,
    origin: Origin,
    home: Option<&Path>,
) -> Result<(), Error> {
    if let Some(style) = &config.style {
        style.get_ref().check().map_err(|cause| origin.fault(style.span(), cause))?;
    }
    let mut figures =
        config.figure.iter().zip(home.map(|home| styled(config, home)).unwrap_or_default());
    figures.try_for_each(|(figure, styled)| {
        ratiolab_report::check_font(&styled).map_err(|cause| origin.fault(figure.span(), cause))
    })
}

/// Copies the fonts that stand beside a config, or below it, into a results folder.
pub(crate) fn hold_fonts(config: &Config, home: &Path, folder: &Path) -> Result<(), Error> {
    let figures = styled(config, home);
    let mut fonts =
        figures.iter().filter_map(Figure::font_file).filter(|name| held_name(name) == *name);
    fonts.try_for_each(|name| holding::copy(&home.join(name), &folder.join(MADE_FROM).join(name)))
}

/// The config that a folder is drawn by: its own, or `other`. One with no claims, tables or figures
/// keeps those of the folder's own, so that a style is enough.
fn looks(manifest: &Manifest, other: Option<Origin>) -> Result<Config, Error> {
    let own = Config::parse(Origin { name: &manifest.config_name, text: &manifest.config })?;
    let Some(mut config) = other.map(Config::parse).transpose()? else { return Ok(own) };
    if !config.has_blocks() {
        config.title = config.title.or(own.title);
        config.description =
            Some(config.description).filter(|text| !text.is_empty()).unwrap_or(own.description);
        if config.claim.is_empty() && config.table.is_empty() && config.figure.is_empty() {
            (config.claim, config.table, config.figure) = (own.claim, own.table, own.figure);
        }
    }
    Ok(config)
}

/// Draws a folder by its own config or by `other`, which stands in `home`, and records which it was.
pub(crate) fn draw(
    folder: &Path,
    manifest: &Manifest,
    (other, home): (Option<Origin>, &Path),
    numbers: &Numbers,
) -> Result<Rendered, Error> {
    let (config, held) = (looks(manifest, other)?, folder.join(MADE_FROM));
    hold_fonts(&config, home, folder)?;
    let is_beside =
        |figure: &Figure| figure.font_file().is_none_or(|name| home.join(name).is_file());
    let presentation = Presentation {
        title: config.title.as_deref().unwrap_or(manifest.stem()),
        description: &config.description,
        claims: &plain(&config.claim),
        figures: &plain(&config.figure),
        tables: &plain(&config.table),
        differences: numbers.differences,
        times: numbers.times,
        blueprints: &manifest.blueprints,
        style: &style_of(
            &config,
            if styled(&config, home).iter().all(is_beside) { home } else { &held },
        ),
        command: &holding::how_to_repeat(folder, manifest),
        config: &manifest.config,
        version: &manifest.version,
    };
    let rendered = ratiolab_report::render(folder, &presentation, numbers.results, numbers.worst)?;
    match other.filter(|other| other.text != manifest.config) {
        Some(other) => files::write(&folder.join(DRAWN_BY), other.text.as_bytes())?,
        None => files::remove(&folder.join(DRAWN_BY))?,
    }
    Ok(rendered)
}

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
                &mut Inputs::remembered(&manifest),
            )?;
            made.constants.clone()
        }
        None => Experiment::from_manifest(manifest.clone())?.plan.constants,
    };
    if let Some(origin) = other {
        let (config, mut inputs) = (Config::parse(origin)?, Inputs::remembered(&manifest));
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
