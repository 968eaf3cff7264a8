//! SVG, PDF and PNG that carry their own font, so that every machine draws the same bytes.

use std::collections::BTreeSet;
use std::sync::Arc;

use allsorts::binary::read::ReadScope;
use allsorts::font_data::FontData;
use allsorts::subset::{CmapTarget, SubsetProfile};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use resvg::{tiny_skia, usvg};

use super::font::Font;

/// usvg measures in CSS pixels, 96 to the inch.
const SVG_DPI: f32 = 96.0;
const PNG_DPI: f32 = 300.0;

const INCHES_PER_METRE: f32 = 1.0 / 0.0254;

/// The glyphs of these characters, as a font of their own.
fn subset(text: &str, font: &Font) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let face = font.face();
    let glyphs: BTreeSet<u16> =
        text.chars().filter_map(|c| face.glyph_index(c)).map(|glyph| glyph.0).chain([0]).collect();
    let font = ReadScope::new(font.bytes()).read::<FontData>()?;
    Ok(allsorts::subset::subset(
        &font.table_provider(0)?,
        &Vec::from_iter(glyphs),
        &SubsetProfile::Minimal,
        CmapTarget::Unicode,
    )?)
}

/// The SVG with the glyphs that it uses embedded.
pub(super) fn with_font(svg: &str, font: &Font) -> Result<String, String> {
    // Entities hide the last few characters from a plain scan.
    let subset = subset(&format!("{svg}<>&'\""), font)
        .map_err(|error| format!("cannot embed the font: {error}"))?;
    let subset = STANDARD.encode(subset);
    let family = &font.family;
    let style = format!(
        ">\n<style>@font-face {{ font-family: \"{family}\"; src: \
         url(data:font/ttf;base64,{subset}) }}</style>"
    );
    Ok(svg.replacen('>', &style, 1))
}

pub(super) fn pdf_and_png(svg: &str, font: &Font) -> Result<(Vec<u8>, Vec<u8>), String> {
    let options = usvg::Options {
        fontdb: Arc::new(font.database()),
        font_family: font.family.clone(),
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
        png_of(&pixels).map_err(|error| format!("cannot make the PNG: {error}"))?,
    ))
}

/// A PNG that records its resolution, so that LaTeX gives it its true size. The page is opaque, so
/// the pixels need no alpha.
fn png_of(pixels: &tiny_skia::Pixmap) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixels.width(), pixels.height());
    let per_metre = (PNG_DPI * INCHES_PER_METRE).round() as u32;
    let unit = png::Unit::Meter;
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit }));
    encoder.set_color(png::ColorType::Rgb);
    let mut colours = Vec::with_capacity(pixels.data().len());
    pixels.data().chunks(4).for_each(|pixel| colours.extend_from_slice(&pixel[..3]));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&colours)?;
    writer.finish().map(|()| bytes)
}
