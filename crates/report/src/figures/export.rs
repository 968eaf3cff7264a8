//! SVG, PDF and PNG that carry their own font, so that every machine draws the same bytes.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use allsorts::binary::read::ReadScope;
use allsorts::font_data::FontData;
use allsorts::subset::{CmapTarget, SubsetProfile};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use resvg::{tiny_skia, usvg};

use super::canvas::{FACE, FONT_FAMILY};

/// usvg measures in CSS pixels, 96 to the inch.
const SVG_DPI: f32 = 96.0;
const PNG_DPI: f32 = 300.0;

static FONTS: LazyLock<Arc<usvg::fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = usvg::fontdb::Database::new();
    fonts.load_font_source(usvg::fontdb::Source::Binary(Arc::new(dejavu::sans::regular())));
    Arc::new(fonts)
});

/// The glyphs of these characters, as a font of their own.
fn subset(text: &str) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let glyphs: BTreeSet<u16> =
        text.chars().filter_map(|c| FACE.glyph_index(c)).map(|glyph| glyph.0).chain([0]).collect();
    let font = ReadScope::new(dejavu::sans::regular()).read::<FontData>()?;
    Ok(allsorts::subset::subset(
        &font.table_provider(0)?,
        &Vec::from_iter(glyphs),
        &SubsetProfile::Minimal,
        CmapTarget::Unicode,
    )?)
}

/// The SVG with the glyphs that it uses embedded.
pub(super) fn with_font(svg: &str) -> Result<String, String> {
    // Entities hide the last few characters from a plain scan.
    let subset = subset(&format!("{svg}<>&'\""))
        .map_err(|error| format!("cannot embed the font: {error}"))?;
    let subset = STANDARD.encode(subset);
    let style = format!(
        ">\n<style>@font-face {{ font-family: \"{FONT_FAMILY}\"; src: \
         url(data:font/ttf;base64,{subset}) }}</style>"
    );
    Ok(svg.replacen('>', &style, 1))
}

pub(super) fn pdf_and_png(svg: &str) -> Result<(Vec<u8>, Vec<u8>), String> {
    let options = usvg::Options {
        fontdb: FONTS.clone(),
        font_family: FONT_FAMILY.into(),
        dpi: SVG_DPI,
        ..usvg::Options::default()
    };
    let tree = usvg::Tree::from_str(svg, &options)
        .map_err(|error| format!("cannot read back the SVG: {error}"))?;
    let pdf = svg2pdf::to_pdf(
        &tree,
        svg2pdf::ConversionOptions::default(),
        svg2pdf::PageOptions { dpi: SVG_DPI },
    );
    let zoom = PNG_DPI / SVG_DPI;
    let size = tree.size().to_int_size().scale_by(zoom);
    let mut pixels = size
        .and_then(|size| tiny_skia::Pixmap::new(size.width(), size.height()))
        .ok_or("the figure has no area")?;
    pixels.fill(tiny_skia::Color::WHITE);
    resvg::render(&tree, tiny_skia::Transform::from_scale(zoom, zoom), &mut pixels.as_mut());
    Ok((
        pdf.map_err(|error| format!("cannot make the PDF: {error}"))?,
        pixels.encode_png().map_err(|error| format!("cannot make the PNG: {error}"))?,
    ))
}
