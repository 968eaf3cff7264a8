//! The font that a figure is measured in, and carries.

use std::sync::Arc;

use resvg::usvg::fontdb::{Database, Family, Query, Source};
use ttf_parser::Face;

use crate::Style;

type Bytes = Arc<dyn AsRef<[u8]> + Send + Sync>;

pub(super) struct Font {
    pub family: String,
    bytes: Bytes,
}

impl Font {
    /// The style's font: one that is bundled, a file, or a family that is installed.
    pub fn of(style: &Style) -> Result<Self, String> {
        let name = style.font.as_deref().unwrap_or("sans");
        let bytes: Bytes = match name {
            "sans" | "DejaVu Sans" => Arc::new(dejavu::sans::regular()),
            "serif" | "DejaVu Serif" => Arc::new(dejavu::serif::regular()),
            _ if style.font_file().is_some() => {
                let read = std::fs::read(style.folder.join(name)).or_else(|_| std::fs::read(name));
                Arc::new(read.map_err(|error| format!("cannot read the font {name}: {error}"))?)
            }
            _ => Arc::new(installed(name).ok_or_else(|| {
                format!(
                    "the font `{name}` is not installed here; give `sans`, `serif`, or a .ttf or \
                     .otf file"
                )
            })?),
        };
        let mut font = Self { family: String::new(), bytes };
        let known = font.database().faces().next().and_then(|face| face.families.first().cloned());
        let is_plain = |family: &String| !family.contains(['"', '\'', '<', '&', '\\', ',']);
        font.family = known
            .map(|(family, _)| family)
            .filter(|family| is_plain(family) && Face::parse(font.bytes(), 0).is_ok())
            .ok_or_else(|| format!("{name} is not a font that can be used"))?;
        Ok(font)
    }

    pub fn bytes(&self) -> &[u8] {
        (*self.bytes).as_ref()
    }

    pub fn face(&self) -> Face<'_> {
        Face::parse(self.bytes(), 0).expect("the font was checked")
    }

    /// A database of this font alone, so that no machine's own fonts change a figure.
    pub fn database(&self) -> Database {
        let mut fonts = Database::new();
        fonts.load_font_source(Source::Binary(self.bytes.clone()));
        fonts
    }
}

fn installed(family: &str) -> Option<Vec<u8>> {
    let mut fonts = Database::new();
    fonts.load_system_fonts();
    let found = fonts.query(&Query { families: &[Family::Name(family)], ..Query::default() })?;
    fonts.with_face_data(found, |bytes, index| (index == 0).then(|| bytes.to_vec()))?
}
