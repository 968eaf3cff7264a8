//! Drawing a folder's figures, tables and report, after a run or on their own.

use std::path::Path;

use ratiolab_report::{Figure, Presentation, Rendered, Style};
use toml::Spanned;

use crate::config::Config;
use crate::holding::{self, MADE_FROM, held_name};
use crate::manifest::Manifest;
use crate::rows::Numbers;
use crate::syntax::Origin;
use crate::{Error, files};

/// The config that last drew a folder, if that is another than the one that computed it.
pub(crate) const DRAWN_BY: &str = "drawn-by.toml";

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
