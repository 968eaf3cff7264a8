//! The `[style]` table of a config, and a figure's own `style`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

/// In points. The titles and axis labels have this size, and all else is in proportion.
pub(crate) const DEFAULT_FONT_SIZE: f64 = 8.0;

/// Where a legend goes. The corners are inside the plot, and one that covers data gives a warning.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Place {
    #[default]
    Top,
    Bottom,
    Right,
    TopLeft,
    TopRight,
    BottomLeft,
    BottomRight,
    None,
}

/// Red, green and blue, written `#rrggbb`.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Colour(pub [u8; 3]);

impl TryFrom<String> for Colour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let is_whole = |digits: &&str| digits.len() == 6 && !digits.starts_with('+');
        let digits = text.strip_prefix('#').filter(is_whole);
        let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let [_, channels @ ..] = number
            .ok_or_else(|| format!("`{text}` is not a colour: write it as \"#0072b2\""))?
            .to_be_bytes();
        Ok(Self(channels))
    }
}

/// How figures look. What is not given is taken from the config's `[style]`, or else is the default.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Style {
    pub(crate) font: Option<String>,
    pub(crate) font_size: Option<f64>,
    /// The colours that are dealt to the series in turn.
    #[serde(default)]
    pub(crate) palette: Vec<Colour>,
    /// The colours of particular algorithms or series.
    #[serde(default, alias = "colors")]
    pub(crate) colours: BTreeMap<String, Colour>,
    pub(crate) legend: Option<Place>,
    /// Whether a figure says at its foot what its bands, bars or boxes mean.
    pub(crate) caption: Option<bool>,
    /// Where a font's file is looked for, besides the working folder.
    #[serde(skip)]
    pub(crate) folder: PathBuf,
}

impl Style {
    /// Refuses a size that cannot be meant.
    pub fn check(&self) -> Result<(), String> {
        match self.font_size.is_none_or(|size| (4.0..=40.0).contains(&size)) {
            true => Ok(()),
            false => Err("`font-size` is in points, from 4 to 40".into()),
        }
    }

    pub(crate) fn font_file(&self) -> Option<&str> {
        self.font
            .as_deref()
            .filter(|name| [".ttf", ".otf"].iter().any(|end| name.to_lowercase().ends_with(end)))
    }

    /// The same, for a config that stands in `folder`.
    pub fn in_folder(&self, folder: &Path) -> Self {
        Self { folder: folder.into(), ..self.clone() }
    }

    /// This style, with whatever it leaves open taken from `general`.
    pub(crate) fn over(&self, general: &Self) -> Self {
        let own = self.clone();
        let general = general.clone();
        Self {
            font: own.font.or(general.font),
            font_size: own.font_size.or(general.font_size),
            palette: if own.palette.is_empty() { general.palette } else { own.palette },
            colours: general.colours.into_iter().chain(own.colours).collect(),
            legend: own.legend.or(general.legend),
            caption: own.caption.or(general.caption),
            folder: general.folder,
        }
    }
}
